//! Maximum likelihood for the stable law.

use super::condensed::Condensed;
use super::{McCulloch, Method, Parameters, StableFit};
use crate::law::Tabulated;
use crate::sample::Sample;
use evt_core::internal::numerics::linalg::{Cholesky, Matrix};
use evt_core::internal::numerics::optimize::{self, Descent, NEWTON_ITERATIONS};
use evt_core::internal::numerics::stats;
use evt_core::{Error, Estimator, Likelihood, Result, TailIndex, Warned, Warning};
use ndarray::ArrayRef1;
use serde::Serialize;
use std::array::from_fn;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::f64::consts::PI;
use std::fmt;

/// Maximum likelihood for the stable law, from returns.
///
/// Newton's method starts from McCulloch's estimate, and from four other points too if there are fewer
/// than 200 returns or it ends at the normal law. Alpha is held from 0.4 to 2 and beta from -1 to 1,
/// with a warning at a bound. The standard errors come from the observed information.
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
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
#[must_use]
pub struct MaximumLikelihood {}

impl MaximumLikelihood {
    /// The estimator, which has no settings.
    pub fn new() -> Self {
        Self {}
    }
}

/// A [`StableFit`] with its likelihood. The two serialise as one object.
#[derive(Debug, Clone, PartialEq, Serialize)]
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
/// A log scale below this, on standardised returns, is running to minus infinity.
const COLLAPSED: f64 = -9.0;

impl Estimator for MaximumLikelihood {
    type Data = ArrayRef1<f64>;
    type Fit = MaximumLikelihoodFit;

    fn fit(&self, returns: &ArrayRef1<f64>) -> Result<MaximumLikelihoodFit> {
        let sample = Sample::new(returns)?;
        let n = sample.len();
        let [alpha, beta, spread, centre] = McCulloch::estimate(&sample)?;
        let data: Vec<_> = sample.values().iter().map(|x| (x - centre) / spread).collect();
        let mut outcomes = vec![climb(&data, alpha.clamp(0.55, 1.9), beta.clamp(-0.85, 0.85))];
        // Small samples often have several peaks, and the normal one can hide a higher.
        if n < SMALL_SAMPLE || outcomes[0].as_ref().is_ok_and(|peak| peak.point[0] == 2.0) {
            outcomes.extend(OTHER_STARTS.map(|(alpha, beta)| climb(&data, alpha, beta)));
        }
        let found = outcomes.iter().flatten().max_by(|a, b| a.log_likelihood.total_cmp(&b.log_likelihood));
        let found = found.copied().map_or_else(|| outcomes[0].clone(), Ok)?;
        let normal = Peak::normal(&data);
        let best = if found.point[0] == 2.0 || normal.log_likelihood > found.log_likelihood {
            normal
        } else {
            found
        };
        Ok(MaximumLikelihoodFit {
            estimate: StableFit::from_standardised(METHOD, n, (centre, spread), best.point, best.variances),
            log_likelihood: best.log_likelihood - n as f64 * spread.ln(),
        })
    }
}

/// A local maximum on standardised returns; the third parameter is the log of the scale.
#[derive(Clone, Copy)]
struct Peak {
    point: Parameters,
    variances: Option<Parameters>,
    log_likelihood: f64,
}

impl Peak {
    /// The maximum at alpha = 2, which has a closed form.
    fn normal(data: &[f64]) -> Self {
        let n = data.len() as f64;
        let variance = stats::variance(data) * (n - 1.0) / n;
        Self {
            point: [2.0, 0.0, 0.5 * (0.5 * variance).ln(), stats::mean(data)],
            variances: Some([0.0, 0.0, 0.5 / n, variance / n]),
            log_likelihood: -0.5 * n * ((2.0 * PI * variance).ln() + 1.0),
        }
    }
}

// The search runs on the arcsines of alpha and beta. That turns a maximum on a bound into a smooth
// interior one, and lets central differences straddle it.
const ALPHA_MIDDLE: f64 = 0.5 * (2.0 + METHOD.least_alpha());
const ALPHA_RADIUS: f64 = 2.0 - ALPHA_MIDDLE;

fn parameters(&[alpha, beta, log_scale, location]: &Parameters) -> Parameters {
    [(ALPHA_MIDDLE + ALPHA_RADIUS * alpha.sin()).min(2.0), beta.sin(), log_scale, location]
}

fn log_density<'a>(law: &'a Tabulated, point: &Parameters) -> impl Fn(f64) -> f64 + use<'a> {
    let [.., log_scale, location] = *point;
    let scale = log_scale.exp();
    move |x| law.log_density((x - location) / scale) - log_scale
}

fn tabulate(point: &Parameters) -> Tabulated {
    let [alpha, beta, ..] = parameters(point);
    Tabulated::new(alpha, beta)
}

