//! Feller's rule, and Hyung and de Vries's tables.

use crate::support::{assert_asymptotic, assert_root_n, dated, draw, one_factor, seeded, student};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use proptest::prelude::*;
use tailrisk::ndarray::{Array2, Axis, array, s, stack};
use tailrisk::*;

#[test]
fn the_closed_form_columns_of_table_2_hold_to_the_printed_digits() {
    let printed = [
        (1, 8.715, 8.464),
        (2, 2.735, 2.116),
        (3, 0.931, 0.940),
        (4, 0.329, 0.529),
        (5, 0.119, 0.339),
        (10, 0.001, 0.085),
        (15, 0.0, 0.038),
    ];
    for (size, normal, feller) in printed {
        assert_abs_diff_eq!(
            100.0 * Normal::new(0.0, (3.0 / size as f64).sqrt()).unwrap().survival(2.353),
            normal,
            epsilon = 5e-4
        );
        assert_abs_diff_eq!(
            100.0 * PowerTail::student(3.0).unwrap().mean_of(size).unwrap().probability(2.353).unwrap(),
            feller,
            epsilon = 5e-4
        );
    }
    assert_relative_eq!(
        PowerTail::student(1.0).unwrap().scale(),
        std::f64::consts::FRAC_1_PI,
        max_relative = 1e-14
    );
}

#[test]
fn fellers_rule_holds_for_any_weights() {
    const N: usize = 1_000_000;
    let weights = [0.5, 0.3, 0.2];
    let sum =
        student(1.5, N, 1) * weights[0] + student(1.5, N, 2) * weights[1] + student(1.5, N, 3) * weights[2];
    let tail =
        PowerTail::weighted_sum(weights.map(|weight| (weight, PowerTail::student(1.5).unwrap()))).unwrap();
    let expected = 2.0 * N as f64 * tail.probability(40.0).unwrap();
    // The next term of the expansion is about 1 / 40^1.5 of the first, far inside the sampling error.
    assert_abs_diff_eq!(
        sum.iter().filter(|x| x.abs() > 40.0).count() as f64,
        expected,
        epsilon = 4.0 * expected.sqrt()
    );
}

#[test]
fn only_the_one_factor_rule_sees_the_risk_that_does_not_diversify() {
    let panel = dated(one_factor(50_000, 10, 1)).unwrap();
    let row =
        &Diversification::new().market("market").sizes([10]).losses([0.03]).k(300).fit(&panel).unwrap().rows
            [0];
    // About 150 such days give the empirical share a relative error of 8%.
    assert_relative_eq!(row.one_factor.unwrap(), row.empirical, max_relative = 0.33);
    assert_relative_eq!(row.direct, row.empirical, max_relative = 0.33);
    assert!(row.feller_scales < row.empirical / 20.0);
}

#[test]
fn units_change_nothing_and_equal_weights_are_the_default() {
    let returns = one_factor(2000, 3, 1);
    let row = |settings: Diversification, unit: f64| {
        settings
            .market("market")
            .losses([0.02 * unit])
            .fit(&dated(&returns * unit).unwrap())
            .unwrap()
            .rows
            .pop()
            .unwrap()
    };
    let (plain, other) =
        (row(Diversification::new(), 1.0), row(Diversification::new().weights([1.0 / 3.0; 3]), 100.0));
    assert_relative_eq!(plain.feller_scales, other.feller_scales, max_relative = 1e-10);
    assert_relative_eq!(plain.feller_identical, other.feller_identical, max_relative = 1e-10);
    assert_relative_eq!(plain.one_factor.unwrap(), other.one_factor.unwrap(), max_relative = 1e-10);
}

