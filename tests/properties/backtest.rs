//! Backtests on clustered returns, the model confidence set, and forecasts made elsewhere.

use crate::clustered::Clustering;
use crate::store::reloaded;
use crate::support::{assert_rate, on_threads, replicate, seeded, student};
use approx::assert_relative_eq;
use proptest::prelude::*;
use tailrisk::ndarray::Array1;
use tailrisk::tailforecast::{
    Backtest, ExternalBacktest, ExternalBacktestFit, ExternalForecasts, ExternalModelBacktest, ForecastCheck,
    Forecasts, Model,
};
use tailrisk::{Cancel, Cause, Date, Error, Estimator, Warned};

/// The 5% VaR and ES of the simulated shocks, from SciPy.
const VAR: f64 = 1.586_600;
const ES: f64 = 2.213_309;

fn backtest(forecasts: &ExternalForecasts) -> ExternalBacktestFit {
    ExternalBacktest::new().p(0.05).resamples(199).fit(forecasts).unwrap()
}

fn test_var(returns: &Array1<f64>, var: Array1<f64>) -> ExternalModelBacktest {
    backtest(&ExternalForecasts::of_returns(returns.to_vec()).var("desk", var)).models.remove(0)
}

fn says(tested: &ExternalModelBacktest, words: &str) -> bool {
    tested.warnings.iter().any(|warning| warning.message().contains(words))
}

fn is_dropped(tested: &ExternalModelBacktest) -> bool {
    tested.confidence_set_p_value.unwrap() <= 0.1
}

#[test]
fn the_clustered_kupiec_test_holds_its_size_where_kupiecs_does_not() {
    for clustering in [Clustering::Stochastic, Clustering::Regimes] {
        let mut long_run = clustering.series(400_000, 1).to_vec();
        let var = -*long_run.select_nth_unstable_by(20_000, f64::total_cmp).1;
        let tested =
            replicate(300, |seed| test_var(&clustering.series(2500, seed), Array1::from_elem(2500, var)));
        let rejections =
            |rejects: fn(&ExternalModelBacktest) -> bool| tested.iter().filter(|one| rejects(one)).count();
        assert!(rejections(|one| one.check.kupiec.rejects(0.05)) > 75);
        // Five blocks make it conservative where clusters are mild.
        assert!((3..=27).contains(&rejections(|one| one.check.clustered_kupiec.rejects(0.05))));
        assert!(rejections(|one| says(one, "allows for clusters")) > 40);
    }
}

#[test]
fn the_clustered_kupiec_test_finds_a_low_var() {
    let rejected = replicate(100, |seed| {
        let (returns, volatility) = Clustering::Gjr.series_with_volatility(2500, seed);
        test_var(&returns, volatility * (0.75 * VAR)).check.clustered_kupiec.rejects(0.05)
    });
    assert!(rejected.iter().filter(|&&rejected| rejected).count() >= 90);
}

#[test]
fn the_confidence_set_keeps_equal_models_at_its_level_and_drops_a_worse_one() {
    let fits = replicate(300, |seed| {
        let (returns, volatility) = Clustering::Garch.series_with_volatility(2500, seed);
        let mut forecasts = ExternalForecasts::of_returns(returns);
        for rival in 0..3 {
            // Each rival is off by errors of its own, which last for 20 days.
            let errors = student(30.0, 125, 1000 * (rival + 1) + seed);
            let scale = Array1::from_shape_fn(2500, |day| volatility[day] * (0.15 * errors[day / 20]).exp());
            forecasts = forecasts.var_and_es(rival.to_string(), &scale * VAR, &scale * ES);
        }
        let equal = backtest(&forecasts);
        (equal, backtest(&forecasts.var_and_es("low", &volatility * (0.5 * VAR), &volatility * (0.5 * ES))))
    });
    assert_rate(fits.iter().map(|(equal, _)| equal.models.iter().any(is_dropped)), 0.1, 0.0);
    assert!(fits.iter().all(|(_, with_low)| is_dropped(&with_low.models[3])));
    for (equal, _) in &fits {
        let best = equal.models.iter().min_by(|a, b| a.joint_score.partial_cmp(&b.joint_score).unwrap());
        assert_eq!(best.unwrap().confidence_set_p_value, Some(1.0));
    }
}

