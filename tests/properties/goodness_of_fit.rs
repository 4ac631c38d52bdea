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
}

/// Whether the GEV is rejected; `None` if it has no best fit at all.
fn rejects_gev(losses: &Array1<f64>, above: f64, seed: u64) -> Option<bool> {
    let fit = GoodnessOfFit::new().above(above).resamples(14).seed(seed).fit(losses).unwrap();
    fit.gev.map(|gev| gev.test.rejects(0.2))
}

#[test]
fn the_gev_test_holds_its_size_at_any_threshold_and_finds_a_second_hump() {
    let law = Gev::new(0.05, 0.01, 0.2).unwrap();
    for (above, n) in [(0.0, 80), (0.5, 160), (0.9, 800)] {
        assert_rate(replicate(200, |seed| rejects_gev(&draw(law, n, seed), above, seed).unwrap()), 0.2, 0.0);
    }
    let humped =
        |seed| draw(law, 800, seed) + Array1::from_shape_fn(800, |day| if day % 25 == 0 { 0.2 } else { 0.0 });
    let verdicts = replicate(20, |seed| rejects_gev(&humped(seed), 0.9, seed));
    assert!(verdicts.contains(&Some(true)));
    assert!(verdicts.iter().filter(|&&verdict| verdict == Some(false)).count() <= 2, "{verdicts:?}");
}

#[test]
fn the_gev_fit_above_a_threshold_recovers_the_whole_distribution() {
    let losses = draw(Gev::new(0.05, 0.01, 0.2).unwrap(), 50_000, 1);
    let fit = GoodnessOfFit::new().above(0.2).resamples(1).fit(&losses).unwrap().gev.unwrap();
    assert_abs_diff_eq!(fit.shape, 0.2, epsilon = 0.03);
    assert_abs_diff_eq!(fit.location.unwrap(), 0.05, epsilon = 0.001);
    assert_abs_diff_eq!(fit.scale.unwrap(), 0.01, epsilon = 0.0006);
}

#[test]
fn the_papers_method_fits_whole_distributions_and_so_rejects_their_own_tails() {
    let paper = |losses: &Array1<f64>, above| {
        GoodnessOfFit::new().paper(true).above(above).resamples(99).fit(losses).unwrap()
    };
    let lomax = draw(Gpd::new(1.0, 0.25).unwrap(), 5000, 1);
    let (whole, tail) = (paper(&lomax, 0.0), paper(&lomax, 0.9));
    assert_abs_diff_eq!(whole.pareto.shape.recip(), 0.25, epsilon = 4.0 * 1.25 / 5000f64.sqrt());
    assert!(!whole.pareto.test.rejects(0.05) && tail.pareto.test.rejects(0.01));
    assert!(whole.warnings[0].message().contains("no valid tests"));
    let weibull = paper(&draw(Weibull::new(2.0, 0.8).unwrap(), 5000, 1), 0.0).weibull.unwrap();
    assert_abs_diff_eq!(weibull.shape, 0.8, epsilon = 4.0 * 0.78 * 0.8 / 5000f64.sqrt());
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
