//! Descriptive statistics of the indicators and the premia.

use super::data::Column;
use super::regressions::Specification;
use super::{Premia, PremiaData};
use evt_core::internal::stats;
use serde::Serialize;

/// One row of the paper's Table 1. A statistic is `None` where the data are constant or too few.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SeriesSummary {
    /// The indicator, or the premium, such as `var_premium`.
    pub name: String,
    /// The number of days.
    pub n: usize,
    /// The mean.
    pub mean: f64,
    /// Its Newey-West standard error.
    pub mean_se: Option<f64>,
    /// The mean over that error.
    pub t: Option<f64>,
    /// The standard deviation.
    pub deviation: f64,
    /// The skewness.
    pub skewness: Option<f64>,
    /// The kurtosis, which is 3 for the normal law.
    pub kurtosis: Option<f64>,
    /// The correlation of each value with the next.
    pub autocorrelation: Option<f64>,
    /// The 5%, 25%, 50%, 75% and 95% quantiles.
    pub quantiles: [f64; 5],
    /// The share of negative values.
    pub negative_share: f64,
}

impl SeriesSummary {
    /// `column` has at least one value.
    pub(super) fn new(settings: &Premia, data: &PremiaData, name: &str, column: &Column) -> Self {
        let values: Vec<f64> = column.iter().flatten().copied().collect();
        let (n, sorted, shape) =
            (values.len(), stats::sorted(&values), stats::skewness_and_kurtosis(&values));
        let on_constant =
            Specification::new(None, name, data.history.days(), column.clone()).run(settings, data).ok();
        let mean = on_constant.as_ref().map(|regression| &regression.fit.coefficients[0]);
        Self {
            name: name.to_owned(),
            n,
            mean: stats::mean(&values),
            mean_se: mean.map(|mean| mean.se),
            t: mean.map(|mean| mean.t),
            deviation: stats::deviation(&values),
            skewness: shape.map(|shape| shape.0),
            kurtosis: shape.map(|shape| shape.1),
            autocorrelation: correlation(column, &column[1..]),
            quantiles: [0.05, 0.25, 0.5, 0.75, 0.95].map(|probability| stats::quantile(&sorted, probability)),
            negative_share: sorted.partition_point(|&value| value < 0.0) as f64 / n as f64,
        }
    }
}

/// The paper's Table 5.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Correlations {
    /// The indicators, then the premia.
    pub names: Vec<String>,
    /// Pearson's correlations, each on the days that its pair shares; `None` where one is constant.
    pub matrix: Vec<Vec<Option<f64>>>,
}

impl Correlations {
    pub(super) fn new(columns: &[(String, Column)]) -> Self {
        let row = |a: &Column| columns.iter().map(|(_, b)| correlation(a, b)).collect();
        let (names, matrix) = columns.iter().map(|(name, column)| (name.clone(), row(column))).unzip();
        Self { names, matrix }
    }
}

fn correlation(a: &[Option<f64>], b: &[Option<f64>]) -> Option<f64> {
    let (a, b): (Vec<_>, Vec<_>) = a.iter().zip(b).filter_map(|(a, b)| a.zip(*b)).unzip();
    if a.len() < 3 { None } else { stats::correlation(&a, &b) }
}
