//! GARCH(1,1) and its GJR variant.

mod lanes;
mod likelihood;
mod search;

use evt_core::internal::linalg::{Cholesky, quadratic_form};
use evt_core::internal::{Summary, check, list_names, stats};
use evt_core::{Estimator, Likelihood, Result, Warning, WarningKind};
use likelihood::{ALPHA, BETA, GAMMA, MEAN, OMEGA, Sample};
use ndarray::{Array1, ArrayRef1};
use serde::Serialize;
use std::fmt;

/// Fits GARCH(1,1) with a constant mean to returns, by Gaussian quasi-likelihood, in any units.
///
/// With the shock `e = return - mean`, tomorrow's variance is `omega + alpha e^2 + beta variance`. The
/// GJR variant adds `gamma e^2` after a negative shock. The persistence is held at or below 1.
///
/// # Errors
/// A return is not finite, there are under 50, they are constant, or the search does not converge.
///
/// ```
/// use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};
/// use evt_core::{Estimator, ndarray::Array1, rand_distr::StandardNormal};
///
/// let (mut rng, mut variance) = (StdRng::seed_from_u64(1), 1e-4f64);
/// let returns = Array1::from_shape_simple_fn(5000, || {
///     let shock = variance.sqrt() * rng.sample::<f64, _>(StandardNormal);
///     variance = 5e-6 + 0.1 * shock * shock + 0.85 * variance;
///     shock
/// });
/// let fit = tailforecast::Garch::new().fit(&returns)?;
/// assert!((fit.alpha - 0.1).abs() < 0.03 && (fit.beta - 0.85).abs() < 0.04);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[must_use]
pub struct Garch {
    gjr: bool,
}

impl Garch {
    /// The symmetric model.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether losses may raise the variance more than gains do.
    pub fn gjr(self, gjr: bool) -> Self {
        Self { gjr }
    }
}

/// A fitted GARCH model, in the units of the returns.
///
/// The errors are Bollerslev and Wooldridge's, which hold for shocks that are not normal. There are
/// none when an estimate sits on a bound.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GarchFit {
    /// The number of returns.
    pub n: usize,
    /// The mean return.
    pub mean: f64,
    /// Its standard error.
    pub mean_se: Option<f64>,
    /// The constant of the variance.
    pub omega: f64,
    /// Its standard error.
    pub omega_se: Option<f64>,
    /// The weight of the last squared shock.
    pub alpha: f64,
    /// Its standard error.
    pub alpha_se: Option<f64>,
    /// The weight of the last variance.
    pub beta: f64,
    /// Its standard error.
    pub beta_se: Option<f64>,
    /// The extra weight of a negative shock, in the GJR variant.
    pub gamma: Option<f64>,
    /// Its standard error.
    pub gamma_se: Option<f64>,
    /// `alpha + beta + gamma / 2`.
    pub persistence: f64,
    /// The standard deviation forecast for the day after the data.
    pub next_volatility: f64,
    /// The Gaussian log-likelihood.
    pub log_likelihood: f64,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
    #[serde(skip)]
    first_variance: f64,
}

const FEWEST_RETURNS: usize = 50;

impl Estimator for Garch {
    type Data = ArrayRef1<f64>;
    type Fit = GarchFit;

    fn fit(&self, returns: &ArrayRef1<f64>) -> Result<GarchFit> {
        let returns = check::sample("returns", returns, FEWEST_RETURNS)?;
        if self.gjr { fit::<5>(&returns) } else { fit::<4>(&returns) }
    }
}

