//! Seeded samples, and assertions whose tolerance comes from the simulation's size.

use proptest::test_runner::{Config, RngSeed};
use rayon::prelude::*;
use tailrisk::ndarray::{Array1, Array2};
use tailrisk::rand::distr::Distribution;
use tailrisk::rand::rngs::StdRng;
use tailrisk::rand::{Rng, SeedableRng};
use tailrisk::rand_distr::StudentT;
use tailrisk::{Date, Panel, ReturnKind};

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub(crate) fn rng(seed: u64) -> StdRng {
    StdRng::seed_from_u64(seed)
}

pub(crate) fn draw(law: impl Distribution<f64>, n: usize, seed: u64) -> Array1<f64> {
    rng(seed).sample_iter(law).take(n).collect()
}

pub(crate) fn student(degrees: f64, n: usize, seed: u64) -> Array1<f64> {
    draw(StudentT::new(degrees).unwrap(), n, seed)
}

/// The outcome of `experiment` for each seed below `count`.
pub(crate) fn replicate<T: Send>(count: u64, experiment: impl Fn(u64) -> T + Sync + Send) -> Vec<T> {
    (0..count).into_par_iter().map(experiment).collect()
}

/// The share of `true` must match `rate`, give or take `slack` for a law that holds only in the limit.
#[track_caller]
pub(crate) fn assert_rate(outcomes: impl IntoIterator<Item = bool>, rate: f64, slack: f64) {
    let outcomes: Array1<f64> = outcomes.into_iter().map(f64::from).collect();
    let (found, error) = (outcomes.mean().unwrap(), (rate * (1.0 - rate) / outcomes.len() as f64).sqrt());
    assert!((found - rate).abs() <= 4.0 * error + slack, "the rate is {found}, not {rate}");
}

/// Estimates over their standard errors must have mean 0 and variance 1, give or take `slack`.
#[track_caller]
pub(crate) fn assert_standard(scores: impl IntoIterator<Item = f64>, slack: f64) {
    let scores: Array1<f64> = scores.into_iter().collect();
    let (mean, deviation, count) = (scores.mean().unwrap(), scores.std(1.0), scores.len() as f64);
    assert!(mean.abs() <= 4.0 / count.sqrt() + slack, "the mean score is {mean}");
    assert!(
        (deviation - 1.0).abs() <= 4.0 / (2.0 * count).sqrt() + slack,
        "the scores' deviation is {deviation}"
    );
}

/// Consistency, the root-n rate and the normal limit. `trial(n, seed)` gives an estimate's error and its
/// standard error on a sample of size `n`; it is tried at `n` and at four times that.
#[track_caller]
pub(crate) fn assert_asymptotic(base_seed: u32, n: usize, trial: impl Fn(usize, u64) -> (f64, f64) + Sync) {
    const TRIALS: u64 = 100;
    let trials = |size: usize| {
        replicate(TRIALS, |index| trial(size, u64::from(base_seed) << 32 | (size as u64) << 8 | index))
    };
    let (small, large) = (trials(n), trials(4 * n));
    let squares = |trials: &[(f64, f64)]| trials.iter().map(|(error, _)| error * error).sum::<f64>();
    // The log of a mean of squares has variance 2 / TRIALS.
    let fall = squares(&small) / squares(&large);
    assert!(
        (fall / 4.0).ln().abs() < 4.0 * (4.0 / TRIALS as f64).sqrt(),
        "the mean squared error falls {fall} times"
    );
    assert_standard(large.iter().map(|(error, standard)| error / standard), 0.1);
    assert_rate(large.iter().map(|(error, standard)| error.abs() < *standard), 0.6827, 0.0);
}

/// The same for an estimate without a standard error: that is taken from the spread of other samples of size `n`.
#[track_caller]
pub(crate) fn assert_root_n(base_seed: u32, n: usize, error: impl Fn(usize, u64) -> f64 + Sync) {
    let spread = Array1::from(replicate(100, |index| error(n, !index))).std(1.0);
    assert_asymptotic(base_seed, n, |size, seed| {
        (error(size, seed), spread * (n as f64 / size as f64).sqrt())
    });
}

pub(crate) fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// A panel with a row for each calendar day from 2001, whose first column is `market`.
pub(crate) fn dated(returns: Array2<f64>) -> tailrisk::Result<Panel> {
    let start = Date::new(2001, 1, 1)?;
    let dates = (0..returns.nrows()).map(|day| start.add_days(day as i32)).collect();
    let names: Vec<_> =
        (0..returns.ncols()).map(|j| if j == 0 { "market".to_owned() } else { format!("A{j}") }).collect();
    Panel::new(returns, ReturnKind::Simple)?.with_names(names)?.with_dates(dates)
}

/// Student t returns in which column j has the beta `j / 5` with column 0.
pub(crate) fn one_factor(days: usize, assets: usize, seed: u64) -> Array2<f64> {
    let noise =
        student(4.0, days * (assets + 1), seed).into_shape_with_order((days, assets + 1)).unwrap() * 0.005;
    Array2::from_shape_fn(noise.dim(), |(day, j)| j as f64 / 5.0 * noise[[day, 0]] + noise[[day, j]])
}
