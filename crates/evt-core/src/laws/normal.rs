use crate::internal::numerics::special;
use crate::rand::Rng;
use crate::rand::distr::Distribution;
use crate::rand_distr::StandardNormal;
use crate::{Law, Result, check};
use serde::Serialize;

/// The normal distribution, against which heavy tails are compared.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Normal {
    mean: f64,
    deviation: f64,
}

impl Normal {
    /// The distribution with this mean and standard deviation.
    ///
    /// # Errors
    /// A parameter is not finite, or the deviation is not positive.
    pub fn new(mean: f64, deviation: f64) -> Result<Self> {
        Ok(Self {
            mean: check::number("the mean", mean)?,
            deviation: check::positive("the deviation", deviation)?,
        })
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The standard deviation.
    pub fn deviation(&self) -> f64 {
        self.deviation
    }

    fn standardised(&self, x: f64) -> f64 {
        (x - self.mean) / self.deviation
    }
}

/// The log of the standard normal survival; past its underflow, from Mills' ratio.
fn log_standard_survival(z: f64) -> f64 {
    if z > 35.0 {
        let inverse = (z * z).recip();
        -0.5 * (z * z + std::f64::consts::TAU.ln()) - z.ln() + (inverse * (3.0 * inverse - 1.0)).ln_1p()
    } else {
        special::normal_survival(z).ln()
    }
}

impl Law for Normal {
    fn log_density(&self, x: f64) -> f64 {
        -0.5 * (self.standardised(x).powi(2) + std::f64::consts::TAU.ln()) - self.deviation.ln()
    }

    fn cdf(&self, x: f64) -> f64 {
        special::normal_cdf(self.standardised(x))
    }

    fn survival(&self, x: f64) -> f64 {
        special::normal_survival(self.standardised(x))
    }

    fn log_cdf(&self, x: f64) -> f64 {
        log_standard_survival(-self.standardised(x))
    }

    fn log_survival(&self, x: f64) -> f64 {
        log_standard_survival(self.standardised(x))
    }

    fn quantile(&self, probability: f64) -> Result<f64> {
        Ok(self.mean
            + self.deviation * special::normal_quantile(check::probability("the probability", probability)?))
    }

    fn upper_quantile(&self, p: f64) -> Result<f64> {
        Ok(self.mean + self.deviation * special::normal_upper_quantile(check::probability("p", p)?))
    }
}

impl Distribution<f64> for Normal {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.mean + self.deviation * rng.sample::<f64, _>(StandardNormal)
    }
}
