//! The pieces that every bootstrap shares.

use crate::internal::numerics::stats;
use crate::limits::{MAX_RESAMPLES, MAX_SIMULATED_VALUES};
use crate::rand::Rng;
use crate::{Error, Interval, Result, Warning, WarningKind, check};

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

/// The mean block for `n` rows whose volatility may cluster: a twentieth of them, and at least 6.
///
/// Spells of high volatility last for months, so blocks of days miss most of the dependence. With much
/// longer blocks a resample is too like the data, and its spread too small.
pub fn long_mean_block(n: usize) -> f64 {
    (n / 20).max(6).min(n) as f64
}

/// Checks the settings of a bootstrap that keeps `kept` numbers from each resample of `rows` rows.
pub fn check_resampling(resamples: usize, mean_block: f64, rows: usize, kept: usize) -> Result<()> {
    check::count("the number of resamples", resamples, 2..=MAX_RESAMPLES)?;
    check::within("the mean block", mean_block, 1.0..=rows as f64)?;
    if resamples.saturating_mul(kept) > MAX_SIMULATED_VALUES {
        let what = format!("keeping {kept} values from each of {resamples} resamples");
        return Err(Error::limit_exceeded(what, MAX_SIMULATED_VALUES as u64));
    }
    Ok(())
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
