//! The distributions that tails are fitted with.

mod gev;
mod gpd;
mod normal;
mod pareto;
mod weibull;

pub use gev::Gev;
pub use gpd::Gpd;
pub use normal::Normal;
pub use pareto::Pareto;
pub use weibull::Weibull;

use crate::internal::numerics::vector;

/// `ln(1 + shape z) / shape`, smooth through shape 0 and infinite beyond the end of the support.
pub(crate) fn shape_log(z: f64, shape: f64) -> f64 {
    let w = shape * z;
    if shape == 0.0 || w.abs() < f64::EPSILON {
        z
    } else if w == f64::INFINITY {
        (shape.abs().ln() + z.abs().ln()) / shape
    } else {
        (if w < -1.0 { -1.0 } else { w }).ln_1p() / shape
    }
}

/// `(exp(shape y) - 1) / shape`, the inverse of [`shape_log`].
pub(crate) fn shape_exp(y: f64, shape: f64) -> f64 {
    if shape == 0.0 || (shape * y).abs() < f64::EPSILON { y } else { (shape * y).exp_m1() / shape }
}

/// Below this size of shape the two transforms move no value of practical size.
const NO_SHAPE: f64 = 1e-100;

crate::vectorised! {
    /// [`shape_log`] of each value, all of them inside the support.
    pub(crate) fn shape_log_each(values: &mut [f64], shape: f64) {
        if shape.abs() > NO_SHAPE {
            let inverse = shape.recip();
            vector::replace(values, #[inline(always)] |z| vector::ln_1p(shape * z) * inverse);
        }
    }
}

crate::vectorised! {
    /// [`shape_exp`] of each value.
    pub(crate) fn shape_exp_each(values: &mut [f64], shape: f64) {
        if shape.abs() > NO_SHAPE {
            let inverse = shape.recip();
            vector::replace(values, #[inline(always)] |y| vector::exp_m1(shape * y) * inverse);
        }
    }
}

/// `ln(1 - exp(-x))` for `x >= 0`, accurate at both ends.
pub(crate) fn log_one_minus_exp(x: f64) -> f64 {
    if x < std::f64::consts::LN_2 { (-(-x).exp_m1()).ln() } else { (-(-x).exp()).ln_1p() }
}

/// A distribution given by its cumulative hazard, `-ln survival`. All else follows without cancellation.
trait Hazard {
    fn hazard(&self, x: f64) -> f64;
    fn at_hazard(&self, hazard: f64) -> f64;
    fn log_pdf(&self, x: f64) -> f64;
}

macro_rules! law_from_hazard {
    ($law:ty) => {
        impl $crate::Law for $law {
            fn log_density(&self, x: f64) -> f64 {
                self.log_pdf(x)
            }

            fn cdf(&self, x: f64) -> f64 {
                -(-self.hazard(x)).exp_m1()
            }

            fn survival(&self, x: f64) -> f64 {
                (-self.hazard(x)).exp()
            }

            fn log_cdf(&self, x: f64) -> f64 {
                super::log_one_minus_exp(self.hazard(x))
            }

            fn log_survival(&self, x: f64) -> f64 {
                -self.hazard(x)
            }

            fn quantile(&self, probability: f64) -> Result<f64> {
                Ok(self.at_hazard(-(-check::probability("the probability", probability)?).ln_1p()))
            }

            fn upper_quantile(&self, p: f64) -> Result<f64> {
                Ok(self.at_hazard(-check::probability("p", p)?.ln()))
            }
        }

        impl $crate::rand::distr::Distribution<f64> for $law {
            fn sample<R: $crate::rand::Rng + ?Sized>(&self, rng: &mut R) -> f64 {
                self.at_hazard(rng.sample($crate::rand_distr::Exp1))
            }
        }
    };
}
use law_from_hazard;
