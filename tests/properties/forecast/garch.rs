//! The volatility models.

use super::{garch_returns, says};
use crate::support::{
    assert_asymptotic, assert_rate, assert_standard, draw, replicate, rng, seeded, student,
};
use approx::assert_relative_eq;
use proptest::prelude::*;
use tailrisk::ndarray::Array1;
use tailrisk::rand::Rng;
use tailrisk::rand_distr::StudentT;
use tailrisk::tailforecast::{Garch, Innovations, ShrunkGpd};
use tailrisk::{Estimator, Gpd, Law, Normal, RiskMeasures, WarningKind};

/// GJR with Hansen's skewed t, simulated apart from the library.
#[derive(Debug, Clone, Copy)]
struct Truth {
    alpha: f64,
    beta: f64,
    gamma: f64,
    degrees: f64,
    skew: f64,
}

impl Truth {
    fn returns(self, days: usize, seed: u64) -> Array1<f64> {
        let (law, mut rng) = (StudentT::new(self.degrees).unwrap(), rng(seed));
        let unit = (1.0 - 2.0 / self.degrees).sqrt();
        let shift = 2.0 * self.skew * unit * mean_size(self.degrees);
        let stretch = (1.0 + 3.0 * self.skew * self.skew - shift * shift).sqrt();
        let mut variance = 1e-4f64;
        Array1::from_shape_simple_fn(days, || {
            let side =
                if rng.random_bool((1.0 - self.skew) / 2.0) { self.skew - 1.0 } else { self.skew + 1.0 };
            let shock = variance.sqrt() * (side * unit * rng.sample(law).abs() - shift) / stretch;
            let reaction = self.alpha + if shock < 0.0 { self.gamma } else { 0.0 };
            variance = 1e-5 + reaction * shock * shock + self.beta * variance;
            shock
        })
    }
}

/// E|T| for a whole number of degrees, by the recurrence of Gamma((d - 1) / 2) / Gamma(d / 2).
fn mean_size(degrees: f64) -> f64 {
    let root_pi = std::f64::consts::PI.sqrt();
    let ratio = (2..degrees as u32).fold(root_pi, |ratio, d| 2.0 / (f64::from(d - 1) * ratio));
    degrees.sqrt() * ratio / root_pi
}

fn truths() -> impl Strategy<Value = Truth> {
    (0.08..0.12, 0.7..0.8, 0.05..0.12, 6..10, -0.3..0.3).prop_map(
        |(alpha, beta, gamma, degrees, skew): (_, _, _, i32, _)| Truth {
            alpha,
            beta,
            gamma,
            degrees: degrees.into(),
            skew,
        },
    )
}

