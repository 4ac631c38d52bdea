//! The Anderson-Darling tests.

use crate::support::{assert_rate, draw, replicate};
use approx::assert_abs_diff_eq;
use tailrisk::ndarray::{Array1, array};
use tailrisk::{AndersonDarling, Estimator, Gev, GoodnessOfFit, Gpd, LawTests, Pareto, TestResult, Weibull};

pub(crate) fn against_uniform(sample: &Array1<f64>) -> TestResult {
    // The GPD of shape -1 is the uniform law.
    AndersonDarling::new(Gpd::new(1.0, -1.0).unwrap()).resamples(200_000).fit(sample).unwrap()
}

#[test]
fn the_statistic_and_its_p_value_match_scipy() {
    let test = against_uniform(&array![0.03, 0.11, 0.14, 0.32, 0.35, 0.58, 0.61, 0.62, 0.9, 0.97]);
    assert_abs_diff_eq!(test.statistic, 0.356_699_354_6, epsilon = 1e-8);
    assert_abs_diff_eq!(test.p_value, 0.888, epsilon = 0.005);
}

#[test]
fn the_statistic_stays_finite_far_out_and_outside_the_support() {
    let far = AndersonDarling::new(Gev::new(0.0, 1.0, 0.0).unwrap()).fit(&array![0.0, 1.0, 5000.0]).unwrap();
    assert_abs_diff_eq!(far.statistic, 5000.0 / 3.0, epsilon = 3.0);
    assert!(against_uniform(&array![0.5, 2.0]).statistic.is_finite());
}

fn tests(losses: &Array1<f64>, above: f64, seed: u64) -> LawTests {
    GoodnessOfFit::new().above(above).resamples(59).seed(seed).fit(losses).unwrap()
}

#[test]
fn each_test_holds_its_size_with_fitted_parameters() {
    let pareto = replicate(300, |seed| tests(&draw(Pareto::new(0.01, 3.0).unwrap(), 160, seed), 0.5, seed));
    assert_rate(pareto.iter().map(|fit| fit.pareto.test.rejects(0.1)), 0.1, 0.0);
    let weibull = replicate(300, |seed| tests(&draw(Weibull::new(0.01, 0.8).unwrap(), 160, seed), 0.5, seed));
    assert_rate(weibull.iter().map(|fit| fit.weibull.as_ref().unwrap().test.rejects(0.1)), 0.1, 0.0);
    assert!(weibull.iter().filter(|fit| fit.pareto.test.rejects(0.1)).count() > 150);
    // Taking the smallest value as the threshold trims the sample a little.
    let gev = replicate(300, |seed| tests(&draw(Gev::new(0.05, 0.01, 0.2).unwrap(), 80, seed), 0.0, seed));
    assert_rate(gev.iter().map(|fit| fit.gev.as_ref().unwrap().test.rejects(0.1)), 0.1, 0.02);
}

#[test]
fn the_weibull_fit_above_a_threshold_recovers_the_whole_law() {
    let fit = GoodnessOfFit::new()
        .above(0.5)
        .resamples(1)
        .fit(&draw(Weibull::new(0.01, 0.8).unwrap(), 100_000, 1))
        .unwrap()
        .weibull
        .unwrap();
    assert_abs_diff_eq!(fit.shape, 0.8, epsilon = 0.035);
    assert_abs_diff_eq!(fit.scale.unwrap(), 0.01, epsilon = 0.0008);
}