/// A normal market, and two assets with betas 0.5 and 1.5 whose residual losses are Pareto from 0.01 and 0.02.
fn pareto_residuals(alpha: f64, days: usize, seed: u64) -> Array2<f64> {
    let market = draw(Normal::new(0.0, 0.01).unwrap(), days, !seed);
    let losses = draw(Pareto::new(0.01, alpha).unwrap(), 2 * days, seed);
    let (first, second) = losses.view().split_at(Axis(0), days);
    stack![Axis(1), market, &market * 0.5 - first, &market * 1.5 - &second * 2.0]
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn the_conditional_probability_converges_to_equation_13(alpha in 2.5..5.0f64, fall in -0.02..0.02f64, base: u32) {
        let settings = Diversification::new().market("market").market_return(-fall).sizes([2]).losses([0.06]);
        let truth = (0.005f64.powf(alpha) + 0.01f64.powf(alpha)) * (0.06 - fall).powf(-alpha);
        assert_root_n(base, 400, |days, seed| {
            let panel = dated(pareto_residuals(alpha, days, seed)).unwrap();
            (settings.clone().k(days / 5).fit(&panel).unwrap().rows[0].conditional.unwrap() / truth).ln()
        });
    }

    #[test]
    fn the_portfolios_own_tail_converges(alpha in 1.5..5.0f64, base: u32) {
        let row = |days: usize, seed| {
            // Two copies of one asset make a portfolio that is exactly Pareto.
            let returns = -draw(Pareto::new(0.01, alpha).unwrap(), days, seed);
            let panel = dated(stack![Axis(1), returns, returns]).unwrap();
            let settings = Diversification::new().sizes([2]).k(days / 4).errors(StandardErrors::Independent);
            settings.fit(&panel).unwrap().rows.remove(0)
        };
        assert_asymptotic(base, 400, |days, seed| {
            let row = row(days, seed);
            (row.direct_alpha - alpha, row.direct_alpha_se)
        });
        assert_root_n(base, 400, |days, seed| row(days, seed).direct_scale.ln() - alpha * 0.01f64.ln());
    }

    #[test]
    fn the_order_of_days_and_of_assets_changes_no_sum(seed: u64) {
        let returns = one_factor(1000, 3, seed);
        let answers = |returns: Array2<f64>| {
            let settings = Diversification::new().market("market").market_return(-0.01).sizes([3]);
            let row = settings.fit(&dated(returns).unwrap()).unwrap().rows.remove(0);
            [row.feller_scales, row.one_factor.unwrap(), row.conditional.unwrap(), row.direct, row.direct_scale]
        };
        let moved = returns.slice(s![..;-1, ..]).select(Axis(1), &[0, 3, 1, 2]);
        assert_relative_eq!(answers(returns)[..], answers(moved)[..], epsilon = 0.0, max_relative = 1e-9);
    }
}

#[test]
fn a_market_fall_that_alone_brings_the_loss_has_no_tail_probability() {
    let panel = dated(pareto_residuals(3.0, 1000, 1)).unwrap();
    let settings = Diversification::new().market_return(-0.07).sizes([2]).losses([0.05, 0.2]);
    let fit = settings.clone().market("market").fit(&panel).unwrap();
    assert!(fit.rows[0].conditional.is_none() && fit.rows[1].conditional.is_some());
    assert!(fit.warnings.iter().any(|warning| warning.message().contains("alone brings a loss of 0.05")));
    assert_eq!(settings.fit(&panel).unwrap_err().details().unwrap().setting, Some("market"));
}

#[test]
fn a_loss_in_percent_is_doubted() {
    let panel = dated(one_factor(1000, 2, 1)).unwrap();
    let is_doubted = |loss: f64| {
        let fit = Diversification::new().losses([loss]).fit(&panel).unwrap();
        fit.warnings.iter().any(|warning| warning.message().contains("give 5% as 0.05"))
    };
    assert!(is_doubted(5.0) && !is_doubted(0.05));
}

#[test]
fn stated_weights_apply_to_simple_returns_and_drop_no_asset() {
    let mut simple = one_factor(2000, 1, 1) * array![1.0, 8.0];
    simple.slice_mut(s![..500, 1]).fill(f64::NAN);
    let panel = dated(simple.clone()).unwrap().to_kind(ReturnKind::Log).unwrap();
    let fit = Diversification::new().weights([0.7, 0.3]).losses([0.02]).fit(&panel).unwrap();
    let losses = -simple.slice(s![500.., ..]).dot(&array![0.7, 0.3]).mapv(f64::ln_1p);
    assert_eq!(fit.n, 1500);
    assert_relative_eq!(
        fit.rows[0].direct_alpha,
        Hill::new().fit(&losses).unwrap().alpha,
        max_relative = 1e-9
    );
}
