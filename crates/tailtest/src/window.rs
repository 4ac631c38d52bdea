//! The results of the tests on one window.

use crate::Calibration;
use crate::exceedances::{Column, Exceedances};
use crate::statistics::{Outcome, Pair};
use evt_core::internal::numerics::stats;
use evt_core::{Date, Panel, TestResult, Warning};
use serde::{Deserialize, Serialize};

/// The tests on one window, with the summaries of the paper's Tables 2 and 3.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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
    /// The assets behind the risk statistics. Here `highest` has the largest tail losses.
    pub risk_outliers: Outliers,
    /// Every asset's tail. Rolling windows leave this empty, to stay small.
    pub series: Vec<AssetTail>,
    /// What was left out of this window, and reasons for doubt.
    pub warnings: Vec<Warning>,
    /// The blocks of the shape tests, under [`Calibration::Blocks`]. No p-value is below `2^(1 - blocks)`.
    pub shape_blocks: Option<usize>,
    /// The blocks of the risk tests.
    pub risk_blocks: Option<usize>,
}

/// A summary across assets or firms.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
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
    pub(crate) fn of(values: &[f64]) -> Self {
        let (min, max) = stats::extremes(values);
        let deviation = if max.is_finite() { stats::deviation(values) } else { max };
        Self { min, mean: stats::mean(values), max, deviation }
    }
}

/// The assets that drive a pair of statistics.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Contribution {
    /// The asset.
    pub name: String,
    /// Its share of the statistic.
    pub share: f64,
}

/// One asset's tail.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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

impl WindowFit {
    pub(crate) fn new(
        panel: &Panel,
        window: &Exceedances<'_>,
        calibration: Calibration,
        outcome: Outcome,
    ) -> Self {
        let mean_alpha = window.mean_alpha();
        let scale = |column: &Column| window.k as f64 / window.n as f64 * column.threshold.powf(mean_alpha);
        let tail = |column| AssetTail {
            name: window.name(column).to_owned(),
            alpha: column.alpha(),
            threshold: column.threshold,
            scale: scale(column),
        };
        let series: Vec<_> = window.assets.iter().map(tail).collect();
        let alphas: Vec<_> = series.iter().map(|asset| asset.alpha).collect();
        let scales: Vec<_> = series.iter().map(|asset| asset.scale).collect();
        let (statistics, p_values) = (outcome.statistics, outcome.p_values);
        let shape = results(statistics.shape, p_values.shape, "tail index");
        let risk = results(statistics.risk, p_values.risk, "tail index and scale");
        let shape_terms = window.benchmark_terms(|column| calibration.shape_of(column));
        let (mean_tau, mean_tau_market) = window.mean_taus();
        let (first, last) = window.span();
        let dates = panel.dates().ok();
        Self {
            period: period(panel, (first, last)),
            from: dates.map(|dates| dates[first]),
            to: dates.map(|dates| dates[last]),
            n: window.n,
            k: window.k,
            assets: window.assets.len(),
            mean_alpha,
            alpha: Spread::of(&alphas),
            market_alpha: window.market.as_ref().map(Column::alpha),
            scale: Spread::of(&scales),
            market_scale: window.market.as_ref().map(scale),
            mean_tau,
            mean_tau_market,
            minmax_shape: shape.minmax,
            benchmark_shape: window.market.is_some().then_some(shape.benchmark),
            minmax_risk: risk.minmax,
            benchmark_risk: window.market.is_some().then_some(risk.benchmark),
            jansen_de_vries: outcome.jansen_de_vries,
            shape_outliers: Outliers::among(&series, &alphas, &shape_terms),
            risk_outliers: Outliers::among(&series, &outcome.risk_levels, &outcome.risk_terms),
            series,
            warnings: [window.warnings.clone(), outcome.warnings].concat(),
            shape_blocks: outcome.shape_blocks,
            risk_blocks: outcome.risk_blocks,
        }
    }
}

fn results(statistics: Pair<f64>, p_values: Pair<f64>, what: &str) -> Pair<TestResult> {
    let (same, markets) =
        (format!("all assets have the same {what}"), format!("all assets have the market's {what}"));
    Pair {
        minmax: TestResult::new(statistics.minmax, p_values.minmax, same),
        benchmark: TestResult::new(statistics.benchmark, p_values.benchmark, markets),
    }
}

impl Outliers {
    /// From each asset's value in the Minmax range and its term of the Benchmark sum.
    fn among(assets: &[AssetTail], values: &[f64], terms: &[f64]) -> Self {
        const NAMED: usize = 5;
        // Counts of exceedances often tie, and then the thresholds tell the assets apart.
        let mut ascending: Vec<_> = (0..assets.len()).collect();
        ascending.sort_by(|&a, &b| {
            values[a].total_cmp(&values[b]).then(assets[a].threshold.total_cmp(&assets[b].threshold))
        });
        let mut contributors: Vec<_> = (0..terms.len()).filter(|&asset| terms[asset] > 0.0).collect();
        contributors.sort_by(|&a, &b| terms[a].total_cmp(&terms[b]));
        let total: f64 = terms.iter().sum();
        let contribution =
            |&asset: &usize| Contribution { name: assets[asset].name.clone(), share: terms[asset] / total };
        Self {
            lowest: assets[ascending[0]].name.clone(),
            highest: assets[ascending[assets.len() - 1]].name.clone(),
            benchmark: contributors.iter().rev().take(NAMED).map(contribution).collect(),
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

evt_core::impl_warned!(WindowFit);
