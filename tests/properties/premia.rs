//! The tests of premia on clustered returns: their size and power, from both sides.

#[path = "../../examples/calibration/premia/market.rs"]
mod market;

use crate::clustered::Clustering;
use crate::support::{assert_rate, assert_standard, replicate};
use market::{CALENDAR_DAYS, DAYS_IN_YEAR, Market};
use tailrisk::optionimplied::{Indicator, Premia, PremiaData, Swap};
use tailrisk::{Cancel, Error, Estimator};

const PRICING_DAYS: usize = 300_000;

fn no_premium(data: &PremiaData, swap: Swap) -> Option<f64> {
    Some(Premia::new().expectation_hypothesis(data, swap).ok()?.no_premium?.p_value)
}

#[test]
fn fair_prices_are_rejected_as_often_as_the_level_says_and_dear_ones_are_found() {
    for clustering in [Clustering::Gjr, Clustering::Regimes] {
        let market = Market::new(clustering, PRICING_DAYS);
        let p_values = |count, years, markup| {
            let test =
                |seed| no_premium(&market.history(years * DAYS_IN_YEAR, markup, seed).unwrap(), Swap::Es);
            Vec::from_iter(replicate(count, test).into_iter().flatten())
        };
        let fair = p_values(200, 8, 1.0);
        assert_rate(fair.iter().map(|&p| p < 0.05), 0.05, 0.0);
        // A test that never rejects would pass at 5%, but not at 30%.
        assert_rate(fair.iter().map(|&p| p < 0.3), 0.3, 0.05);
        assert!(p_values(40, 20, 1.4).iter().filter(|&&p| p < 0.05).count() >= 28, "{clustering:?}");
    }
}

#[test]
fn the_t_values_of_fair_premia_and_of_useless_predictors_are_standard() {
    let market = Market::new(Clustering::Garch, PRICING_DAYS);
    let t_values = replicate(100, |seed| {
        let data = market.history(10 * DAYS_IN_YEAR, 1.0, seed).unwrap();
        let mean =
            |swap| Premia::new().factor_pricing(&data, swap, &[], false).unwrap().fit.coefficients[0].t;
        let prediction = Premia::new().return_prediction(&data, Indicator::Vix, CALENDAR_DAYS).unwrap();
        [mean(Swap::Var), mean(Swap::Es), prediction.fit.coefficients[1].t]
    });
    for claim in 0..3 {
        assert_standard(t_values.iter().map(|t| t[claim]), 0.0);
    }
}

#[test]
fn a_short_history_says_so_and_a_long_one_does_not() {
    let market = Market::new(Clustering::Garch, PRICING_DAYS);
    for (years, is_short) in [(2, true), (20, false)] {
        let data = market.history(years * DAYS_IN_YEAR, 1.0, 1).unwrap();
        let fit = Premia::new().horizons([]).fit(&data).unwrap();
        assert_eq!(fit.to_string().contains("too short to tell"), is_short);
    }
}

#[test]
fn the_study_stops_when_it_is_cancelled() {
    let data = Market::new(Clustering::Independent, 1000).history(500, 1.0, 1).unwrap();
    let (cancel, mut outcome) = (Cancel::new(), None);
    let job = || {
        cancel.cancel();
        outcome = Some(Premia::new().fit(&data));
        Ok(())
    };
    assert_eq!(cancel.run(job), Err(Error::Cancelled));
    assert_eq!(outcome, Some(Err(Error::Cancelled)));
}
