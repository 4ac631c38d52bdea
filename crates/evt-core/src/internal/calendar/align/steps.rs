//! The steps from one shared date to the next.

use super::coverage::{Calendar, Coverage};
use crate::{Warning, WarningKind};

/// Each step compounds the rows from its start to its end, both included.
pub(super) struct Steps {
    pub(super) starts: Vec<usize>,
    pub(super) ends: Vec<usize>,
    /// The dates on which some kept series has a return.
    dates: usize,
}

/// What the kept series have on one row.
#[derive(Clone, Copy, Default)]
struct Row {
    /// How many have no return.
    absent: usize,
    /// Some series has none, and its next return includes the move.
    is_bridged: bool,
    /// Some series' move is lost.
    is_lost: bool,
}

impl Steps {
    pub(super) fn shared_by(calendar: &Calendar<'_>, kept: &[Coverage]) -> Self {
        let rows = survey(calendar, kept);
        let in_use: Vec<usize> =
            calendar.window.clone().filter(|&row| rows[row].absent < kept.len()).collect();
        let mut steps = Self { starts: Vec::new(), ends: Vec::new(), dates: in_use.len() };
        let stretches = in_use.split_inclusive(|&row| rows[row].absent == 0);
        for (index, stretch) in stretches.enumerate() {
            let Some((&end, between)) = stretch.split_last().filter(|(end, _)| rows[**end].absent == 0)
            else {
                break;
            };
            let common_start = if index == 0 { first_start(calendar, kept) } else { Some(stretch[0]) };
            let is_whole = between.iter().all(|&row| !rows[row].is_lost);
            let start = match (common_start, between.last()) {
                (Some(start), _) if is_whole => start,
                // A move is lost, so only the last date can be used, and only if no return reaches further back.
                (_, Some(&before)) if rows[before].is_lost && !rows[before].is_bridged => end,
                (Some(start), _) if start == end => end,
                _ => continue,
            };
            steps.starts.push(start);
            steps.ends.push(end);
        }
        steps
    }

    pub(super) fn warnings(&self, calendar: &Calendar<'_>) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let compounded = self.starts.iter().zip(&self.ends).filter(|(start, end)| start < end);
        if self.ends.len() < self.dates {
            let (unshared, dates) = (self.dates - self.ends.len(), self.dates);
            let mut message =
                format!("left out {unshared} of {dates} dates on which some series has no return");
            if compounded.clone().next().is_some() {
                message += "; a move on another series' holiday is compounded into the next shared date";
            }
            warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        let long = compounded.filter(|&(&start, &end)| !calendar.is_closure(start, end) && end - start > 1);
        if let Some((&start, &end)) = long.max_by_key(|&(start, end)| end - start) {
            let message = format!(
                "some series has no price from {} until {}, so every series' move over that time counts as one return",
                calendar.label(start),
                calendar.label(end)
            );
            warnings.push(Warning::new(WarningKind::DataQuality, message));
        }
        warnings
    }
}

/// The state of each of the panel's rows, up to the window's end.
fn survey(calendar: &Calendar<'_>, kept: &[Coverage]) -> Vec<Row> {
    let window = &calendar.window;
    let mut rows = vec![Row::default(); window.end];
    for series in kept {
        for row in (window.start..series.history.start).chain(series.history.end..window.end) {
            rows[row].absent += 1;
        }
        for gap in &series.gaps {
            for row in &mut rows[gap.rows.clone()] {
                row.absent += 1;
                row.is_bridged |= gap.is_bridged;
                row.is_lost |= !gap.is_bridged;
            }
        }
    }
    rows
}

/// The first row of the first step: the one after the day on which the last series opens. `None` if another
/// series has no price on that day, so that the first shared date can only serve as the base of the second.
fn first_start(calendar: &Calendar<'_>, kept: &[Coverage]) -> Option<usize> {
    let openings: Vec<_> =
        kept.iter().map(|series| calendar.opening(series.column, series.history.start)).collect();
    let latest_known = openings.iter().filter(|opening| opening.is_known).map(|opening| opening.day).max();
    let latest = openings.iter().map(|opening| opening.day).max()?;
    let start = calendar.first_row_after(latest);
    if start == calendar.window.start {
        // Before the window an inferred day is too rough to contradict a known one.
        let agree = openings.iter().all(|opening| !opening.is_known || Some(opening.day) == latest_known);
        return agree.then_some(start);
    }
    let is_priced = |series: &Coverage| {
        calendar.day(start - 1) == latest && !calendar.panel.series(series.column)[start - 1].is_nan()
    };
    let agree =
        kept.iter().zip(&openings).all(|(series, opening)| opening.day == latest || is_priced(series));
    agree.then_some(start)
}
