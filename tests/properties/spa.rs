//! White's reality check and Hansen's test of superior predictive ability.

use crate::clustered::Clustering;
use crate::equivalence::assert_share;
use crate::support::{assert_rate, draw, replicate};
use approx::assert_abs_diff_eq;
use tailrisk::ndarray::{Array2, Axis};
use tailrisk::rand_distr::StandardNormal;
use tailrisk::{Estimator, Spa, WarningKind};

/// Four autoregressions on Park and Miller's generator, which any language can repeat.
fn losses(shifts: [f64; 4]) -> Array2<f64> {
    let (mut state, mut levels) = (12_345_u64, [0.0; 4]);
    Array2::from_shape_fn((500, 4), |(_, model)| {
        state = state * 48_271 % 2_147_483_647;
        levels[model] = 0.3 * levels[model] + (state as f64 / 2_147_483_647.0 - 0.5);
        levels[model] * [1.0, 0.5, 1.0, 4.0][model] + shifts[model]
    })
}

/// From arch 9.0.0, `SPA(block_size=6, reps=20000, seed=1)`: the lower, consistent and upper p-values,
/// and then the upper one with `studentize=False`.
#[test]
fn p_values_agree_with_arch() {
    let cases = [
        ([0.0, 0.0, 0.0, 0.0], [0.645, 0.7078, 0.7078, 0.5788]),
        ([0.0, -0.04, 0.02, 0.3], [0.0606, 0.0906, 0.131, 0.3451]),
        ([0.0, 0.02, 0.2, -0.1], [0.0716, 0.1316, 0.1678, 0.0572]),
    ];
    for (shifts, theirs) in cases {
        let fit = Spa::new().mean_block(6.0).resamples(20_000).fit(&losses(shifts)).unwrap();
        let ours = [fit.p_value_lower, fit.test.p_value, fit.p_value_upper, fit.reality_check.p_value];
        for (ours, p) in ours.into_iter().zip(theirs) {
            assert_abs_diff_eq!(ours, p, epsilon = 4.0 * f64::sqrt(2.0 * p * (1.0 - p) / 20_000.0));
        }
    }
}

#[test]
fn both_tests_hold_their_size() {
    let fits = replicate(1000, |seed| {
        let losses = draw(StandardNormal, 1200, seed).into_shape_with_order((300, 4)).unwrap();
        Spa::new().resamples(99).mean_block(2.0).seed(seed).fit(&losses).unwrap()
    });
    assert_rate(fits.iter().map(|fit| fit.test.rejects(0.05)), 0.05, 0.0);
    assert_rate(fits.iter().map(|fit| fit.reality_check.rejects(0.05)), 0.05, 0.0);
}

#[test]
fn on_clustered_losses_the_spa_test_needs_its_long_blocks() {
    let tests = replicate(300, |seed| {
        let mut losses = Clustering::ALL[1 + seed as usize % 4].panel(2000, 2, 0.4, seed).mapv(f64::abs);
        let spa = Spa::new().resamples(39).seed(seed);
        let [long, short] = [spa.clone(), spa.clone().mean_block(6.0)].map(|spa| spa.fit(&losses).unwrap());
        losses.column_mut(1).mapv_inplace(|loss| 0.6 * loss);
        [long, short, spa.fit(&losses).unwrap()].map(|fit| fit.test.rejects(0.05))
    });
    assert_share(tests.iter().map(|[long, ..]| *long), 0.02..=0.13);
    assert_share(tests.iter().map(|[_, short, _]| *short), 0.15..=0.4);
    assert_share(tests.iter().map(|[.., better_rival]| *better_rival), 0.8..=1.0);
}

#[test]
fn a_copy_of_the_benchmark_is_no_evidence() {
    let losses = losses([0.0, -0.04, 0.02, 0.3]);
    let fit = |columns: &[usize]| Spa::new().fit(&losses.select(Axis(1), columns)).unwrap();
    let alone = fit(&[0, 0]);
    assert_eq!((alone.test.p_value, alone.p_value_lower, alone.reality_check.p_value), (1.0, 1.0, 1.0));
    assert_eq!(fit(&[0, 0, 1, 2]), fit(&[0, 1, 2]));
}

#[test]
fn a_constant_advantage_is_decisive() {
    let losses = Array2::from_shape_fn((50, 2), |(row, model)| (row + model) as f64);
    let [ahead, behind] = [0, 1].map(|column| Spa::new().benchmark(column).fit(&losses).unwrap());
    assert_eq!((ahead.test.p_value, behind.test.p_value), (1.0, 1.0 / 1001.0));
    assert_eq!(behind.warnings[0].kind(), WarningKind::Undefined);
}
