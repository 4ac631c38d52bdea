//! Rolling windows on the calendar.

use super::LONG_WEEKEND;
use crate::{Cause, Date, Error, Result, Span, check};
use std::ops::Range;

/// The rows of each whole window of `length`, every `step`.
///
/// The data may fall short of a window's edge by a long weekend. Windows of months or years start on the first
/// of a month when the data start in its first days.
pub fn windows(dates: &[Date], length: Span, step: Span) -> Result<Vec<Range<usize>>> {
    check::enough("dates", dates.len(), 2)?;
    let (first, last) = (dates[0], dates[dates.len() - 1]);
    for (name, span) in [("the window", length), ("the step", step)] {
        check::that(name, 0.0, span.after(first, 1) > first, "at least one day")?;
    }
    let by_month =
        !matches!(length, Span::Days(_)) && first.days_since(first.first_of_month()) <= LONG_WEEKEND;
    let anchor = if by_month { first.first_of_month() } else { first };
    let usual_gap = last.days_since(first) / (dates.len() - 1) as i32;
    let latest_end = last.add_days(1 + LONG_WEEKEND.max(usual_gap));
    let row = |date: Date| dates.partition_point(|&day| day < date);

    let mut windows = Vec::new();
    for index in 0.. {
        let start = step.after(anchor, index);
        let end = length.after(start, 1);
        if start >= last || end > latest_end {
            break;
        }
        windows.push(row(start)..row(end));
    }
    windows.retain(|rows| !rows.is_empty());
    windows.dedup();
    if windows.is_empty() {
        let reason = format!("the window is {length}, but the returns run only from {first} to {last}");
        return Err(Error::because(Cause::OutsideHistory, reason));
    }
    Ok(windows)
}
