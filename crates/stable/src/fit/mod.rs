//! The estimators of the stable distribution, and the result that they share.

mod condensed;
mod gmm;
mod grid;
mod likelihood;
mod mcculloch;
mod misfit;
mod moments;
mod scores;
mod surface;
mod uncertainty;
mod wave;
mod whitener;

pub use gmm::Gmm;
pub use likelihood::{MaximumLikelihood, MaximumLikelihoodFit};
pub use mcculloch::McCulloch;

use crate::Stable;
use evt_core::display::{Number, Summary};
use evt_core::internal::Stored;
use evt_core::{Interval, Result, StandardErrors, TailIndex, TestResult, Warning, WarningKind};
use serde::{Deserialize, Serialize};
use std::fmt;

/// The estimator behind a [`StableFit`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Method {
    /// [`McCulloch`], serialised as `mcculloch`.
    #[serde(rename = "mcculloch")]
    McCulloch,
    /// [`Gmm`], serialised as `gmm`.
    #[serde(rename = "gmm")]
    Gmm,
    /// [`MaximumLikelihood`], serialised as `mle`.
    #[serde(rename = "mle")]
    MaximumLikelihood,
}

impl Method {
    /// The least alpha that the estimator reports.
    pub(crate) const fn least_alpha(self) -> f64 {
        match self {
            Self::McCulloch => 0.5,
            Self::Gmm => 0.2,
            Self::MaximumLikelihood => 0.4,
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::McCulloch => "McCulloch's quantiles",
            Self::Gmm => "GMM on the characteristic function",
            Self::MaximumLikelihood => "maximum likelihood",
        })
    }
}

/// A fitted stable distribution, in S0 form.
///
/// A parameter at a bound has no standard error and no interval. Clustered intervals reach further towards a low
/// alpha and a large scale, because a history may have missed the worst storms.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct StableFit {
    /// The number of returns.
    pub n: usize,
    /// The estimator.
    pub method: Method,
    /// The tail index.
    pub alpha: f64,
    /// Its standard error.
    pub alpha_se: Option<f64>,
    /// The skewness. It has no effect when alpha is 2, and is then reported as 0.
    pub beta: f64,
    /// Its standard error.
    pub beta_se: Option<f64>,
    /// The scale, in the units of the returns.
    pub scale: f64,
    /// Its standard error.
    pub scale_se: Option<f64>,
    /// The S0 location, in the units of the returns.
    pub location: f64,
    /// Its standard error.
    pub location_se: Option<f64>,
    /// Hansen's test of the stable distribution, which only [`Gmm`] has.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub j_test: Option<TestResult>,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
    /// What the standard errors and intervals assume.
    pub errors: StandardErrors,
    /// The confidence interval of alpha.
    pub alpha_interval: Option<Interval>,
    /// That of beta.
    pub beta_interval: Option<Interval>,
    /// That of the scale.
    pub scale_interval: Option<Interval>,
    /// That of the location.
    pub location_interval: Option<Interval>,
}

/// Alpha, beta, scale and location, or one number for each.
type Parameters = [f64; 4];

/// Below this many returns, the asymptotic standard errors are rough.
const SMALL_SAMPLE: usize = 100;

impl StableFit {
    /// A fit with errors for independent returns, and no intervals yet.
    fn new(method: Method, n: usize, estimate: Parameters, errors: Option<Parameters>) -> Self {
        let [alpha, beta, scale, location] = estimate;
        let beta = if alpha == 2.0 { 0.0 } else { beta };
        let free = [alpha > method.least_alpha() && alpha < 2.0, alpha < 2.0 && beta.abs() < 1.0, true, true];
        let errors: [_; 4] = std::array::from_fn(|i| {
            errors.map(|se| se[i]).filter(|se| free[i] && *se > 0.0 && se.is_finite())
        });
        let mut warnings = bound_warnings(method, alpha, beta);
        if free.iter().zip(errors).any(|(&free, error)| free && error.is_none()) {
            let message = "the returns do not determine every standard error";
            warnings.push(Warning::new(WarningKind::Undefined, message));
        }
        if n < SMALL_SAMPLE {
            let message = format!("there are only {n} returns, so the standard errors are rough");
            warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        let [alpha_se, beta_se, scale_se, location_se] = errors;
        Self {
            n,
            method,
            alpha,
            alpha_se,
            beta,
            beta_se,
            scale,
            scale_se,
            location,
            location_se,
            j_test: None,
            warnings,
            errors: StandardErrors::Independent,
            alpha_interval: None,
            beta_interval: None,
            scale_interval: None,
            location_interval: None,
        }
    }

    /// A fit on standardised returns, whose third parameter is the log of the scale, in the data's units.
    fn from_standardised(
        method: Method,
        n: usize,
        (centre, spread): (f64, f64),
        [alpha, beta, log_scale, location]: Parameters,
        variances: Option<Parameters>,
    ) -> Self {
        let scale = spread * log_scale.exp();
        let units = [1.0, 1.0, scale, spread];
        let errors = variances.map(|variances| std::array::from_fn(|i| units[i] * variances[i].sqrt()));
        Self::new(method, n, [alpha, beta, scale, centre + spread * location], errors)
    }

    /// The fitted distribution.
    ///
    /// # Errors
    /// A parameter has been changed to a value outside its range.
    pub fn law(&self) -> Result<Stable> {
        Stable::new(self.alpha, self.beta, self.scale, self.location)
    }

    fn summary(&self) -> Summary {
        let (method, n, errors) = (self.method, self.n, self.errors);
        let summary =
            Summary::new(format_args!("Stable distribution (S0) by {method}, {n} returns, {errors} errors"))
                .estimate("alpha", self.alpha, self.alpha_se);
        let summary = match self.alpha_interval {
            Some(interval) => {
                summary.text(format_args!("{}% interval", Number(100.0 * interval.level)), interval)
            }
            None => summary,
        };
        summary
            .estimate("beta", self.beta, self.beta_se)
            .estimate("scale", self.scale, self.scale_se)
            .estimate("location", self.location, self.location_se)
    }
}

fn bound_warnings(method: Method, alpha: f64, beta: f64) -> Vec<Warning> {
    let mut messages = Vec::new();
    if alpha == 2.0 {
        messages.push(
            "alpha is at its bound of 2: the fit is the normal distribution, and beta has no effect"
                .to_owned(),
        );
    } else if alpha <= method.least_alpha() {
        messages.push(format!("alpha is at this method's bound of {alpha}; it may be lower"));
    }
    if beta.abs() == 1.0 {
        messages.push(format!(
            "beta is at its bound of {beta}, so it has no standard error and the others are rough"
        ));
    }
    messages.into_iter().map(|message| Warning::new(WarningKind::AtBound, message)).collect()
}

impl TailIndex for StableFit {
    fn tail_index(&self) -> f64 {
        self.alpha
    }
}

evt_core::impl_warned!(StableFit);

impl fmt::Display for StableFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let summary = self.j_test.iter().fold(self.summary(), |summary, test| summary.text("J test", test));
        summary.finish(&self.warnings, f)
    }
}
