//! Signs that a series is not the returns or losses that it was given as.

use crate::display::Number;
use crate::internal::numerics::stats;
use crate::{Warning, WarningKind};

/// Fewer values show no pattern.
const FEWEST: usize = 30;

/// A warning if finite values, in time order, move as prices do: they keep one sign, and each lies near the last.
///
/// Successive returns differ by about their own spread; successive prices by a small part of theirs. Sorted
/// values do too, so a series that never turns is let pass.
pub fn prices_as_returns(values: &[f64]) -> Option<Warning> {
    /// The mean step over the mean deviation: 1.4 for independent values, and 3 / sqrt(n) for a random walk.
    const WANDERING: f64 = 0.5;
    let one_sign = values.iter().all(|&value| value > 0.0) || values.iter().all(|&value| value < 0.0);
    if values.len() < FEWEST || !one_sign || values.is_sorted() || values.iter().rev().is_sorted() {
        return None;
    }
    let centre = stats::mean(values);
    let steps: f64 = values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
    let deviations: f64 = values.iter().map(|value| (value - centre).abs()).sum();
    (steps < WANDERING * deviations).then(|| {
        let message =
            "the values look like prices, not returns: they keep one sign, and each lies near the last";
        Warning::new(WarningKind::DataQuality, message)
    })
}

/// A warning if finite returns look like percentages. It is for analyses that compound or convert them.
pub fn percent_as_fractions(values: &[f64]) -> Option<Warning> {
    /// A typical move of 20% is beyond any market's, even by the month.
    const IMPLAUSIBLE: f64 = 0.2;
    if values.len() < FEWEST {
        return None;
    }
    let typical = values.iter().map(|value| value.abs()).sum::<f64>() / values.len() as f64;
    (typical > IMPLAUSIBLE).then(|| {
        let message = format!(
            "the returns look like percentages: their mean size is {}; 1% must be given as 0.01",
            Number(typical)
        );
        Warning::new(WarningKind::DataQuality, message)
    })
}
