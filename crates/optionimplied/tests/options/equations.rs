//! Regressions (28) to (36) against statsmodels, and the paper's tables, on data that any language can rebuild.

use crate::{panel, weekdays};
use approx::assert_relative_eq;
use evt_core::ndarray::{Array1, Array2};
use evt_core::{Estimator, Panel, Result, ReturnKind};
use optionimplied::Indicator::{Dmu, Es, Esd, Vard, Vix};
use optionimplied::{IndicatorHistory, Premia, PremiaData, PremiaRegression, Swap};

const DAYS: usize = 400;

fn noise(frequency: f64) -> Array1<f64> {
    Array1::range(0.0, DAYS as f64, 1.0).mapv(|day| (frequency * day * day).sin())
}

fn data() -> PremiaData {
    let dates = weekdays(DAYS);
    let vix = Array1::range(0.0, DAYS as f64, 1.0).mapv(|day| 20.0 + 5.0 * (0.05 * day).sin()) + noise(0.11);
    let rate = |level: f64, swing: f64, frequency| &vix * (noise(frequency) * swing + level);
    let (index, up) = (rate(0.0, 0.0009, 0.37), rate(0.002, 0.0002, 0.43));
    let columns = [rate(0.0024, 0.0002, 0.23), rate(0.0036, 0.0003, 0.31), up.clone(), up * 1.3, vix.clone()];
    let history = IndicatorHistory::from_columns(dates.clone(), 0.05, 7, columns).unwrap();
    let other = panel("other", &dates, (&index + noise(0.53) * 0.01).to_vec());
    let data = PremiaData::new(history, &panel("index", &dates, index.to_vec())).unwrap();
    data.with_portfolios(&other).unwrap().with_factors(&other).unwrap()
}

/// The errors of statsmodels' `HAC` with 10 lags and no correction.
fn study() -> Premia {
    Premia::new().lags(10)
}

/// `expected` has each coefficient's estimate and t statistic.
#[track_caller]
fn assert_regression(regression: Result<PremiaRegression>, n: usize, expected: &[(f64, f64)]) {
    let fit = regression.unwrap().fit;
    assert_eq!((fit.n, fit.coefficients.len()), (n, expected.len()));
    for (found, &(estimate, t)) in fit.coefficients.iter().zip(expected) {
        assert_relative_eq!(found.estimate, estimate, max_relative = 1e-6);
        assert_relative_eq!(found.t, t, epsilon = 1e-4);
    }
}

#[test]
fn the_leverage_effect_28() {
    let change = [(0.10197152, 1.1494), (-6.4178128, -0.7750), (15.471595, 1.0180)];
    assert_regression(study().leverage_effect(&data(), Vix), 399, &change);
    let level = [(0.013060872, 17.0296), (0.15287133, 3.0957), (-0.29906972, -3.5329)];
    assert_regression(study().leverage_effect(&data(), Esd), 399, &level);
}

#[test]
fn the_predictions_of_returns_29_to_31() {
    let alone = [(-0.01510108, -0.5580), (0.28754121, 0.7693), (-0.22639315, -1.0163)];
    assert_regression(study().return_prediction(&data(), Es, 14), 389, &alone);
    let beyond =
        [(-0.016194023, -0.5763), (1.1996736e-3, 0.8610), (-9.4971689e-5, -0.0701), (-0.28733938, -0.5808)];
    assert_regression(study().return_prediction_beyond_vix(&data(), Dmu, 14), 389, &beyond);
    let by_crash = [
        (-2.2727241e-3, -0.1392),
        (4.0922619e-4, 0.4686),
        (-4.4434549e-4, -0.4498),
        (0.22312666, 0.6630),
        (-3.8430811, -8.6606),
    ];
    assert_regression(study().return_by_crash(&data(), "other", Esd, 7), 394, &by_crash);
}

#[test]
fn the_logits_of_crashes_32_to_34() {
    let alone = [(-2.3051121, -7.3775), (36.25477, 0.7155)];
    assert_regression(study().tail_event_prediction(&data(), "other", Vard, 7), 395, &alone);
    let beyond = [(-3.3822201, -2.1711), (29.384533, 0.5877), (0.053706305, 0.7089)];
    assert_regression(study().tail_event_prediction_beyond_vix(&data(), "other", Vard, 7), 395, &beyond);
}

#[test]
fn the_predictions_of_tail_risk_35_and_36() {
    let whole = [(0.012016457, 2.6757), (0.072962546, 0.7527), (2.4486766e-3, 3.8573), (0.1541291, 0.9585)];
    assert_regression(study().tail_risk_prediction(&data(), Es, Dmu, 14), 390, &whole);
    let spanned = [(0.01204479, 2.6769), (0.15230065, 0.9479), (3.0006287e-3, 13.8588)];
    assert_regression(study().tail_risk_prediction(&data(), Es, Esd, 14), 390, &spanned);
    let of_vix = [(2.9968558, 2.7043), (37.582231, 1.7089), (0.85406983, 16.1347)];
    assert_regression(study().tail_risk_prediction(&data(), Vix, Esd, 14), 390, &of_vix);
}

#[test]
fn factor_pricing_with_the_variance_premium_in_the_papers_units() {
    let regression = study().paper_units(true).factor_pricing(&data(), Swap::Es, &["other"], true);
    assert_regression(
        regression,
        395,
        &[(-2.8335489e-3, -6.3948), (-0.1110311, -4.7391), (4.6245444e-4, 4.0337)],
    );
}

#[test]
fn table_1_has_the_papers_percentiles() {
    let fit = Premia::new().horizons([]).fit(&data()).unwrap();
    // NumPy's quantiles by Hazen's rule.
    let expected = [14.5768092, 15.31690604, 20.56136081, 24.88877104, 25.29107425];
    assert_relative_eq!(fit.indicators[0].percentiles[..], expected[..], max_relative = 1e-8);
}

#[test]
fn tables_2_and_3_have_eight_models_whatever_the_order_of_the_factors() {
    let names = ["Mom", "CMA", "Mkt-RF", "RF", "HML", "RMW", "SMB"];
    let values = Array2::from_shape_fn((DAYS, 7), |(day, j)| {
        0.01 * ((0.61 + 0.07 * j as f64) * (day * day) as f64).sin()
    });
    let factors = Panel::new(values, ReturnKind::Log).unwrap().with_names(names).unwrap();
    let data = data().with_factors(&factors.with_dates(weekdays(DAYS)).unwrap()).unwrap();
    let fit = Premia::new().horizons([]).fit(&data).unwrap();
    let sets = ["Mkt-RF", "Mkt-RF SMB HML", "Mkt-RF SMB HML Mom", "Mkt-RF SMB HML RMW CMA"];
    for premium in ["var_premium", "es_premium"] {
        for model in 1..=8 {
            let mut regressions = fit.regressions.iter();
            let found =
                regressions.find(|found| found.name == premium && found.factor_model == Some(model)).unwrap();
            let regressors: Vec<_> = found.fit.coefficients[1..].iter().map(|c| c.name.as_str()).collect();
            let variance = if model > 4 { " variance_premium" } else { "" };
            assert_eq!(regressors.join(" "), format!("{}{variance}", sets[(model as usize - 1) % 4]));
        }
    }
}