fn fit<const N: usize>(returns: &[f64]) -> Result<GarchFit> {
    let (centre, unit) = (stats::mean(returns), stats::deviation(returns));
    let sample = Sample::new(returns.iter().map(|r| (r - centre) / unit).collect());
    let point = search::maximise::<N>(&sample)?;
    let (at, scores) = likelihood::with_scores(&sample, &point);
    let bounds = list_names(search::binding(&point).map(|limit| search::BOUND_NAMES[limit]));
    let inverse = Cholesky::new(&at.hessian).filter(|_| bounds.is_empty()).map(|factor| factor.inverse());
    let error = |i: usize, unit: f64| Some(unit * quadratic_form(&scores, inverse?.get(i)?).sqrt());
    let mut warnings = Vec::new();
    if !bounds.is_empty() {
        warnings.push(Warning::new(
            WarningKind::AtBound,
            format_args!("the GARCH fit is on a bound ({bounds}), so it has no standard errors"),
        ));
    }
    let gamma = point.get(GAMMA).copied();
    let persistence = point[ALPHA] + point[BETA] + 0.5 * gamma.unwrap_or(0.0);
    let mut fit = GarchFit {
        n: returns.len(),
        mean: centre + unit * point[MEAN],
        mean_se: error(MEAN, unit),
        omega: unit * unit * point[OMEGA],
        omega_se: error(OMEGA, unit * unit),
        alpha: point[ALPHA],
        alpha_se: error(ALPHA, 1.0),
        beta: point[BETA],
        beta_se: error(BETA, 1.0),
        gamma,
        gamma_se: error(GAMMA, 1.0),
        persistence,
        next_volatility: 0.0,
        log_likelihood: -at.cost - returns.len() as f64 * (unit.ln() + 0.5 * std::f64::consts::TAU.ln()),
        warnings,
        first_variance: unit * unit * (point[OMEGA] + persistence * sample.backcast),
    };
    fit.next_volatility =
        returns.iter().fold(fit.first_variance, |variance, &r| fit.next_variance(variance, r)).sqrt();
    Ok(fit)
}

impl GarchFit {
    /// Tomorrow's variance, from today's variance and return.
    pub fn next_variance(&self, variance: f64, today: f64) -> f64 {
        let shock = today - self.mean;
        let reaction =
            self.alpha + if shock < 0.0 { self.gamma.unwrap_or(0.0).max(-self.alpha) } else { 0.0 };
        (self.omega + reaction * shock * shock) + self.beta * variance
    }

    /// The loss that a standardised loss means on a day with this volatility.
    pub(crate) fn loss(&self, standardised: f64, volatility: f64) -> f64 {
        volatility * standardised - self.mean
    }

    /// Each day's standard deviation given the days before it. `returns` start with those that were fitted.
    ///
    /// # Errors
    /// A return is not finite.
    pub fn volatilities(&self, returns: &ArrayRef1<f64>) -> Result<Array1<f64>> {
        let mut variance = self.first_variance;
        let day = |&r: &f64| {
            let today = variance;
            variance = self.next_variance(today, r);
            today.sqrt()
        };
        Ok(check::finite("the returns", returns)?.iter().map(day).collect())
    }

    /// Each day's shock over its volatility.
    ///
    /// # Errors
    /// A return is not finite.
    pub fn residuals(&self, returns: &ArrayRef1<f64>) -> Result<Array1<f64>> {
        Ok((returns - self.mean) / self.volatilities(returns)?)
    }
}

impl Likelihood for GarchFit {
    fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    fn parameter_count(&self) -> usize {
        4 + usize::from(self.gamma.is_some())
    }
}

evt_core::impl_warned!(GarchFit);

impl fmt::Display for GarchFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variant = if self.gamma.is_some() { "GJR-" } else { "" };
        let summary =
            Summary::new(format_args!("{variant}GARCH(1,1) by quasi-likelihood, {} returns", self.n))
                .estimate("mean", self.mean, self.mean_se)
                .estimate("omega", self.omega, self.omega_se)
                .estimate("alpha", self.alpha, self.alpha_se)
                .estimate("beta", self.beta, self.beta_se);
        (self.gamma.iter().fold(summary, |summary, &gamma| summary.estimate("gamma", gamma, self.gamma_se)))
            .number("next volatility", self.next_volatility)
            .number("log-likelihood", self.log_likelihood)
            .finish(&self.warnings, f)
    }
}
