//! A portfolio's contributions and stress tests, against closed forms and Euler's derivatives.

use crate::clustered::Clustering;
use crate::store::reloaded;
use crate::support::{assert_rate, assert_standard, dated, draw, on_threads, replicate, seeded, student};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use proptest::prelude::*;
use tailrisk::ndarray::{Array1, Array2, ArrayView1, array, s};
use tailrisk::rand_distr::StandardNormal;
use tailrisk::tailforecast::{Model, TailRisk};
use tailrisk::tailportfolio::{HoldingRisk, Holdings, Portfolio, PortfolioFit};
use tailrisk::{Cancel, Cause, Date, Error, Estimator, Panel, ReturnKind};

const NAMES: [&str; 3] = ["market", "A1", "A2"];

fn holding(amounts: [f64; 3]) -> Holdings {
    Holdings::positions(NAMES.into_iter().zip(amounts))
}

fn portfolio(amounts: [f64; 3], model: Model) -> Portfolio {
    Portfolio::new(holding(amounts)).model(model).worst(0)
}

fn day(row: i32) -> Date {
    Date::new(2001, 1, 1).unwrap().add_days(row)
}

fn says(fit: &PortfolioFit, words: &str) -> bool {
    fit.warnings.iter().any(|warning| warning.message().contains(words))
}

fn figures(holding: &HoldingRisk) -> Array1<f64> {
    let refitted = [
        holding.standalone_var,
        holding.standalone_es,
        holding.closing_var_change,
        holding.closing_es_change,
    ];
    [holding.var_contribution, holding.es_contribution]
        .into_iter()
        .chain(refitted.map(Option::unwrap))
        .collect()
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn contributions_sum_to_the_models_own_total_in_any_units_and_order(
        long in 0.2..2.0f64, short in -2.0..-0.2f64, unit in 1.0..1e7f64, seed in 0..1000u64
    ) {
        let panel = dated(Clustering::Gjr.panel(1500, 3, 0.4, seed)).unwrap();
        // The book nets to zero.
        let amounts = [long, short, -long - short];
        let reversed = Holdings::positions(NAMES.into_iter().zip(amounts.map(|amount| unit * amount)).rev());
        for &model in Model::ALL {
            for horizon in [1.0, 2.6] {
                let fit = |holdings| Portfolio::new(holdings).model(model).horizon(horizon).paths(2000).fit(&panel).unwrap();
                let (plain, scaled) = (fit(holding(amounts)), fit(reversed.clone()));
                let losses = holding(amounts).history(&panel).unwrap().losses;
                let alone = TailRisk::new().model(model).horizon(horizon).paths(2000).fit(&losses).unwrap();
                prop_assert_eq!((plain.var, plain.es, plain.var_interval), (alone.var, alone.es, alone.var_interval));
                let sums = plain.series.iter().map(figures).fold(Array1::<f64>::zeros(6), |sum, one| sum + one);
                assert_relative_eq!(sums[0], plain.var, max_relative = 1e-9);
                assert_relative_eq!(sums[1], plain.es, max_relative = 1e-9);
                assert_relative_eq!(sums[3] - plain.es, plain.es_diversification.unwrap(), max_relative = 1e-9);
                for (a, b) in plain.series.iter().zip(scaled.series.iter().rev()) {
                    // The searches stop within a tolerance.
                    let gap = (figures(a) - figures(b) / unit).fold(0.0f64, |gap, x| gap.max(x.abs()));
                    prop_assert!(gap < 1e-4 * plain.es, "{model} over {horizon}: {gap}");
                }
            }
        }
    }

    /// The normal share is the slope of a holding on the portfolio, whose error is known in closed form.
    #[test]
    fn the_normal_share_is_asymptotically_normal_at_the_root_n_rate(hedge in -0.9..-0.1f64, days in 200..2000usize) {
        let variance = 1.0 + hedge * hedge;
        let (share, error) = (1.0 / variance, hedge.abs() / variance / (days as f64).sqrt());
        let scores = replicate(200, |seed| {
            let returns = draw(StandardNormal, 3 * days, seed).into_shape_with_order((days, 3)).unwrap() * 0.01;
            let centred = &returns - &returns.mean_axis(tailrisk::ndarray::Axis(0)).unwrap();
            let fit = portfolio([1.0, hedge, 0.0], Model::Normal).fit(&dated(centred).unwrap()).unwrap();
            (fit.series[0].es_contribution / fit.es - share) / error
        });
        assert_standard(scores, 0.0);
    }
}

