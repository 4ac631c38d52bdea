use super::{Hazard, law_from_hazard};
use crate::Result;
use crate::check;
use serde::Serialize;

/// The Pareto distribution, `P(X > x) = (minimum / x)^alpha` for `x >= minimum`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Pareto {
    minimum: f64,
    alpha: f64,
}

impl Pareto {
    /// The distribution with this smallest value and tail index.
    ///
    /// # Errors
    /// A parameter is not positive and finite.
    pub fn new(minimum: f64, alpha: f64) -> Result<Self> {
        Ok(Self {
            minimum: check::positive("the minimum", minimum)?,
            alpha: check::positive("alpha", alpha)?,
        })
    }

    /// The smallest value.
    pub fn minimum(&self) -> f64 {
        self.minimum
    }

    /// The tail index.
    pub fn alpha(&self) -> f64 {
        self.alpha
    }
}

impl Hazard for Pareto {
    fn hazard(&self, x: f64) -> f64 {
        if x <= self.minimum { 0.0 } else { self.alpha * ((x - self.minimum) / self.minimum).ln_1p() }
    }

    fn at_hazard(&self, hazard: f64) -> f64 {
        self.minimum * (hazard / self.alpha).exp()
    }

    fn log_pdf(&self, x: f64) -> f64 {
        if x < self.minimum { f64::NEG_INFINITY } else { (self.alpha / x).ln() - self.hazard(x) }
    }
}

law_from_hazard!(Pareto);
