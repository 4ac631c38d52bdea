//! The risk of one holding alone, and of the portfolio without it.

use crate::split::Measures;
use evt_core::internal::numerics::stats;
use evt_core::{Estimator, Result};
use ndarray::ArrayRef1;
use tailforecast::TailRisk;

/// Refits the portfolio's model to other losses.
pub(crate) struct WhatIf {
    risk: TailRisk,
    horizon: f64,
    /// Losses that vary by no more than this only differ by rounding.
    dust: f64,
}

impl WhatIf {
    pub(crate) fn new(risk: TailRisk, horizon: f64, gross: f64) -> Self {
        Self { risk: risk.intervals(false), horizon, dust: dust(gross) }
    }

    /// Cash, or what is left when the only holding is closed, has no tail to fit: it loses what it always does.
    pub(crate) fn measures(&self, losses: &ArrayRef1<f64>) -> Result<Measures> {
        if let Some(loss) = certain_loss(losses, self.dust) {
            return Ok(Measures { var: self.horizon * loss, es: self.horizon * loss });
        }
        let fit = self.risk.fit(losses)?;
        Ok(Measures { var: fit.var, es: fit.es })
    }
}

/// The rounding in the losses of holdings of this gross size. A return from prices is exact to about 1e-16.
pub(crate) fn dust(gross: f64) -> f64 {
    1e-14 * gross
}

/// The loss, if it is the same on every day to within `dust`.
pub(crate) fn certain_loss(losses: &ArrayRef1<f64>, dust: f64) -> Option<f64> {
    let (lowest, highest) = stats::extremes(&losses.to_vec());
    (highest - lowest <= dust).then(|| if highest.abs() <= dust { 0.0 } else { highest })
}
