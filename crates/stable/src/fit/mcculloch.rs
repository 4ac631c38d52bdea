//! McCulloch's estimator, from five quantiles.

use super::grid::{self, LOG_QUARTILE_RANGE, LOG_WIDTH_RATIO, MEDIAN, PROBABILITIES, SKEW_RATIO};
use super::{Method, Parameters, StableFit};
use crate::Stable;
use crate::sample::Sample;
use evt_core::internal::numerics::{linalg, optimize};
use evt_core::{Error, Estimator, Law, Result};
use ndarray::ArrayRef1;
use std::array::from_fn;

/// McCulloch's (1986) estimator of the stable law, from returns.
///
/// Alpha and beta match `(q95 - q05) / (q75 - q25)` and `(q95 + q05 - 2 q50) / (q95 - q05)`; the scale
/// then matches the interquartile range, and the location the median. Alpha is held from 0.5 to 2 and
/// beta from -1 to 1, with a warning at a bound. The standard errors come from the joint normal limit
/// of the five quantiles under the fitted law.
///
/// # Errors
/// A return is not finite, there are fewer than 20, or their interquartile range is zero.
///
/// ```
/// use evt_core::{Estimator, ndarray::Array1, rand::prelude::*};
/// use stable::{McCulloch, Stable};
///
/// let law = Stable::new(1.5, 0.3, 0.01, 0.0)?;
/// let returns: Array1<f64> = law.sample_iter(StdRng::seed_from_u64(1)).take(5000).collect();
/// assert!((McCulloch::new().fit(&returns)?.alpha - 1.5).abs() < 0.1);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
#[must_use]
pub struct McCulloch {}

impl McCulloch {
    /// The estimator, which has no settings.
    pub fn new() -> Self {
        Self {}
    }

    pub(crate) fn estimate(sample: &Sample) -> Result<Parameters> {
        invert(PROBABILITIES.map(|p| sample.quantile(p)))
    }
}

impl Estimator for McCulloch {
    type Data = ArrayRef1<f64>;
    type Fit = StableFit;

    fn fit(&self, returns: &ArrayRef1<f64>) -> Result<StableFit> {
        let sample = Sample::new(returns)?;
        let estimate = Self::estimate(&sample)?;
        let errors = standard_errors(estimate, sample.len())?;
        Ok(StableFit::new(Method::McCulloch, sample.len(), estimate, Some(errors)))
    }
}

/// The root of a rising function, or the end of the range beyond which it lies.
fn clamped_root(rising: impl Fn(f64) -> f64, low: f64, high: f64) -> Option<f64> {
    if rising(high) <= 0.0 {
        Some(high)
    } else if rising(low) >= 0.0 {
        Some(low)
    } else {
        optimize::root(rising, low, high, 1e-11)
    }
}

fn invert(quantiles: [f64; 5]) -> Result<Parameters> {
    let observed = grid::summarise(quantiles);
    // Solving for the size of beta alone makes mirrored data give the very same alpha.
    let skew = observed[SKEW_RATIO];
    let beta_at =
        |alpha| clamped_root(|beta| grid::statistic(SKEW_RATIO, alpha, beta) - skew.abs(), 0.0, 1.0);
    let excess = |alpha| {
        beta_at(alpha).map_or(f64::NAN, |beta| {
            observed[LOG_WIDTH_RATIO] - grid::statistic(LOG_WIDTH_RATIO, alpha, beta)
        })
    };
    let failed = || Error::no_convergence("the inversion of McCulloch's ratios", 300);
    let alpha = clamped_root(excess, Method::McCulloch.least_alpha(), 2.0).ok_or_else(failed)?;
    let beta = if alpha == 2.0 { 0.0 } else { beta_at(alpha).ok_or_else(failed)?.copysign(skew) };
    let scale = (observed[LOG_QUARTILE_RANGE] - grid::statistic(LOG_QUARTILE_RANGE, alpha, beta)).exp();
    Ok([alpha, beta, scale, observed[MEDIAN] - scale * grid::statistic(MEDIAN, alpha, beta)])
}

/// The delta method, with the derivatives of `invert` by differences.
fn standard_errors([alpha, beta, scale, _]: Parameters, n: usize) -> Result<Parameters> {
    // Just inside the bounds, so that no difference is cut short by one.
    let law = Stable::new(alpha.clamp(0.51, 1.99), beta.clamp(-0.98, 0.98), 1.0, 0.0)?;
    let mut quantiles = [0.0; 5];
    for (quantile, p) in quantiles.iter_mut().zip(PROBABILITIES) {
        *quantile = law.quantile(p)?;
    }
    // The change in each parameter for a unit change in each quantile's probability.
    let mut slopes = [[0.0; 4]; 5];
    for (i, slope) in slopes.iter_mut().enumerate() {
        const STEP: f64 = 1e-6;
        let shift = STEP / law.density(quantiles[i]);
        let moved = |by: f64| invert(from_fn(|j| quantiles[j] + if i == j { by } else { 0.0 }));
        let (up, down) = (moved(shift)?, moved(-shift)?);
        *slope = from_fn(|k| (up[k] - down[k]) / (2.0 * STEP));
    }
    let covariance = PROBABILITIES.map(|p| PROBABILITIES.map(|q| (p.min(q) - p * q) / n as f64));
    let units = [1.0, 1.0, scale, scale];
    Ok(from_fn(|k| units[k] * linalg::quadratic_form(&covariance, &slopes.map(|slope| slope[k])).sqrt()))
}
