//! GARCH, VaR and ES over a horizon, rolling forecasts and their checks.

mod checks;
mod garch;
mod markets;
mod rolling;
mod service;
mod tail_risk;

use crate::support::student;
use tailrisk::Warned;
use tailrisk::ndarray::Array1;

/// Returns with mean 5e-4, omega 5e-6, alpha 0.08, beta 0.85 and this gamma; the shocks are Student t with 8 degrees.
fn garch_returns(gamma: f64, n: usize, seed: u64) -> Array1<f64> {
    let mut variance = 1e-4f64;
    student(8.0, n, seed).mapv(|t| {
        let shock = (0.75 * variance).sqrt() * t;
        variance = 5e-6 + (0.08 + if shock < 0.0 { gamma } else { 0.0 }) * shock * shock + 0.85 * variance;
        5e-4 + shock
    })
}

fn says(fit: &impl Warned, words: &str) -> bool {
    fit.warnings().iter().any(|warning| warning.message().contains(words))
}
