//! Hill's estimator of a power-law tail, and the risk measures that follow from it.

mod errors;
mod plot;

pub use plot::{HillPoint, TailPoint, hill_plot};

use crate::display::{Number, Summary};
use crate::internal::Stored;
use crate::tail_sample::TailSample;
use crate::{
    BlockSums, Estimator, Interval, Result, RiskMeasures, StandardErrors, TailIndex, TailSize, Warning,
    WarningKind, check,
};
use errors::Influence;
use ndarray::ArrayRef1;
use std::fmt;

/// Hill's estimator of the tail `P(X > x) = A x^-alpha`, from losses.
///
/// With X(1) the largest loss, `1 / alpha` is the mean of `ln(X(i) / X(k+1))` over `i <= k`, and
/// `A = (k / n) X(k+1)^alpha`. For the right tail, pass returns in place of losses.
///
/// # Errors
/// A loss is not finite, k is out of range, the threshold is not positive, or the tail is constant.
///
/// ```
/// use evt_core::{Estimator, Hill, RiskMeasures, ndarray::Array1};
///
/// // The quantiles of a Pareto distribution with alpha = 3.
/// let losses = Array1::from_shape_fn(5000, |i| ((i + 1) as f64 / 5001.0).powf(-1.0 / 3.0));
/// let fit = Hill::new().k(500).fit(&losses)?;
/// assert!(fit.alpha_interval.contains(3.0));
/// assert!((fit.value_at_risk(0.001)? - 10.0).abs() < 0.2);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct Hill {
    size: TailSize,
    level: f64,
    errors: StandardErrors,
}

impl Hill {
    /// The largest 3.5% of the observations, with 95% confidence intervals for independent days.
    pub fn new() -> Self {
        Self { size: TailSize::default(), level: 0.95, errors: StandardErrors::Independent }
    }

    /// The number of losses in the tail.
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { size: size.into(), ..self }
    }

    /// The level of the confidence intervals.
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// What the errors and intervals assume. Daily returns need [`StandardErrors::Clustered`].
    pub fn errors(self, errors: StandardErrors) -> Self {
        Self { errors, ..self }
    }
}

impl Default for Hill {
    fn default() -> Self {
        Self::new()
    }
}

/// A fitted power-law tail.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct HillFit {
    /// The number of observations, gains included.
    pub n: usize,
    /// The number of losses in the tail.
    pub k: usize,
    /// X(k+1), the largest loss outside the tail.
    pub threshold: f64,
    /// The tail index.
    pub alpha: f64,
    /// Its standard error: `alpha / sqrt(k)` for independent days.
    pub alpha_se: f64,
    /// Its confidence interval, which for independent days is exact under a Pareto tail.
    pub alpha_interval: Interval,
    /// The shape, `1 / alpha`.
    pub shape: f64,
    /// Its standard error.
    pub shape_se: f64,
    /// The scale A. It depends on the units of the losses.
    pub scale: f64,
    /// Its standard error, by the delta method.
    pub scale_se: f64,
    /// Its confidence interval, from the normal limit of `ln A`.
    pub scale_interval: Interval,
    /// What the errors and intervals assume.
    pub errors: StandardErrors,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
    #[stored(state)]
    influence: Influence,
}

impl Estimator for Hill {
    type Data = ArrayRef1<f64>;
    type Fit = HillFit;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<HillFit> {
        let level = check::probability("the level", self.level)?;
        let sample = TailSample::positive(losses, self.size)?;
        let (n, k, threshold) = (sample.n, sample.k(), sample.threshold());
        let count = k as f64;
        let shape = sample.log_excesses().sum::<f64>() / count;
        let alpha = shape.recip();
        let log_scale = (count / n as f64).ln() + alpha * threshold.ln();
        let errors =
            if n < BlockSums::FEWEST_OBSERVATIONS { StandardErrors::Independent } else { self.errors };
        let influence = Influence::new(losses, &sample, shape, errors);
        let shape_se = influence.standard_error(0.0, 1.0);
        // ln A = ln(k / n) + alpha ln(threshold), and alpha moves by -alpha^2 times the shape's move.
        let scale_by_shape = -alpha * alpha * threshold.ln();
        let scale = log_scale.exp();
        let scale_interval = influence.interval(log_scale, 1.0, scale_by_shape, level).map(f64::exp);
        let mut warnings = sample.warnings;
        if errors != self.errors {
            let message = format!(
                "the errors assume independent days: {n} observations are too few for clustered ones"
            );
            warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        if alpha <= 1.0 {
            let message =
                format!("alpha is {}, not above 1, so the expected shortfall is infinite", Number(alpha));
            warnings.push(Warning::new(WarningKind::Undefined, message));
        }
        if !scale.is_normal() || scale_interval.upper.is_infinite() {
            let message = format!(
                "the scale, exp({}), or its interval is beyond floating point; VaR and ES do not use it",
                Number(log_scale)
            );
            warnings.push(Warning::new(WarningKind::Undefined, message));
        }
        Ok(HillFit {
            n,
            k,
            threshold,
            alpha,
            alpha_se: alpha * alpha * shape_se,
            alpha_interval: influence.alpha_interval(level)?,
            shape,
            shape_se,
            scale,
            scale_se: scale * influence.standard_error(1.0, scale_by_shape),
            scale_interval,
            errors,
            warnings,
            influence,
        })
    }
}

impl HillFit {
    /// The share of the observations in the tail, `k / n`.
    pub fn tail_fraction(&self) -> f64 {
        self.k as f64 / self.n as f64
    }

