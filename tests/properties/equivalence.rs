//! The tests of a shared tail, and the drivers of its scale.

use crate::support::{assert_rate, dated, on_threads, one_factor, replicate, rng};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use tailrisk::ndarray::{Array1, Array2, Axis, array, s};
use tailrisk::rand::Rng;
use tailrisk::rand::seq::SliceRandom;
use tailrisk::tailtest::{
    Calibration, Characteristics, Equivalence, ScaleDrivers, SimulationDesign, Tau, WindowFit,
    jansen_de_vries,
};
use tailrisk::{Error, Estimator, Hill, Panel, Pareto, ReturnKind, Rolling, Span};

fn pareto_returns(days: usize, columns: usize, seed: u64) -> Array2<f64> {
    let (mut rng, law) = (rng(seed), Pareto::new(0.01, 3.0).unwrap());
    Array2::from_shape_simple_fn((days, columns), || -rng.sample(law))
}

#[test]
fn two_hill_estimates_correlate_by_tau() {
    // The second series copies the first on half of the days, so tau is 1/2 plus chance meetings.
    let fits = replicate(1500, |seed| {
        let mut returns = pareto_returns(2000, 2, seed);
        (0..1000).for_each(|day| returns[[day, 1]] = returns[[day, 0]]);
        let alpha = |column| Hill::new().k(60).fit(&-&returns.column(column)).unwrap().alpha;
        [
            alpha(0),
            alpha(1),
            Tau::new().k(60).fit(&Panel::new(returns.clone(), ReturnKind::Log).unwrap()).unwrap().tau[[0, 1]],
        ]
    });
    let fits = Array2::from(fits);
    let standard =
        |column| (&fits.column(column) - fits.column(column).mean().unwrap()) / fits.column(column).std(0.0);
    // The estimated tau runs low by a share of order 1 / sqrt(k), since each threshold is itself random.
    assert_abs_diff_eq!(fits.column(2).mean().unwrap(), 0.515, epsilon = 0.5 / 60f64.sqrt());
    assert_abs_diff_eq!(
        (standard(0) * standard(1)).mean().unwrap(),
        0.5,
        epsilon = 4.0 * 0.75 / 1500f64.sqrt()
    );
}

#[test]
fn the_default_calibration_holds_its_size_where_the_printed_one_does_not() {
    let windows = |calibration| {
        replicate(300, move |seed| {
            let settings = Equivalence::new().market("market").calibration(calibration).draws(400).seed(seed);
            settings.fit(&dated(pareto_returns(1000, 61, seed)).unwrap()).unwrap().windows.remove(0)
        })
    };
    let finite = windows(Calibration::Finite);
    assert_rate(finite.iter().map(|window| window.minmax_shape.rejects(0.05)), 0.05, 0.0);
    assert_rate(
        finite.iter().map(|window| window.benchmark_shape.as_ref().unwrap().rejects(0.05)),
        0.05,
        0.0,
    );
    assert_rate(finite.iter().map(|window| window.benchmark_risk.as_ref().unwrap().rejects(0.05)), 0.05, 0.0);
    assert!(
        windows(Calibration::Alpha).iter().filter(|window| window.minmax_shape.rejects(0.05)).count() > 30
    );
}

#[test]
fn the_older_test_holds_its_size_on_independent_assets() {
    let tests = replicate(1000, |seed| {
        let fits: Vec<_> = pareto_returns(1000, 3, seed)
            .columns()
            .into_iter()
            .map(|returns| Hill::new().k(400).fit(&-&returns).unwrap())
            .collect();
        jansen_de_vries(&fits, 3.0).unwrap()
    });
    assert_rate(tests.iter().map(|test| test.rejects(0.05)), 0.05, 0.0);
}

#[test]
fn a_rejection_names_its_cause() {
    let mut returns = pareto_returns(3000, 12, 1);
    returns.column_mut(7).mapv_inplace(|r| -100.0 * r * r);
    let window = Equivalence::new()
        .market("market")
        .draws(2000)
        .fit(&dated(returns).unwrap())
        .unwrap()
        .windows
        .remove(0);
    assert!(window.minmax_shape.rejects(0.001) && window.minmax_risk.rejects(0.001));
    assert_eq!(
        [
            &window.shape_outliers.lowest,
            &window.shape_outliers.benchmark[0].name,
            &window.risk_outliers.highest
        ],
        ["A7"; 3]
    );
}

