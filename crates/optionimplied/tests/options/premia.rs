//! The premia study on simulated histories whose premia are known.

use crate::{panel, says, weekdays};
use approx::assert_relative_eq;
use evt_core::internal::numerics::special;
use evt_core::internal::sampling::random;
use evt_core::ndarray::{Array1, Array2};
use evt_core::rand::Rng;
use evt_core::rand_distr::StandardNormal;
use evt_core::{Estimator, Panel, ReturnKind};
use optionimplied::{Indicator, IndicatorHistory, Premia, PremiaData, Swap};
use tailregress::StandardErrors;

/// Normal returns whose volatility drifts slowly, and 7-day swaps priced at `markup` times it.
fn market(count: usize, markup: f64) -> PremiaData {
    let (dates, mut rng) = (weekdays(count), random::stream(5, 0));
    let daily = Array1::from_shape_fn(count, |day| 0.01 + 0.005 * (day as f64 / 90.0).sin());
    let mut normal = || rng.sample::<f64, _>(StandardNormal);
    let [index, other] =
        ["index", "other"].map(|name| panel(name, &dates, daily.iter().map(|s| s * normal()).collect()));
    let z = special::normal_upper_quantile(0.05);
    let mean = special::normal_density(z) / 0.05;
    let multiples = [z, mean, z, mean, 100.0 * (365.0f64 / 7.0).sqrt()];
    let columns = multiples.map(|m| daily.mapv(|s| s * 5f64.sqrt() * markup * m * (1.0 + 0.005 * normal())));
    let history = IndicatorHistory::from_columns(dates, 0.05, 7, columns).unwrap();
    PremiaData::new(history, &index).unwrap().with_portfolios(&other).unwrap().with_factors(&other).unwrap()
}

#[test]
fn a_markup_is_recovered_and_a_fair_price_is_not_rejected() {
    let z = special::normal_upper_quantile(0.05);
    for markup in [1.0, 1.25] {
        let data = market(12_000, markup);
        let fit = Premia::new().horizons([]).fit(&data).unwrap();
        // The payoff of the ES swap over its rate, under the true distribution.
        let es_slope = special::normal_density(z * markup) / special::normal_density(z) / markup;
        for (swap, slope) in
            [(Swap::Var, 1.0 / markup), (Swap::Up, 1.0 / markup), (Swap::Es, es_slope), (Swap::Eup, es_slope)]
        {
            let regression = Premia::new().expectation_hypothesis(&data, swap).unwrap();
            let found = &regression.fit.coefficients[1];
            assert!((found.estimate - slope).abs() < 3.5 * found.se, "{regression}");
            assert_eq!(regression.no_premium.unwrap().rejects(0.001), markup > 1.0);
        }
        let variance = (1.0 - markup * markup) * (1e-4 + 0.125e-4) * 5.0 * 365.0 / 7.0;
        for (swap, truth) in
            [(Swap::Var, special::normal_survival(z * markup) - 0.05), (Swap::Variance, variance)]
        {
            let premium = fit.premium(swap);
            assert!((premium.mean - truth).abs() < 3.5 * premium.mean_se.unwrap(), "{premium:?}");
        }
    }
}

#[test]
fn every_equation_runs_with_lags_that_cover_its_overlap() {
    let fit = Premia::new().horizons([28]).fit(&market(1000, 1.0)).unwrap();
    let mut equations: Vec<_> = fit.regressions.iter().filter_map(|regression| regression.equation).collect();
    equations.dedup();
    assert_eq!(equations, [24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 35, 36]);
    let doubts = ["do not cover", "errors of their means", "(28): where", "(31): the crashes", "(35): where"];
    assert!(doubts.iter().all(|words| says(&fit.warnings, words)), "{fit}");
    assert_eq!(fit.warnings.len(), doubts.len(), "{fit}");
    for regression in fit.regressions.iter().filter(|regression| regression.days == 28) {
        assert_eq!(regression.fit.errors, StandardErrors::for_clustering(regression.fit.n, 20));
    }
    assert!(serde_json::to_value(&fit).unwrap()["regressions"][0]["coefficients"].is_array());
}

#[test]
fn a_swap_is_settled_on_the_returns_after_its_day_and_never_across_a_hole() {
    let dates = weekdays(40);
    let columns = [0.05, 0.08, 0.04, 0.06, 20.0].map(|level| Array1::from_elem(40, level));
    let history = IndicatorHistory::from_columns(dates.clone(), 0.05, 7, columns).unwrap();
    let returns = (0..40)
        .map(|day| match day {
            10 => -0.1,
            20..30 => f64::NAN,
            _ => 0.0,
        })
        .collect();
    let fit =
        Premia::new().fit(&PremiaData::new(history, &panel("index", &dates, returns)).unwrap()).unwrap();
    let settled: Vec<_> = fit.realised.iter().map(|day| day.date).collect();
    assert_eq!(settled, [&dates[..15], &dates[30..35]].concat());
    for (row, day) in fit.realised.iter().enumerate() {
        let hit = f64::from((5..10).contains(&row));
        let expected = [hit - 0.05, 0.1 * hit - 0.004, -0.05, -0.003, hit * 3.65 / 7.0 - 0.04];
        assert_relative_eq!(
            [day.var, day.es, day.up, day.eup, day.variance][..],
            expected[..],
            epsilon = 1e-12
        );
    }
}

