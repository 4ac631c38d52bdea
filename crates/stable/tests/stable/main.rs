//! Tests of the public API, in one binary so that they link once.

mod bad_input;
mod estimators;
mod law;
mod ranking;

use evt_core::internal::sampling::random;
use evt_core::ndarray::Array1;
use evt_core::rand::distr::Distribution;
use stable::Stable;

fn standard(alpha: f64, beta: f64) -> Stable {
    Stable::new(alpha, beta, 1.0, 0.0).unwrap()
}

fn draws(law: Stable, n: usize, seed: u64) -> Array1<f64> {
    law.sample_iter(random::stream(seed, 0)).take(n).collect()
}

/// Asserts that `hits` of `trials` is within four standard errors of the rate `p`.
#[track_caller]
fn assert_rate(hits: usize, trials: usize, p: f64) {
    let (rate, error) = (hits as f64 / trials as f64, (p * (1.0 - p) / trials as f64).sqrt());
    assert!((rate - p).abs() < 4.0 * error, "the rate is {rate}, not {p}");
}
