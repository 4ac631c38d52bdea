use super::{Hazard, law_from_hazard, shape_exp, shape_log};
use crate::Result;
use crate::check;
use serde::Serialize;

/// The generalised Pareto distribution of an excess, `P(X > x) = (1 + shape x / scale)^(-1 / shape)` for `x >= 0`.
///
/// ```
/// use evt_core::{Gpd, Law};
///
/// assert_eq!(Gpd::new(1.0, 1e-16)?.density(1.0), 0.367_879_441_171_442_33);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Gpd {
    pub(crate) scale: f64,
    pub(crate) shape: f64,
}

impl Gpd {
    /// The distribution with these parameters. A positive shape is a heavy tail.
    ///
    /// # Errors
    /// A parameter is not finite, or the scale is not positive.
    pub fn new(scale: f64, shape: f64) -> Result<Self> {
        Ok(Self { scale: check::positive("the scale", scale)?, shape: check::number("the shape", shape)? })
    }

    /// The scale.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// The shape.
    pub fn shape(&self) -> f64 {
        self.shape
    }
}

impl Hazard for Gpd {
    fn hazard(&self, x: f64) -> f64 {
        if x <= 0.0 { 0.0 } else { shape_log(x / self.scale, self.shape) }
    }

    fn at_hazard(&self, hazard: f64) -> f64 {
        self.scale * shape_exp(hazard, self.shape)
    }

    fn log_pdf(&self, x: f64) -> f64 {
        let hazard = self.hazard(x);
        if x < 0.0 || hazard.is_infinite() {
            f64::NEG_INFINITY
        } else {
            -self.scale.ln() - (1.0 + self.shape) * hazard
        }
    }
}

law_from_hazard!(Gpd);
