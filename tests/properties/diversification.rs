//! Feller's rule, and Hyung and de Vries's tables.

use crate::support::{dated, one_factor, student};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use tailrisk::{Diversification, Estimator, Law, Normal, PowerTail};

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
