//! Histories with missing prices and missing measures.

use crate::{panel, weekdays};
use evt_core::ndarray::Array1;
use evt_core::{Cause, Date, Estimator};
use optionimplied::{IndicatorHistory, Premia, PremiaData, PremiaFit, Swap};

/// Two-week swaps on 200 weekdays, with a return of -0.1% on each but the `missing` ones.
fn study(quoted: &[Date], missing: std::ops::Range<usize>) -> PremiaFit {
    let columns = [0.05, 0.08, 0.04, 0.06, 20.0].map(|level| Array1::from_elem(quoted.len(), level));
    let history = IndicatorHistory::from_columns(quoted.to_vec(), 0.05, 14, columns).unwrap();
    let mut returns = vec![-0.001; 200];
    returns[missing.end] *= (missing.len() + 1) as f64;
    returns[missing].fill(f64::NAN);
    Premia::new().fit(&PremiaData::new(history, &panel("index", &weekdays(200), returns)).unwrap()).unwrap()
}

#[test]
fn a_swap_that_ends_in_a_gap_is_left_out_and_the_gap_is_dated() {
    let dates = weekdays(200);
    for missing in [50..51, 51..55, 52..58] {
        let fit = study(&dates, missing.clone());
        assert!(fit.realised.iter().all(|day| (day.log_return + 0.01).abs() < 1e-12), "{missing:?}");
        assert!(fit.realised.iter().all(|day| day.date != dates[missing.start - 10]), "{missing:?}");
        assert!(fit.realised.len() > 170);
        assert!(fit.to_string().contains(&format!("no return from {}", dates[missing.start])));
    }
}

#[test]
fn a_holiday_is_no_gap_and_settles_on_the_close_before_it() {
    let mut quoted = weekdays(200);
    quoted.remove(50);
    let fit = study(&quoted, 50..51);
    assert_eq!(fit.realised.len(), 189);
    assert!((fit.realised[40].log_return + 0.009).abs() < 1e-12);
    assert!(!fit.to_string().contains("no return from"));
}

#[test]
fn each_measure_is_used_on_the_days_that_have_it() {
    let dates = weekdays(105);
    let every = |step: usize, level: f64| (0..100).map(|day| (day % step == 0).then_some(level)).collect();
    let history = |columns| IndicatorHistory::from_partial_columns(dates[..100].to_vec(), 0.05, 7, columns);
    let partial = history([every(2, 0.05), every(2, 0.08), vec![None; 100], vec![None; 100], every(1, 20.0)]);
    let data = PremiaData::new(partial.unwrap(), &panel("index", &dates, vec![0.001; 105])).unwrap();
    let fit = Premia::new().fit(&data).unwrap();
    assert_eq!((fit.premium(Swap::Es).n, fit.premium(Swap::Variance).n), (50, 100));
    assert_eq!((fit.through_time(Swap::Var).len(), fit.find_premium(Swap::Up)), (50, None));
    assert!(fit.realised.is_empty() && fit.to_string().contains("no date has dmu"));

    let half = history([every(1, 0.05), every(2, 0.08), every(1, 0.04), every(1, 0.06), every(1, 20.0)]);
    let refusal = half.unwrap_err();
    let details = refusal.details().unwrap();
    assert_eq!(
        (details.cause, details.name.as_deref(), details.date),
        (Cause::MissingValue, Some("es"), Some(dates[1]))
    );
}
