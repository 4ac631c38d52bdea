//! The results of the tests on one window.

use crate::Calibration;
use crate::exceedances::{Column, Exceedances};
use crate::statistics::{Pair, Tests};
use evt_core::internal::numerics::stats;
use evt_core::internal::sampling::resample::simulated_p_value;
use evt_core::{Date, Panel, TestResult, Warning};
use serde::Serialize;

/// The tests on one window, with the summaries of the paper's Tables 2 and 3.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WindowFit {
    /// The first and last date, in words.
    pub period: String,
    /// The first date, if the panel has dates.
    pub from: Option<Date>,
    /// The last date.
    pub to: Option<Date>,
    /// The number of dates.
    pub n: usize,
    /// The number of losses in each tail.
    pub k: usize,
    /// The number of assets, without the market.
    pub assets: usize,
    /// The mean of the assets' tail indices.
    pub mean_alpha: f64,
    /// Their spread.
    pub alpha: Spread,
    /// The market's tail index.
    pub market_alpha: Option<f64>,
    /// The spread of the assets' scales, each at the mean alpha.
    pub scale: Spread,
    /// The market's scale, at the same alpha.
    pub market_scale: Option<f64>,
    /// The mean tau over pairs of assets.
    pub mean_tau: f64,
    /// The mean tau between an asset and the market.
    pub mean_tau_market: Option<f64>,
    /// Whether the assets share a tail index.
    pub minmax_shape: TestResult,
    /// Whether they share the market's.
    pub benchmark_shape: Option<TestResult>,
    /// Whether the assets share both index and scale.
    pub minmax_risk: TestResult,
    /// Whether they share the market's.
    pub benchmark_risk: Option<TestResult>,
    /// The test against a given alpha, if one was given.
    pub jansen_de_vries: Option<TestResult>,
    /// The assets behind the shape statistics. Here `highest` has the largest alpha, the lightest tail.
    pub shape_outliers: Outliers,
    /// The assets behind the risk statistics. Here `highest` has the largest threshold.
    pub risk_outliers: Outliers,
    /// Every asset's tail. Rolling windows leave this empty, to stay small.
    pub series: Vec<AssetTail>,
    /// What was left out of this window.
    pub warnings: Vec<Warning>,
}

/// A summary across assets.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spread {
    /// The smallest value.
    pub min: f64,
    /// The mean.
    pub mean: f64,
    /// The largest value.
    pub max: f64,
    /// The standard deviation.
    pub deviation: f64,
}

impl Spread {
    fn of(values: &[f64]) -> Self {
        let (min, max) = stats::extremes(values);
        let deviation = if max.is_finite() { stats::deviation(values) } else { max };
        Self { min, mean: stats::mean(values), max, deviation }
    }
}

/// The assets that drive a pair of statistics.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outliers {
    /// The asset at the low end of the Minmax range.
    pub lowest: String,
    /// The asset at its high end.
    pub highest: String,
    /// The five largest contributors to the Benchmark statistic.
    pub benchmark: Vec<Contribution>,
}

/// One asset's part in a Benchmark statistic.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Contribution {
    /// The asset.
    pub name: String,
    /// Its share of the statistic.
    pub share: f64,
}

/// One asset's tail.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AssetTail {
    /// The asset.
    pub name: String,
    /// Hill's tail index.
    pub alpha: f64,
    /// X(k+1).
    pub threshold: f64,
    /// The scale at the mean alpha.
    pub scale: f64,
}

/// How one window was tested, and what came of it.
pub(crate) struct Outcome {
    pub(crate) calibration: Calibration,
    pub(crate) observed: Tests<f64>,
    pub(crate) exceeding: Tests<usize>,
    pub(crate) draws: usize,
    pub(crate) jansen_de_vries: Option<TestResult>,
    pub(crate) list_series: bool,
}

impl WindowFit {
    pub(crate) fn new(panel: &Panel, window: &Exceedances, outcome: Outcome) -> Self {
        let name = |column: &Column| panel.names()[column.position].clone();
        let mean_alpha = window.mean_alpha();
        let alpha = |column: &Column| column.gamma.recip();
        let scale = |column: &Column| window.k as f64 / window.n as f64 * column.threshold.powf(mean_alpha);
        let across = |value: &dyn Fn(&Column) -> f64| window.assets.iter().map(value).collect::<Vec<_>>();
        let tests = |observed: Pair<f64>, exceeding: Pair<usize>, what: &str| {
            let test = |statistic, exceeding, null: String| {
                TestResult::new(statistic, simulated_p_value(exceeding, outcome.draws), null)
            };
            let benchmark =
                test(observed.benchmark, exceeding.benchmark, format!("all assets have the market's {what}"));
            (
                test(observed.minmax, exceeding.minmax, format!("all assets have the same {what}")),
                window.market.is_some().then_some(benchmark),
            )
        };
        let (minmax_shape, benchmark_shape) =
            tests(outcome.observed.shape, outcome.exceeding.shape, "tail index");
        let (minmax_risk, benchmark_risk) =
            tests(outcome.observed.risk, outcome.exceeding.risk, "tail index and scale");
        let outliers = |values: Vec<f64>, terms: Vec<f64>| {
            let ascending = order(&values);
            let total: f64 = terms.iter().sum();
            let contribution =
                |i: usize| Contribution { name: name(&window.assets[i]), share: terms[i] / total };
            Outliers {
                lowest: name(&window.assets[ascending[0]]),
                highest: name(&window.assets[ascending[values.len() - 1]]),
                benchmark: order(&terms)
                    .into_iter()
                    .rev()
                    .take(5)
                    .filter(|&i| terms[i] > 0.0)
                    .map(contribution)
                    .collect(),
            }
        };
        let listed = |column| AssetTail {
            name: name(column),
            alpha: alpha(column),
            threshold: column.threshold,
            scale: scale(column),
        };
        let (mean_tau, mean_tau_market) = window.mean_taus();
        let date = |row: usize| panel.dates().ok().map(|dates| dates[row]);
        Self {
            period: period(panel, window.span),
            from: date(window.span.0),
            to: date(window.span.1),
            n: window.n,
            k: window.k,
            assets: window.assets.len(),
            mean_alpha,
            alpha: Spread::of(&across(&alpha)),
            market_alpha: window.market.as_ref().map(alpha),
            scale: Spread::of(&across(&scale)),
            market_scale: window.market.as_ref().map(scale),
            mean_tau,
            mean_tau_market,
            minmax_shape,
            benchmark_shape,
            minmax_risk,
            benchmark_risk,
            shape_outliers: outliers(
                across(&alpha),
                window.benchmark_terms(|column| outcome.calibration.shape_of(column)),
            ),
            risk_outliers: outliers(
                across(&|column| column.threshold),
                window.benchmark_terms(|column| column.threshold),
            ),
            series: window.assets.iter().filter(|_| outcome.list_series).map(listed).collect(),
            jansen_de_vries: outcome.jansen_de_vries,
            warnings: window.warnings.clone(),
        }
    }
}

/// The first and last of these rows, in words.
pub(crate) fn period(panel: &Panel, (first, last): (usize, usize)) -> String {
    match panel.dates() {
        Ok(dates) => format!("{} to {}", dates[first], dates[last]),
        Err(_) => format!("rows {} to {}", first + 1, last + 1),
    }
}

fn order(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<_> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    order
}

evt_core::impl_warned!(WindowFit);
