use super::{log_one_minus_exp, shape_exp, shape_log};
use crate::rand::Rng;
use crate::rand::distr::{Distribution, Open01};
use crate::{Law, Result, check};
use serde::Serialize;

/// The generalised extreme value distribution, `F(x) = exp(-(1 + shape (x - location) / scale)^(-1 / shape))`.
///
/// A positive shape is a heavy tail. SciPy's `genextreme` has the opposite sign.
///
/// ```
/// use evt_core::{Gev, Law};
///
/// let gumbel = Gev::new(0.0, 1.0, 0.0)?;
/// assert_eq!(gumbel.cdf(0.0), (-1.0f64).exp());
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Gev {
    pub(crate) location: f64,
    pub(crate) scale: f64,
    pub(crate) shape: f64,
}

impl Gev {
    /// The distribution with these parameters.
    ///
    /// # Errors
    /// A parameter is not finite, or the scale is not positive.
    pub fn new(location: f64, scale: f64, shape: f64) -> Result<Self> {
        Ok(Self {
            location: check::number("the location", location)?,
            scale: check::positive("the scale", scale)?,
            shape: check::number("the shape", shape)?,
        })
    }

    /// The location.
    pub fn location(&self) -> f64 {
        self.location
    }

    /// The scale.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// The shape.
    pub fn shape(&self) -> f64 {
        self.shape
    }

    /// The log of `x` on the unit Frechet scale, `-ln(-ln F(x))`; infinite outside the support.
    pub fn log_frechet(&self, x: f64) -> f64 {
        shape_log((x - self.location) / self.scale, self.shape)
    }

    /// The inverse of [`log_frechet`](Self::log_frechet).
    pub fn at_log_frechet(&self, y: f64) -> f64 {
        self.location + self.scale * shape_exp(y, self.shape)
    }
}

impl Law for Gev {
    fn log_density(&self, x: f64) -> f64 {
        let y = self.log_frechet(x);
        if y.is_infinite() || (-y).exp().is_infinite() {
            return f64::NEG_INFINITY;
        }
        -self.scale.ln() - (1.0 + self.shape) * y - (-y).exp()
    }

    fn cdf(&self, x: f64) -> f64 {
        self.log_cdf(x).exp()
    }

    fn survival(&self, x: f64) -> f64 {
        -self.log_cdf(x).exp_m1()
    }

    fn log_cdf(&self, x: f64) -> f64 {
        -(-self.log_frechet(x)).exp()
    }

    fn log_survival(&self, x: f64) -> f64 {
        let y = self.log_frechet(x);
        // Far out the survival equals exp(-y) to rounding, and that may underflow.
        if y > 40.0 { -y } else { log_one_minus_exp((-y).exp()) }
    }

    fn quantile(&self, probability: f64) -> Result<f64> {
        Ok(self.at_log_frechet(-(-check::probability("the probability", probability)?.ln()).ln()))
    }

    fn upper_quantile(&self, p: f64) -> Result<f64> {
        Ok(self.at_log_frechet(-(-(-check::probability("p", p)?).ln_1p()).ln()))
    }
}

impl Distribution<f64> for Gev {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.at_log_frechet(-(-rng.sample::<f64, _>(Open01).ln()).ln())
    }
}