/// For elliptical returns, each holding's share of either measure is its share of the variance.
#[test]
fn every_models_shares_converge_on_eulers() {
    let amounts = [1.0, 0.5, -0.8];
    let covariance = |a: f64| a * (0.7 * a + 0.3 * amounts.iter().sum::<f64>());
    let truth = covariance(amounts[0]) / amounts.map(covariance).iter().sum::<f64>();
    let error = |model: Model, horizon: f64, days: usize| {
        let squares = replicate(12, |seed| {
            let panel = dated(Clustering::Independent.panel(days, 3, 0.3, seed)).unwrap();
            let fit = portfolio(amounts, model).p(0.05).horizon(horizon).paths(days).fit(&panel).unwrap();
            let first = &fit.series[0];
            (first.var_contribution / fit.var - truth).powi(2)
                + (first.es_contribution / fit.es - truth).powi(2)
        });
        (squares.iter().sum::<f64>() / 24.0).sqrt()
    };
    // EWMA forgets, so more days do not help it.
    for &model in Model::ALL.iter().filter(|&&model| model != Model::Ewma) {
        for horizon in [1.0, 3.0] {
            let (short, long) = (error(model, horizon, 1000), error(model, horizon, 16_000));
            // Sixteen times the days should quarter the error.
            assert!(
                long < 0.02 && (1.8..10.0).contains(&(short / long)),
                "{model} over {horizon}: {short}, {long}"
            );
        }
    }
}

#[test]
fn the_historical_es_is_split_by_the_worst_days_and_the_boundarys_fraction() {
    let losses =
        array![[0.04, 0.0, 9.0], [0.0, 0.0, 9.0], [0.05, -0.02, 9.0], [0.0, 0.01, 9.0], [0.01, 0.01, 9.0]];
    let fit =
        portfolio([100.0, 100.0, 0.0], Model::Historical).p(0.25).fit(&dated(-losses).unwrap()).unwrap();
    assert_abs_diff_eq!(fit.es, 3.8, epsilon = 1e-12);
    assert_abs_diff_eq!(fit.series[0].es_contribution, (4.0 + 0.25 * 5.0) / 1.25, epsilon = 1e-12);
    assert_abs_diff_eq!(fit.series[1].es_contribution, 0.25 * -2.0 / 1.25, epsilon = 1e-12);
    // Closing the second holding leaves the first alone.
    assert_abs_diff_eq!(fit.series[0].standalone_es.unwrap(), 4.8, epsilon = 1e-12);
    assert_abs_diff_eq!(fit.series[1].closing_es_change.unwrap(), 1.0, epsilon = 1e-12);
    assert_eq!(figures(&fit.series[2]), Array1::<f64>::zeros(6));
}

/// EWMA has nothing to refit, so the derivative can be taken numerically.
#[test]
fn a_filtered_contribution_is_the_derivative_of_the_forecast() {
    let mut returns = Clustering::Gjr.panel(4000, 3, 0.3, 2);
    returns.slice_mut(s![-15.., 1]).mapv_inplace(|r| 5.0 * r);
    let panel = dated(returns).unwrap();
    for (horizon, slack) in [(1.0, 1e-3), (10.0, 0.02)] {
        let settings = |amount| portfolio([1.0, amount, 1.0], Model::Ewma).horizon(horizon).paths(40_000);
        let [below, at, above] = [0.98, 1.0, 1.02].map(|amount| settings(amount).fit(&panel).unwrap());
        let derivative = (above.es - below.es) / 0.04;
        assert_abs_diff_eq!(at.series[1].es_contribution / at.es, derivative / at.es, epsilon = slack);
    }
}

/// The shocks are elliptical, so tomorrow's true share is that of tomorrow's variance.
#[test]
fn filtered_shares_follow_the_true_volatilities_and_unfiltered_ones_cannot() {
    let next_volatility = |returns: ArrayView1<f64>| {
        let step =
            |variance: f64, r: &f64| 2e-6 + if *r < 0.0 { 0.14 } else { 0.02 } * r * r + 0.9 * variance;
        returns.fold(1e-4, step).sqrt()
    };
    let errors = replicate(60, |seed| {
        let returns = Clustering::Gjr.panel(4000, 3, 0.3, seed);
        let volatilities: Array1<f64> = returns.columns().into_iter().map(next_volatility).collect();
        let covariances = volatilities.mapv(|own| own * (0.7 * own + 0.3 * volatilities.sum()));
        let panel = dated(returns).unwrap();
        [Model::Recommended, Model::Historical].map(|model| {
            let fit = portfolio([1.0; 3], model).fit(&panel).unwrap();
            fit.series[0].es_contribution / fit.es - covariances[0] / covariances.sum()
        })
    });
    let [filtered, historical] =
        [0, 1].map(|model| (errors.iter().map(|error| error[model].powi(2)).sum::<f64>() / 60.0).sqrt());
    assert!(filtered < 0.06 && filtered < 0.5 * historical, "{filtered}, {historical}");
}

