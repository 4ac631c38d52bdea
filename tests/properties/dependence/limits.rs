//! The limit theory of the estimators of chi, over generated parameters.

use super::{frechet_pairs, pair, point_estimate};
use crate::support::{assert_asymptotic, assert_root_n, rng, seeded};
use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use tailrisk::bivariate_evt::{Logistic, LogisticDependence, ThresholdChi};
use tailrisk::ndarray::{Array2, Axis, array};
use tailrisk::rand::seq::SliceRandom;
use tailrisk::{Estimator, Likelihood, StandardErrors};

/// `P(Z > z)` for the smaller of a logistic pair, by inclusion and exclusion.
fn joint_survival(law: Logistic, z: f64) -> f64 {
    -2.0 * (-1.0 / z).exp_m1() + ((law.chi() - 2.0) / z).exp_m1()
}

/// What chi and chi-bar converge to when their threshold is exceeded on this share of the days.
fn at_threshold(law: Logistic, share: f64) -> [f64; 2] {
    const STEP: f64 = 1e-4;
    let grid = (0..200_000).map(|step| (f64::from(step) * STEP).exp());
    let beyond: Vec<_> = grid.skip_while(|&z| joint_survival(law, z) > share).collect();
    // Hill's shape is the mean log excess, the integral of the survival function over ln z.
    let shape = beyond.iter().map(|&z| joint_survival(law, z)).sum::<f64>() * STEP / share;
    [beyond[0] * share, 2.0 * shape - 1.0]
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn the_logistic_fit_reaches_the_information_bound(a in 0.2..0.85f64, base: u32) {
        let law = Logistic::new(a).unwrap();
        let draw = |n, seed| frechet_pairs(law, n, seed);
        let log_density = |a, [x, y]: [f64; 2]| Logistic::new(a).unwrap().log_density(x, y).unwrap();
        let score = |pair| (log_density(a + 1e-5, pair) - log_density(a - 1e-5, pair)) / 2e-5;
        let information = draw(10_000, 0).into_iter().map(|pair| score(pair).powi(2)).sum::<f64>() / 1e4;
        assert_asymptotic(base, 150, |n, seed| {
            let fit = LogisticDependence::new().fit(&Array2::from(draw(n, seed))).unwrap();
            (fit.dependence - a, (information * n as f64).sqrt().recip())
        });
    }

    #[test]
    fn the_three_step_estimate(chi in 0.2..0.85f64, base: u32) {
        assert_root_n(base, 100, |n, seed| point_estimate().fit(&pair(chi, n, seed)).unwrap().chi - chi);
    }

    #[test]
    fn the_threshold_estimates(chi in 0.2..0.6f64, base: u32) {
        // Ranks bias chi-bar by about ln(k) / k, so k must be large for that to vanish beside 1 / sqrt(k).
        let [chi_there, chi_bar_there] = at_threshold(Logistic::from_chi(chi).unwrap(), 0.25);
        let settings = ThresholdChi::new().errors(StandardErrors::Independent);
        let fit = |n: usize, seed| settings.k(n / 4).fit(&pair(chi, n, seed)).unwrap();
        assert_root_n(base, 800, |n, seed| fit(n, seed).chi - chi_there);
        assert_root_n(base, 800, |n, seed| fit(n, seed).chi_bar - chi_bar_there);
    }

    #[test]
    fn units_the_order_of_blocks_and_that_of_the_pair_change_nothing(chi in 0.2..0.9f64, power in -6i32..=6, seed: u64) {
        let (returns, unit) = (pair(chi, 300, seed), 10f64.powi(power));
        let mut order = Vec::from_iter(0..300);
        order.shuffle(&mut rng(seed));
        let moved = returns.select(Axis(0), &order).select(Axis(1), &[1, 0]) * array![unit, 3.0 / unit];
        let answers = |returns: &Array2<f64>| {
            let fit = point_estimate().joint(true).threshold(ThresholdChi::new()).fit(returns).unwrap();
            let threshold = fit.threshold.unwrap();
            [fit.chi, fit.joint.unwrap().chi, threshold.chi, threshold.chi_bar]
        };
        assert_abs_diff_eq!(answers(&returns)[..], answers(&moved)[..], epsilon = 1e-5);
    }
}

proptest! {
    // The joint fit differentiates numerically, and so is slow.
    #![proptest_config(seeded(1))]

    #[test]
    fn the_joint_estimate_and_its_error(chi in 0.3..0.8f64, base: u32) {
        assert_asymptotic(base, 70, |n, seed| {
            let settings = point_estimate().joint(true).errors(StandardErrors::Independent);
            let fit = settings.fit(&pair(chi, n, seed)).unwrap();
            let joint = fit.joint.unwrap();
            assert!(joint.log_likelihood() > fit.gev.log_likelihood + fit.market_gev.log_likelihood);
            (joint.chi - chi, joint.chi_se.unwrap())
        });
    }
}
