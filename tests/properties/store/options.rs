//! The option-implied estimators and the regressions in the stored format.

use super::reloaded;
use crate::support::{dated, one_factor, student};
use tailrisk::optionimplied::*;
use tailrisk::store::{from_json, to_json};
use tailrisk::tailregress::{
    Design, LeastSquares, LogisticRegression, QuantileRegression, RegressionFit, StandardErrors,
};
use tailrisk::{Date, Estimator};

#[test]
fn the_estimators_of_one_day_and_their_fits_load_whole() {
    let today = Date::new(2024, 1, 3).unwrap();
    let chain = ChainGenerator::new(Merton::new(0.15).jumps(1.0, -0.08, 0.09)).generate(today).unwrap();
    let tails = OptionTails::new().bid_ask(true).term_structure(true).normal_years(0.1);
    assert_both_whole!(&chain;
        OptionTails::new(), tails, tails.partial(), tails.p(1e-5).partial(),
        Vix::new().end_of_week(true), Vix::new().days(23).term(today.add_days(23), 33_000.0, 0.01),
    );
    for method in [TailMethod::Smooth, TailMethod::Paper, TailMethod::Figlewski] {
        assert_both_whole!(&chain; Smile::new().method(method));
        let fit = Smile::new().method(method).fit(&chain).unwrap();
        let loaded: SmileFit = from_json(&to_json(&fit).unwrap()).unwrap();
        assert_eq!((loaded.swap_rates(0.02), loaded.cdf(-0.5)), (fit.swap_rates(0.02), fit.cdf(-0.5)));
    }
}

#[test]
fn the_regressions_and_their_fits_load_whole() {
    let events = Design::new(student(5.0, 200, 1).mapv(|y| f64::from(y > 0.0)))
        .with_regressor("x", student(5.0, 200, 2));
    let errors = StandardErrors::Jackknife(20);
    assert_both_whole!(&events;
        LeastSquares::new().errors(errors), LogisticRegression::new().errors(StandardErrors::NeweyWest(3)),
    );
    let levels = Design::new(student(5.0, 200, 1)).with_regressor("x", student(5.0, 200, 2));
    assert_both_whole!(&levels; QuantileRegression::new().quantile(0.9));
    let fit = LeastSquares::new().errors(errors).fit(&levels).unwrap();
    let loaded: RegressionFit = from_json(&to_json(&fit).unwrap()).unwrap();
    let null = [("intercept", 0.0), ("x", 0.0)];
    assert_eq!(loaded.wald_test(&null), fit.wald_test(&null));
}

#[test]
fn the_premia_study_loads_whole() {
    let returns = dated(one_factor(300, 0, 1)).unwrap();
    let columns = [0.02, 0.03, 0.02, 0.03, 15.0].map(|level: f64| {
        let noise = student(9.0, 300, level.to_bits());
        Vec::from_iter(
            noise
                .iter()
                .map(|&noise| Some(level * (1.0 + 0.02 * noise)).filter(|_| level < 1.0 || noise < 1.0)),
        )
    });
    let history =
        IndicatorHistory::from_partial_columns(returns.dates().unwrap().to_vec(), 0.05, 7, columns).unwrap();
    let data = PremiaData::new(history, &returns).unwrap();
    assert_both_whole!(&data; Premia::new().horizons([7]).paper_units(true));
    reloaded(&Premia::new().expectation_hypothesis(&data, Swap::Es).unwrap());
}