#[test]
fn a_shock_says_when_holdings_follow_a_day_late() {
    let shocked = |lag: f64, seed: u64| {
        let mut returns = Clustering::Gjr.panel(2000, 3, 0.1, seed);
        let yesterday = returns.slice(s![..-1, 0]).to_owned();
        returns.slice_mut(s![1.., 1]).scaled_add(lag, &yesterday);
        portfolio([0.0, 1.0, 0.0], Model::Normal).shock("market", -0.2).fit(&dated(returns).unwrap()).unwrap()
    };
    let late = shocked(0.5, 1);
    let warning = late.warnings.iter().find_map(|warning| warning.message().split_once("loss is about "));
    let with_delay: f64 = warning.unwrap().1.split(',').next().unwrap().parse().unwrap();
    assert_abs_diff_eq!(with_delay - late.scenarios[0].loss, 0.5 * 0.2, epsilon = 0.025);
    assert_rate(replicate(200, |seed| says(&shocked(0.0, seed), "other hours")), 0.003, 0.0);
}

#[test]
fn holdings_on_many_calendars_are_told_that_a_step_is_more_than_a_day() {
    let mut returns = Clustering::Independent.panel(700, 3, 0.3, 1);
    returns.slice_mut(s![1..;4, 0]).fill(f64::NAN);
    returns.slice_mut(s![3..;4, 1]).fill(f64::NAN);
    let panel = dated(returns).unwrap();
    let fit = |amounts| portfolio(amounts, Model::Normal).fit(&panel).unwrap();
    assert!(says(&fit([1.0; 3]), "on average 1.5 or more"));
    // One market's weekend is no more than its own day.
    assert!(!says(&fit([1.0, 0.0, 1.0]), "on average"));
}

#[test]
fn a_holding_that_only_crashes_bears_more_of_the_tail_than_of_the_variance() {
    let mut returns = draw(StandardNormal, 15_000, 1).into_shape_with_order((5000, 3)).unwrap() * 0.01;
    returns
        .column_mut(1)
        .assign(&Array1::from_shape_fn(5000, |day| if day % 97 == 0 { -0.06 } else { 0.0006 }));
    let panel = dated(returns).unwrap();
    let share = |model| {
        let fit = portfolio([1.0; 3], model).fit(&panel).unwrap();
        fit.series[1].es_contribution / fit.es
    };
    assert!(share(Model::Normal) < 0.2);
    for model in [Model::Historical, Model::Hill, Model::Gpd, Model::GarchGpd, Model::Recommended] {
        assert!(share(model) > 0.7, "{model}");
    }
}

#[test]
fn replays_compound_shocks_follow_betas_and_the_worst_weeks_are_replays() {
    let market = Array1::from_shape_fn(400, |day| 0.002 * ((day * day) as f64).sin());
    let mut returns = Array2::from_shape_fn((400, 3), |(row, column)| [1.0, 2.0, -0.5][column] * market[row]);
    for row in 100..103 {
        returns.row_mut(row).assign(&array![-0.1, -0.2, 0.05]);
    }
    let simple = dated(returns).unwrap();
    let book = Holdings::positions([("A1", 100.0), ("A2", -40.0)]);
    let settings = Portfolio::new(book).model(Model::Normal).shock("market", -0.2).replay(day(100), day(102));
    for panel in [simple.to_kind(ReturnKind::Log).unwrap(), simple] {
        let fit = settings.fit(&panel).unwrap();
        let replayed = 100.0 * (1.0 - 0.8f64.powi(3)) + 40.0 * (1.05f64.powi(3) - 1.0);
        assert_relative_eq!(fit.scenarios[0].loss, replayed, max_relative = 1e-12);
        assert_relative_eq!(fit.scenarios[1].loss, 100.0 * 0.4 + 40.0 * 0.1, max_relative = 1e-12);
        assert_eq!(
            (fit.scenarios[1].name.as_str(), fit.scenarios[1].worst_holding.as_str()),
            ("market -20%", "A1")
        );
        assert_relative_eq!(fit.worst_days[2].loss, 22.0, max_relative = 1e-12);
        assert!(
            fit.worst_days[3].loss < 10.0 && fit.worst_weeks[0].loss > 50.0 && fit.worst_weeks[1].loss < 20.0
        );
        let week = &fit.worst_weeks[0];
        let again = settings.clone().replay(week.from.unwrap(), week.to.unwrap()).fit(&panel).unwrap();
        assert_relative_eq!(again.scenarios[1].loss, week.loss, max_relative = 1e-12);
        assert_eq!(week.to.unwrap().days_since(week.from.unwrap()), 6);
    }
}