    /// The probability of a loss above `loss`, `A loss^-alpha`, at most 1.
    ///
    /// Below the threshold this extends the power law beyond the data it was fitted to.
    ///
    /// # Errors
    /// `loss` is not positive.
    pub fn tail_probability(&self, loss: f64) -> Result<f64> {
        let ratio = self.threshold / check::positive("the loss", loss)?;
        Ok((self.tail_fraction() * ratio.powf(self.alpha)).min(1.0))
    }

    /// The confidence interval of the VaR, from the normal limit of its log, at the level of the fit.
    ///
    /// # Errors
    /// `p` is not between 0 and 1.
    pub fn value_at_risk_interval(&self, p: f64) -> Result<Interval> {
        Ok(self.influence.loss_interval(self.value_at_risk(p)?, self.reach(p), self.level()))
    }

    /// The confidence interval of the ES, likewise. It has no upper end when alpha's interval reaches 1.
    ///
    /// # Errors
    /// `p` is not between 0 and 1, or the ES is infinite.
    pub fn expected_shortfall_interval(&self, p: f64) -> Result<Interval> {
        check::that("alpha", self.alpha, self.alpha > 1.0, "above 1 for a finite expected shortfall")?;
        let es = self.expected_shortfall(p)?;
        let by_shape = self.reach(p) + (1.0 - self.shape).recip();
        let interval = self.influence.loss_interval(es, by_shape, self.level());
        let upper = if self.alpha_interval.lower > 1.0 { interval.upper } else { f64::INFINITY };
        Ok(Interval { upper, ..interval })
    }

    /// How far the log of the VaR moves with the shape.
    fn reach(&self, p: f64) -> f64 {
        self.tail_fraction().ln() - p.ln()
    }

    fn level(&self) -> f64 {
        self.alpha_interval.level
    }

    /// The VaR over `days` days by the alpha-root rule: the one-day VaR times `days^(1 / alpha)`.
    ///
    /// # Errors
    /// `p` is not between 0 and 1, or `days` is not positive.
    pub fn alpha_root_var(&self, p: f64, days: f64) -> Result<f64> {
        Ok(self.value_at_risk(p)? * check::positive("the horizon", days)?.powf(self.shape))
    }

    /// The VaR over `days` days by the square-root rule, which suits normal returns.
    ///
    /// # Errors
    /// `p` is not between 0 and 1, or `days` is not positive.
    pub fn square_root_var(&self, p: f64, days: f64) -> Result<f64> {
        Ok(self.value_at_risk(p)? * check::positive("the horizon", days)?.sqrt())
    }
}

impl TailIndex for HillFit {
    fn tail_index(&self) -> f64 {
        self.alpha
    }
}

/// Above `p = k / n` both measures extend the power law below the threshold.
impl RiskMeasures for HillFit {
    fn value_at_risk(&self, p: f64) -> Result<f64> {
        let var = self.threshold * (self.tail_fraction() / check::probability("p", p)?).powf(self.shape);
        check::that("p", p, var.is_normal(), "nearer to k / n for so heavy a tail").map(|_| var)
    }

    fn expected_shortfall(&self, p: f64) -> Result<f64> {
        let var = self.value_at_risk(p)?;
        Ok(if self.shape < 1.0 { var / (1.0 - self.shape) } else { f64::INFINITY })
    }
}

crate::impl_warned!(HillFit);

impl fmt::Display for HillFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new(format_args!(
            "Hill estimator, {} of {} observations, {} errors",
            self.k, self.n, self.errors
        ))
        .number("threshold", self.threshold)
        .estimate("alpha", self.alpha, self.alpha_se)
        .text(format_args!("{}% interval", Number(100.0 * self.alpha_interval.level)), self.alpha_interval)
        .estimate("scale", self.scale, self.scale_se)
        .finish(&self.warnings, f)
    }
}
