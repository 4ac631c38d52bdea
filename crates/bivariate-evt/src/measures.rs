//! One asset's chi beside its classical measures of risk: a row of the paper's Table 2.

use crate::Chi;
use evt_core::internal::Stored;
use evt_core::internal::numerics::stats;
use evt_core::{Blocks, Error, Estimator, Result, Warning};
use ndarray::ArrayRef2;

/// One asset's measures, over one period of the data. No risk-free rate is subtracted.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct AssetMeasures {
    /// The mean return.
    pub mean: f64,
    /// The standard deviation.
    pub deviation: f64,
    /// The skewness.
    pub skewness: f64,
    /// The kurtosis; 3 for the normal distribution.
    pub kurtosis: f64,
    /// The mean squared shortfall below the mean.
    pub semivariance: f64,
    /// The mean over the deviation, in yearly terms by the data's own calendar.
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

pub(crate) const NAMES: [&str; 10] = [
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

/// The place of chi in [`NAMES`].
pub(crate) const CHI: usize = 9;

/// An asset's measures in the order of [`NAMES`].
pub(crate) type Values = [f64; NAMES.len()];

impl AssetMeasures {
    pub(crate) fn new(pair: &ArrayRef2<f64>, blocks: Blocks, per_year: f64) -> Result<Self> {
        let tail = Chi::new().block(blocks).resamples(0).fit(pair)?;
        let (own, market) = (pair.column(0).to_vec(), pair.column(1).to_vec());
        let (mean, market_mean) = (stats::mean(&own), stats::mean(&market));
        let deviation = stats::deviation(&own);
        let (skewness, kurtosis) =
            stats::skewness_and_kurtosis(&own).ok_or_else(|| Error::constant("the returns", mean))?;
        let centred = || own.iter().zip(&market).map(|(r, m)| (r - mean, m - market_mean));
        let days = own.len() as f64;
        Ok(Self {
            mean,
            deviation,
            skewness,
            kurtosis,
            semivariance: centred().map(|(r, _)| r.min(0.0).powi(2)).sum::<f64>() / days,
            sharpe: mean / deviation * per_year.sqrt(),
            beta: stats::covariance(&own, &market) / stats::variance(&market),
            coskewness: centred().map(|(r, m)| r * m * m).sum::<f64>() / days,
            shape: tail.gev.shape,
            chi: tail.chi,
            warnings: tail.warnings,
        })
    }

    /// The measure with the [`name`](crate::MeasureComparison::name) of its field.
    pub fn get(&self, name: &str) -> Option<f64> {
        NAMES.iter().position(|known| *known == name).map(|place| self.values()[place])
    }

    pub(crate) fn values(&self) -> Values {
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

evt_core::impl_warned!(AssetMeasures);
