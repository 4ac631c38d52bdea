//! Chi beside the classical measures of risk: the paper's Table 2 and Figures 5 to 8.

use crate::Chi;
use crate::against_market::each_pair;
use evt_core::display::{Number, Summary};
use evt_core::internal::calendar::Assets;
use evt_core::internal::fitting::gather;
use evt_core::internal::numerics::{special, stats};
use evt_core::{Blocks, Error, Estimator, Named, Panel, Result, TestResult, Warning, WarningKind};
use ndarray::{ArrayRef2, s};
use serde::Serialize;
use std::fmt;

/// Measures each asset's risk in ten ways, and asks which of them track chi and which are stable over time.
///
/// # Errors
/// The market is unknown, or no asset's chi can be estimated.
///
/// ```
/// # use evt_core::{Estimator, Panel, ReturnKind, ndarray::Array2, rand_distr::StudentT};
/// # use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};
/// # let (mut rng, law) = (StdRng::seed_from_u64(1), StudentT::new(4.0)?);
/// # let noise = Array2::from_shape_simple_fn((4400, 4), || 0.01 * rng.sample(law));
/// # let returns = Array2::from_shape_fn((4400, 4), |(day, j)| noise[[day, 0]] + j as f64 * 0.5 * noise[[day, j]]);
/// # let panel = Panel::new(returns, ReturnKind::Log)?.with_names(["SP500", "A", "B", "C"])?;
/// let fit = bivariate_evt::RiskComparison::new("SP500").fit(&panel)?;
/// assert!((fit.series[0].fit.beta - 1.0).abs() < 0.05);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct RiskComparison {
    market: String,
    blocks: Blocks,
}

impl RiskComparison {
    /// The comparison against the column `market`, with blocks of 22 days.
    pub fn new(market: impl Into<String>) -> Self {
        Self { market: market.into(), blocks: Blocks::default() }
    }

    /// The blocks, or just their length.
    pub fn block(self, blocks: impl Into<Blocks>) -> Self {
        Self { blocks: blocks.into(), ..self }
    }
}

/// One asset's measures, over one period of the data. No risk-free rate is subtracted.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AssetMeasures {
    /// The mean return.
    pub mean: f64,
    /// The standard deviation.
    pub deviation: f64,
    /// The skewness.
    pub skewness: f64,
    /// The kurtosis; 3 for the normal law.
    pub kurtosis: f64,
    /// The mean squared shortfall below the mean.
    pub semivariance: f64,
    /// The mean over the deviation, in yearly terms: 252 days, 52 weeks or 12 months.
    pub sharpe: f64,
    /// The covariance with the market, over the market's variance.
    pub beta: f64,
    /// The mean of the centred return times the market's squared centred return.
    pub coskewness: f64,
    /// The GEV shape.
    pub shape: f64,
    /// The tail dependence.
    pub chi: f64,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl AssetMeasures {
    fn new(pair: &ArrayRef2<f64>, blocks: Blocks, per_year: f64) -> Result<Self> {
        let tail = Chi::new().block(blocks).resamples(0).fit(pair)?;
        let (own, market) = (pair.column(0).to_vec(), pair.column(1).to_vec());
        let (mean, market_mean, deviation) =
            (stats::mean(&own), stats::mean(&market), stats::deviation(&own));
        let (skewness, kurtosis) =
            stats::skewness_and_kurtosis(&own).ok_or_else(|| Error::constant("the returns", mean))?;
        let average = |term: &dyn Fn(f64, f64) -> f64| {
            own.iter().zip(&market).map(|(r, m)| term(r - mean, m - market_mean)).sum::<f64>()
                / own.len() as f64
        };
        Ok(Self {
            mean,
            deviation,
            skewness,
            kurtosis,
            semivariance: average(&|r, _| r.min(0.0).powi(2)),
            sharpe: mean / deviation * per_year.sqrt(),
            beta: stats::covariance(&own, &market) / stats::variance(&market),
            coskewness: average(&|r, m| r * m * m),
            shape: tail.gev.shape,
            chi: tail.chi,
            warnings: tail.warnings,
        })
    }

    fn values(&self) -> [f64; 10] {
        [
            self.mean,
            self.deviation,
            self.skewness,
            self.kurtosis,
            self.semivariance,
            self.sharpe,
            self.beta,
            self.coskewness,
            self.shape,
            self.chi,
        ]
    }
}

