//! Descriptive statistics of the indicators and the premia.

use super::column::{Column, combine, paired};
use super::fair::FairSwaps;
use super::specification::Specification;
use super::{Premia, PremiaData, Swap};
use evt_core::Error;
use evt_core::internal::numerics::{special, stats};
use serde::{Deserialize, Serialize};

/// One row of the paper's Table 1. A statistic is `None` where the data are constant or too few.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SeriesSummary {
    /// The indicator, or the premium, such as `var_premium`.
    pub name: String,
    /// The number of days.
    pub n: usize,
    /// The mean.
    pub mean: f64,
    /// Its standard error, which allows for overlap and clustering. That of a premium is at least what it would
    /// be at fair prices.
    pub mean_se: Option<f64>,
    /// The mean over that error. `None` also for the premia in points of volatility, whose mean is not zero at
    /// fair prices.
    pub t: Option<f64>,
    /// The two-sided p-value of a zero mean. For the variance premium it may be larger than `t` implies.
    pub p_value: Option<f64>,
    /// The standard deviation.
    pub deviation: f64,
    /// The skewness.
    pub skewness: Option<f64>,
    /// The kurtosis, which is 3 for the normal distribution.
    pub kurtosis: Option<f64>,
    /// The correlation of each value with the next.
    pub autocorrelation: Option<f64>,
    /// The 5%, 25%, 50%, 75% and 95% quantiles.
    pub quantiles: [f64; 5],
    /// The 5%, 10%, 50%, 90% and 95% quantiles, which the paper prints.
    pub percentiles: [f64; 5],
    /// The share of negative values.
    pub negative_share: f64,
}

/// The standard error of a mean.
#[derive(Clone, Copy)]
pub(super) struct MeanError {
    pub(super) se: f64,
    /// The degrees of freedom of its t statistic; `None` if the error is known, not estimated.
    degrees: Option<f64>,
}

impl MeanError {
    /// From the sample. `None` for too few days, and 0 for a constant.
    pub(super) fn estimate(settings: &Premia, data: &PremiaData, column: &Column) -> Option<Self> {
        match Specification::new(None, "", data.history.days(), column.clone()).run(settings, data) {
            Ok(regression) => {
                Some(Self { se: regression.fit.coefficients[0].se, degrees: regression.fit.degrees })
            }
            Err(error) if matches!(error.root_cause(), Error::Constant { .. }) => {
                Some(Self { se: 0.0, degrees: None })
            }
            Err(_) => None,
        }
    }

    fn p_value(self, mean: f64) -> f64 {
        match self.degrees {
            _ if self.se == 0.0 => 0.0,
            Some(degrees) => special::student_two_sided(mean / self.se, degrees),
            None => 2.0 * special::normal_survival((mean / self.se).abs()),
        }
    }

    /// The error of a premium's mean if the swaps were fairly priced.
    pub(super) fn at_fair_prices(self, data: &PremiaData, swap: Swap) -> Self {
        if let Some(swaps) = FairSwaps::of(data, swap) {
            return Self { se: swaps.mean_error(), degrees: None };
        }
        // Realised variance varies in proportion to its level, which at fair prices is that of the prices.
        let (payoffs, prices) = paired(&data.payoff(swap), &data.price(swap));
        let growth = stats::mean(&prices) / stats::mean(&payoffs);
        Self { se: if growth.is_finite() { self.se * growth } else { self.se }, ..self }
    }
}

impl SeriesSummary {
    pub(super) const EMPTY: Self = Self {
        name: String::new(),
        n: 0,
        mean: f64::NAN,
        mean_se: None,
        t: None,
        p_value: None,
        deviation: f64::NAN,
        skewness: None,
        kurtosis: None,
        autocorrelation: None,
        quantiles: [f64::NAN; 5],
        percentiles: [f64::NAN; 5],
        negative_share: f64::NAN,
    };

    pub(super) fn of_indicator(
        settings: &Premia,
        data: &PremiaData,
        name: &str,
        column: &Column,
    ) -> Option<Self> {
        let summary = Self::describe(name, column)?;
        Some(summary.tested(MeanError::estimate(settings, data, column).as_slice()))
    }

    pub(super) fn of_premium(settings: &Premia, data: &PremiaData, swap: Swap) -> Option<Self> {
        let column = data.premium(swap);
        let summary = Self::describe(&swap.premium_name(), &column)?;
        let Some(estimated) = MeanError::estimate(settings, data, &column) else { return Some(summary) };
        let tested = summary.tested(&[estimated, estimated.at_fair_prices(data, swap)]);
        Some(match swap {
            Swap::Volatility | Swap::PaperVix => Self { t: None, p_value: None, ..tested },
            Swap::Variance => tested.confirmed_in_proportion(settings, data, swap),
            _ => tested,
        })
    }

    /// Raises the p-value to that of the premium as a share of its price. Realised variance is so skewed that a
    /// history without a storm shows a premium; the share is much less so.
    fn confirmed_in_proportion(self, settings: &Premia, data: &PremiaData, swap: Swap) -> Self {
        let shares = combine(&data.premium(swap), &data.price(swap), |premium, price| premium / price);
        let Some(error) = MeanError::estimate(settings, data, &shares) else { return self };
        let mean = stats::mean(&Vec::from_iter(shares.into_iter().flatten()));
        Self { p_value: self.p_value.map(|p_value| p_value.max(error.p_value(mean))), ..self }
    }

    /// Takes the largest of the errors, and of their p-values.
    fn tested(self, errors: &[MeanError]) -> Self {
        let se = errors.iter().map(|error| error.se).fold(0.0, f64::max);
        if se == 0.0 {
            return self;
        }
        let p_value = errors.iter().map(|error| error.p_value(self.mean)).fold(0.0, f64::max);
        Self { mean_se: Some(se), t: Some(self.mean / se), p_value: Some(p_value), ..self }
    }

    /// `None` if the column has no value.
    fn describe(name: &str, column: &Column) -> Option<Self> {
        let values: Vec<f64> = column.iter().flatten().copied().collect();
        if values.is_empty() {
            return None;
        }
        let (n, sorted, shape) =
            (values.len(), stats::sorted(&values), stats::skewness_and_kurtosis(&values));
        let quantile = |probability| stats::quantile(&sorted, probability);
        Some(Self {
            name: name.to_owned(),
            n,
            mean: stats::mean(&values),
            deviation: stats::deviation(&values),
            skewness: shape.map(|(skewness, _)| skewness),
            kurtosis: shape.map(|(_, kurtosis)| kurtosis),
            autocorrelation: correlation(column, &column[1..]),
            quantiles: [0.05, 0.25, 0.5, 0.75, 0.95].map(quantile),
            percentiles: [0.05, 0.1, 0.5, 0.9, 0.95].map(quantile),
            negative_share: sorted.partition_point(|&value| value < 0.0) as f64 / n as f64,
            ..Self::EMPTY
        })
    }
}

/// The paper's Table 5.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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
    let (a, b) = paired(a, b);
    if a.len() < 3 { None } else { stats::correlation(&a, &b) }
}
