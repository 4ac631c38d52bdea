//! Which dates each series covers, and whether a gap is a holiday or a hole.

use crate::internal::calendar::Cadence;
use crate::panel::Origin;
use crate::{Date, Panel};
use std::ops::Range;

/// The fewest trading days in a calendar day: five of seven, less 12% for holidays. Exchanges close on up to 8%.
const FEWEST_TRADING_DAYS: f64 = 5.0 / 7.0 * 0.88;

/// A window of a panel, with its dates as numbers.
pub(super) struct Calendar<'a> {
    pub(super) panel: &'a Panel,
    pub(super) window: Range<usize>,
    dates: Option<&'a [Date]>,
    /// The number of returns of each column.
    counts: Vec<usize>,
    /// How many rows of the window before each are in use. A row on which no series has a return is not.
    used_before: Vec<usize>,
    /// That of the series with most returns. `None` without dates.
    cadence: Option<Cadence>,
}

/// What one series has of a window.
pub(super) struct Coverage {
    pub(super) column: usize,
    /// From its first return to its last. Empty if it has none.
    pub(super) history: Range<usize>,
    pub(super) gaps: Vec<Gap>,
    /// The dates that it lacks for other reasons than weekends and holidays.
    pub(super) lacking: usize,
}

/// Rows without a return, between two that have one.
pub(super) struct Gap {
    pub(super) rows: Range<usize>,
    /// Whether the next return includes the move over the gap. One made from prices always does. A given
    /// return does after a holiday, but the returns of a longer hole are lost.
    pub(super) is_bridged: bool,
}

/// The day from which a series' first return runs.
pub(super) struct Opening {
    pub(super) day: i32,
    /// False where the return was given, so that the day is inferred.
    pub(super) is_known: bool,
}

impl<'a> Calendar<'a> {
    pub(super) fn new(panel: &'a Panel, window: Range<usize>) -> Self {
        let count = |column| panel.series(column)[window.clone()].iter().filter(|r| !r.is_nan()).count();
        let counts: Vec<usize> = (0..panel.names().len()).map(count).collect();
        let fullest = (0..counts.len()).max_by_key(|&column| counts[column]).unwrap_or(0);
        let is_used = |row: usize| {
            !panel.series(fullest)[row].is_nan() || panel.values().row(row).iter().any(|r| !r.is_nan())
        };
        let mut used_before = vec![0];
        for row in window.clone() {
            used_before.push(used_before[row - window.start] + usize::from(is_used(row)));
        }
        let dates = panel.dates().ok();
        let cadence = dates.map(|dates| {
            let own = window.clone().filter(|&row| !panel.series(fullest)[row].is_nan());
            Cadence::of(&own.map(|row| dates[row]).collect::<Vec<_>>())
        });
        Self { panel, window, dates, counts, used_before, cadence }
    }

    pub(super) fn dates_in_use(&self) -> usize {
        self.used(self.window.clone())
    }

    fn used(&self, rows: Range<usize>) -> usize {
        self.used_before[rows.end - self.window.start] - self.used_before[rows.start - self.window.start]
    }

    /// The row's date as a count of days; without dates, the row itself.
    pub(super) fn day(&self, row: usize) -> i32 {
        self.dates.map_or(row as i32, |dates| dates[row].ordinal())
    }

    /// The row in a message.
    pub(super) fn label(&self, row: usize) -> String {
        self.dates.map_or_else(|| format!("row {}", row + 1), |dates| dates[row].to_string())
    }

    /// The first row of the window that is later than `day`.
    pub(super) fn first_row_after(&self, day: i32) -> usize {
        self.window.clone().find(|&row| self.day(row) > day).unwrap_or(self.window.end)
    }

    /// Whether a market may simply have been closed between two rows. Without dates nothing says so.
    pub(super) fn is_closure(&self, earlier: usize, later: usize) -> bool {
        let days = self.day(later) - self.day(earlier);
        days <= self.cadence.map_or(0, Cadence::longest_step)
    }

