//! The result that all three regressions share.

use crate::StandardErrors;
use crate::design::Checked;
use evt_core::display::{Number, PValue, Summary, list_names};
use evt_core::internal::Stored;
use evt_core::internal::numerics::special;
use evt_core::{Cause, Error, Result, TestResult, Warning, WarningKind, check};
use ndarray::{Array1, Array2, Axis};
use serde::{Deserialize, Serialize};
use statrs::function::beta::beta_reg;
use std::fmt;

/// A rare outcome gives doubtful errors with fewer cases than this for each coefficient.
pub(crate) const FEWEST_CASES: f64 = 5.0;

/// What a regression models.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RegressionModel {
    /// The mean.
    LeastSquares,
    /// The quantile at this probability.
    Quantile(f64),
    /// The log odds of an event.
    Logistic,
}

/// One estimated coefficient.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Coefficient {
    /// The name of the regressor.
    pub name: String,
    /// The estimate.
    pub estimate: f64,
    /// Its standard error.
    pub se: f64,
    /// The estimate over its standard error.
    pub t: f64,
    /// The two-sided p-value of zero: from Student's t on the fit's `degrees`.
    pub p_value: f64,
}

/// A fitted regression.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct RegressionFit {
    /// What is modelled.
    pub model: RegressionModel,
    /// What the standard errors allow for.
    pub errors: StandardErrors,
    /// The number of observations.
    pub n: usize,
    /// The degrees of freedom of the t statistics: `n - k`, or fewer for jackknife errors. `None` where they are
    /// taken as normal, as a logit's otherwise are.
    pub degrees: Option<f64>,
    /// The share of the intercept-only loss that the regressors remove: the unadjusted R-squared,
    /// Koenker and Machado's for a quantile, McFadden's for a logit.
    pub r_squared: f64,
    /// The intercept, then the regressors in their order.
    pub coefficients: Vec<Coefficient>,
    /// The covariance of the coefficients.
    #[stored(state)]
    pub covariance: Array2<f64>,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl Coefficient {
    fn new(name: &str, estimate: f64, variance: f64, degrees: Option<f64>) -> Self {
        let se = variance.max(0.0).sqrt();
        let t = if estimate == 0.0 { 0.0 } else { estimate / se };
        let p_value = match degrees {
            Some(degrees) => special::student_two_sided(t, degrees),
            None => 2.0 * special::normal_survival(t.abs()),
        };
        Self { name: name.to_owned(), estimate, se, t, p_value }
    }
}

fn degrees(model: RegressionModel, errors: StandardErrors, n: usize, k: usize) -> Option<f64> {
    match (errors, model) {
        // A chi-squared variable with these degrees varies as much as Bartlett's estimate of a variance does.
        (StandardErrors::Jackknife(lags), _) => {
            Some((1.5 * n as f64 / (lags + 1) as f64).min((n - k) as f64))
        }
        (_, RegressionModel::Logistic) => None,
        _ => Some((n - k) as f64),
    }
}

