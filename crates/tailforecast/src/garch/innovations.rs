//! The distributions of a shock over its volatility. Each has mean 0 and variance 1.

use evt_core::internal::numerics::{optimize, special};
use evt_core::rand::Rng;
use evt_core::rand_distr::{StandardNormal, StudentT};
use evt_core::{Error, Result};
use serde::{Deserialize, Serialize};
use std::f64::consts::{PI, TAU};
use std::fmt;
use std::str::FromStr;

/// The distribution of a GARCH model's standardised shocks. It prints and parses as `normal`, `t` or `skew-t`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Innovations {
    /// The normal distribution. As a quasi-likelihood it estimates the variance under other shocks too.
    #[default]
    Normal,
    /// Student's t, scaled to unit variance.
    T,
    /// Hansen's skewed t, with unit variance. A negative skew makes the tail of losses the longer one.
    SkewT,
}

impl Innovations {
    /// Every distribution.
    pub const ALL: &[Self] = &[Self::Normal, Self::T, Self::SkewT];
}

impl fmt::Display for Innovations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Normal => "normal",
            Self::T => "t",
            Self::SkewT => "skew-t",
        })
    }
}

impl FromStr for Innovations {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = Self::ALL.iter().find(|kind| kind.to_string().eq_ignore_ascii_case(text));
        found.copied().ok_or_else(|| Error::unknown_name("innovations", text, Self::ALL))
    }
}

/// The VaR and ES of one distribution at one probability.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Measures {
    pub(crate) var: f64,
    pub(crate) es: f64,
}

/// One of the [`Innovations`], with its parameters.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Distribution {
    Normal,
    Student(SkewedStudent),
}

impl Distribution {
    /// The log of the density at the mode.
    pub(super) fn log_constant(&self) -> f64 {
        match self {
            Self::Normal => -0.5 * TAU.ln(),
            Self::Student(student) => student.log_constant(),
        }
    }

    pub(super) fn log_density(&self, z: f64) -> f64 {
        match self {
            Self::Normal => self.log_constant() - 0.5 * z * z,
            Self::Student(student) => student.log_density(z),
        }
    }

    /// Of the loss, which is minus the shock. `p` lies strictly between 0 and 1.
    pub(super) fn measures(&self, p: f64) -> Result<Measures> {
        match self {
            Self::Normal => {
                let var = special::normal_upper_quantile(p);
                Ok(Measures { var, es: special::normal_density(var) / p })
            }
            Self::Student(student) => student.measures(p),
        }
    }

    pub(crate) fn draw(&self, rng: &mut impl Rng) -> f64 {
        match self {
            Self::Normal => rng.sample(StandardNormal),
            Self::Student(student) => student.draw(rng),
        }
    }
}

/// Hansen's (1994) skewed t; with no skew, Student's t.
///
/// With T a t variable of unit variance, `stretch z + shift` is `-(1 - skew) |T|` with probability
/// `(1 - skew) / 2`, and else `(1 + skew) |T|`. The shift and the stretch are that variable's mean and deviation.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SkewedStudent {
    pub(super) degrees: f64,
    pub(super) skew: f64,
    pub(super) shift: f64,
    pub(super) stretch: f64,
    /// The log of the density of T at 0.
    log_peak: f64,
}

impl SkewedStudent {
    /// The degrees exceed 2, and the skew lies strictly between -1 and 1.
    pub(super) fn new(degrees: f64, skew: f64) -> Self {
        let log_peak = libm::lgamma((degrees + 1.0) / 2.0)
            - libm::lgamma(degrees / 2.0)
            - 0.5 * (PI * (degrees - 2.0)).ln();
        let shift = 4.0 * skew * log_peak.exp() * (degrees - 2.0) / (degrees - 1.0);
        Self { degrees, skew, shift, stretch: (1.0 + 3.0 * skew * skew - shift * shift).sqrt(), log_peak }
    }

    fn log_constant(&self) -> f64 {
        self.log_peak + self.stretch.ln()
    }

    fn log_density(&self, z: f64) -> f64 {
        let centred = self.stretch * z + self.shift;
        let t = centred / if centred < 0.0 { 1.0 - self.skew } else { 1.0 + self.skew };
        self.log_constant() - 0.5 * (self.degrees + 1.0) * (t * t / (self.degrees - 2.0)).ln_1p()
    }

