//! McCulloch's estimator, from five quantiles.

use super::grid::{self, LOG_QUARTILE_RANGE, LOG_WIDTH_RATIO, MEDIAN, PROBABILITIES, SKEW_RATIO};
use super::uncertainty::jackknife;
use super::{Method, Parameters, StableFit};
use crate::Stable;
use crate::sample::Sample;
use evt_core::internal::Stored;
use evt_core::internal::numerics::{linalg, optimize};
use evt_core::{Error, Estimator, Law, Result, StandardErrors, check};
use ndarray::ArrayRef1;
use std::array::from_fn;

/// McCulloch's (1986) estimator of the stable distribution, from returns.
///
/// Alpha and beta match `(q95 - q05) / (q75 - q25)` and `(q95 + q05 - 2 q50) / (q95 - q05)`; the scale
/// then matches the interquartile range, and the location the median. Alpha is held from 0.5 to 2 and
/// beta from -1 to 1, with a warning at a bound. Errors for independent returns come from the joint
/// normal limit of the five quantiles under the fitted distribution, and clustered ones from the jackknife over blocks.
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
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct McCulloch {
    errors: StandardErrors,
    level: f64,
}

impl Default for McCulloch {
    fn default() -> Self {
        Self::new()
    }
}

impl McCulloch {
    /// Errors and 95% intervals that allow for volatility clustering, so the returns must be in time order.
    pub fn new() -> Self {
        Self { errors: StandardErrors::Clustered, level: 0.95 }
    }

    /// What the standard errors and intervals assume.
    pub fn errors(self, errors: StandardErrors) -> Self {
        Self { errors, ..self }
    }

    /// The coverage of the intervals.
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    pub(crate) fn estimate(sample: &Sample) -> Result<Parameters> {
        invert(PROBABILITIES.map(|p| sample.quantile(p)))
    }
}

impl Estimator for McCulloch {
    type Data = ArrayRef1<f64>;
    type Fit = StableFit;

    fn fit(&self, returns: &ArrayRef1<f64>) -> Result<StableFit> {
        let level = check::probability("the level", self.level)?;
        let sample = Sample::new(returns)?;
        let estimate = Self::estimate(&sample)?;
        let errors = standard_errors(estimate, sample.len())?;
        let returns = returns.to_vec();
        StableFit::new(Method::McCulloch, sample.len(), estimate, Some(errors)).with_uncertainty(
            &returns,
            self.errors,
            level,
            || jackknife(&returns, Self::estimate),
        )
    }
}

/// The accuracy of alpha and beta, which lets the standard errors take differences.
const TOLERANCE: f64 = 1e-11;

/// The root of a rising function, or the end of the range beyond which it lies.
fn clamped_root(rising: impl Fn(f64) -> f64, low: f64, high: f64) -> Option<f64> {
    if rising(high) <= 0.0 {
        Some(high)
    } else if rising(low) >= 0.0 {
        Some(low)
    } else {
        optimize::root(rising, low, high, TOLERANCE)
    }
}

fn invert(quantiles: [f64; 5]) -> Result<Parameters> {
    let observed = grid::summarise(quantiles);
    // Solving for the size of beta alone makes mirrored data give the very same alpha.
    let (log_width, skew) = (observed[LOG_WIDTH_RATIO], observed[SKEW_RATIO]);
    let (alpha, size) = solve_inside(log_width, skew.abs())
        .or_else(|| solve_anywhere(log_width, skew.abs()))
        .ok_or_else(|| Error::no_convergence("the inversion of McCulloch's ratios", 300))?;
    let beta = if alpha == 2.0 { 0.0 } else { size.copysign(skew) };
    let scale = (observed[LOG_QUARTILE_RANGE] - grid::statistic(LOG_QUARTILE_RANGE, alpha, beta)).exp();
    Ok([alpha, beta, scale, observed[MEDIAN] - scale * grid::statistic(MEDIAN, alpha, beta)])
}

/// Alpha and beta by Newton's method. It gives up near the bounds, where the ratios flatten.
fn solve_inside(log_width: f64, skew: f64) -> Option<(f64, f64)> {
    const STEPS: usize = 12;
    let (mut alpha, mut beta) = (1.4, 0.1);
    for _ in 0..STEPS {
        let [width, lean] = grid::ratio_tangents(alpha, beta);
        let (width_gap, lean_gap) = (width.value - log_width, lean.value - skew);
        let determinant = width.by_alpha * lean.by_beta - width.by_beta * lean.by_alpha;
        let alpha_step = (width_gap * lean.by_beta - lean_gap * width.by_beta) / determinant;
        let beta_step = (lean_gap * width.by_alpha - width_gap * lean.by_alpha) / determinant;
        (alpha, beta) = (alpha - alpha_step, (beta - beta_step).max(0.0));
        if !(0.8..1.97).contains(&alpha) || beta > 0.95 {
            return None;
        }
        if alpha_step.abs().max(beta_step.abs()) < TOLERANCE {
            return Some((alpha, beta));
        }
    }
    None
}

/// Alpha and beta by one bracketed search inside another, which stop at the bounds.
fn solve_anywhere(log_width: f64, skew: f64) -> Option<(f64, f64)> {
    let beta_at = |alpha| clamped_root(|beta| grid::statistic(SKEW_RATIO, alpha, beta) - skew, 0.0, 1.0);
    let excess = |alpha| {
        beta_at(alpha).map_or(f64::NAN, |beta| log_width - grid::statistic(LOG_WIDTH_RATIO, alpha, beta))
    };
    let alpha = clamped_root(excess, Method::McCulloch.least_alpha(), 2.0)?;
    Some((alpha, beta_at(alpha)?))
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

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn newtons_method_agrees_with_the_bracketed_search() {
        let mut solved = 0;
        for (width, skew) in (0..40).flat_map(|width| (0..40).map(move |skew| (width, skew))) {
            let (log_width, skew) = (0.85 + 0.035 * f64::from(width), 0.015 * f64::from(skew));
            if let Some((alpha, beta)) = solve_inside(log_width, skew) {
                let (plain_alpha, plain_beta) = solve_anywhere(log_width, skew).unwrap();
                assert_abs_diff_eq!([alpha, beta][..], [plain_alpha, plain_beta][..], epsilon = 1e-9);
                solved += 1;
            }
        }
        assert!(solved > 400, "{solved}");
    }
}
