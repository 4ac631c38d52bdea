//! Quantile regression by a primal-dual interior-point method.

use crate::design::Checked;
use crate::qr::Qr;
use crate::{Design, RegressionFit, RegressionModel, StandardErrors};
use evt_core::internal::{Number, check, special, stats};
use evt_core::{Error, Estimator, Result, Warning, WarningKind};
use ndarray::Array1;

const MOST_STEPS: usize = 200;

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
#[derive(Debug, Clone, Copy, PartialEq)]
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
        let (estimates, scores) = solve(&design, q)?;
        let residuals = design.y - x.dot(&estimates);
        let width = bandwidth(&residuals.to_vec(), q).max(1e-12 * design.y.std(0.0));
        let densities = residuals.mapv(|u| special::normal_density(u / width) / width);
        let bread =
            Qr::new(x, densities, 1e-13).map_err(|j| Error::collinear(design.names[j]))?.inverse_gram();
        let classical = || {
            let influence = x.dot(&bread);
            influence.t().dot(&influence) * (q * (1.0 - q))
        };
        let covariance = self.errors.covariance(x, &bread, &scores, classical)?;
        let loss =
            |residuals: &Array1<f64>| residuals.iter().map(|u| u * (q - f64::from(*u < 0.0))).sum::<f64>();
        let flat = stats::sorted(&design.y.to_vec())[((q * n as f64) as usize).min(n - 1)];
        let r_squared = 1.0 - loss(&residuals) / loss(&(design.y - flat));
        let model = RegressionModel::Quantile(q);
        let mut fit = RegressionFit::new(model, self.errors, &design, &estimates, covariance, r_squared);
        let beyond = tail * n as f64;
        if beyond < 5.0 * k as f64 {
            let message = format!(
                "about {} observations lie beyond the quantile, under 5 for each coefficient",
                Number(beyond)
            );
            fit.warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        Ok(fit)
    }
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
    let robust = (stats::quantile(&sorted, 0.75) - stats::quantile(&sorted, 0.25)) / 1.34;
    // Ties can leave no distance between the quartiles.
    let spread = if robust > 1e-8 * deviation { robust.min(deviation) } else { deviation };
    (special::normal_quantile(q + half) - special::normal_quantile(q - half)) * spread
}

/// The longest step, up to 1, that keeps both vectors positive.
fn step_length(moves: [(&Array1<f64>, &Array1<f64>); 2]) -> f64 {
    let pairs = moves.into_iter().flat_map(|(values, changes)| values.iter().zip(changes));
    pairs.filter(|(_, change)| **change < 0.0).fold(1.0, |t, (value, change)| t.min(-0.9995 * value / change))
}

/// The coefficients, and each observation's score: `q` above the line, `q - 1` below, between on it.
///
/// The dual problem maximises `y'a` over `0 <= a <= 1` with `X'a = (1 - q) X'1`. Mehrotra's steps keep
/// that, and `y - X b = above - below`, while they drive `a below` and `(1 - a) above` to zero.
fn solve(design: &Checked<'_>, q: f64) -> Result<(Array1<f64>, Array1<f64>)> {
    let (x, n) = (&design.x, design.y.len());
    let mut estimates = design.qr.solve(design.y);
    let residuals = design.y - x.dot(&estimates);
    let size = (residuals.abs().sum() / n as f64).max(1e-14 * design.y.std(0.0));
    let (mut a, mut rest) = (Array1::from_elem(n, 1.0 - q), Array1::from_elem(n, q));
    let mut above = residuals.mapv(|u| u.max(0.0) + size);
    let mut below = residuals.mapv(|u| (-u).max(0.0) + size);
    for _ in 0..MOST_STEPS {
        let gap = a.dot(&below) + rest.dot(&above);
        if gap < 1e-12 * size * n as f64 * q.min(1.0 - q) {
            return Ok((estimates, a - (1.0 - q)));
        }
        let weights = (&above / &rest + &below / &a).recip();
        let Ok(qr) = Qr::new(x, weights.clone(), 1e-15) else { break };
        let direction = |goal_below: Array1<f64>, goal_above: Array1<f64>| {
            let (pull_below, pull_above) = (goal_below / &a - &below, goal_above / &rest - &above);
            let pull = &pull_below - &pull_above;
            let d_estimates = qr.solve(&pull);
            let d_a = (pull - x.dot(&d_estimates)) * &weights;
            let (d_below, d_above) = (pull_below - &below / &a * &d_a, pull_above + &above / &rest * &d_a);
            let dual = step_length([(&a, &d_a), (&rest, &-&d_a)]);
            let primal = step_length([(&below, &d_below), (&above, &d_above)]);
            (d_estimates * primal, d_a * dual, d_below * primal, d_above * primal)
        };
        let (_, d_a, d_below, d_above) = direction(Array1::zeros(n), Array1::zeros(n));
        let reached = (&a + &d_a).dot(&(&below + &d_below)) + (&rest - &d_a).dot(&(&above + &d_above));
        let goal = (reached / gap).powi(3) * gap / (2 * n) as f64;
        let (d_estimates, d_a, d_below, d_above) = direction(goal - &d_a * d_below, goal + &d_a * d_above);
        estimates += &d_estimates;
        a += &d_a;
        rest -= &d_a;
        below += &d_below;
        above += &d_above;
    }
    Err(Error::no_convergence("the quantile regression", MOST_STEPS))
}