    fn measures(&self, p: f64) -> Result<Measures> {
        let (left, right) = (1.0 - self.skew, 1.0 + self.skew);
        // The quantile of `stretch z + shift`, and the integral of that variable up to it.
        let (quantile, integral) = if p < left / 2.0 {
            let t = self.size_exceeded_with(2.0 * p / left)?;
            (-left * t, -left * left * self.integral_beyond(t))
        } else {
            let t = self.size_exceeded_with(2.0 * (1.0 - p) / right)?;
            (right * t, self.shift - right * right * self.integral_beyond(t))
        };
        Ok(Measures {
            var: (self.shift - quantile) / self.stretch,
            es: (self.shift - integral / p) / self.stretch,
        })
    }

    /// T over a standard t variable.
    fn unit(&self) -> f64 {
        ((self.degrees - 2.0) / self.degrees).sqrt()
    }

    /// The size that |T| exceeds with this probability.
    fn size_exceeded_with(&self, probability: f64) -> Result<f64> {
        if probability >= 1.0 {
            return Ok(0.0);
        }
        // The log of the probability is nearly linear in asinh t. Chebyshev's inequality bounds t.
        let miss = |reach: f64| {
            let beyond = special::student_two_sided(reach.sinh(), self.degrees);
            beyond.max(f64::MIN_POSITIVE).ln() - probability.ln()
        };
        let farthest = (probability.sqrt() * self.unit()).recip().asinh();
        let reach = optimize::root(miss, 0.0, farthest, 1e-13);
        reach.map(|reach| self.unit() * reach.sinh()).ok_or_else(|| {
            Error::out_of_range("p", probability / 2.0, "large enough for a quantile of Student's t")
        })
    }

    /// `E[T; T > t]`.
    fn integral_beyond(&self, t: f64) -> f64 {
        let degrees = self.degrees;
        let decay = -0.5 * (degrees - 1.0) * (t * t / (degrees - 2.0)).ln_1p();
        (self.log_peak + decay).exp() * (degrees - 2.0) / (degrees - 1.0)
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        let standard = StudentT::new(self.degrees).map_or(f64::NAN, |student| rng.sample(student));
        let is_left = rng.random::<f64>() < (1.0 - self.skew) / 2.0;
        let side = if is_left { self.skew - 1.0 } else { self.skew + 1.0 };
        (side * self.unit() * standard.abs() - self.shift) / self.stretch
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn students_t_has_its_tabulated_var_and_es() {
        let Measures { var, es } = SkewedStudent::new(5.0, 0.0).measures(0.01).unwrap();
        assert_abs_diff_eq!(var, 2.606_464, epsilon = 1e-6);
        assert_abs_diff_eq!(es, 3.448_837, epsilon = 1e-6);
    }

    /// The integral of `z^power` times the density, up to `end`, by the midpoint rule in asinh z.
    fn moment(student: &SkewedStudent, power: i32, end: f64) -> f64 {
        const STEPS: u32 = 100_000;
        let (first, width) = (-12.0, (end.asinh() + 12.0) / f64::from(STEPS));
        let at = |step: u32| {
            let reach = first + (f64::from(step) + 0.5) * width;
            reach.sinh().powi(power) * student.log_density(reach.sinh()).exp() * reach.cosh() * width
        };
        (0..STEPS).map(at).sum()
    }

    #[test]
    fn the_skewed_t_is_standardised_and_its_measures_integrate_its_density() {
        for (degrees, skew) in [(4.5, -0.4), (9.0, 0.7), (300.0, 0.1)] {
            let student = SkewedStudent::new(degrees, skew);
            for (power, expected) in [(0, 1.0), (1, 0.0), (2, 1.0)] {
                assert_abs_diff_eq!(moment(&student, power, 1e5), expected, epsilon = 1e-6);
            }
            for p in [1e-4, 0.01, 0.4, 0.9] {
                let Measures { var, es } = student.measures(p).unwrap();
                assert_abs_diff_eq!(moment(&student, 0, -var) / p, 1.0, epsilon = 1e-5);
                assert_abs_diff_eq!(-moment(&student, 1, -var) / p, es, epsilon = 1e-4);
            }
        }
    }
}