#[test]
fn a_steady_winner_and_a_short_record_are_flagged() {
    let (returns, volatility) = Clustering::Garch.series_with_volatility(2500, 1);
    let forecasts = |days: usize| {
        ExternalForecasts::of_returns(returns.iter().copied().take(days))
            .var("steady", vec![0.016; days])
            .var("too high", volatility.iter().map(|volatility| 3.0 * VAR * volatility).take(days))
    };
    let mentions =
        |fit: &ExternalBacktestFit, words| fit.warnings.iter().any(|w| w.message().contains(words));
    assert!(mentions(&backtest(&forecasts(2500)), "no storm"));
    let short = backtest(&forecasts(99));
    assert!(mentions(&short, "share 99 days") && short.models[0].confidence_set_p_value.is_none());
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn external_forecasts_ignore_units_signs_and_the_order_of_models(unit in 1e-3..1e8f64, seed in 0..1000u64) {
        let (returns, volatility) = Clustering::Gjr.series_with_volatility(1000, seed);
        let (var, es) = (&volatility * VAR, &volatility * ES);
        let plain = ExternalForecasts::of_losses(-&returns)
            .var_and_es("right", var.clone(), es.clone())
            .var_and_es("flat", vec![0.015; 1000], vec![0.02; 1000]);
        let scaled = ExternalForecasts::of_returns(&returns * unit)
            .var_and_es("flat", vec![0.015 * unit; 1000], vec![0.02 * unit; 1000])
            .var_and_es("right", &var * -unit, &es * -unit);
        let (plain, scaled) = (backtest(&plain), backtest(&scaled));
        for (a, b) in plain.models.iter().zip(scaled.models.iter().rev()) {
            prop_assert_eq!((&a.check.kupiec, a.confidence_set_p_value), (&b.check.kupiec, b.confidence_set_p_value));
            assert_relative_eq!(a.joint_score.unwrap() + unit.ln(), b.joint_score.unwrap(), epsilon = 1e-9);
        }
        prop_assert!(says(&scaled.models[1], "sign is changed") && !says(&plain.models[0], "sign"));

        let ours = ForecastCheck::new().resamples(199).fit(&Forecasts::new(0.05, &-&returns, &var, &es)).unwrap();
        prop_assert_eq!((Some(&ours.es_test), ours.joint_score), (plain.models[0].es_test.as_ref(), plain.models[0].joint_score));
    }
}

#[test]
fn forecasts_on_the_wrong_day_are_noticed_and_those_on_the_right_day_are_not() {
    for model in [Model::Ewma, Model::Recommended, Model::Historical] {
        let notices = replicate(20, |seed| {
            let losses = -Clustering::Gjr.series(2000, seed);
            let days =
                Backtest::new().window(250).refit(if model == Model::Historical { 1 } else { 500 }).p(0.02);
            let Forecasts { losses, var, .. } = days.forecasts(model, &losses).unwrap();
            let returns: Array1<f64> = losses[1..losses.len() - 1].iter().map(|loss| -loss).collect();
            let [late, right, early] = [0, 1, 2]
                .map(|start| test_var(&returns, var[start..start + returns.len()].iter().copied().collect()));
            [says(&late, "up a row"), says(&right, "shifted"), says(&early, "down a row")]
        });
        let [late, right, early] =
            [0, 1, 2].map(|case| notices.iter().filter(|noticed| noticed[case]).count());
        assert!(late >= 17 && right == 0 && early >= 17, "{model}: {late}, {right}, {early}");
    }
    // A VaR that knows each day's true volatility foresees large moves, and is not shifted for that.
    for clustering in Clustering::ALL {
        let shifted = replicate(40, |seed| {
            let (returns, volatility) = clustering.series_with_volatility(2000, seed);
            says(&test_var(&returns, volatility * VAR), "shifted")
        });
        assert!(shifted.iter().filter(|&&shifted| shifted).count() <= 2);
    }
}