#[test]
fn no_holding_is_dropped_and_no_move_is_lost() {
    let mut returns = Clustering::Independent.panel(600, 3, 0.3, 1);
    returns.slice_mut(s![..300, 1]).fill(f64::NAN);
    returns.slice_mut(s![-6.., 2]).fill(0.0);
    // The market crashes on another holding's holiday.
    returns.slice_mut(s![400..402, ..]).assign(&array![[-0.2, f64::NAN, 0.0], [-0.1, 0.0, 0.0]]);
    let panel = dated(returns).unwrap();
    let settings = portfolio([1.0; 3], Model::Historical).worst(1);
    let fit = settings.fit(&panel).unwrap();
    assert!(fit.n == 299 && fit.series.len() == 3 && says(&fit, "A1") && says(&fit, "A2: the last 5"));
    assert_relative_eq!(fit.worst_days[0].loss, 1.0 - 0.8 * 0.9, max_relative = 1e-12);
    assert_eq!(portfolio([1.0, 0.0, 1.0], Model::Normal).fit(&panel).unwrap().n, 600);

    let too_early = settings.replay(day(290), day(310)).fit(&panel).unwrap_err();
    let details = too_early.details().unwrap();
    assert_eq!((details.cause, details.name.as_deref()), (Cause::OutsideHistory, Some("A1")));
    let too_short =
        portfolio([1.0; 3], Model::Recommended).fit(&panel.between(None, Some(day(320))).unwrap());
    assert!(too_short.unwrap_err().to_string().contains("A1"));
}

#[test]
fn cash_has_no_risk_and_bad_books_are_refused_by_name() {
    let risky = (student(4.0, 500, 1) * 0.01).to_vec();
    let panel = Panel::from_columns(
        [("A", risky.clone()), ("twin", risky), ("cash", vec![1e-4; 500])],
        ReturnKind::Simple,
    )
    .unwrap();
    let fit =
        |amounts: &[(&str, f64)]| Portfolio::new(Holdings::weights(amounts.iter().copied())).fit(&panel);
    let with_cash = fit(&[("A", 0.5), ("cash", 0.5)]).unwrap();
    let (stock, cash) = (&with_cash.series[0], &with_cash.series[1]);
    assert_abs_diff_eq!(cash.es_contribution, -5e-5, epsilon = 1e-12);
    assert_abs_diff_eq!(stock.closing_es_change.unwrap(), -5e-5 - with_cash.es, epsilon = 1e-12);
    assert_eq!(cash.standalone_es, Some(-5e-5));
    assert!(says(&fit(&[("A", 60.0), ("cash", 40.0)]).unwrap(), "never rescaled"));

    let refusal = |amounts: &[(&str, f64)]| fit(amounts).unwrap_err();
    assert!(matches!(refusal(&[("A", 0.5), ("B", 0.5)]), Error::UnknownName { name, .. } if name == "B"));
    assert_eq!(refusal(&[("A", 0.5), ("a", 0.5)]).details().unwrap().cause, Cause::Repeated);
    assert!(refusal(&[("A", f64::NAN)]).to_string().contains("amount of A"));
    assert!(matches!(refusal(&[("A", 1.0), ("twin", -1.0)]), Error::Constant { .. }));
    assert!(matches!((refusal(&[]), refusal(&[("A", 0.0)])), (Error::TooFew { .. }, Error::TooFew { .. })));

    let equal = || Portfolio::new(Holdings::equal_except(["twin"]));
    assert_eq!(equal().fit(&panel).unwrap().series, with_cash.series);
    assert!(matches!(equal().shock("A", -20.0).fit(&panel), Err(Error::OutOfRange { .. })));
    assert!(matches!(equal().shock("cash", 0.1).fit(&panel), Err(Error::Constant { .. })));
    assert_eq!(
        equal().replay(day(1), day(2)).fit(&panel).unwrap_err().details().unwrap().cause,
        Cause::Undated
    );
}

#[test]
fn portfolios_are_stored_whole_ignore_threads_and_can_be_cancelled() {
    let panel = dated(Clustering::Garch.panel(800, 3, 0.3, 1)).unwrap();
    let book = holding([2.0, 1.0, -1.0]);
    for &model in Model::ALL {
        let settings = Portfolio::new(book.clone())
            .model(model)
            .horizon(2.0)
            .paths(3000)
            .replay(day(5), day(9))
            .shock("A1", 0.1);
        let (fit, loaded) = (on_threads(1, || settings.fit(&panel)).unwrap(), reloaded(&settings));
        assert_eq!(on_threads(3, || loaded.fit(&panel)).unwrap(), reloaded(&fit));
    }
    reloaded(&reloaded(&book).history(&panel).unwrap());

    let (cancel, mut inner) = (Cancel::new(), None);
    let switch = cancel.clone();
    let settings = Portfolio::new(book).progress(tailrisk::Progress::new(move |_, _| switch.cancel()));
    _ = cancel.run(|| {
        inner = Some(settings.fit(&panel));
        Ok(())
    });
    assert_eq!(inner, Some(Err(Error::Cancelled)));
}