proptest! {
    #![proptest_config(seeded(2))]

    #[test]
    fn garch_has_its_limit_theory(truth in truths(), base: u32) {
        assert_asymptotic(base, 2000, |days, seed| {
            let fit = Garch::new().fit(&Truth { gamma: 0.0, degrees: 12.0, ..truth }.returns(days, seed)).unwrap();
            // A short sample may end on a bound; only its error is used.
            (fit.alpha - truth.alpha, fit.alpha_se.unwrap_or(f64::NAN))
        });
    }

    #[test]
    fn gjr_with_t_innovations_has_its_limit_theory(truth in truths(), base: u32) {
        let garch = Garch::new().gjr(true).innovations(Innovations::T).degrees(truth.degrees);
        assert_asymptotic(base, 1500, |days, seed| {
            let fit = garch.fit(&Truth { skew: 0.0, ..truth }.returns(days, seed)).unwrap();
            (fit.gamma.unwrap() - truth.gamma, fit.gamma_se.unwrap_or(f64::NAN))
        });
    }

    #[test]
    fn the_shrunk_gpd_is_consistent_at_its_usual_shape_and_pulls_any_other(shape in -0.2..0.6f64, seed: u64) {
        let fit = |shape: f64| ShrunkGpd::new().fit(&draw(Gpd::new(1.0, shape).unwrap(), 100_000, seed)).unwrap();
        // The error of a shape from k exceedances is (1 + shape) / sqrt(k), of which 40% is kept.
        prop_assert!((fit(shape).shape - (0.4 * shape + 0.12)).abs() < 4.0 * 0.4 * (1.0 + shape) / 100.0);
        let var = Gpd::new(1.0, 0.2).unwrap().upper_quantile(0.01).unwrap();
        assert_relative_eq!(fit(0.2).value_at_risk(0.01).unwrap(), var, max_relative = 0.04);
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn the_skewed_t_recovers_every_parameter(truth in truths(), seed: u64) {
        let fit = Garch::new().gjr(true).innovations(Innovations::SkewT).fit(&truth.returns(20_000, seed)).unwrap();
        for (estimate, error, truth, widest) in [
            (fit.mean, fit.mean_se, 0.0, 2e-4),
            (fit.omega, fit.omega_se, 1e-5, 2e-6),
            (fit.alpha, fit.alpha_se, truth.alpha, 0.02),
            (fit.beta, fit.beta_se, truth.beta, 0.03),
            (fit.gamma.unwrap(), fit.gamma_se, truth.gamma, 0.02),
            (fit.degrees.unwrap(), fit.degrees_se, truth.degrees, 1.0),
            (fit.skew.unwrap(), fit.skew_se, truth.skew, 0.02),
        ] {
            prop_assert!((estimate - truth).abs() < 4.0 * error.unwrap() && error.unwrap() < widest, "{fit}");
        }
    }

    #[test]
    fn every_volatility_model_ignores_units(truth in truths(), seed: u64, power in -8..=8i32) {
        let (returns, unit) = (truth.returns(1500, seed), 10f64.powi(power));
        let by_innovations = Innovations::ALL.iter().map(|&kind| Garch::new().gjr(true).innovations(kind));
        for garch in by_innovations.chain([Garch::recommended(), Garch::ewma(0.9)]) {
            let es = |returns: &Array1<f64>| garch.fit(returns).unwrap().expected_shortfall(0.01).unwrap();
            assert_relative_eq!(es(&(&returns * unit)) / unit, es(&returns), max_relative = 1e-5);
        }
    }
}

#[test]
fn garch_converges_at_its_robust_errors() {
    // The bias is of order 1 / n, but large so near to a unit root.
    let slack = 0.15;
    let fits = replicate(150, |seed| Garch::new().fit(&garch_returns(0.0, 8000, seed)).unwrap());
    assert_standard(fits.iter().map(|fit| (fit.mean - 5e-4) / fit.mean_se.unwrap()), slack);
    assert_standard(fits.iter().map(|fit| (fit.omega - 5e-6) / fit.omega_se.unwrap()), slack);
    assert_standard(fits.iter().map(|fit| (fit.alpha - 0.08) / fit.alpha_se.unwrap()), slack);
    assert_standard(fits.iter().map(|fit| (fit.beta - 0.85) / fit.beta_se.unwrap()), slack);
    let fits = replicate(150, |seed| Garch::new().gjr(true).fit(&garch_returns(0.1, 8000, seed)).unwrap());
    assert_standard(fits.iter().map(|fit| (fit.gamma.unwrap() - 0.1) / fit.gamma_se.unwrap()), slack);
}

#[test]
fn garch_ignores_units_and_reports_its_own_likelihood() {
    let returns = garch_returns(0.0, 1500, 1);
    let plain = Garch::new().fit(&returns).unwrap();
    for unit in [1e-6, 1e6] {
        let scaled = Garch::new().fit(&(&returns * unit)).unwrap();
        assert_relative_eq!(scaled.beta, plain.beta, max_relative = 1e-8);
        assert_relative_eq!(scaled.omega / (unit * unit), plain.omega, epsilon = 0.0, max_relative = 1e-7);
    }
    let density =
        |(&r, &volatility): (&f64, &f64)| Normal::new(plain.mean, volatility).unwrap().log_density(r);
    assert_relative_eq!(
        returns.iter().zip(&plain.volatilities(&returns).unwrap()).map(density).sum::<f64>(),
        plain.log_likelihood,
        max_relative = 1e-12
    );
}

#[test]
fn garch_fits_returns_without_clustering_and_says_when_it_is_on_a_bound() {
    let fits = replicate(200, |seed| Garch::new().gjr(seed % 2 == 0).fit(&student(4.0, 500, seed)).unwrap());
    assert!(fits.iter().all(|fit| fit.alpha >= 0.0 && fit.beta >= 0.0 && fit.persistence <= 1.0 + 1e-9));
    let on_zero: Vec<_> = fits.iter().filter(|fit| fit.alpha == 0.0).collect();
    assert!(
        on_zero.len() > 20
            && on_zero
                .iter()
                .all(|fit| fit.alpha_se.is_none() && fit.warnings[0].kind() == WarningKind::AtBound)
    );
}

#[test]
fn garch_doubts_its_errors_on_independent_days_and_not_on_clustered_ones() {
    let is_doubted = |returns: Array1<f64>| {
        let fit = Garch::new().fit(&returns).unwrap();
        fit.beta_se.is_none() || says(&fit, "cannot tell omega from beta")
    };
    assert_rate(replicate(100, |seed| is_doubted(student(8.0, 2000, seed))), 0.95, 0.0);
    assert!(!replicate(20, |seed| is_doubted(garch_returns(0.1, 4000, seed))).contains(&true));
}

#[test]
fn light_tails_put_the_degrees_on_a_named_bound() {
    let returns = draw(tailrisk::rand_distr::Uniform::new(-0.01, 0.01).unwrap(), 1000, 1);
    let fit = Garch::new().innovations(Innovations::T).fit(&returns).unwrap();
    assert!(says(&fit, "the degrees are 500") && fit.degrees_se.is_none());
}

#[test]
fn ewma_is_the_weighted_mean_of_squares() {
    let returns = garch_returns(0.0, 800, 1);
    let weighted: f64 = returns.iter().rev().zip(0..).map(|(r, age)| 0.06 * 0.94f64.powi(age) * r * r).sum();
    let var = Garch::ewma(0.94).fit(&returns).unwrap().value_at_risk(0.01).unwrap();
    assert_relative_eq!(var, 2.326_347_874 * weighted.sqrt(), max_relative = 1e-9);
}
