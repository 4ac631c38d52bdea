//! The algebra of power-law tails, from Feller's theorem on sums.

use crate::{HillFit, Result, check};
use serde::{Deserialize, Deserializer, Serialize, de};

/// The first-order tail `P(X > x) = scale x^-alpha`.
///
/// Far out, a sum of independent such variables has the same alpha and the sum of their scales.
///
/// ```
/// use evt_core::PowerTail;
///
/// // Averaging five Student t variables with 3 degrees of freedom cuts the risk 25-fold.
/// let one = PowerTail::student(3.0)?;
/// let ratio = one.probability(10.0)? / one.mean_of(5)?.probability(10.0)?;
/// assert!((ratio - 25.0).abs() < 1e-9);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct PowerTail {
    alpha: f64,
    /// `scale^(1 / alpha)`: it is in the units of the losses, so it cannot overflow as the scale can.
    unit_loss: f64,
}

impl<'de> Deserialize<'de> for PowerTail {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct Parameters {
            alpha: f64,
            unit_loss: f64,
        }
        let Parameters { alpha, unit_loss } = Parameters::deserialize(deserializer)?;
        Self::through(alpha, unit_loss, 1.0).map_err(de::Error::custom)
    }
}

impl PowerTail {
    /// The tail with this index and scale.
    ///
    /// # Errors
    /// Either is not positive and finite.
    pub fn new(alpha: f64, scale: f64) -> Result<Self> {
        Self::through(alpha, 1.0, check::positive("the scale", scale)?)
    }

    /// The tail with this index in which `loss` is exceeded with `probability`.
    ///
    /// # Errors
    /// An argument is not positive and finite.
    pub fn through(alpha: f64, loss: f64, probability: f64) -> Result<Self> {
        let probability = check::positive("the probability", probability)?;
        let alpha = check::positive("alpha", alpha)?;
        let unit_loss = check::positive("the loss", loss)? * probability.powf(alpha.recip());
        Ok(Self { alpha, unit_loss: check::positive("the scale's alpha-th root", unit_loss)? })
    }

    /// The tail of Student's t: alpha is d, and the scale `Gamma((d+1)/2) d^(d/2 - 1) / (Gamma(d/2) sqrt(pi))`.
    ///
    /// # Errors
    /// `degrees` is not positive and finite.
    pub fn student(degrees: f64) -> Result<Self> {
        let d = check::positive("the degrees of freedom", degrees)?;
        let log_scale = libm::lgamma((d + 1.0) / 2.0) - libm::lgamma(d / 2.0) + (d / 2.0 - 1.0) * d.ln()
            - 0.5 * std::f64::consts::PI.ln();
        Self::through(d, (log_scale / d).exp(), 1.0)
    }

    /// The tail of a weighted sum of independent variables, given as (weight, tail) pairs.
    ///
    /// For a one-factor model, list the market with the portfolio's beta as its weight, and then
    /// each residual with its asset's weight. Only the parts with the smallest alpha count far out.
    ///
    /// # Errors
    /// There is no part, or a weight is not positive and finite.
    pub fn weighted_sum(parts: impl IntoIterator<Item = (f64, Self)>) -> Result<Self> {
        let scaled = |(weight, tail): (f64, Self)| {
            Self::through(tail.alpha, check::positive("a weight", weight)? * tail.unit_loss, 1.0)
        };
        let mut parts = parts.into_iter().map(scaled).collect::<Result<Vec<_>>>()?;
        check::enough("parts of the sum", parts.len(), 1)?;
        let alpha = parts.iter().map(|part| part.alpha).fold(f64::INFINITY, f64::min);
        parts.retain(|part| part.alpha == alpha);
        let largest = parts.iter().map(|part| part.unit_loss).fold(0.0, f64::max);
        Self::through(alpha, largest, parts.iter().map(|part| (part.unit_loss / largest).powf(alpha)).sum())
    }

    /// The tail of the mean of `count` independent copies: the scale shrinks by `count^(1 - alpha)`.
    ///
    /// # Errors
    /// `count` is 0.
    pub fn mean_of(&self, count: usize) -> Result<Self> {
        let count = check::positive("the count", count as f64)?;
        Self::through(self.alpha, self.unit_loss / count, count)
    }

    /// The tail index.
    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// The scale.
    pub fn scale(&self) -> f64 {
        self.unit_loss.powf(self.alpha)
    }

    /// The probability of a loss above `loss`, at most 1.
    ///
    /// # Errors
    /// `loss` is not positive and finite.
    pub fn probability(&self, loss: f64) -> Result<f64> {
        Ok((self.unit_loss / check::positive("the loss", loss)?).powf(self.alpha).min(1.0))
    }
}

impl HillFit {
    /// The tail through this fit's threshold with the index `alpha`, which may be its own or a shared one.
    ///
    /// # Errors
    /// `alpha` is not positive and finite.
    pub fn power_tail(&self, alpha: f64) -> Result<PowerTail> {
        PowerTail::through(alpha, self.threshold, self.tail_fraction())
    }
}
