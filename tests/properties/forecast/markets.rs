//! Degenerate markets: stale prices, halts, price limits and one wild day.

use super::{garch_returns, says};
use crate::support::rng;
use approx::assert_relative_eq;
use tailrisk::ndarray::{Array1, Axis, concatenate, s};
use tailrisk::rand::Rng;
use tailrisk::tailforecast::{Garch, Innovations, Model, RollingForecast, TailRisk, TailRiskFit};
use tailrisk::{Estimator, Law, Normal};

fn filtered_models() -> impl Iterator<Item = Model> {
    Model::ALL.iter().copied().filter(|model| model.is_filtered())
}

fn fit(model: Model, returns: &Array1<f64>) -> TailRiskFit {
    TailRisk::new().model(model).fit(&-returns).unwrap()
}

#[test]
fn an_illiquid_stock_has_the_var_of_its_trading_days_at_their_share() {
    let (mut rng, traded) = (rng(1), garch_returns(0.0, 1000, 1));
    let mut returns = Vec::new();
    for &today in &traded {
        returns.push(today);
        while rng.random_bool(0.8) {
            returns.push(0.0);
        }
    }
    let share = 1000.0 / returns.len() as f64;
    let returns = Array1::from(returns);
    for model in filtered_models() {
        let (stale, plain) = (fit(model, &returns), TailRisk::new().model(model).p(0.01 / share));
        // A GPD's threshold may differ by a few ranks; the other models agree exactly.
        let tolerance = if model.has_tail() { 0.02 } else { 1e-9 };
        assert_relative_eq!(stale.var, plain.fit(&-&traded).unwrap().var, max_relative = tolerance);
        assert!(says(&stale, "illiquid"), "{model}");
    }
}

#[test]
fn a_halt_changes_no_forecast_wherever_it_lies() {
    let (traded, halt) = (garch_returns(0.1, 1000, 1), Array1::zeros(60));
    for day in [0, 400, 1000] {
        let halted = concatenate![Axis(0), traded.slice(s![..day]), halt, traded.slice(s![day..])];
        for model in filtered_models() {
            let found = fit(model, &halted);
            assert_relative_eq!(found.es, fit(model, &traded).es, max_relative = 1e-9);
            assert!(says(&found, "trading halt"), "{model}");
        }
    }
}

#[test]
fn a_halt_after_the_fit_leaves_the_forecast_of_the_last_day_traded() {
    let traded = garch_returns(0.1, 1100, 1);
    let mut garch = Garch::recommended().fit(&traded).unwrap();
    let before = garch.next_volatility;
    (0..30).for_each(|_| garch.update(0.0).unwrap());
    assert!(garch.is_halted());
    assert_relative_eq!(garch.next_volatility, before, max_relative = 1e-14);

    let losses = -concatenate![Axis(0), traded, Array1::zeros(100)];
    let rolling = RollingForecast::new(Model::GarchGpd).fit(&losses).unwrap();
    assert!(rolling.var[199] > 0.7 * rolling.var[100] && says(&rolling, "trading halt"));
}

#[test]
fn every_model_names_a_price_limit_and_only_where_there_is_one() {
    let free = garch_returns(0.1, 3000, 1) * 3.0;
    let limited = free.mapv(|r| r.clamp(-0.1, 0.1));
    for &model in Model::ALL {
        match TailRisk::new().model(model).fit(&-&limited) {
            Ok(fit) => assert!(says(&fit, "price limit"), "{model}"),
            Err(error) => assert!(error.to_string().contains("ends abruptly"), "{model}: {error}"),
        }
        assert!(!says(&fit(model, &free), "price limit"), "{model}");
    }
}

/// The normal log-likelihood of a variance that does not react to shocks, by the plain recursion.
fn likelihood_without_reaction(returns: &Array1<f64>, omega: f64, beta: f64) -> f64 {
    let mean = returns.mean().unwrap();
    let weights = Array1::from_shape_fn(75, |day| 0.94f64.powi(day as i32));
    let mut variance = weights.dot(&returns.slice(s![..75]).mapv(|r| (r - mean).powi(2))) / weights.sum();
    let day = |&today: &f64| {
        variance = omega + beta * variance;
        Normal::new(mean, variance.sqrt()).unwrap().log_density(today)
    };
    returns.iter().map(day).sum()
}

#[test]
fn with_one_outlier_garch_finds_a_peak_on_the_bound_and_says_why_there_may_be_two() {
    let mut on_bound = 0;
    for seed in 0..10 {
        // Volatility drifts upward, so a peak with alpha = 0 and beta near 1 rivals the usual one.
        let mut returns = garch_returns(0.0, 1000, seed) * Array1::linspace(0.2, 1.5, 1000);
        returns[300 + 50 * seed as usize] = -0.25;
        let fit = Garch::new().fit(&returns).unwrap();
        for beta in [0.98, 0.99, 0.995, 0.998, 0.999] {
            for omega in Array1::geomspace(1e-8, 1e-5, 20).unwrap() {
                assert!(fit.log_likelihood >= likelihood_without_reaction(&returns, omega, beta), "{fit}");
            }
        }
        on_bound += usize::from(fit.alpha == 0.0);
        assert!(says(&fit, "rival maxima"));
        assert!(!says(&Garch::new().innovations(Innovations::T).fit(&returns).unwrap(), "rival maxima"));
    }
    assert!(on_bound >= 3, "only {on_bound} of these samples have that peak as their highest");
}