#[test]
fn too_few_days_are_named_and_the_rest_is_reported() {
    let data = market(25, 1.0);
    let fit = Premia::new().fit(&data).unwrap();
    assert!(fit.to_string().contains("too few days for"));
    assert!(fit.regressions.iter().any(|regression| regression.equation == Some(28)));
    assert_eq!((fit.premium(Swap::Var).n, fit.premium(Swap::Var).t), (20, None));
    assert!(
        Premia::new()
            .return_prediction(&data, Indicator::Es, 28)
            .unwrap_err()
            .to_string()
            .contains("too few days")
    );
}

#[test]
fn bad_input_gives_an_error_or_a_result_without_nan() {
    let odd = [f64::NAN, f64::INFINITY, -1.0, 0.0, 1e-300, 1e300, 1e59, 0.05];
    let mut fitted = 0;
    for case in 0..300 {
        let mut rng = random::stream(4, case);
        let dates = weekdays(rng.random_range(0..60));
        let mut draw =
            |usual: f64, chance| if rng.random_bool(chance) { odd[rng.random_range(0..8)] } else { usual };
        let columns =
            [0.05, 0.08, 0.04, 0.06, 20.0].map(|level| dates.iter().map(|_| draw(level, 0.003)).collect());
        let returns =
            Array2::from_shape_fn((dates.len(), 1), |(day, _)| draw((day as f64).sin() / 20.0, 0.02));
        let settings = Premia::new()
            .horizons([draw(2.0, 0.1) as usize])
            .crash_probability(draw(0.1, 0.1))
            .lags(draw(1.0, 0.1) as usize);
        let fit =
            IndicatorHistory::from_columns(dates.clone(), draw(0.05, 0.1), draw(3.0, 0.1) as usize, columns)
                .and_then(|history| {
                    settings.fit(&PremiaData::new(
                        history,
                        &Panel::new(returns, ReturnKind::Log)?.with_dates(dates)?,
                    )?)
                });
        if let Ok(fit) = fit {
            assert!(!format!("{fit:?}").contains("NaN"), "case {case}");
            fitted += 1;
        }
    }
    assert!(fitted > 50);
}

#[test]
fn weekly_returns_are_refused() {
    let dates = weekdays(300);
    let columns = [0.08, 0.12, 0.05, 0.07, 16.0].map(|level| Array1::from_elem(300, level));
    let history = IndicatorHistory::from_columns(dates.clone(), 0.05, 30, columns).unwrap();
    let mondays: Vec<_> = dates.into_iter().step_by(5).collect();
    let refusal = PremiaData::new(history, &panel("index", &mondays, vec![0.01; 60])).unwrap_err();
    assert_eq!(refusal.to_string(), "index: the returns are weekly, but must be daily");
}

#[test]
fn returns_that_do_not_follow_the_spot_are_doubted() {
    let (dates, mut rng) = (weekdays(120), random::stream(6, 0));
    let [index, other, timing]: [Array1<f64>; 3] =
        std::array::from_fn(|_| dates.iter().map(|_| 0.01 * rng.sample::<f64, _>(StandardNormal)).collect());
    // The quotes are a few minutes before the close, and the underlying splits once.
    let spot = |day: usize| {
        let log_price = index.iter().take(day + 1).sum::<f64>() + 0.15 * timing[day];
        log_price.exp() * if day < 60 { 100.0 } else { 50.0 }
    };
    let columns = [0.08, 0.12, 0.05, 0.07, 16.0].map(|level| Array1::from_elem(120, level));
    let history = IndicatorHistory::from_columns(dates.clone(), 0.05, 30, columns).unwrap();
    let history = history.with_spots((0..120).map(spot).collect()).unwrap();
    let doubted = |returns: Vec<f64>| {
        let data = PremiaData::new(history.clone(), &panel("given", &dates, returns)).unwrap();
        Premia::new().horizons([]).fit(&data).unwrap().to_string().contains("the returns of given miss")
    };
    assert!(!doubted(index.to_vec()));
    assert!(doubted((&index + &other).to_vec()), "a stock in the index");
    assert!(doubted((&index * 100.0).to_vec()), "percent");
    assert!(doubted([0.0].into_iter().chain(index.iter().copied()).take(120).collect()), "a day late");
    assert!(history.clone().with_spots(Array1::zeros(120)).is_err());
}
