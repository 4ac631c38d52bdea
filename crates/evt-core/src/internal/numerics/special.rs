//! The normal, chi-squared, Student and gamma probabilities that tests and intervals need.

use statrs::function::{beta, erf, gamma};
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2, TAU};

pub fn normal_density(z: f64) -> f64 {
    (-0.5 * z * z).exp() / TAU.sqrt()
}

/// Uses libm's `erfc`, because that of statrs is good to only 1e-10.
pub fn normal_survival(z: f64) -> f64 {
    0.5 * libm::erfc(z * FRAC_1_SQRT_2)
}

pub fn normal_cdf(z: f64) -> f64 {
    normal_survival(-z)
}

/// The z with `normal_survival(z) = p`, for `p` strictly between 0 and 1.
pub fn normal_upper_quantile(p: f64) -> f64 {
    SQRT_2 * erf::erfc_inv(2.0 * p)
}

pub fn normal_quantile(probability: f64) -> f64 {
    -normal_upper_quantile(probability)
}

/// The probability that a Gamma(shape, 1) variable exceeds `x`.
pub fn gamma_survival(shape: f64, x: f64) -> f64 {
    gamma::checked_gamma_ur(shape, x).unwrap_or(if x > 0.0 { 0.0 } else { 1.0 })
}

pub fn chi_squared_survival(x: f64, degrees: f64) -> f64 {
    gamma_survival(degrees / 2.0, x / 2.0)
}

/// The probability that Student's t exceeds `t` in size.
pub fn student_two_sided(t: f64, degrees: f64) -> f64 {
    beta::checked_beta_reg(degrees / 2.0, 0.5, degrees / (degrees + t * t)).unwrap_or(1.0)
}

/// The probability of at most `successes` in `trials`.
pub fn binomial_cdf(successes: usize, trials: usize, p: f64) -> f64 {
    if successes >= trials {
        return 1.0;
    }
    beta::checked_beta_reg((trials - successes) as f64, successes as f64 + 1.0, 1.0 - p).unwrap_or(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn the_normal_quantile_inverts_the_survival_function() {
        for p in [0.9, 0.4, 0.025, 1e-3, 1e-8, 1e-30, 1e-200] {
            assert_relative_eq!(
                normal_survival(normal_upper_quantile(p)),
                p,
                epsilon = 0.0,
                max_relative = 1e-11
            );
        }
    }

    #[test]
    fn closed_forms() {
        assert_relative_eq!(chi_squared_survival(3.0, 2.0), (-1.5f64).exp(), max_relative = 1e-12);
        assert_eq!(chi_squared_survival(0.0, 1.0), 1.0);
        assert_relative_eq!(student_two_sided(1.0, 1.0), 0.5, max_relative = 1e-12);
        assert_relative_eq!(binomial_cdf(1, 3, 0.5), 0.5, max_relative = 1e-12);
    }
}
