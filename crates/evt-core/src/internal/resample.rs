//! The pieces that every bootstrap shares.

use super::stats;
use crate::rand::Rng;
use crate::{Error, Interval, Result, Warning, WarningKind};

/// The rows of one stationary-bootstrap resample of `n` rows (Politis and Romano).
///
/// Blocks start anywhere, wrap around the end, and have geometric lengths of mean `mean_block`.
pub fn stationary_rows(n: usize, mean_block: f64, rng: &mut impl Rng) -> impl Iterator<Item = usize> {
    let restart_below = (u64::MAX as f64 / mean_block) as u64;
    let mut row = 0;
    (0..n).map(move |position| {
        row = if position == 0 || rng.next_u64() <= restart_below {
            rng.random_range(0..n)
        } else if row + 1 == n {
            0
        } else {
            row + 1
        };
        row
    })
}

pub fn percentile_interval(replicates: &[f64], level: f64) -> Interval {
    let ascending = stats::sorted(replicates);
    let outside = (1.0 - level) / 2.0;
    Interval::new(stats::quantile(&ascending, outside), stats::quantile(&ascending, 1.0 - outside), level)
}

/// The replicates that succeeded. A few failures are a warning; a majority is an error.
pub fn successes<T>(outcomes: Vec<Result<T>>, warnings: &mut Vec<Warning>) -> Result<Vec<T>> {
    let total = outcomes.len();
    let mut first_failure: Option<Error> = None;
    let kept: Vec<_> = outcomes
        .into_iter()
        .filter_map(|outcome| outcome.map_err(|error| _ = first_failure.get_or_insert(error)).ok())
        .collect();
    if let Some(error) = first_failure {
        let failed = format!("{} of {total} resamples could not be fitted", total - kept.len());
        if 2 * kept.len() < total {
            return Err(error.within(failed));
        }
        warnings
            .push(Warning::new(WarningKind::LeftOut, format_args!("{failed} and are left out ({error})")));
    }
    Ok(kept)
}

/// The p-value when `exceeding` of `draws` null draws reach the statistic. The data count as one more
/// draw, so it is never 0.
pub fn simulated_p_value(exceeding: usize, draws: usize) -> f64 {
    (exceeding + 1) as f64 / (draws + 1) as f64
}
