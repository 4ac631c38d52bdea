//! The tests of a shared tail, and the drivers of its scale.

use crate::clustered::Clustering;
use crate::store::assert_both_whole;
use crate::support::{assert_rate, assert_standard, dated, on_threads, one_factor, replicate, rng, seeded};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use proptest::proptest;
use tailrisk::ndarray::{Array1, Array2, Axis, array, s};
use tailrisk::rand::Rng;
use tailrisk::rand::seq::SliceRandom;
use tailrisk::tailtest::{
    Calibration, Characteristics, Equivalence, ScaleDrivers, SimulationDesign, Tau, WindowFit,
    jansen_de_vries,
};
use tailrisk::{
    Cancel, Cause, Date, Error, Estimator, Hill, Panel, Pareto, Progress, ReturnKind, Rolling, Span,
    StandardErrors, Warned, WarningKind, store,
};

/// The share of `true` must lie in the range.
#[track_caller]
pub(crate) fn assert_share(outcomes: impl IntoIterator<Item = bool>, range: std::ops::RangeInclusive<f64>) {
    let share = outcomes.into_iter().map(f64::from).collect::<Array1<f64>>().mean().unwrap();
    assert!(range.contains(&share), "the share is {share}, outside {range:?}");
}

pub(crate) fn says(fit: &impl Warned, words: &str) -> bool {
    fit.warnings().iter().any(|warning| warning.message().contains(words))
}

fn only_window(settings: &Equivalence, returns: Array2<f64>) -> WindowFit {
    settings.clone().market("market").fit(&dated(returns).unwrap()).unwrap().windows.remove(0)
}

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

/// With 800 samples, four standard errors leave 1.9% to 8.1%.
#[test]
fn on_independent_days_the_calibrations_hold_their_size_but_the_printed_one() {
    let tests = replicate(800, |seed| {
        let returns = pareto_returns(1000, 21, seed);
        [Calibration::Blocks, Calibration::Finite, Calibration::Alpha].map(|calibration| {
            let settings = Equivalence::new().calibration(calibration).draws(99).seed(seed);
            p_values(&only_window(&settings, returns.clone()))
        })
    });
    let [minmax_shape, minmax_risk, benchmark_shape, benchmark_risk] = [0, 1, 2, 3];
    for test in [minmax_shape, benchmark_shape] {
        assert_rate(tests.iter().map(|[blocks, ..]| blocks[test] <= 0.05), 6.0 / 128.0, 0.0);
    }
    // Six blocks allow only 1/32, and counts tie, so the risk tests are checked where they have more room.
    for test in [minmax_risk, benchmark_risk] {
        assert_share(tests.iter().map(|[blocks, ..]| blocks[test] <= 0.05), 0.005..=0.056);
        assert_rate(tests.iter().map(|[blocks, ..]| blocks[test] <= 0.25), 0.25, 0.03);
    }
    for test in [minmax_shape, benchmark_shape] {
        assert_rate(tests.iter().map(|[_, finite, _]| finite[test] <= 0.05), 0.05, 0.0);
    }
    // The paper's risk tests are Gaussian limits, which 35 losses do not quite reach.
    for test in [minmax_risk, benchmark_risk] {
        assert_rate(tests.iter().map(|[_, finite, _]| finite[test] <= 0.05), 0.05, 0.02);
    }
    assert_share(tests.iter().map(|[.., alpha]| alpha[minmax_shape] <= 0.05), 0.081..=0.3);
}

/// 500 panels of eleven series with one distribution, as many of each kind of clustering.
fn clustered_panels<T: Send>(days: usize, experiment: impl Fn(Array2<f64>) -> T + Sync + Send) -> Vec<T> {
    replicate(500, |seed| experiment(Clustering::ALL[1 + seed as usize % 4].panel(days, 11, 0.4, seed)))
}

#[test]
fn on_four_clustered_years_only_the_default_holds_its_size_and_the_papers_warn() {
    let papers = Equivalence::new().calibration(Calibration::Finite).draws(99);
    let windows = clustered_panels(1000, |returns| {
        (only_window(&Equivalence::new(), returns.clone()), only_window(&papers, returns))
    });
    for test in 0..4 {
        assert_share(windows.iter().map(|(blocks, _)| p_values(blocks)[test] <= 0.05), 0.015..=0.12);
    }
    assert_share(windows.iter().map(|(_, paper)| paper.minmax_risk.rejects(0.05)), 0.5..=1.0);
    assert_share(windows.iter().map(|(_, paper)| says(paper, "volatility clusters")), 0.95..=1.0);
    assert!(!windows.iter().any(|(blocks, _)| says(blocks, "volatility clusters")));
    assert!(!says(&only_window(&papers, Clustering::Independent.panel(1000, 11, 0.4, 1)), "clusters"));
    let short = Clustering::Stochastic.panel(500, 11, 0.4, 1);
    assert!(says(&only_window(&Equivalence::new(), short), "under four years"));
}

