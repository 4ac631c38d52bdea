//! The two models that a tail model must beat: the empirical distribution and the normal distribution.

use crate::display::{Number, Summary};
use crate::internal::Stored;
use crate::internal::fitting::plausibility;
use crate::internal::numerics::{special, stats};
use crate::order::descending_top;
use crate::{Error, Estimator, Result, RiskMeasures, Warning, check};
use ndarray::ArrayRef1;
use std::fmt;

/// Historical simulation: VaR and ES of the empirical distribution of the losses.
///
/// # Errors
/// A loss is not finite, there are under two, or they are constant.
///
/// ```
/// use evt_core::{Estimator, Historical, RiskMeasures, ndarray::array};
///
/// let fit = Historical::new().fit(&array![0.0, 1.0, 2.0, 3.0, 4.0])?;
/// assert_eq!(fit.value_at_risk(0.25)?, 3.0);
/// assert_eq!(fit.expected_shortfall(0.25)?, 3.8);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Stored)]
#[stored(settings)]
#[non_exhaustive]
pub struct Historical;

impl Historical {
    /// The estimator, which has no settings.
    pub fn new() -> Self {
        Self
    }
}

/// The empirical distribution. It refuses a `p` below `1 / n`, about which the data say nothing.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct HistoricalFit {
    /// The number of observations.
    pub n: usize,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
    #[stored(state)]
    losses: Vec<f64>,
}

impl Estimator for Historical {
    type Data = ArrayRef1<f64>;
    type Fit = HistoricalFit;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<HistoricalFit> {
        let losses = check::sample("losses", losses, 2)?.into_owned();
        Ok(HistoricalFit {
            n: losses.len(),
            warnings: Vec::from_iter(plausibility::prices_as_returns(&losses)),
            losses,
        })
    }
}

impl HistoricalFit {
    /// The losses wholly inside the worst fraction `p`, and the one on its boundary.
    fn tail(&self, p: f64) -> Result<(Vec<f64>, f64)> {
        let n = self.losses.len();
        // The nudge keeps 29% of 100 at 29.
        let whole = (check::probability("p", p)? * n as f64 * (1.0 + 4.0 * f64::EPSILON)) as usize;
        if whole == 0 {
            let allowed = format!(
                "at least {} for a history of {n} losses; a tail model reaches further",
                Number(1.0 / n as f64)
            );
            return Err(Error::out_of_range("p", p, allowed));
        }
        let mut top = descending_top(&self.losses, whole + 1);
        let boundary = top.split_off(top.len() - 1)[0];
        Ok((top, boundary))
    }
}

impl RiskMeasures for HistoricalFit {
    fn value_at_risk(&self, p: f64) -> Result<f64> {
        Ok(self.tail(p)?.1)
    }

    /// The boundary loss counts by the fraction of it that lies in the tail.
    fn expected_shortfall(&self, p: f64) -> Result<f64> {
        let (inside, boundary) = self.tail(p)?;
        Ok(boundary + inside.iter().map(|loss| loss - boundary).sum::<f64>() / (p * self.losses.len() as f64))
    }
}

/// The normal model of the losses, with their sample mean and standard deviation.
///
/// # Errors
/// A loss is not finite, there are under two, or they are constant.
///
/// ```
/// use evt_core::{Estimator, NormalModel, RiskMeasures, ndarray::array};
///
/// let fit = NormalModel::new().fit(&array![-1.0, 0.0, 1.0])?;
/// assert!((fit.value_at_risk(0.025)? - 1.96).abs() < 1e-3);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Stored)]
#[stored(settings)]
#[non_exhaustive]
pub struct NormalModel;

impl NormalModel {
    /// The estimator, which has no settings.
    pub fn new() -> Self {
        Self
    }
}

/// A normal distribution fitted to losses.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct NormalFit {
    /// The number of observations.
    pub n: usize,
    /// The mean loss.
    pub mean: f64,
    /// The standard deviation, with divisor n - 1.
    pub deviation: f64,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl Estimator for NormalModel {
    type Data = ArrayRef1<f64>;
    type Fit = NormalFit;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<NormalFit> {
        let losses = check::sample("losses", losses, 2)?;
        Ok(NormalFit {
            n: losses.len(),
            mean: stats::mean(&losses),
            deviation: stats::deviation(&losses),
            warnings: Vec::from_iter(plausibility::prices_as_returns(&losses)),
        })
    }
}

impl RiskMeasures for NormalFit {
    fn value_at_risk(&self, p: f64) -> Result<f64> {
        Ok(self.mean + self.deviation * special::normal_upper_quantile(check::probability("p", p)?))
    }

    fn expected_shortfall(&self, p: f64) -> Result<f64> {
        let z = special::normal_upper_quantile(check::probability("p", p)?);
        Ok(self.mean + self.deviation * (special::normal_density(z) / p))
    }
}

crate::impl_warned!(HistoricalFit, NormalFit);

impl fmt::Display for HistoricalFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new("Historical simulation").text("observations", self.n).finish(&self.warnings, f)
    }
}

impl fmt::Display for NormalFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new(format_args!("Normal model, {} observations", self.n))
            .number("mean loss", self.mean)
            .number("deviation", self.deviation)
            .finish(&self.warnings, f)
    }
}
