//! Ordinary least squares.

use crate::sandwich::Sandwich;
use crate::{Design, RegressionFit, RegressionModel, StandardErrors};
use evt_core::internal::Stored;
use evt_core::{Estimator, Result};

/// The coefficients that minimise the sum of squared residuals.
///
/// # Errors
/// A value is not finite, the lengths differ, the response is constant, a regressor is constant or
/// collinear, or the observations do not outnumber the coefficients and the lags.
///
/// ```
/// use evt_core::{Estimator, ndarray::array};
/// use tailregress::{Design, LeastSquares, StandardErrors};
///
/// let design = Design::new(array![1.0, 3.0, 4.0, 8.0]).with_regressor("x", array![0.0, 0.0, 1.0, 1.0]);
/// let fit = LeastSquares::new().errors(StandardErrors::Hc1).fit(&design)?;
/// assert!((fit.coefficient("x")?.estimate - 4.0).abs() < 1e-12);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default, Stored)]
#[stored(settings)]
#[must_use]
pub struct LeastSquares {
    errors: StandardErrors,
}

impl LeastSquares {
    /// Least squares with classical errors.
    pub fn new() -> Self {
        Self::default()
    }

    /// What the standard errors allow for.
    pub fn errors(self, errors: StandardErrors) -> Self {
        Self { errors }
    }
}

impl Estimator for LeastSquares {
    type Data = Design;
    type Fit = RegressionFit;

    fn fit(&self, design: &Design) -> Result<RegressionFit> {
        let design = design.checked()?;
        let (n, k) = design.x.dim();
        let estimates = design.qr.solve(design.y);
        let residuals = design.y - design.x.dot(&estimates);
        let squares = residuals.dot(&residuals);
        let sandwich = Sandwich { x: &design.x, slope: &design.qr, scores: &residuals };
        let covariance = sandwich.covariance(self.errors, |bread| bread * (squares / (n - k) as f64))?;
        let r_squared = 1.0 - squares / (n as f64 * design.y.var(0.0));
        let model = RegressionModel::LeastSquares;
        Ok(RegressionFit::new(model, self.errors, &design, &estimates, covariance, r_squared))
    }
}
