//! The fit of a model that was chosen at run time.

use crate::{FilteredFit, GarchFit, Paths, ShrunkGpdFit};
use evt_core::internal::Stored;
use evt_core::{
    Cause, Error, GpdFit, HillFit, HistoricalFit, NormalFit, Result, RiskMeasures, Warned, Warning,
};
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use std::fmt;

/// The fit behind a [`TailRiskFit`](crate::TailRiskFit). Its risk measures are for one day, at any `p`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
// A stored fit is known by its fields: each variant needs one that all later variants lack.
#[serde(untagged)]
#[non_exhaustive]
pub enum ModelFit {
    /// The empirical distribution.
    Historical(HistoricalFit),
    /// The normal distribution.
    Normal(NormalFit),
    /// Hill's power law.
    Hill(HillFit),
    /// The GPD.
    Gpd(GpdFit),
    /// GARCH, and the GPD of its residuals.
    GarchGpd(Box<FilteredFit<GpdFit>>),
    /// GJR under Student's t, and the shrunk GPD of its residuals.
    Recommended(Box<FilteredFit<ShrunkGpdFit>>),
    /// GARCH or EWMA with its own innovations.
    Parametric(Box<ParametricFit>),
}

/// A volatility model of losses whose shocks follow its own innovations, with no tail fitted apart.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct ParametricFit {
    /// The number of losses.
    pub n: usize,
    /// The model of the returns that they stand for.
    pub garch: GarchFit,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl ParametricFit {
    pub(crate) fn new(garch: GarchFit) -> Self {
        Self { n: garch.n, warnings: garch.warnings.clone(), garch }
    }

    fn update(&mut self, today: f64) -> Result<()> {
        let known = self.garch.warnings.len();
        self.garch.update(today)?;
        self.warnings.extend_from_slice(&self.garch.warnings[known..]);
        Ok(())
    }
}

evt_core::impl_warned!(ParametricFit);

impl fmt::Display for ParametricFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.garch.fmt(f)
    }
}

/// What each model's fit offers.
trait Fitted: RiskMeasures + fmt::Display {}
impl<T: RiskMeasures + fmt::Display> Fitted for T {}

/// Evaluates the expression on whichever fit the enum holds.
macro_rules! on_any {
    ($value:expr, $fit:ident => $expression:expr) => {
        match $value {
            ModelFit::Historical($fit) => $expression,
            ModelFit::Normal($fit) => $expression,
            ModelFit::Hill($fit) => $expression,
            ModelFit::Gpd($fit) => $expression,
            ModelFit::GarchGpd($fit) => $expression,
            ModelFit::Recommended($fit) => $expression,
            ModelFit::Parametric($fit) => $expression,
        }
    };
}

impl ModelFit {
    /// The number of observations.
    pub fn n(&self) -> usize {
        on_any!(self, fit => fit.n)
    }

    /// The volatility model, if the model is filtered.
    pub fn volatility(&self) -> Option<&GarchFit> {
        match self {
            Self::GarchGpd(fit) => Some(&fit.garch),
            Self::Recommended(fit) => Some(&fit.garch),
            Self::Parametric(fit) => Some(&fit.garch),
            _ => None,
        }
    }

    /// The k of the tail, if one was fitted.
    pub fn tail_size(&self) -> Option<usize> {
        match self {
            Self::Hill(fit) => Some(fit.k),
            Self::Gpd(fit) => Some(fit.k),
            Self::GarchGpd(fit) => Some(fit.tail.k),
            Self::Recommended(fit) => Some(fit.tail.k),
            _ => None,
        }
    }

    /// The shape of the tail, if it is a GPD.
    pub fn gpd_shape(&self) -> Option<f64> {
        match self {
            Self::Gpd(fit) => Some(fit.shape),
            Self::GarchGpd(fit) => Some(fit.tail.shape),
            Self::Recommended(fit) => Some(fit.tail.shape),
            _ => None,
        }
    }

    /// Takes in one more return (not a loss), as [`GarchFit::update`] does.
    ///
    /// # Errors
    /// As for that, or the model is not filtered.
    pub fn update(&mut self, today: f64) -> Result<()> {
        match self {
            Self::GarchGpd(fit) => fit.update(today),
            Self::Recommended(fit) => fit.update(today),
            Self::Parametric(fit) => fit.update(today),
            _ => Err(not_filtered("updated")),
        }
    }

    /// As [`FilteredFit::simulate`], or as [`GarchFit::simulate`] for a parametric fit.
    ///
    /// # Errors
    /// As for those, or the model is not filtered.
    pub fn simulate(&self, days: usize, paths: usize, seed: u64) -> Result<Array2<f64>> {
        self.paths(days, paths, seed).ok_or_else(|| not_filtered("simulated"))?.returns()
    }

    pub(crate) fn paths(&self, days: usize, count: usize, seed: u64) -> Option<Paths<'_>> {
        match self {
            Self::GarchGpd(fit) => Some(fit.paths(days, count, seed)),
            Self::Recommended(fit) => Some(fit.paths(days, count, seed)),
            Self::Parametric(fit) => Some(Paths::drawing(&fit.garch, days, count, seed)),
            _ => None,
        }
    }

    pub(crate) fn volatility_mut(&mut self) -> Result<&mut GarchFit> {
        match self {
            Self::GarchGpd(fit) => Ok(&mut fit.garch),
            Self::Recommended(fit) => Ok(&mut fit.garch),
            Self::Parametric(fit) => Ok(&mut fit.garch),
            _ => Err(not_filtered("updated")),
        }
    }

    pub(crate) fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        on_any!(self, fit => &mut fit.warnings)
    }

    fn fitted(&self) -> &dyn Fitted {
        match self {
            Self::Historical(fit) => fit,
            Self::Normal(fit) => fit,
            Self::Hill(fit) => fit,
            Self::Gpd(fit) => fit,
            Self::GarchGpd(fit) => &**fit,
            Self::Recommended(fit) => &**fit,
            Self::Parametric(fit) => &fit.garch,
        }
    }
}

fn not_filtered(action: &str) -> Error {
    let reason = format!("only a model of the volatility, such as `model = recommended`, can be {action}");
    Error::because(Cause::Unsupported, reason).settled_by("model")
}

impl RiskMeasures for ModelFit {
    fn value_at_risk(&self, p: f64) -> Result<f64> {
        self.fitted().value_at_risk(p)
    }

    fn expected_shortfall(&self, p: f64) -> Result<f64> {
        self.fitted().expected_shortfall(p)
    }
}

impl Warned for ModelFit {
    fn warnings(&self) -> &[Warning] {
        on_any!(self, fit => &fit.warnings)
    }
}

impl fmt::Display for ModelFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.fitted().fmt(f)
    }
}