#[test]
fn the_default_finds_wider_and_heavier_tails_in_clustered_returns() {
    let windows = replicate(40, |seed| {
        let mut returns = Clustering::Garch.panel(8000, 11, 0.4, seed);
        let mut wider = returns.slice(s![..2500, ..]).to_owned();
        wider.slice_mut(s![.., 6..]).mapv_inplace(|x| 1.5 * x);
        returns.slice_mut(s![.., 6..]).mapv_inplace(|x| 0.3 * x * (100.0 * x).abs().sqrt());
        [wider, returns].map(|returns| only_window(&Equivalence::new().null_alpha(6.0), returns))
    });
    for (risk, shape) in [(1, 0), (3, 2)] {
        assert_share(windows.iter().map(|[wider, _]| p_values(wider)[risk] <= 0.05), 0.8..=1.0);
        assert_share(windows.iter().map(|[wider, _]| p_values(wider)[shape] <= 0.05), 0.0..=0.2);
        assert_share(windows.iter().map(|[_, heavier]| p_values(heavier)[shape] <= 0.05), 0.7..=1.0);
    }
    assert_share(
        windows.iter().map(|[wider, _]| wider.jansen_de_vries.as_ref().unwrap().rejects(0.05)),
        0.9..=1.0,
    );
}

#[test]
fn a_given_index_is_tested_validly_on_dependent_assets() {
    // Every asset is a copy of one of two, which the chi-squared test takes for ten pieces of evidence.
    let tests = replicate(800, |seed| {
        let returns = pareto_returns(600, 2, seed).select(Axis(1), &[0, 1].repeat(5));
        [Calibration::Blocks, Calibration::Gamma].map(|calibration| {
            let settings = Equivalence::new().k(100).null_alpha(3.0).calibration(calibration).draws(1);
            only_window(&settings, returns.clone()).jansen_de_vries.unwrap().rejects(0.05)
        })
    });
    assert_rate(tests.iter().map(|[blocks, _]| *blocks), 6.0 / 128.0, 0.0);
    assert_share(tests.iter().map(|[_, paper]| *paper), 0.1..=0.25);
}

#[test]
fn on_clustered_returns_a_given_index_is_rejected_only_when_it_is_wrong() {
    let truth = Hill::new().fit(&-Clustering::Gjr.series(1_000_000, u64::MAX)).unwrap().alpha;
    let tests = replicate(200, |seed| {
        let returns = Clustering::Gjr.panel(1000, 11, 0.4, seed);
        [truth, truth / 1.6].map(|alpha| {
            let window = only_window(&Equivalence::new().null_alpha(alpha), returns.clone());
            window.jansen_de_vries.unwrap().p_value
        })
    });
    assert_share(tests.iter().map(|[right, _]| *right <= 0.05), 0.0..=0.12);
    assert_share(tests.iter().map(|[right, _]| *right <= 0.25), 0.1..=0.5);
    assert_share(tests.iter().map(|[_, wrong]| *wrong <= 0.05), 0.85..=1.0);
}