fn p_values(window: &WindowFit) -> [f64; 4] {
    [
        &window.minmax_shape,
        &window.minmax_risk,
        window.benchmark_shape.as_ref().unwrap(),
        window.benchmark_risk.as_ref().unwrap(),
    ]
    .map(|test| test.p_value)
}

#[test]
fn units_row_order_and_threads_change_no_p_value() {
    let returns = one_factor(1000, 8, 1);
    let mut rows: Vec<_> = (0..1000).collect();
    rows.shuffle(&mut rng(2));
    let test = |returns| {
        p_values(
            &Equivalence::new().market("market").draws(1001).fit(&dated(returns).unwrap()).unwrap().windows
                [0],
        )
    };
    assert_eq!(
        on_threads(1, || test(returns.clone())),
        on_threads(3, || test(returns.select(Axis(0), &rows) * 1e4))
    );
}

#[test]
fn shared_draws_match_testing_each_window_alone() {
    let mut returns = one_factor(4 * 365 + 1, 6, 1);
    returns.slice_mut(s![..300, 2]).fill(0.0);
    returns.slice_mut(s![1300.., 3]).fill(f64::NAN);
    let (panel, settings) = (dated(returns).unwrap(), Equivalence::new().market("market").draws(500));
    let alone = Rolling::new(settings.clone(), Span::Years(2), Span::Months(6)).fit(&panel).unwrap();
    let together = settings.rolling(Span::Years(2), Span::Months(6)).fit(&panel).unwrap();
    assert_eq!(together.windows.iter().map(|window| window.assets).collect::<Vec<_>>(), [5, 6, 6, 6, 5]);
    assert!(together.warnings[0].message().contains("80% non-zero returns: A2"));
    for (together, alone) in together.windows.iter().zip(alone.windows) {
        assert_eq!(p_values(together), p_values(&alone.fit.windows[0]));
    }
}

#[test]
fn the_mean_taus_match_the_matrix() {
    let panel = SimulationDesign::two_indices(3.0, 4.0, 0.4).assets(6).generate(1).unwrap();
    let tau = Tau::new().fit(&panel).unwrap().tau;
    let window = Equivalence::new().market("market").draws(1).fit(&panel).unwrap().windows.remove(0);
    assert_relative_eq!(window.mean_tau, (tau.slice(s![..6, ..6]).sum() - 6.0) / 30.0, max_relative = 1e-12);
    assert_relative_eq!(
        window.mean_tau_market.unwrap(),
        tau.slice(s![..6, 6]).sum() / 6.0,
        max_relative = 1e-12
    );
}

#[test]
fn accounts_give_the_papers_characteristics() {
    let names = [
        "Price",
        "shares outstanding",
        "book_equity",
        "long_term_debt",
        "earnings_per_share",
        "volume",
        "price_high",
        "price_low",
        "price_mean",
        "age",
    ];
    let raw = array![
        [20.0, 100.0, 500.0, 250.0, 1.0, 300.0, 25.0, 15.0, 20.0, 7.0],
        [20.0, 100.0, -5.0, 0.0, 1.0, 300.0, 25.0, 15.0, 20.0, 7.0]
    ];
    let derived = Characteristics::new(["A", "B"], names, raw).unwrap().derived().unwrap();
    assert_eq!(derived.values().row(0), array![2000f64.ln(), 0.25f64.ln(), 0.5, 0.05, 3f64.ln(), 0.5, 7.0]);
    assert!(derived.values()[[1, 1]].is_nan());
}

#[test]
fn the_drivers_recover_a_known_scale_and_refuse_collinear_columns() {
    let spreads = Array1::linspace(0.0f64, 1.0, 41);
    let panel = dated(pareto_returns(4000, 41, 1) * spreads.mapv(f64::exp)).unwrap();
    let firms = |columns: usize| {
        let values =
            Array2::from_shape_fn((41, columns), |(firm, column)| spreads[firm] * (column + 1) as f64);
        ScaleDrivers::new(
            Characteristics::new(panel.names(), ["spread", "twice"].into_iter().take(columns), values)
                .unwrap(),
        )
        .fit(&panel)
    };
    let fit = firms(1).unwrap();
    let slope = fit.regression.coefficient("spread").unwrap();
    assert_abs_diff_eq!(slope.estimate, fit.mean_alpha, epsilon = 4.0 * slope.se);
    assert_eq!(firms(2).unwrap_err().root_cause(), &Error::collinear("twice"));
}
