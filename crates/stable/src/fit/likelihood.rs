//! Maximum likelihood for the stable distribution.

use super::condensed::Condensed;
use super::uncertainty::Influence;
use super::{McCulloch, Method, Parameters, StableFit, scores, surface};
use crate::sample::Sample;
use evt_core::internal::Stored;
use evt_core::internal::numerics::linalg::{Cholesky, Matrix};
use evt_core::internal::numerics::optimize::{self, Descent, NEWTON_ITERATIONS};
use evt_core::internal::numerics::stats;
use evt_core::{
    Cancel, Cause, Error, Estimator, Likelihood, Result, StandardErrors, TailIndex, Warned, Warning, check,
};
use ndarray::ArrayRef1;
use std::array::from_fn;
use std::f64::consts::PI;
use std::fmt;

/// Maximum likelihood for the stable distribution, from returns.
///
/// Newton's method starts from McCulloch's estimate, and from four other points too if there are fewer
/// than 200 returns or it ends at the normal distribution. Alpha is held from 0.4 to 2 and beta from -1 to 1,
/// with a warning at a bound. Errors for independent returns come from the observed information, and clustered
/// ones from the scores of each block.
///
/// # Errors
/// A return is not finite, there are fewer than 20, their interquartile range is zero, so many are
/// tied that the likelihood has no maximum, or the search does not converge.
///
/// ```
/// use evt_core::{Estimator, Likelihood, ndarray::Array1, rand::prelude::*};
/// use stable::{MaximumLikelihood, Stable};
///
/// let law = Stable::new(1.5, 0.3, 0.01, 0.0)?;
/// let returns: Array1<f64> = law.sample_iter(StdRng::seed_from_u64(1)).take(5000).collect();
/// let fit = MaximumLikelihood::new().fit(&returns)?;
/// assert!((fit.estimate.alpha - 1.5).abs() < 0.1);
/// assert_eq!(fit.aic(), 8.0 - 2.0 * fit.log_likelihood);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct MaximumLikelihood {
    errors: StandardErrors,
    level: f64,
}

impl Default for MaximumLikelihood {
    fn default() -> Self {
        Self::new()
    }
}

impl MaximumLikelihood {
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
}

/// A [`StableFit`] with its likelihood. The two serialise as one object.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct MaximumLikelihoodFit {
    /// The parameters, their standard errors and the warnings.
    #[serde(flatten)]
    pub estimate: StableFit,
    /// The log-likelihood, in the units of the returns.
    pub log_likelihood: f64,
}

const METHOD: Method = Method::MaximumLikelihood;
const SMALL_SAMPLE: usize = 200;
/// Values of alpha and beta.
const OTHER_STARTS: [(f64, f64); 4] = [(1.7, -0.7), (1.7, 0.7), (0.8, -0.6), (0.8, 0.6)];
/// A parameter this near to its bound is on it.
const ON_BOUND: f64 = 1e-6;

impl Estimator for MaximumLikelihood {
    type Data = ArrayRef1<f64>;
    type Fit = MaximumLikelihoodFit;

    fn fit(&self, returns: &ArrayRef1<f64>) -> Result<MaximumLikelihoodFit> {
        let level = check::probability("the level", self.level)?;
        let sample = Sample::new(returns)?;
        let n = sample.len();
        let [alpha, beta, spread, centre] = McCulloch::estimate(&sample)?;
        let data: Vec<_> = sample.values().iter().map(|x| (x - centre) / spread).collect();
        let best = highest_peak(&data, alpha, beta)?;
        Cancel::check()?;
        let returns = returns.to_vec();
        let variances = best.covariance.map(|covariance| from_fn(|i| covariance[i][i]));
        let influence = || best.influence(&returns, &data, centre, spread);
        Ok(MaximumLikelihoodFit {
            estimate: StableFit::from_standardised(METHOD, n, (centre, spread), best.point, variances)
                .with_uncertainty(&returns, self.errors, level, influence)?,
            log_likelihood: best.log_likelihood - n as f64 * spread.ln(),
        })
    }
}

/// A local maximum on standardised returns; the third parameter is the log of the scale.
#[derive(Clone, Copy)]
struct Peak {
    point: Parameters,
    /// The inverse information, with 0 for a parameter on its bound.
    covariance: Option<Matrix<4>>,
    log_likelihood: f64,
}

impl Peak {
    /// The maximum at alpha = 2, which has a closed form.
    fn normal(data: &[f64]) -> Self {
        let n = data.len() as f64;
        let variance = stats::variance(data) * (n - 1.0) / n;
        let variances = [0.0, 0.0, 0.5 / n, variance / n];
        Self {
            point: [2.0, 0.0, 0.5 * (0.5 * variance).ln(), stats::mean(data)],
            covariance: Some(from_fn(|i| from_fn(|j| f64::from(i == j) * variances[i]))),
            log_likelihood: -0.5 * n * ((2.0 * PI * variance).ln() + 1.0),
        }
    }

    fn is_normal(&self) -> bool {
        let [alpha, ..] = self.point;
        alpha == 2.0
    }

