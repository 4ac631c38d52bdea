use super::{Hazard, law_from_hazard};
use crate::Result;
use crate::check;
use serde::Serialize;

/// The Weibull distribution, `P(X > x) = exp(-(x / scale)^shape)` for `x > 0`.
///
/// For shapes below 1 it is a stretched exponential.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Weibull {
    scale: f64,
    shape: f64,
}

impl Weibull {
    /// The distribution with these parameters.
    ///
    /// # Errors
    /// A parameter is not positive and finite.
    pub fn new(scale: f64, shape: f64) -> Result<Self> {
        Ok(Self { scale: check::positive("the scale", scale)?, shape: check::positive("the shape", shape)? })
    }

    /// The scale.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// The exponent.
    pub fn shape(&self) -> f64 {
        self.shape
    }
}

impl Hazard for Weibull {
    fn hazard(&self, x: f64) -> f64 {
        if x <= 0.0 { 0.0 } else { (x / self.scale).powf(self.shape) }
    }

    fn at_hazard(&self, hazard: f64) -> f64 {
        self.scale * hazard.powf(self.shape.recip())
    }

    fn log_pdf(&self, x: f64) -> f64 {
        let hazard = self.hazard(x);
        if x <= 0.0 || hazard.is_infinite() {
            return f64::NEG_INFINITY;
        }
        (self.shape / self.scale).ln() + (self.shape - 1.0) * (x.ln() - self.scale.ln()) - hazard
    }
}

law_from_hazard!(Weibull);
