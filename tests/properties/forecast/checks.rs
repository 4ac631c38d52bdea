//! The tests and scores of a record of forecasts.

use crate::support::{assert_rate, draw, replicate};
use approx::assert_abs_diff_eq;
use tailrisk::ndarray::Array1;
use tailrisk::tailforecast::{ForecastCheck, ForecastCheckFit, Forecasts, Zone, kupiec};
use tailrisk::{Estimator, Gpd};

/// The backtest of constant forecasts of unit exponential losses at p = 0.05, with the true VaR and ES times these factors.
fn check(days: usize, var_factor: f64, es_factor: f64, seed: u64) -> ForecastCheckFit {
    let (var, constant) = (20f64.ln(), |value| Array1::from_elem(days, value));
    let losses = draw(Gpd::new(1.0, 0.0).unwrap(), days, seed);
    let forecasts =
        Forecasts::new(0.05, &losses, &constant(var * var_factor), &constant((var + 1.0) * es_factor));
    ForecastCheck::new().resamples(199).seed(seed).fit(&forecasts).unwrap()
}

#[test]
fn the_backtests_hold_their_size_under_the_true_model() {
    let checks = replicate(1000, |seed| check(4000, 1.0, 1.0, seed));
    assert_rate(checks.iter().map(|check| check.kupiec.rejects(0.05)), 0.05, 0.0);
    assert_rate(checks.iter().map(|check| check.independence.rejects(0.05)), 0.05, 0.0);
    assert_rate(checks.iter().map(|check| check.conditional_coverage.rejects(0.05)), 0.05, 0.0);
    assert_rate(checks.iter().map(|check| check.es_test.rejects(0.05)), 0.05, 0.0);
}

#[test]
fn wrong_forecasts_are_rejected_and_score_worse_on_long_samples() {
    let [right, low_var, high_var, low_es] =
        [(1.0, 1.0), (0.9, 1.0), (1.1, 1.0), (1.0, 0.9)].map(|(var, es)| check(300_000, var, es, 1));
    assert!(
        low_var.kupiec.rejects(1e-6) && low_var.kupiec.statistic.is_finite() && low_es.es_test.rejects(0.01)
    );
    assert!(right.quantile_score < low_var.quantile_score.min(high_var.quantile_score));
    assert!(right.joint_score < low_es.joint_score && right.joint_score < low_var.joint_score);
}

#[test]
fn kupiec_christoffersen_and_basel_give_their_known_values() {
    assert_abs_diff_eq!(kupiec(216, 4015, 0.05).unwrap().statistic, 1.191_253_132_7, epsilon = 1e-10);
    let with_hits = |days: usize, hits: &[usize]| {
        let losses = Array1::from_shape_fn(days, |day| f64::from(hits.contains(&day)));
        ForecastCheck::new()
            .fit(&Forecasts::new(0.01, &losses, &Array1::from_elem(days, 0.5), &Array1::from_elem(days, 1.0)))
            .unwrap()
    };
    let none = with_hits(250, &[]);
    assert_abs_diff_eq!(none.kupiec.statistic, 5.025_167_926_8, epsilon = 1e-10);
    assert_eq!((none.independence.p_value, none.es_test.p_value), (1.0, 1.0));
    // SciPy's G test of the transition counts 12, 3, 3 and 1.
    assert_abs_diff_eq!(
        with_hits(20, &[3, 4, 9, 15]).independence.statistic,
        0.046_066_423_2,
        epsilon = 1e-10
    );
    let zones = [4, 5, 9, 10].map(|count| with_hits(250, &(0..count).collect::<Vec<_>>()).traffic_light.zone);
    assert_eq!(zones, [Zone::Green, Zone::Yellow, Zone::Yellow, Zone::Red]);
}
