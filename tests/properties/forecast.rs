//! GARCH, rolling forecasts and backtests.

use crate::support::{assert_rate, assert_standard, draw, on_threads, replicate, student};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use tailrisk::ndarray::{Array1, s};
use tailrisk::tailforecast::{
    Backtest, Filtered, ForecastCheck, ForecastCheckFit, Forecasts, Garch, Model, RollingForecast, TailRisk,
    Zone, kupiec,
};
use tailrisk::{Estimator, Gpd, Law, Normal, PeaksOverThreshold, RiskMeasures, TailSize, WarningKind};

/// Returns with mean 5e-4, omega 5e-6, alpha 0.08, beta 0.85 and this gamma; the shocks are Student t with 8 degrees.
fn garch_returns(gamma: f64, n: usize, seed: u64) -> Array1<f64> {
    let mut variance = 1e-4f64;
    student(8.0, n, seed).mapv(|t| {
        let shock = (0.75 * variance).sqrt() * t;
        variance = 5e-6 + (0.08 + if shock < 0.0 { gamma } else { 0.0 }) * shock * shock + 0.85 * variance;
        5e-4 + shock
    })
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
fn a_later_loss_changes_no_earlier_forecast() {
    let losses = -garch_returns(0.0, 700, 1);
    let mut changed = losses.clone();
    changed[613] = 0.2;
    for &model in Model::ALL {
        let forecast = |threads, losses: &Array1<f64>| {
            on_threads(threads, || Backtest::new().window(500).refit(7).forecasts(model, losses).unwrap())
        };
        let (plain, other) = (forecast(1, &losses), forecast(3, &changed));
        assert_eq!(
            (&plain.var[..=113], &plain.es[..=113]),
            (&other.var[..=113], &other.es[..=113]),
            "{model}"
        );
        assert_ne!(plain.es[120], other.es[120], "{model}");
    }
}

#[test]
fn the_rolling_forecast_is_the_plain_fit_on_its_window() {
    // Asymmetric volatility, so that a wrong sign anywhere shows.
    let (losses, garch) = (-garch_returns(0.1, 520, 1), Garch::new().gjr(true));
    let window = losses.slice(s![10..510]);
    let rolling =
        Backtest::new().garch(garch).window(500).refit(10).forecasts(Model::GarchGpd, &losses).unwrap();
    let filtered = Filtered::new(PeaksOverThreshold::new().k(TailSize::Fraction(0.1))).garch(garch);
    let plain = filtered.fit(&window).unwrap();
    assert_eq!(plain.garch, garch.fit(&-&window).unwrap());
    assert_relative_eq!(rolling.var[10], plain.value_at_risk(0.01).unwrap(), max_relative = 1e-12);
    let by_name = TailRisk::new().model(Model::GarchGpd).garch(garch).fit(&window).unwrap();
    assert_relative_eq!(rolling.es[10], by_name.es, max_relative = 1e-12);
    assert_eq!(rolling.losses[10], losses[510]);

    // Between refits only the volatility moves.
    let next = plain.garch.next_variance(plain.garch.next_volatility.powi(2), -losses[510]).sqrt();
    let expected = next * plain.tail.value_at_risk(0.01).unwrap() - plain.garch.mean;
    assert_relative_eq!(rolling.var[11], expected, max_relative = 1e-12);
    let nested = RollingForecast::new(filtered).window(500).refit(10).fit(&losses).unwrap();
    assert_relative_eq!(nested.var[10], rolling.var[10], max_relative = 1e-12);
}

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

#[test]
fn the_var_interval_covers_over_any_horizon() {
    let law = tailrisk::Pareto::new(1.0, 3.0).unwrap();
    for days in [1.0, 250.0] {
        let covers = replicate(1000, |seed| {
            let fit = TailRisk::new().k(200).horizon(days).fit(&draw(law, 2000, seed)).unwrap();
            fit.var_interval.unwrap().contains(law.upper_quantile(0.01 / days).unwrap())
        });
        assert_rate(covers, 0.95, 0.0);
    }
}

#[test]
fn the_normal_model_sums_its_days_and_doubts_a_confidence_level() {
    let (losses, normal) = (student(8.0, 500, 1) - 0.3, TailRisk::new().model(Model::Normal));
    let sum = Normal::new(25.0 * losses.mean().unwrap(), 5.0 * losses.std(1.0)).unwrap();
    assert_relative_eq!(
        normal.horizon(25.0).fit(&losses).unwrap().var,
        sum.upper_quantile(0.01).unwrap(),
        max_relative = 1e-12
    );
    assert!(normal.p(0.99).fit(&losses).unwrap().to_string().contains("99% VaR has p = 0.01"));
}
