//! The usual slips in forecasts made elsewhere: the sign, the units, the columns and the day.

use crate::backtest::record::Record;
use evt_core::display::Number;
use evt_core::internal::numerics::{special, stats};
use evt_core::{Warning, WarningKind};

fn warning(message: impl std::fmt::Display) -> Warning {
    Warning::new(WarningKind::DataQuality, message)
}

/// Makes forecasts that are quoted as returns into losses, and says so. `what` is "VaR" or "ES".
pub(super) fn turn_round(what: &str, forecasts: &mut [f64]) -> Option<Warning> {
    let negative = forecasts.iter().filter(|&&value| value < 0.0).count();
    let positive = forecasts.iter().filter(|&&value| value > 0.0).count();
    if negative == 0 {
        return None;
    }
    if negative <= positive {
        return Some(warning(format_args!(
            "the {what} is negative on {negative} days and positive on {positive}; it is taken as it is, \
             so check its sign on those days"
        )));
    }
    forecasts.iter_mut().for_each(|value| *value = 0.0 - *value);
    let mixed =
        if positive > 0 { format!(", also on the {positive} days when it is not") } else { String::new() };
    Some(warning(format_args!(
        "the {what} is negative, so it is read as a return and its sign is changed{mixed}"
    )))
}

pub(super) fn doubts(record: &Record) -> impl Iterator<Item = Warning> {
    [doubt_outcomes(record), doubt_units(record), doubt_order(record), doubt_day(record)]
        .into_iter()
        .flatten()
}

/// Gains and losses of one sign are probably prices or a running total.
fn doubt_outcomes(record: &Record) -> Option<Warning> {
    evt_core::internal::fitting::plausibility::prices_as_returns(record.losses)
}

/// A VaR is some two to eight times the mean size of the outcomes. Percent for fractions makes that 100 times
/// more or less.
fn doubt_units(record: &Record) -> Option<Warning> {
    const PLAUSIBLE: std::ops::RangeInclusive<f64> = 0.2..=40.0;
    let typical = record.losses.iter().map(|loss| loss.abs()).sum::<f64>() / record.days() as f64;
    let ratio = stats::mean(record.var) / typical;
    (ratio.is_finite() && !PLAUSIBLE.contains(&ratio)).then(|| {
        warning(format_args!(
            "the VaR is {} times the mean size of the outcomes; check that both are in the same units",
            Number(ratio)
        ))
    })
}

fn doubt_order(record: &Record) -> Option<Warning> {
    let below = record.es?.iter().zip(record.var).filter(|(es, var)| es < var).count();
    (below > 0).then(|| {
        warning(format_args!(
            "the ES is below the VaR on {below} of {} days, which cannot be at one tail probability; \
             check that the two are not swapped",
            record.days()
        ))
    })
}

/// A VaR rises most on the day after a large move. Where the large move is on the row of the rise, the
/// forecast has seen it; where it is two rows before, the forecast comes a day late.
fn doubt_day(record: &Record) -> Option<Warning> {
    /// The share of the rises that must agree. A VaR that rightly foresees a storm gets about 60%.
    const MOST: f64 = 0.7;
    /// They must also beat a fair coin at this level, which takes seven rises.
    const SIGNIFICANCE: f64 = 0.01;
    let rises = largest_rises(record.var);
    let mut by_lag = [0; 3];
    for &day in &rises {
        let size = |lag: &usize| record.losses[day - lag].abs();
        // A tie, as in a halt, goes to the proper lag, which comes last.
        by_lag[[0, 2, 1].into_iter().max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(1)] += 1;
    }
    let prevails = |count: usize| {
        count as f64 > MOST * rises.len() as f64
            && special::binomial_cdf(rises.len() - count, rises.len(), 0.5) < SIGNIFICANCE
    };
    let (count, when, remedy) = match by_lag {
        [same_day, _, _] if prevails(same_day) => (same_day, "on the very day of", "down"),
        [_, _, two_days] if prevails(two_days) => (two_days, "two days after", "up"),
        _ => return None,
    };
    Some(warning(format_args!(
        "the forecasts look shifted by a day: {count} of the VaR's {} largest rises come {when} a large move, \
         not on the day after; each must stand on the day that it is for, so move them {remedy} a row, oldest first",
        rises.len()
    )))
}

/// The days of the VaR's largest relative rises: at most one day in twenty.
fn largest_rises(var: &[f64]) -> Vec<usize> {
    let mut days: Vec<_> =
        (2..var.len()).filter(|&day| var[day - 1] > 0.0 && var[day] > var[day - 1]).collect();
    days.sort_by(|&a, &b| (var[b] / var[b - 1]).total_cmp(&(var[a] / var[a - 1])));
    days.truncate(var.len() / 20);
    days
}
