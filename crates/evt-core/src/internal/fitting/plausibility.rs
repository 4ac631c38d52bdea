//! Signs that a series is not the returns or losses that it was given as.

use crate::display::Number;
use crate::internal::numerics::stats;
use crate::order::descending_top;
use crate::{TailSize, Warning, WarningKind};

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

/// A warning if the usual tail of finite losses, in any order, is cut off at a price limit.
pub fn price_limit(losses: &[f64]) -> Option<Warning> {
    let k = (TailSize::USUAL_FRACTION * losses.len() as f64) as usize;
    if k == 0 {
        return None;
    }
    piled_at_limit(&descending_top(losses, k + 1))
}

/// A warning if the descending losses pile up at one value, as they do at an exchange's daily price limit.
///
/// Prices are rounded to a tick, so such losses need only be close; and a limit may have been lifted for a few
/// days, so the pile may lie just under the largest loss.
pub(crate) fn piled_at_limit(top: &[f64]) -> Option<Warning> {
    /// In a power tail with alpha 4 the largest loss is some 60% above the fifth.
    const FEWEST_IN_PILE: usize = 5;
    /// The width of a pile, as a share of its height above the threshold.
    const CLOSE: f64 = 0.01;
    /// The ranks at which a pile may start. Lower down, chance and ticks bring losses this close.
    const STARTS: usize = 3;
    let threshold = top[top.len() - 1];
    top.iter().take(STARTS).enumerate().find_map(|(rank, &limit)| {
        let floor = limit - CLOSE * (limit - threshold);
        let piled = top[rank..].partition_point(|&loss| loss > floor);
        (piled >= FEWEST_IN_PILE).then(|| {
            let message = format!(
                "{piled} of the largest losses tie at about {}, as at a daily price limit; such a tail is cut off \
                 and follows no power law, and a loss held back by a limit comes on later days",
                Number(limit)
            );
            Warning::new(WarningKind::DataQuality, message)
        })
    })
}
