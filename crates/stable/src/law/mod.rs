//! The stable distribution in Nolan's S0 form.

mod integral;
mod side;
mod standard;
mod tabulated;

pub(crate) use tabulated::{LogDensity, Tabulated};

use evt_core::internal::numerics::optimize;
use evt_core::rand::Rng;
use evt_core::rand::distr::{Distribution, Open01};
use evt_core::{Error, Law, Result, check};
use serde::{Deserialize, Serialize};
use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, PI};

/// A stable distribution, held in Nolan's S0 form, which is continuous in all four parameters.
///
/// | Parameter | Range | Meaning |
/// |---|---|---|
/// | `alpha` | 0.1 to 2 | the tail index; 2 is the normal distribution with variance `2 scale^2` |
/// | `beta` | -1 to 1 | the skewness; positive makes the right tail the heavier |
/// | `scale` | positive | |
/// | `location` | finite | near the mode in S0; the mean in S1 when alpha is above 1 |
///
/// For alpha from 0.5 to 2 the density and both tail probabilities have a relative error below 1e-8.
///
/// ```
/// use evt_core::Law;
/// use stable::Stable;
///
/// let law = Stable::new(0.93, 1.0, 1.0, 0.0)?;
/// assert!((law.survival(10_000.0) / 1.261572024704701e-4 - 1.0).abs() < 1e-8);
/// assert!((law.cdf(law.quantile(0.01)?) - 0.01).abs() < 1e-10);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Stable {
    alpha: f64,
    beta: f64,
    scale: f64,
    location: f64,
}

/// The parameters as they were stored. Loading checks them anew.
#[derive(Deserialize)]
struct Unchecked {
    alpha: f64,
    beta: f64,
    scale: f64,
    location: f64,
}

impl TryFrom<Unchecked> for Stable {
    type Error = Error;

    fn try_from(Unchecked { alpha, beta, scale, location }: Unchecked) -> Result<Self> {
        Self::new(alpha, beta, scale, location)
    }
}

impl Stable {
    /// The distribution with these S0 parameters.
    ///
    /// # Errors
    /// A parameter is outside its range.
    pub fn new(alpha: f64, beta: f64, scale: f64, location: f64) -> Result<Self> {
        Ok(Self {
            alpha: check::within("alpha", alpha, 0.1..=2.0)?,
            beta: check::within("beta", beta, -1.0..=1.0)?,
            scale: check::positive("the scale", scale)?,
            location: check::number("the location", location)?,
        })
    }

    /// The distribution with these S1 parameters, the form of Samorodnitsky and Taqqu and SciPy's default.
    ///
    /// # Errors
    /// A parameter is outside its range.
    pub fn from_s1(alpha: f64, beta: f64, scale: f64, location: f64) -> Result<Self> {
        let law = Self::new(alpha, beta, scale, location)?;
        Self::new(alpha, beta, scale, location + law.s1_shift())
    }

    /// The tail index.
    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// The skewness.
    pub fn beta(&self) -> f64 {
        self.beta
    }

    /// The scale, which is the same in S0 and S1.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// The location in S0.
    pub fn location(&self) -> f64 {
        self.location
    }

    /// The location in S1. Unless beta is 0, it grows without bound as alpha nears 1.
    pub fn s1_location(&self) -> f64 {
        self.location - self.s1_shift()
    }

    /// The real and imaginary parts of `E exp(i t X)`.
    pub fn characteristic_function(&self, t: f64) -> (f64, f64) {
        let s = self.scale * t.abs();
        let modulus = (-s.powf(self.alpha)).exp();
        if s == 0.0 || modulus == 0.0 {
            return (modulus, 0.0);
        }
        let skew = skew_phase(self.alpha, tan_half_pi(self.alpha), s, s.ln());
        let (sin, cos) = (self.beta * t.signum() * skew + self.location * t).sin_cos();
        (modulus * cos, modulus * sin)
    }