    /// The rows from a column's first return to its last.
    pub(super) fn history(&self, column: usize) -> Option<Range<usize>> {
        let series = self.panel.series(column);
        let first = self.window.clone().find(|&row| !series[row].is_nan())?;
        let last = self.window.clone().rfind(|&row| !series[row].is_nan())?;
        Some(first..last + 1)
    }

    pub(super) fn coverage(&self, column: usize) -> Coverage {
        let Some(history) = self.history(column) else {
            let history = self.window.start..self.window.start;
            return Coverage { column, history, gaps: Vec::new(), lacking: self.dates_in_use() };
        };
        let from_prices = self.panel.origin(column) != Origin::Given;
        let mut lacking =
            self.dates_in_use() - self.used(history.clone()) - self.closed_at_start(column, history.start);
        let mut days_covered = self.day(history.end - 1) - self.day(history.start) + 1;
        let mut closed = 0;
        let mut gaps = Vec::new();
        for rows in self.runs_without_return(column, &history) {
            let is_closure = self.is_closure(rows.start - 1, rows.end);
            if is_closure {
                closed += self.used(rows.clone());
            } else {
                lacking += self.used(rows.clone());
                days_covered -= self.day(rows.end) - self.day(rows.start - 1) - 1;
            }
            gaps.push(Gap { rows, is_bridged: from_prices || is_closure });
        }
        // A weekly or seldom traded series has only short gaps too, but more than any exchange's calendar explains.
        if self.cadence == Some(Cadence::Daily) {
            let fewest = (FEWEST_TRADING_DAYS * f64::from(days_covered)) as usize;
            lacking += fewest.saturating_sub(self.counts[column]).min(closed);
        }
        Coverage { column, history, gaps, lacking }
    }

    /// The dates before a column's first return, in `row`, if that is known to span them as a holiday.
    fn closed_at_start(&self, column: usize, row: usize) -> usize {
        if row == self.window.start {
            return 0;
        }
        let opening = self.opening(column, row);
        let was_trading = opening.is_known && opening.day < self.day(self.window.start);
        let is_closure = self.day(row) - opening.day <= self.cadence.map_or(0, Cadence::longest_step);
        if was_trading && is_closure { self.used(self.window.start..row) } else { 0 }
    }

    fn runs_without_return(&self, column: usize, history: &Range<usize>) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        if self.counts[column] == history.len() {
            return runs;
        }
        let series = self.panel.series(column);
        for row in history.clone().filter(|&row| series[row].is_nan()) {
            match runs.last_mut() {
                Some(run) if run.end == row => run.end += 1,
                _ => runs.push(row..row + 1),
            }
        }
        runs
    }

    /// The day from which the return in `row`, a column's first in the window, runs.
    pub(super) fn opening(&self, column: usize, row: usize) -> Opening {
        let series = self.panel.series(column);
        let previous = (0..row).rfind(|&earlier| !series[earlier].is_nan());
        match (self.panel.origin(column), previous) {
            (Origin::Prices { .. }, Some(previous)) => Opening { day: self.day(previous), is_known: true },
            (Origin::Prices { first: Some(date) }, None) => Opening { day: date.ordinal(), is_known: true },
            (Origin::Given, Some(previous)) if self.is_closure(previous, row) => {
                Opening { day: self.day(previous), is_known: true }
            }
            _ => Opening { day: self.last_trading_day_before(column, row), is_known: false },
        }
    }

    /// The panel's last date before `row` that falls on a day of the week on which the column trades.
    fn last_trading_day_before(&self, column: usize, row: usize) -> i32 {
        let series = self.panel.series(column);
        let trades_on = |earlier: usize| {
            let weekday = self.day(earlier) % 7;
            self.cadence != Some(Cadence::Daily)
                || (row..series.len()).any(|later| !series[later].is_nan() && self.day(later) % 7 == weekday)
        };
        (0..row).rfind(|&earlier| trades_on(earlier)).map_or(self.day(0) - 1, |earlier| self.day(earlier))
    }
}