#[test]
fn the_older_test_uses_the_clustered_errors_of_its_fits() {
    let losses = -Clustering::Garch.series(5000, 1);
    let [clustered, independent] = [StandardErrors::Clustered, StandardErrors::Independent]
        .map(|errors| Hill::new().errors(errors).fit(&losses).unwrap());
    let alpha = clustered.alpha * (1.96 * clustered.alpha_se / clustered.alpha).exp();
    assert_abs_diff_eq!(
        jansen_de_vries(std::slice::from_ref(&clustered), alpha).unwrap().p_value,
        0.05,
        epsilon = 1e-5
    );
    // Student's t with four degrees exceeds 2.7764 in size with probability 5%.
    let lower = clustered.alpha * (-2.7764 * clustered.alpha_se / clustered.alpha).exp();
    assert_abs_diff_eq!(jansen_de_vries(&[clustered], lower).unwrap().p_value, 0.05, epsilon = 1e-5);
    let assuming = jansen_de_vries(&[independent], alpha).unwrap();
    assert!(assuming.p_value < 0.05 && assuming.null.contains("from day to day"), "{assuming}");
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
fn near_copies_of_one_series_do_not_differ() {
    for noise in [1e-10, 1e-6, 3e-5, 1e-3] {
        let tests = replicate(100, |seed| {
            let original = Clustering::Garch.panel(1000, 1, 0.0, seed);
            let copies = &original + noise * 100.0 * Clustering::Independent.panel(1000, 3, 0.0, !seed);
            [Calibration::Blocks, Calibration::Finite].map(|calibration| {
                p_values(&only_window(&Equivalence::new().calibration(calibration).draws(99), copies.clone()))
            })
        });
        for test in 0..8 {
            assert_share(tests.iter().map(|both| both.as_flattened()[test] <= 0.05), 0.0..=0.14);
        }
    }
}

#[test]
fn a_rejection_names_its_cause() {
    let mut returns = pareto_returns(3000, 12, 1);
    returns.column_mut(7).mapv_inplace(|r| -100.0 * r * r);
    for (calibration, least) in [(Calibration::Finite, 1.0 / 2001.0), (Calibration::Blocks, 1.0 / 128.0)] {
        let window = only_window(&Equivalence::new().calibration(calibration).draws(2000), returns.clone());
        assert_eq!([window.minmax_shape.p_value, window.minmax_risk.p_value], [least; 2]);
        let (shape, risk) = (&window.shape_outliers, &window.risk_outliers);
        assert_eq!(
            [&shape.lowest, &shape.benchmark[0].name, &risk.highest, &risk.benchmark[0].name],
            ["A7"; 4]
        );
        assert_eq!(says(&window, "1/128, the least"), calibration == Calibration::Blocks);
    }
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

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn units_and_threads_change_no_p_value_nor_does_the_order_that_a_calibration_ignores(
        seed in 0..1000u64,
        unit in 1e-3..1e4,
    ) {
        let returns = one_factor(1000, 8, seed);
        let mut rows: Vec<_> = (0..1000).collect();
        rows.shuffle(&mut rng(seed));
        let shuffled = returns.select(Axis(0), &rows) * unit;
        let mirrored = returns.slice(s![..;-1, ..]).select(Axis(1), &[0, 8, 7, 6, 5, 4, 3, 2, 1]) * unit;
        for (calibration, changed, days) in [(Calibration::Finite, shuffled, 1000), (Calibration::Blocks, mirrored, 960)] {
            // Reversing time keeps the blocks if they divide the days evenly.
            let margin = (1000 - days) / 2;
            let test = |returns: &Array2<f64>| {
                let settings = Equivalence::new().calibration(calibration).draws(1001);
                p_values(&only_window(&settings, returns.slice(s![margin..margin + days, ..]).to_owned()))
            };
            assert_eq!(on_threads(1, || test(&returns)), on_threads(3, || test(&changed)));
        }
    }

    /// Two series that coincide on a share of the days have that tau, plus chance meetings.
    #[test]
    fn tau_converges(seed in 0..1000u64, share in 0.1..0.9f64) {
        for days in [2000, 32_000] {
            let mut returns = pareto_returns(days, 2, seed);
            (0..(share * days as f64) as usize).for_each(|day| returns[[day, 1]] = returns[[day, 0]]);
            let fit = Tau::new().fit(&Panel::new(returns, ReturnKind::Log).unwrap()).unwrap();
            let truth = share + (1.0 - share) * 0.035;
            assert_abs_diff_eq!(fit.tau[[0, 1]], truth, epsilon = 4.0 * (0.25 / fit.k as f64).sqrt());
        }
    }

    /// A slope has a normal limit, and its error falls with the root of the days and of the firms.
    #[test]
    fn the_drivers_slope_is_consistent_and_normal(seed in 0..1000u64, effect in -1.0..1.0f64) {
        let slope = |days: usize, firms: usize, seed: u64| {
            let size = Array1::linspace(0.0f64, 1.0, firms);
            let panel = dated(pareto_returns(days, firms, seed) * size.mapv(|x| (effect * x).exp())).unwrap();
            let table = Characteristics::new(panel.names(), ["size"], size.insert_axis(Axis(1))).unwrap();
            let fit = ScaleDrivers::new(table).fit(&panel).unwrap();
            let slope = fit.regression.coefficient("size").unwrap();
            (slope.estimate - effect * fit.mean_alpha, slope.se)
        };
        let small = replicate(40, |index| slope(400, 30, 1000 * seed + index));
        assert_standard(small.iter().map(|(error, se)| error / se), 0.1);
        let (error, se) = slope(1600, 120, seed);
        assert!(error.abs() < 4.0 * se);
        assert_relative_eq!(small.iter().map(|(_, se)| se / 40.0).sum::<f64>() / se, 4.0, max_relative = 0.3);
    }
}

#[test]
fn shared_draws_match_testing_each_window_alone() {
    let mut returns = one_factor(4 * 365 + 1, 6, 1);
    returns.slice_mut(s![..300, 2]).fill(0.0);
    returns.slice_mut(s![1300.., 3]).fill(f64::NAN);
    let panel = dated(returns).unwrap();
    for calibration in [Calibration::Finite, Calibration::Blocks] {
        let settings = Equivalence::new().market("market").calibration(calibration).draws(500);
        let alone = Rolling::new(settings.clone(), Span::Years(2), Span::Months(6)).fit(&panel).unwrap();
        let together = settings.rolling(Span::Years(2), Span::Months(6)).fit(&panel).unwrap();
        assert_eq!(together.windows.iter().map(|window| window.assets).collect::<Vec<_>>(), [5, 6, 6, 6, 5]);
        assert!(says(&together, "80% non-zero returns: A2"));
        for (together, alone) in together.windows.iter().zip(alone.windows) {
            assert_eq!(p_values(together), p_values(&alone.fit.windows[0]));
        }
    }
}

#[test]
fn a_move_on_another_series_holiday_is_compounded() {
    let returns = one_factor(1200, 3, 1);
    let (mut with_holidays, mut compounded) = (returns.clone(), returns.clone());
    for day in (10..1190).step_by(40) {
        let both = (&returns.row(day) + 1.0) * (&returns.row(day + 1) + 1.0) - 1.0;
        (with_holidays[[day, 2]], with_holidays[[day + 1, 2]]) = (f64::NAN, both[2]);
        compounded.row_mut(day + 1).assign(&both);
    }
    let shared: Vec<_> = (0..1200).filter(|&day| !with_holidays[[day, 2]].is_nan()).collect();
    let [found, expected] = [with_holidays, compounded.select(Axis(0), &shared)]
        .map(|returns| only_window(&Equivalence::new(), returns));
    assert_eq!((found.n, p_values(&found)), (expected.n, p_values(&expected)));
    assert_relative_eq!(found.mean_alpha, expected.mean_alpha, max_relative = 1e-12);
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

#[test]
fn a_regressor_that_rests_on_one_or_two_firms_is_named_and_not_significant() {
    let size = Array1::linspace(0.0f64, 1.0, 40);
    let mut returns = pareto_returns(1000, 40, 1) * size.mapv(f64::exp);
    returns.slice_mut(s![.., 1..4]).mapv_inplace(|r| 3.0 * r);
    let panel = dated(returns).unwrap();
    let values = Array2::from_shape_fn((40, 4), |(firm, column)| match column {
        0 => size[firm],
        1 => f64::from(firm == 1),
        // This one varies widely, but adds to the size only in two firms.
        2 => 50.0 * size[firm] + f64::from(firm == 2 || firm == 3),
        _ => (firm % 2) as f64,
    });
    let names = ["size", "flag", "disguised", "odd"];
    let fit_of = |columns: &[usize]| {
        let chosen = columns.iter().map(|&column| names[column]);
        let table = Characteristics::new(panel.names(), chosen, values.select(Axis(1), columns)).unwrap();
        ScaleDrivers::new(table).fit(&panel).unwrap()
    };
    let fit = fit_of(&[0, 1, 3]);
    assert!(fit.regression.coefficient("flag").unwrap().p_value < 0.001);
    assert_eq!(fit.significant(0.01).iter().map(|slope| &slope.name).collect::<Vec<_>>(), ["size"]);
    assert!(says(&fit, "\"flag\" rests on one firm, A1"));
    assert!(fit.regressors[0].rests_on.is_empty() && fit.regressors[2].rests_on.is_empty());
    let spread = fit.regressors[0].spread;
    assert_abs_diff_eq!([spread.min, spread.mean, spread.max][..], [0.0, 0.5, 1.0][..], epsilon = 1e-12);
    let mut disguised = fit_of(&[0, 2]).regressors.remove(1).rests_on;
    disguised.sort();
    assert_eq!(disguised, ["A2", "A3"]);
}

#[test]
fn a_dummy_for_four_firms_is_judged_as_a_mean_of_four() {
    let fits = replicate(600, |seed| {
        let panel = dated(pareto_returns(300, 40, seed)).unwrap();
        let dummy = Array2::from_shape_fn((40, 1), |(firm, _)| f64::from(firm < 4));
        ScaleDrivers::new(Characteristics::new(panel.names(), ["flag"], dummy).unwrap()).fit(&panel).unwrap()
    });
    assert!(says(&fits[0], "\"flag\" rests on about 5 firms"));
    assert_share(fits.iter().map(|fit| fit.regression.coefficients[1].p_value <= 0.05), 0.09..=0.25);
    assert_rate(fits.iter().map(|fit| !fit.significant(0.05).is_empty()), 0.05, 0.0);
}

#[test]
fn beta_comes_from_its_own_year_and_the_tails_from_theirs() {
    // In 2001 firm j is exactly j^2 / 50 times the market, and A1 is not yet listed.
    let mut returns = one_factor(3 * 365, 12, 1);
    for (day, firm) in (0..365).flat_map(|day| (1..=12).map(move |firm| (day, firm))) {
        returns[[day, firm]] = (firm * firm) as f64 / 50.0 * returns[[day, 0]];
    }
    returns.slice_mut(s![..365, 1]).fill(f64::NAN);
    let panel = dated(returns).unwrap();
    let odd = Array2::from_shape_fn((12, 1), |(firm, _)| (firm % 2) as f64);
    let drivers = ScaleDrivers::new(Characteristics::new(&panel.names()[1..], ["odd"], odd).unwrap());
    let from = Date::new(2002, 1, 1).unwrap();
    let fit = drivers.clone().market("market").beta_year(2001).from(from).fit(&panel).unwrap();
    assert_eq!((fit.regression.n, fit.series[3].name.as_str()), (11, "A5"));
    assert_relative_eq!(fit.series[3].characteristics["beta"], 0.5, max_relative = 1e-12);
    let later = panel.between(Some(from), None).unwrap();
    assert_eq!(fit.series[3].alpha, Hill::new().fit(&later.losses("A5").unwrap()).unwrap().alpha);
    assert!(says(&fit, "A1") && !says(&fit, "not known"));

    let with_market = drivers.clone().market("market");
    assert!(says(&with_market.clone().beta_year(2002).from(from).fit(&panel).unwrap(), "not known"));
    assert!(with_market.beta_year(1990).fit(&panel).unwrap_err().to_string().contains("betas of 1990"));
    assert_eq!(
        drivers.beta_year(2001).fit(&panel).unwrap_err().details().unwrap().cause,
        Cause::MissingSetting
    );
}

#[test]
fn settings_and_fits_can_be_stored() {
    let panel = dated(one_factor(800, 8, 1)).unwrap();
    let tests = Equivalence::new().market("market").k(30).null_alpha(3.0);
    assert_both_whole!(&panel; tests.clone().rolling(Span::Years(1), Span::Months(6)));
    assert_both_whole!(&panel; tests.calibration(Calibration::Gamma).draws(50).seed(7));
    assert_both_whole!(&panel; Tau::new().k(20));
    let ages = array![[1.0], [f64::NAN], [2.0], [5.0], [3.0], [4.0], [9.0], [7.0]];
    let drivers = ScaleDrivers::new(Characteristics::new(&panel.names()[1..], ["age"], ages).unwrap());
    assert!(
        drivers.fit(&panel).unwrap().warnings.iter().any(|warning| warning.kind() == WarningKind::LeftOut)
    );
    let damaged = store::to_json(&drivers).unwrap().replace("[9.0]", "[9.0,1.0]");
    assert!(store::from_json::<ScaleDrivers>(&damaged).is_err());
    assert_both_whole!(&panel; drivers.market("market").beta_year(2001));
}

#[test]
fn a_cancelled_test_stops_drawing() {
    let cancel = Cancel::new();
    let remote = cancel.clone();
    let progress = Progress::new(move |done, _| {
        assert!(done < 100, "the draws went on");
        remote.cancel();
    });
    let settings = Equivalence::new().calibration(Calibration::Finite).draws(100_000).progress(progress);
    let panel = dated(one_factor(1000, 4, 1)).unwrap();
    assert!(matches!(cancel.run(|| settings.fit(&panel)), Err(Error::Cancelled)));
}