impl RegressionFit {
    pub(crate) fn new(
        model: RegressionModel,
        errors: StandardErrors,
        design: &Checked<'_>,
        estimates: &Array1<f64>,
        covariance: Array2<f64>,
        r_squared: f64,
    ) -> Self {
        let (n, k) = design.x.dim();
        let degrees = degrees(model, errors, n, k);
        let coefficients: Vec<_> = (0..k)
            .map(|j| Coefficient::new(design.names[j], estimates[j], covariance[[j, j]], degrees))
            .collect();
        let mut warnings = Vec::new();
        if r_squared > 1.0 - 1e-14 || coefficients.iter().any(|c| c.t.is_infinite()) {
            let message = "the fit is exact, so its t statistics are infinite or mere rounding";
            warnings.push(Warning::new(WarningKind::Undefined, message));
        }
        if let StandardErrors::NeweyWest(lags) = errors
            && 5 * lags > n
        {
            let message =
                format!("{lags} lags are over a fifth of {n} observations: the errors are too small");
            warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        let r_squared = r_squared.clamp(0.0, 1.0);
        Self { model, errors, n, degrees, r_squared, coefficients, covariance, warnings }
    }

    /// Raises each coefficient's standard error to a bound that is known from elsewhere, such as the error
    /// under a null hypothesis. The coefficients' correlations stay.
    ///
    /// # Errors
    /// There is not one bound for each coefficient, or one is not finite.
    pub fn with_least_errors(mut self, least: &[f64]) -> Result<Self> {
        check::same_length("least errors", least.len(), self.coefficients.len())?;
        for (j, (coefficient, &least)) in self.coefficients.iter_mut().zip(least).enumerate() {
            if check::number("a least error", least)? <= coefficient.se {
                continue;
            }
            let growth = if coefficient.se > 0.0 { least / coefficient.se } else { 0.0 };
            self.covariance.row_mut(j).mapv_inplace(|entry| entry * growth);
            self.covariance.column_mut(j).mapv_inplace(|entry| entry * growth);
            self.covariance[[j, j]] = least * least;
            *coefficient =
                Coefficient::new(&coefficient.name, coefficient.estimate, least * least, self.degrees);
        }
        Ok(self)
    }

    /// The coefficient of the regressor with this name.
    ///
    /// # Errors
    /// No regressor has the name.
    pub fn coefficient(&self, name: &str) -> Result<&Coefficient> {
        Ok(&self.coefficients[self.position(name)?])
    }

    /// Wald's test that the named coefficients all have the given values. The statistic is taken as chi-squared,
    /// or with jackknife errors as Hotelling's on the fit's `degrees`.
    ///
    /// # Errors
    /// There is no restriction, a name is unknown or repeats, a value is not finite, or the
    /// coefficients' covariance is singular.
    pub fn wald_test(&self, null: &[(&str, f64)]) -> Result<TestResult> {
        check::enough("restrictions", null.len(), 1)?;
        let (mut positions, mut gaps) = (Vec::new(), Vec::new());
        for &(name, value) in null {
            positions.push(self.position(name)?);
            gaps.push(self.coefficient(name)?.estimate - check::number(name, value)?);
        }
        let mut covariance = self.covariance.select(Axis(0), &positions).select(Axis(1), &positions);
        let mut statistic = 0.0;
        // Each gap adds its square, given the gaps before it.
        for (i, &position) in positions.iter().enumerate() {
            let row = covariance.row(i).to_owned();
            if row[i] <= 1e-13 * self.covariance[[position, position]] {
                let name = null[i].0;
                let reason = format!("\"{name}\" has no variance of its own to test");
                return Err(Error::because(Cause::Degenerate, reason).about(name));
            }
            statistic += gaps[i] / row[i] * gaps[i];
            for j in i + 1..gaps.len() {
                gaps[j] -= row[j] / row[i] * gaps[i];
                covariance.row_mut(j).scaled_add(-row[j] / row[i], &row);
            }
        }
        let words = list_names(null.iter().map(|(name, value)| format!("{name} = {}", Number(*value))));
        Ok(TestResult::new(statistic, self.wald_p_value(statistic, null.len())?, words))
    }

    fn wald_p_value(&self, statistic: f64, restrictions: usize) -> Result<f64> {
        let (StandardErrors::Jackknife(_), Some(degrees)) = (self.errors, self.degrees) else {
            return Ok(special::chi_squared_survival(statistic, restrictions as f64));
        };
        check::enough("degrees of freedom for these restrictions", degrees as usize, restrictions)?;
        let half = restrictions as f64 / 2.0;
        Ok(beta_reg((degrees + 1.0) / 2.0 - half, half, degrees / (degrees + statistic)))
    }

    fn position(&self, name: &str) -> Result<usize> {
        let names = || self.coefficients.iter().map(|coefficient| &coefficient.name);
        names().position(|known| known == name).ok_or_else(|| Error::unknown_name("regressor", name, names()))
    }
}

evt_core::impl_warned!(RegressionFit);

impl fmt::Display for RegressionFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let model = match self.model {
            RegressionModel::LeastSquares => "Least squares".to_owned(),
            RegressionModel::Quantile(at) => format!("Regression of the {} quantile", Number(at)),
            RegressionModel::Logistic => "Logistic regression".to_owned(),
        };
        let head = Summary::new(format_args!("{model}, {} observations, {}", self.n, self.errors))
            .row("", ["estimate", "se", "t", "p-value"]);
        self.coefficients
            .iter()
            .fold(head, |summary, c| {
                let numbers = [c.estimate, c.se, c.t].map(|value| Number(value).to_string());
                summary.row(&c.name, numbers.into_iter().chain([PValue(c.p_value).to_string()]))
            })
            .number("R-squared", self.r_squared)
            .finish(&self.warnings, f)
    }
}
