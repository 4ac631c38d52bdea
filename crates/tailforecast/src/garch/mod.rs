//! GARCH(1,1), its GJR variant and EWMA: the settings.

mod estimate;
mod filtering;
mod fit;
mod innovations;
mod likelihood;
mod point;
mod search;
pub(crate) mod zeros;

pub(crate) use filtering::Filtering;
pub use fit::GarchFit;
pub use innovations::Innovations;
pub(crate) use innovations::{Distribution, Measures};

use evt_core::internal::Stored;
use evt_core::{Cause, Error, Estimator, Result, check};
use ndarray::ArrayRef1;
use point::Variant;
use zeros::Zeros;

/// Fits GARCH(1,1) with a constant mean to returns, by maximum likelihood, in any units.
///
/// With the shock `e = return - mean`, tomorrow's variance is `omega + alpha e^2 + beta variance`. The
/// GJR variant adds `gamma e^2` after a negative shock. The persistence is held at or below 1.
///
/// Zero returns that stand for a trading halt or an illiquid market are passed over, with a warning.
///
/// # Errors
/// A setting is out of range, a return is not finite, under 50 are left, they are constant, or the search
/// does not converge.
///
/// ```
/// use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};
/// use evt_core::{Estimator, RiskMeasures, ndarray::Array1, rand_distr::StandardNormal};
/// use tailforecast::{Garch, Innovations};
///
/// let (mut rng, mut variance) = (StdRng::seed_from_u64(1), 1e-4f64);
/// let returns = Array1::from_shape_simple_fn(5000, || {
///     let shock = variance.sqrt() * rng.sample::<f64, _>(StandardNormal);
///     variance = 5e-6 + 0.1 * shock * shock + 0.85 * variance;
///     shock
/// });
/// let mut fit = Garch::new().innovations(Innovations::T).fit(&returns)?;
/// assert!((fit.alpha - 0.1).abs() < 0.03 && (fit.beta - 0.85).abs() < 0.04);
///
/// let before = fit.value_at_risk(0.01)?;
/// fit.update(-0.05)?;
/// assert!(fit.value_at_risk(0.01)? > before);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct Garch {
    gjr: bool,
    innovations: Innovations,
    degrees: Option<f64>,
    decay: Option<f64>,
    standard_errors: bool,
}

/// Only a NaN setting, which `fit` refuses, differs from itself.
impl Eq for Garch {}

impl Garch {
    /// RiskMetrics' decay for daily returns.
    pub const USUAL_DECAY: f64 = 0.94;

    /// The symmetric model, by the normal quasi-likelihood.
    pub fn new() -> Self {
        Self {
            gjr: false,
            innovations: Innovations::Normal,
            degrees: None,
            decay: None,
            standard_errors: true,
        }
    }

    /// The exponentially weighted moving average of squared returns. Nothing is estimated: beta is `decay`,
    /// alpha is `1 - decay`, omega and the mean are 0, and the shocks are normal.
    pub fn ewma(decay: f64) -> Self {
        Self { decay: Some(decay), ..Self::new() }
    }

    /// The volatility model of [`Model::Recommended`](crate::Model::Recommended): GJR under Student's t with
    /// five degrees.
    ///
    /// Losses raise volatility more than gains do, and under a t likelihood one wild day does not decide the
    /// parameters. Daily residuals have about five degrees, and the tail is fitted apart in any case.
    pub fn recommended() -> Self {
        Self::new().gjr(true).innovations(Innovations::T).degrees(5.0)
    }

    /// Whether losses may raise the variance more than gains do.
    pub fn gjr(self, gjr: bool) -> Self {
        Self { gjr, ..self }
    }

    /// The distribution of the standardised shocks.
    pub fn innovations(self, innovations: Innovations) -> Self {
        Self { innovations, ..self }
    }

    /// Holds the degrees of freedom of a t or a skewed t at this value, from 2.05 to 500.
    pub fn degrees(self, degrees: f64) -> Self {
        Self { degrees: Some(degrees), ..self }
    }

    /// Whether to work out the standard errors, which forecasts do not use.
    pub fn standard_errors(self, standard_errors: bool) -> Self {
        Self { standard_errors, ..self }
    }

    /// These settings if they are an EWMA's, and else the usual EWMA.
    pub(crate) fn as_ewma(self) -> Self {
        if self.decay.is_some() { self } else { Self::ewma(Self::USUAL_DECAY) }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let is_normal = self.innovations == Innovations::Normal;
        if let Some(decay) = self.decay {
            check::probability("`decay`", decay)?;
            if self.gjr || !is_normal {
                let reason = "an EWMA estimates nothing, so it takes neither `gjr` nor `innovations`";
                return Err(Error::because(Cause::ConflictingSettings, reason));
            }
        }
        if let Some(degrees) = self.degrees {
            check::within("`degrees`", degrees, search::limits::DEGREES)?;
            if is_normal {
                let reason = "`degrees` needs `innovations = t` or `innovations = skew-t`";
                return Err(Error::because(Cause::ConflictingSettings, reason).settled_by("innovations"));
            }
        }
        Ok(())
    }

    fn variant(&self) -> Variant {
        Variant { gjr: self.gjr, innovations: self.innovations, fixed_degrees: self.degrees }
    }
}

impl Default for Garch {
    fn default() -> Self {
        Self::new()
    }
}

const FEWEST_RETURNS: usize = 50;

impl Estimator for Garch {
    type Data = ArrayRef1<f64>;
    type Fit = GarchFit;

    fn fit(&self, returns: &ArrayRef1<f64>) -> Result<GarchFit> {
        Ok(self.filter(&check::finite("the returns", returns)?)?.fit)
    }
}

impl Garch {
    /// The fit to finite returns, with what it makes of each day.
    pub(crate) fn filter<'a>(&self, returns: &'a [f64]) -> Result<Filtering<'a>> {
        self.check()?;
        let mut filtering = self.filter_window(returns)?;
        filtering.doubt_data();
        Ok(filtering)
    }

    /// The same for one window of a history, whose data and settings the caller has checked.
    pub(crate) fn filter_window<'a>(&self, returns: &'a [f64]) -> Result<Filtering<'a>> {
        check::enough("returns", returns.len(), FEWEST_RETURNS)?;
        check::varies("the returns", returns)?;
        let zeros = Zeros::of(returns);
        let traded = zeros::without(returns, &zeros.stops());
        check::enough("returns besides the zeros of halts and stale prices", traded.len(), FEWEST_RETURNS)?;
        check::varies("the returns besides the zeros", &traded)?;
        let estimate = match self.decay {
            Some(decay) => estimate::ewma(&traded, decay)?,
            None => estimate::maximum_likelihood(&traded, self.variant(), self.standard_errors)?,
        };
        let mut fit = GarchFit::new(self, estimate, zeros.rule, returns.len());
        fit.zeros_skipped = returns.len() - traded.len();
        Ok(Filtering::new(fit, returns, zeros))
    }
}