    fn s1_shift(&self) -> f64 {
        let slope = if self.alpha == 1.0 { FRAC_2_PI * self.scale.ln() } else { tan_half_pi(self.alpha) };
        self.beta * self.scale * slope
    }

    fn at(&self, x: f64) -> standard::Logs {
        standard::logs(self.alpha, self.beta, (x - self.location) / self.scale)
    }

    /// The point with probability `p` above it (`sign` 1) or below it (`sign` -1).
    fn tail_point(&self, p: f64, sign: f64) -> Result<f64> {
        if p > 0.5 {
            return self.tail_point(1.0 - p, -sign);
        }
        // In asinh(x) a power tail's log probability is a straight line.
        let excess = |y: f64| standard::logs(self.alpha, sign * self.beta, y.sinh()).above.max(-1e3) - p.ln();
        let direction = if excess(0.0) > 0.0 { 1.0 } else { -1.0 };
        let (mut near, mut far) = (0.0_f64, direction);
        while direction * excess(far) > 0.0 {
            if far.abs() >= 710.0 {
                return Ok(sign * direction * f64::INFINITY);
            }
            (near, far) = (far, (2.0 * far).clamp(-710.0, 710.0));
        }
        let y = optimize::root(excess, near.min(far), near.max(far), 1e-15)
            .ok_or_else(|| Error::no_convergence("the stable quantile", 300))?;
        Ok(self.location + sign * self.scale * y.sinh())
    }
}

/// `tan(pi alpha / 2)`, with full relative accuracy near its pole at 1 and its zero at 2.
pub(crate) fn tan_half_pi(alpha: f64) -> f64 {
    if alpha > 1.5 { (FRAC_PI_2 * (alpha - 2.0)).tan() } else { (FRAC_PI_2 * (1.0 - alpha)).tan().recip() }
}

/// `tan(pi alpha / 2) (s^alpha - s)`: the phase of the characteristic function for each unit of beta.
pub(crate) fn skew_phase(alpha: f64, tangent: f64, s: f64, log_s: f64) -> f64 {
    if alpha == 1.0 { -FRAC_2_PI * s * log_s } else { tangent * s * ((alpha - 1.0) * log_s).exp_m1() }
}

/// A quantile beyond the range of `f64` is infinite.
impl Law for Stable {
    fn log_density(&self, x: f64) -> f64 {
        self.at(x).density - self.scale.ln()
    }

    fn cdf(&self, x: f64) -> f64 {
        self.at(x).below.exp().clamp(0.0, 1.0)
    }

    fn survival(&self, x: f64) -> f64 {
        self.at(x).above.exp().clamp(0.0, 1.0)
    }

    fn quantile(&self, probability: f64) -> Result<f64> {
        self.tail_point(check::probability("the probability", probability)?, -1.0)
    }

    fn upper_quantile(&self, p: f64) -> Result<f64> {
        self.tail_point(check::probability("p", p)?, 1.0)
    }
}

/// The method of Chambers, Mallows and Stuck.
impl Distribution<f64> for Stable {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let Self { alpha, beta, .. } = *self;
        let angle = PI * (rng.sample::<f64, _>(Open01) - 0.5);
        let radius = -rng.sample::<f64, _>(Open01).ln() * angle.cos();
        // Within 1e-8 of 1, the general formula loses more to rounding than the limit does to bias.
        let standard = if (alpha - 1.0).abs() < 1e-8 {
            let lever = 1.0 + FRAC_2_PI * beta * angle;
            lever * angle.tan() - FRAC_2_PI * beta * (radius / lever).ln()
        } else {
            let shift = beta * tan_half_pi(alpha);
            let (sin, cos) = (alpha * angle).sin_cos();
            let (rest_sin, rest_cos) = ((1.0 - alpha) * angle).sin_cos();
            let base = (rest_cos + shift * rest_sin).max(f64::EPSILON) / radius;
            (sin + shift * cos) / angle.cos() * base.powf((1.0 - alpha) / alpha) - shift
        };
        self.location + self.scale * standard
    }
}
