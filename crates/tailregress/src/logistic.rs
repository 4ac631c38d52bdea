//! Logistic regression by Newton's method.

use crate::design::Checked;
use crate::fit::FEWEST_CASES;
use crate::qr::{Qr, SINGULAR};
use crate::sandwich::Sandwich;
use crate::{Design, RegressionFit, RegressionModel, StandardErrors};
use evt_core::internal::Stored;
use evt_core::{Cancel, Error, Estimator, Result, Warning, WarningKind};
use ndarray::Array1;

const MOST_STEPS: usize = 100;
/// Log odds beyond this are certainty, and would overflow.
const CERTAIN: f64 = 300.0;
/// The search ends when no log odds would move by more than this share of the largest.
const TOLERANCE: f64 = 1e-9;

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
#[derive(Debug, Clone, Copy, PartialEq, Default, Stored)]
#[stored(settings)]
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

fn largest_size(values: &Array1<f64>) -> f64 {
    values.fold(0.0, |largest, value| value.abs().max(largest))
}

fn separated() -> Error {
    let reason = "the regressors separate the events from the rest, so a coefficient runs to infinity";
    Error::no_interior_maximum("logistic", reason)
}

/// The likelihood around one set of estimates.
struct Expansion {
    estimates: Array1<f64>,
    /// The log odds of what happened.
    margins: Array1<f64>,
    /// Each outcome less its probability.
    scores: Array1<f64>,
    information: Qr,
    newton_step: Array1<f64>,
}

impl Expansion {
    /// `signs` are 1 for the events and -1 for the rest.
    fn at(estimates: Array1<f64>, design: &Checked<'_>, signs: &Array1<f64>) -> Result<Self> {
        let margins = design.x.dot(&estimates) * signs;
        let bounded = margins.clamp(-CERTAIN, CERTAIN);
        let scores = bounded.mapv(|m| 1.0 / (1.0 + m.exp())) * signs;
        let weights = bounded.mapv(|m| 0.25 / (m / 2.0).cosh().powi(2));
        let working = &scores / &weights;
        let information = Qr::new(&design.x, weights, SINGULAR).map_err(|_| separated())?;
        Ok(Self { newton_step: information.solve(&working), estimates, margins, scores, information })
    }

    /// The first of 1, 1/2, 1/4, ... times `gains` that does not lower the likelihood.
    fn safe_length(&self, gains: &Array1<f64>) -> f64 {
        let most = loss(&self.margins) * (1.0 + 1e-12);
        let mut lengths = (0..50).map(|halvings| 0.5f64.powi(halvings));
        lengths.find(|&length| loss(&(gains * length + &self.margins)) <= most).unwrap_or(0.0)
    }
}

fn maximise(mut estimates: Array1<f64>, design: &Checked<'_>, signs: &Array1<f64>) -> Result<Expansion> {
    for _ in 0..MOST_STEPS {
        Cancel::check()?;
        let here = Expansion::at(estimates, design, signs)?;
        let gains = design.x.dot(&here.newton_step) * signs;
        let largest = largest_size(&gains);
        if largest < TOLERANCE * largest_size(&here.margins).max(1.0) {
            return Ok(here);
        }
        // A direction in which no observation fits worse proves the separation.
        if gains.iter().all(|&gain| gain >= -TOLERANCE * largest) {
            return Err(separated());
        }
        estimates = &here.estimates + &here.newton_step * here.safe_length(&gains);
    }
    Err(Error::no_convergence("the logistic regression", MOST_STEPS))
}

impl Estimator for LogisticRegression {
    type Data = Design;
    type Fit = RegressionFit;

    fn fit(&self, design: &Design) -> Result<RegressionFit> {
        let design = design.checked()?;
        let (x, (n, k)) = (&design.x, design.x.dim());
        if let Some((index, &y)) = design.y.iter().enumerate().find(|(_, y)| **y != 0.0 && **y != 1.0) {
            return Err(Error::out_of_range(format_args!("response {index}"), y, "0 or 1"));
        }
        let signs = design.y * 2.0 - 1.0;
        let (events, others) = (design.y.sum(), n as f64 - design.y.sum());
        let mut intercept_only = Array1::zeros(k);
        intercept_only[0] = (events / others).ln();
        let null_loss = loss(&(x.dot(&intercept_only) * &signs));
        let best = maximise(intercept_only, &design, &signs)?;
        let sandwich = Sandwich { x, slope: &best.information, scores: &best.scores };
        let covariance = sandwich.covariance(self.errors, |inverse_information| inverse_information)?;
        let (model, r_squared) = (RegressionModel::Logistic, 1.0 - loss(&best.margins) / null_loss);
        let mut fit = RegressionFit::new(model, self.errors, &design, &best.estimates, covariance, r_squared);
        let rarer = events.min(others);
        if rarer < FEWEST_CASES * k as f64 {
            let message =
                format!("the rarer outcome occurs {rarer} times, under {FEWEST_CASES} for each coefficient");
            fit.warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        Ok(fit)
    }
}
