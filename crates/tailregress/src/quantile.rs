//! Quantile regression.

use crate::fit::FEWEST_CASES;
use crate::interior_point::{self, Solution};
use crate::qr::{Qr, SINGULAR};
use crate::sandwich::Sandwich;
use crate::{Design, RegressionFit, RegressionModel, StandardErrors};
use evt_core::display::Number;
use evt_core::internal::Stored;
use evt_core::internal::numerics::{special, stats};
use evt_core::{Error, Estimator, Result, Warning, WarningKind, check};
use ndarray::Array1;

/// The distance between a normal distribution's quartiles, in standard deviations.
const NORMAL_QUARTILES: f64 = 1.34;

/// The coefficients that minimise the sum of `u (q - [u < 0])` over the residuals `u`.
///
/// The errors are Powell's sandwich, with a normal kernel and Hall and Sheather's bandwidth. Where
/// several lines are equally good, the fit is one of them.
///
/// # Errors
/// Those of [`LeastSquares`](crate::LeastSquares); or less than one observation is expected beyond the quantile.
///
/// ```
/// use evt_core::{Estimator, ndarray::array};
/// use tailregress::{Design, QuantileRegression};
///
/// let fit = QuantileRegression::new().quantile(0.5).fit(&Design::new(array![1.0, 2.0, 3.0, 4.0, 100.0]))?;
/// assert!((fit.coefficient("intercept")?.estimate - 3.0).abs() < 1e-6);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct QuantileRegression {
    quantile: f64,
    errors: StandardErrors,
}

impl QuantileRegression {
    /// The median, with errors for independent observations.
    pub fn new() -> Self {
        Self { quantile: 0.5, errors: StandardErrors::Classical }
    }

    /// The probability of a response below the line.
    pub fn quantile(self, quantile: f64) -> Self {
        Self { quantile, ..self }
    }

    /// What the standard errors allow for.
    pub fn errors(self, errors: StandardErrors) -> Self {
        Self { errors, ..self }
    }
}

impl Default for QuantileRegression {
    fn default() -> Self {
        Self::new()
    }
}

impl Estimator for QuantileRegression {
    type Data = Design;
    type Fit = RegressionFit;

    fn fit(&self, design: &Design) -> Result<RegressionFit> {
        let q = check::probability("the quantile", self.quantile)?;
        let design = design.checked()?;
        let (x, (n, k)) = (&design.x, design.x.dim());
        let tail = q.min(1.0 - q);
        check::enough("observations for this quantile", n, (tail.recip() - 1e-9).ceil() as usize)?;
        let Solution { estimates, scores } = interior_point::solve(&design, q)?;
        let residuals = design.y - x.dot(&estimates);
        let width = bandwidth(&residuals.to_vec(), q).max(1e-12 * design.y.std(0.0));
        let densities = residuals.mapv(|u| special::normal_density(u / width) / width);
        let slope = Qr::new(x, densities, SINGULAR).map_err(|j| Error::collinear(design.names[j]))?;
        let covariance = Sandwich { x, slope: &slope, scores: &scores }.covariance(self.errors, |bread| {
            let influence = x.dot(&bread);
            influence.t().dot(&influence) * (q * (1.0 - q))
        })?;
        let intercept_only = stats::sorted(&design.y.to_vec())[((q * n as f64) as usize).min(n - 1)];
        let r_squared = 1.0 - loss(&residuals, q) / loss(&(design.y - intercept_only), q);
        let model = RegressionModel::Quantile(q);
        let mut fit = RegressionFit::new(model, self.errors, &design, &estimates, covariance, r_squared);
        let beyond = tail * n as f64;
        if beyond < FEWEST_CASES * k as f64 {
            let message = format!(
                "about {} observations lie beyond the quantile, under {FEWEST_CASES} for each coefficient",
                Number(beyond)
            );
            fit.warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        Ok(fit)
    }
}

fn loss(residuals: &Array1<f64>, q: f64) -> f64 {
    residuals.iter().map(|u| u * (q - f64::from(*u < 0.0))).sum()
}

/// Hall and Sheather's bandwidth, in the units of the residuals.
fn bandwidth(residuals: &[f64], q: f64) -> f64 {
    let z = special::normal_quantile(q);
    let shape = 1.5 * special::normal_density(z).powi(2) / (2.0 * z * z + 1.0);
    let mut half = (special::normal_quantile(0.975).powi(2) * shape / residuals.len() as f64).cbrt();
    while half >= q.min(1.0 - q) {
        half /= 2.0;
    }
    let (sorted, deviation) = (stats::sorted(residuals), stats::deviation(residuals));
    let robust = (stats::quantile(&sorted, 0.75) - stats::quantile(&sorted, 0.25)) / NORMAL_QUARTILES;
    // Ties can leave no distance between the quartiles.
    let spread = if robust > 1e-8 * deviation { robust.min(deviation) } else { deviation };
    (special::normal_quantile(q + half) - special::normal_quantile(q - half)) * spread
}