/// The peak above one starting point. The condensed data are refined until they are accurate there.
fn climb(data: &[f64], alpha: f64, beta: f64) -> Result<Peak> {
    let mut start = [((alpha - ALPHA_MIDDLE) / ALPHA_RADIUS).asin(), beta.asin(), 0.0, 0.0];
    let mut condensed = Condensed::new(data, log_density(&tabulate(&start), &start));
    // At alpha = 2 beta has no effect. This much curvature in it, above the rounding, lets Newton stop there.
    let stiffness = 1e-6 * data.len() as f64;
    const ROUNDS: usize = 12;
    for _ in 0..ROUNDS {
        let Some(mut descent) = Surface::new(&condensed).descend(start, stiffness) else { break };
        if descent.point[2] < COLLAPSED {
            let reason = "the scale falls below 1/8000 of McCulloch's, as many returns are tied or nearly so";
            return Err(Error::no_interior_maximum("stable", reason));
        }
        let changed = condensed.refine(log_density(&tabulate(&descent.point), &descent.point));
        let at_normal = parameters(&descent.point)[0] > 2.0 - ON_BOUND;
        if !changed && (descent.converged || at_normal) {
            descent.hessian[1][1] -= stiffness;
            return Ok(peak(&descent));
        }
        let surface = Surface::new(&condensed);
        if surface.cost(&descent.point) < surface.cost(&start) {
            start = descent.point;
        }
        if !changed {
            // Newton's method stalled, on a ridge or a saddle; the simplex does not.
            let cost = |point: &[f64]| surface.cost(&from_fn(|i| point[i]));
            let Some((point, _)) = optimize::minimize(cost, &start, 0.1, 1e-6) else { break };
            start = from_fn(|i| point[i]);
        }
    }
    Err(Error::no_convergence("the stable likelihood fit", ROUNDS * NEWTON_ITERATIONS))
}

fn peak(descent: &Descent<4>) -> Peak {
    let mut point = parameters(&descent.point);
    let mut free = [true; 4];
    for (i, bound) in [(0, METHOD.least_alpha()), (0, 2.0), (1, -1.0), (1, 1.0)] {
        if (point[i] - bound).abs() < ON_BOUND {
            (point[i], free[i]) = (bound, false);
        }
    }
    let information: Matrix<4> =
        from_fn(|i| from_fn(|j| if free[i] && free[j] { descent.hessian[i][j] } else { f64::from(i == j) }));
    let slopes = [ALPHA_RADIUS * descent.point[0].cos(), descent.point[1].cos(), 1.0, 1.0];
    let covariance = Cholesky::new(&information).map(|factor| factor.inverse());
    let variances = covariance.map(|covariance| from_fn(|i| slopes[i].powi(2) * covariance[i][i]));
    Peak { point, variances, log_likelihood: -descent.cost }
}

/// The negative log-likelihood. It keeps the last few tables, which the differences revisit.
struct Surface<'a> {
    data: &'a Condensed<'a>,
    tables: RefCell<VecDeque<Tabulated>>,
}

impl<'a> Surface<'a> {
    fn new(data: &'a Condensed<'a>) -> Self {
        Self { data, tables: RefCell::default() }
    }

    fn cost(&self, point: &Parameters) -> f64 {
        let [alpha, beta, ..] = parameters(point);
        let mut tables = self.tables.borrow_mut();
        let index = tables.iter().position(|table| table.is_for(alpha, beta)).unwrap_or_else(|| {
            tables.truncate(8);
            tables.push_front(Tabulated::new(alpha, beta));
            0
        });
        Some(-self.data.sum(log_density(&tables[index], point)))
            .filter(|c| c.is_finite())
            .unwrap_or(f64::INFINITY)
    }

    fn descend(&self, start: Parameters, stiffness: f64) -> Option<Descent<4>> {
        let (mut best, mut least) = (start, f64::INFINITY);
        let evaluate = |point: &Parameters| {
            // A long step would wrap around the sines, and a worse point needs no derivatives.
            let near = point.iter().zip(best).all(|(new, old)| (new - old).abs() < 1.0);
            if !near || best[2] < COLLAPSED || self.cost(point) > least {
                return None;
            }
            // The location moves in steps of the current scale, which may be far below the first.
            let units = [1.0, 1.0, 1.0, point[2].exp()];
            let cost = |by: &Parameters| self.cost(&from_fn(|i| point[i] + units[i] * by[i]));
            let mut local = optimize::differentiate(cost, &[0.0; 4], 1e-4)?;
            local.gradient = from_fn(|i| local.gradient[i] / units[i]);
            local.hessian = from_fn(|i| from_fn(|j| local.hessian[i][j] / (units[i] * units[j])));
            local.hessian[1][1] += stiffness;
            (best, least) = (*point, local.cost);
            Some(local)
        };
        optimize::newton(evaluate, start, 1e-5)
    }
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