const MEASURES: [&str; 10] = [
    "mean",
    "deviation",
    "skewness",
    "kurtosis",
    "semivariance",
    "sharpe",
    "beta",
    "coskewness",
    "shape",
    "chi",
];

/// How one measure behaves across the assets. Correlations take at least three assets.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MeasureComparison {
    /// The measure.
    pub name: &'static str,
    /// Its correlation with chi, as the statistic of a test that there is none.
    pub with_chi: Option<TestResult>,
    /// The same in the first half of the dates.
    pub with_chi_first_half: Option<TestResult>,
    /// The same in the second half.
    pub with_chi_second_half: Option<TestResult>,
    /// The correlation between its values in the two halves.
    pub stability: Option<f64>,
}

/// The measures of each asset, and their comparison.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RiskComparisonFit {
    /// Each asset over all dates.
    pub series: Vec<Named<AssetMeasures>>,
    /// Each measure across the assets.
    pub measures: Vec<MeasureComparison>,
    /// What was left out.
    pub warnings: Vec<Warning>,
}

impl Estimator for RiskComparison {
    type Data = Panel;
    type Fit = RiskComparisonFit;

    fn fit(&self, panel: &Panel) -> Result<RiskComparisonFit> {
        let assets = Assets::aligned(panel, Some(&self.market))?;
        let per_year = assets.cadence().per_year();
        let whole = gather(
            assets
                .names
                .iter()
                .cloned()
                .zip(each_pair(&assets, |pair| AssetMeasures::new(pair, self.blocks, per_year))),
        )?;
        let middle = assets.returns.nrows() / 2;
        let halves = each_pair(&assets, |pair| {
            let half = |rows| {
                AssetMeasures::new(&pair.slice(rows), self.blocks, per_year)
                    .ok()
                    .map(|measures| measures.values())
            };
            half(s![..middle, ..]).zip(half(s![middle.., ..]))
        });
        let (first, second): (Vec<_>, Vec<_>) = halves.into_iter().flatten().unzip();
        let all: Vec<_> = whole.series.iter().map(|asset| asset.fit.values()).collect();
        let column =
            |table: &[[f64; 10]], measure: usize| table.iter().map(|row| row[measure]).collect::<Vec<_>>();
        let with_chi = |table: &[[f64; 10]], measure| {
            correlation_test(&column(table, measure), &column(table, MEASURES.len() - 1))
        };
        let compare = |(measure, name)| MeasureComparison {
            name,
            with_chi: with_chi(&all, measure),
            with_chi_first_half: with_chi(&first, measure),
            with_chi_second_half: with_chi(&second, measure),
            stability: correlation_test(&column(&first, measure), &column(&second, measure))
                .map(|test| test.statistic),
        };
        let measures = MEASURES.into_iter().enumerate().map(compare).collect();
        let mut warnings = [assets.warnings, whole.warnings].concat();
        warnings.extend(too_few_to_correlate(all.len()));
        if first.len() < all.len() {
            let message = format!(
                "{} assets could not be fitted on both halves, and are left out of those",
                all.len() - first.len()
            );
            warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        Ok(RiskComparisonFit { series: whole.series, measures, warnings })
    }
}

pub(crate) fn too_few_to_correlate(assets: usize) -> Option<Warning> {
    let message = format!("correlations across assets take at least three, and there are {assets}");
    (assets < 3).then(|| Warning::new(WarningKind::Undefined, message))
}

fn correlation_test(x: &[f64], y: &[f64]) -> Option<TestResult> {
    let degrees = x.len().checked_sub(2).filter(|&degrees| degrees > 0)? as f64;
    let r = stats::correlation(x, y)?;
    Some(TestResult::new(
        r,
        special::student_two_sided(r * (degrees / (1.0 - r * r)).sqrt(), degrees),
        "the two are uncorrelated across assets",
    ))
}

evt_core::impl_warned!(AssetMeasures, RiskComparisonFit);

impl fmt::Display for RiskComparisonFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = Summary::new("Measures of risk").row("", MEASURES);
        for asset in &self.series {
            summary = summary.numbers(&asset.name, asset.fit.values());
        }
        let cell = |value: Option<f64>| value.map_or("-".to_owned(), |value| Number(value).to_string());
        summary
            .row(
                "with chi",
                self.measures
                    .iter()
                    .map(|measure| cell(measure.with_chi.as_ref().map(|test| test.statistic))),
            )
            .row("stability", self.measures.iter().map(|measure| cell(measure.stability)))
            .finish(&self.warnings, f)
    }
}
