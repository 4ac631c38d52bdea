//! Logistic regression by Newton's method.

use crate::qr::Qr;
use crate::{Design, RegressionFit, RegressionModel, StandardErrors};
use evt_core::internal::check;
use evt_core::{Error, Estimator, Result, Warning, WarningKind};
use ndarray::Array1;

const MOST_STEPS: usize = 100;

/// The maximum-likelihood fit of `ln(P / (1 - P)) = X b` to a response of zeros and ones.
///
/// # Errors
/// Those of [`LeastSquares`](crate::LeastSquares); a response is not 0 or 1; or the regressors
/// separate the events from the rest, wholly or but for ties, so that no maximum exists.
///
/// ```
/// use evt_core::{Estimator, ndarray::array};
/// use tailregress::{Design, LogisticRegression};
///
/// // Odds of 1 to 2 in one group and 2 to 1 in the other.
/// let design = Design::new(array![0.0, 0.0, 1.0, 0.0, 1.0, 1.0])
///     .with_regressor("group", array![0.0, 0.0, 0.0, 1.0, 1.0, 1.0]);
/// let fit = LogisticRegression::new().fit(&design)?;
/// assert!((fit.coefficient("group")?.estimate.exp() - 4.0).abs() < 1e-9);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[must_use]
pub struct LogisticRegression {
    errors: StandardErrors,
}

impl LogisticRegression {
    /// A logit with errors from the information matrix.
    pub fn new() -> Self {
        Self::default()
    }

    /// What the standard errors allow for.
    pub fn errors(self, errors: StandardErrors) -> Self {
        Self { errors }
    }
}

/// Minus the log-likelihood, from the log odds of what happened.
fn loss(margins: &Array1<f64>) -> f64 {
    margins.iter().map(|m| (-m).max(0.0) + (-m.abs()).exp().ln_1p()).sum()
}

impl Estimator for LogisticRegression {
    type Data = Design;
    type Fit = RegressionFit;

    fn fit(&self, design: &Design) -> Result<RegressionFit> {
        let design = design.checked()?;
        let (x, (n, k)) = (&design.x, design.x.dim());
        for (index, &y) in design.y.iter().enumerate().filter(|(_, y)| **y != 0.0) {
            check::that(&format!("response {index}"), y, y == 1.0, "0 or 1")?;
        }
        let signs = design.y * 2.0 - 1.0;
        let separated = || {
            let reason =
                "the regressors separate the events from the rest, so a coefficient runs to infinity";
            Error::no_interior_maximum("logistic", reason)
        };
        let (events, others) = (design.y.sum(), n as f64 - design.y.sum());
        let mut estimates = Array1::zeros(k);
        estimates[0] = (events / others).ln();
        let null_loss = loss(&(x.dot(&estimates) * &signs));
        for _ in 0..MOST_STEPS {
            let margins = x.dot(&estimates) * &signs;
            let misses = margins.mapv(|m| 1.0 / (1.0 + m.clamp(-300.0, 300.0).exp()));
            let weights = margins.mapv(|m| 0.25 / (m.clamp(-300.0, 300.0) / 2.0).cosh().powi(2));
            let scores = misses * &signs;
            let working = &scores / &weights;
            let qr = Qr::new(x, weights, 1e-13).map_err(|_| separated())?;
            let step = qr.solve(&working);
            let gains = x.dot(&step) * &signs;
            let largest = gains.fold(0.0, |largest: f64, gain| largest.max(gain.abs()));
            let current = loss(&margins);
            if largest < 1e-9 * margins.fold(1.0, |size: f64, m| size.max(m.abs())) {
                let bread = qr.inverse_gram();
                let covariance = self.errors.covariance(x, &bread, &scores, || bread.clone())?;
                let (model, r_squared) = (RegressionModel::Logistic, 1.0 - current / null_loss);
                let mut fit =
                    RegressionFit::new(model, self.errors, &design, &estimates, covariance, r_squared);
                let rarer = events.min(others);
                if rarer < 5.0 * k as f64 {
                    let message =
                        format!("the rarer outcome occurs {rarer} times, under 5 for each coefficient");
                    fit.warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
                }
                return Ok(fit);
            }
            // A direction in which no observation fits worse proves the separation.
            if gains.iter().all(|&gain| gain >= -1e-9 * largest) {
                return Err(separated());
            }
            let mut lengths = (0..50).map(|halvings| 0.5f64.powi(halvings));
            let length = lengths.find(|&t| loss(&(&gains * t + &margins)) <= current * (1.0 + 1e-12));
            estimates.scaled_add(length.unwrap_or(0.0), &step);
        }
        Err(Error::no_convergence("the logistic regression", MOST_STEPS))
    }
}