#[test]
fn slips_in_units_columns_and_gaps_are_named() {
    let (returns, volatility) = Clustering::Garch.series_with_volatility(500, 1);
    let (var, es) = (&volatility * VAR, &volatility * ES);
    let outcomes = || ExternalForecasts::of_returns(returns.to_vec());
    let alone = test_var(&returns, var.clone());
    assert!(alone.warnings.is_empty() && alone.es_test.is_none() && alone.joint_score.is_none());
    assert!(says(&test_var(&returns, &var * 100.0), "same units"));
    assert!(says(&test_var(&(&returns * 100.0), var.clone()), "same units"));
    assert!(says(&backtest(&outcomes().var_and_es("desk", es, var.clone())).models[0], "swapped"));

    let mut holed = var.clone();
    holed[7] = f64::NAN;
    let tested = test_var(&returns, holed);
    assert!(tested.check.n == 499 && says(&tested, "left out 1 of 500"));

    let dates: Vec<_> = (0..500).map(|day| Date::new(2020, 1, 1).unwrap().add_days(day)).collect();
    let late = backtest(&outcomes().var("desk", var.iter().copied().skip(100)).dated(&dates, &dates[100..]));
    let expected = returns.iter().zip(&var).skip(100).filter(|(r, var)| -**r > **var).count();
    assert_eq!((late.models[0].check.n, late.models[0].check.exceedances), (400, expected));

    let refusal = |forecasts: ExternalForecasts| ExternalBacktest::new().fit(&forecasts).unwrap_err();
    assert!(matches!(refusal(outcomes()), Error::TooFew { .. }));
    assert!(matches!(refusal(outcomes().var("a", [1.0])).root_cause(), Error::LengthMismatch { .. }));
    assert!(matches!(
        refusal(outcomes().var("a", [f64::INFINITY; 500])).root_cause(),
        Error::NotFinite { .. }
    ));
    assert!(matches!(refusal(outcomes().var("a", [f64::NAN; 500])).root_cause(), Error::TooFew { .. }));
    assert_eq!(
        refusal(outcomes().var("a", var.clone()).var("a", var)).details().unwrap().cause,
        Cause::Repeated
    );
}

#[test]
fn each_forecast_is_dated_by_the_day_that_it_is_for() {
    let mut losses = Clustering::Garch.series(600, 1);
    losses[550] = 0.5;
    let dates: Vec<_> = (0..600).map(|day| Date::new(2020, 1, 1).unwrap().add_days(day)).collect();
    let settings = Backtest::new().models([Model::Ewma, Model::Normal]).window(400);
    assert!(settings.fit(&losses).unwrap().days(None).is_err());
    let fit = settings.keep_forecasts(true).fit(&losses).unwrap();
    let days = fit.days(Some(&dates)).unwrap();
    assert_eq!((days.len(), days[0].date), (400, Some(dates[400])));
    let on = |row: usize| {
        days.iter().find(|day| day.date == Some(dates[row]) && day.model == Model::Ewma).unwrap()
    };
    assert!(on(550).loss == 0.5 && on(550).var < 0.1 && on(551).var > 0.2);
    assert!(fit.days(Some(&dates[1..])).is_err());
}

#[test]
fn backtests_are_stored_whole_ignore_threads_and_can_be_cancelled() {
    let losses = Clustering::Garch.series(700, 1);
    let settings = Backtest::new().window(500).refit(100).keep_forecasts(true);
    let fit = on_threads(3, || settings.fit(&losses)).unwrap();
    assert_eq!(fit, on_threads(1, || settings.fit(&losses)).unwrap());
    assert!(fit.models.len() == 7 && !fit.warnings().is_empty());
    let external = backtest(&ExternalForecasts::of_losses(losses.to_vec()).var("desk", [-0.016; 700]));
    assert_eq!((reloaded(&settings), reloaded(&external)), (settings, external));
    assert_eq!(reloaded(&fit).models[0].check, reloaded(&fit.models[0].check));
    _ = reloaded(&ForecastCheck::new().seed(3));
    _ = reloaded(&ExternalBacktest::new().p(0.02));

    let cancel = Cancel::new();
    let mut inner = None;
    _ = cancel.run(|| {
        cancel.cancel();
        inner = Some(ForecastCheck::new().fit(&Forecasts::new(0.4, &losses, &(0.0 * &losses), &losses)));
        Ok(())
    });
    assert_eq!(inner, Some(Err(Error::Cancelled)));
}