    /// The influence of each block of the returns, in their units. `ascending` holds them standardised.
    fn influence(&self, returns: &[f64], ascending: &[f64], centre: f64, spread: f64) -> Result<Influence> {
        let covariance = self
            .covariance
            .ok_or_else(|| Error::because(Cause::Degenerate, "the information is singular"))?;
        let standardised: Vec<_> = returns.iter().map(|x| (x - centre) / spread).collect();
        let [alpha, beta, log_scale, location] =
            scores::influence(&standardised, ascending, self.point, &covariance)?;
        Ok([alpha, beta, log_scale, location * spread])
    }
}

/// The highest of the peak above McCulloch's estimate, the normal one, and those above other starts where needed.
fn highest_peak(data: &[f64], alpha: f64, beta: f64) -> Result<Peak> {
    let first = climb(data, alpha.clamp(0.55, 1.9), beta.clamp(-0.85, 0.85));
    let mut peaks = Vec::from_iter(first.as_ref().ok().copied());
    // Small samples often have several peaks, and the normal one can hide a higher.
    if data.len() < SMALL_SAMPLE || peaks.iter().any(Peak::is_normal) {
        peaks.extend(OTHER_STARTS.iter().filter_map(|&(alpha, beta)| climb(data, alpha, beta).ok()));
    }
    let Some(found) = peaks.into_iter().max_by(|a, b| a.log_likelihood.total_cmp(&b.log_likelihood)) else {
        return first;
    };
    let normal = Peak::normal(data);
    Ok(if found.is_normal() || normal.log_likelihood > found.log_likelihood { normal } else { found })
}

/// The peak above one starting point. The condensed data are refined until they are accurate there.
fn climb(data: &[f64], alpha: f64, beta: f64) -> Result<Peak> {
    let mut start = surface::starting_point(alpha, beta);
    let mut condensed = Condensed::new(data, surface::log_density(&start));
    // At alpha = 2 beta has no effect. This much curvature in it, above the rounding, lets Newton stop there.
    let stiffness = 1e-6 * data.len() as f64;
    const ROUNDS: usize = 12;
    for _ in 0..ROUNDS {
        let Some(mut descent) = surface::descend(&condensed, start, stiffness) else { break };
        let [alpha, _, log_scale, _] = surface::parameters(&descent.point);
        if log_scale < surface::COLLAPSED {
            let reason = "the scale falls below 1/8000 of McCulloch's, as many returns are tied or nearly so";
            return Err(Error::no_interior_maximum("stable", reason));
        }
        let changed = condensed.refine(surface::log_density(&descent.point));
        if !changed && (descent.converged || alpha > 2.0 - ON_BOUND) {
            descent.hessian[1][1] -= stiffness;
            return Ok(peak(&descent));
        }
        if surface::cost(&condensed, &descent.point) < surface::cost(&condensed, &start) {
            start = descent.point;
        }
        if !changed {
            // Newton's method stalled, on a ridge or a saddle; the simplex does not.
            let cost = |point: &[f64]| surface::cost(&condensed, &from_fn(|i| point[i]));
            let Some((point, _)) = optimize::minimize(cost, &start, 0.1, 1e-6) else { break };
            start = from_fn(|i| point[i]);
        }
    }
    Cancel::check()?;
    Err(Error::no_convergence("the stable likelihood fit", ROUNDS * NEWTON_ITERATIONS))
}

fn peak(descent: &Descent<4>) -> Peak {
    let mut point = surface::parameters(&descent.point);
    let mut free = [true; 4];
    for (i, bound) in [(0, METHOD.least_alpha()), (0, 2.0), (1, -1.0), (1, 1.0)] {
        if (point[i] - bound).abs() < ON_BOUND {
            (point[i], free[i]) = (bound, false);
        }
    }
    let information: Matrix<4> =
        from_fn(|i| from_fn(|j| if free[i] && free[j] { descent.hessian[i][j] } else { f64::from(i == j) }));
    let slopes = surface::parameter_slopes(&descent.point);
    let slopes: Parameters = from_fn(|i| if free[i] { slopes[i] } else { 0.0 });
    let inverse = Cholesky::new(&information).map(|factor| factor.inverse());
    let covariance = inverse.map(|inverse| from_fn(|i| from_fn(|j| slopes[i] * slopes[j] * inverse[i][j])));
    Peak { point, covariance, log_likelihood: -descent.cost }
}

impl TailIndex for MaximumLikelihoodFit {
    fn tail_index(&self) -> f64 {
        self.estimate.alpha
    }
}

impl Likelihood for MaximumLikelihoodFit {
    fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    fn parameter_count(&self) -> usize {
        4
    }
}

impl Warned for MaximumLikelihoodFit {
    fn warnings(&self) -> &[Warning] {
        &self.estimate.warnings
    }
}

impl fmt::Display for MaximumLikelihoodFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let summary =
            self.estimate.summary().text("log-likelihood", format_args!("{:.2}", self.log_likelihood));
        summary.finish(self.warnings(), f)
    }
}
