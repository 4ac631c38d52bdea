//! McNeil and Frey's test of the ES.

use super::record::{Record, Resampling, all_positive};
use evt_core::internal::numerics::stats;
use evt_core::internal::sampling::random;
use evt_core::internal::sampling::resample::simulated_p_value;
use evt_core::{Cancel, Result, TestResult};

/// A bootstrap of fewer exceedances says nothing.
pub(super) const FEWEST_EXCEEDANCES: usize = 5;

const NULL: &str = "losses beyond the VaR average no more than the ES";

/// The one-sided bootstrap t test of the losses beyond the VaR, less their ES.
pub(super) fn shortfall_test(record: &Record, es: &[f64], resampling: Resampling) -> Result<TestResult> {
    let surprises = surprises(record, es);
    if surprises.len() < FEWEST_EXCEEDANCES {
        return Ok(TestResult::new(0.0, 1.0, NULL));
    }
    let (observed, centre) = (t_statistic(&surprises, 0.0), stats::mean(&surprises));
    let mut resample = surprises.clone();
    let mut as_large = 0;
    for replicate in 0..resampling.resamples {
        Cancel::check()?;
        let mut rng = random::stream(resampling.seed, replicate as u64);
        resample.fill_with(|| surprises[random::index_below(surprises.len(), &mut rng)]);
        as_large += usize::from(t_statistic(&resample, centre) >= observed);
    }
    Ok(TestResult::new(observed, simulated_p_value(as_large, resampling.resamples), NULL))
}

/// Dividing by the ES puts calm and wild days on one scale.
fn surprises(record: &Record, es: &[f64]) -> Vec<f64> {
    let relative = all_positive(es);
    (0..record.days())
        .filter(|&day| record.losses[day] > record.var[day])
        .map(|day| (record.losses[day] - es[day]) / if relative { es[day] } else { 1.0 })
        .collect()
}

fn t_statistic(values: &[f64], centre: f64) -> f64 {
    (stats::mean(values) - centre) * (values.len() as f64).sqrt() / stats::deviation(values).max(1e-12)
}
