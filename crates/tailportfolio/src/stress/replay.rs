//! Past dates, replayed on today's holdings.

use super::{Scenario, ScenarioKind, compounded, span};
use crate::book::{Book, Position};
use evt_core::display::list_names;
use evt_core::internal::calendar::{Cadence, LONG_WEEKEND};
use evt_core::{Cause, Date, Error, Panel, Result, ReturnKind, Warning, WarningKind, check};
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Replay {
    pub(crate) from: Date,
    pub(crate) to: Date,
}

/// The rows of a panel that a replay covers.
struct Window<'a> {
    panel: &'a Panel,
    dates: &'a [Date],
    rows: RangeInclusive<usize>,
    /// The most calendar days between two returns of a market that was only closed.
    longest_step: i32,
}

impl Replay {
    /// Each holding compounds its own returns, so another's holidays and holes do not matter.
    pub(crate) fn run(&self, book: &Book, panel: &Panel, warnings: &mut Vec<Warning>) -> Result<Scenario> {
        let name = span(self.from, self.to);
        let subject = format!("the replay of {name}");
        let window = self.window(panel).map_err(|error| error.within(&subject))?;
        let (first, last) = window.ends();
        if self.from < window.dates[0] || self.to > window.dates[window.dates.len() - 1] {
            let message = format!("{subject} reaches beyond the data, and covers {}", span(first, last));
            warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        let (mut returns, mut interrupted) = (Vec::new(), Vec::new());
        for position in &book.positions {
            if !position.is_open() {
                returns.push(0.0);
                continue;
            }
            let own_dates = panel.dates_of(position.name)?;
            window.check_covered(position.name, &own_dates).map_err(|error| error.within(&subject))?;
            if window.is_interrupted(&own_dates) {
                interrupted.push(position.name);
            }
            returns.push(check::number(
                &format!("the return of {} in {subject}", position.name),
                window.held(position),
            )?);
        }
        if !interrupted.is_empty() {
            let message = format!(
                "{subject} meets a hole in the history of {}, so it may miss a move or take one from other dates",
                list_names(interrupted)
            );
            warnings.push(Warning::new(WarningKind::DataQuality, message));
        }
        Ok(Scenario::new(name, ScenarioKind::Replay, book, returns).dated(first, last))
    }

    fn window<'a>(&self, panel: &'a Panel) -> Result<Window<'a>> {
        if self.from > self.to {
            let error = Error::because(Cause::DatesOutOfOrder, "it ends before it starts");
            return Err(error.on(self.to).settled_by("replay"));
        }
        let dates = panel.dates().map_err(|error| error.caused_by(Cause::Undated))?;
        let longest_step = Cadence::of(dates).longest_step();
        let (start, end) =
            (dates.partition_point(|&date| date < self.from), dates.partition_point(|&date| date <= self.to));
        let (earliest, latest) = (dates[0], dates[dates.len() - 1]);
        let outside = |reason: &str| {
            let reason = format!("{reason}; the returns run from {earliest} to {latest}");
            Error::because(Cause::OutsideHistory, reason).on(self.from).settled_by("replay")
        };
        if start == end {
            return Err(outside("no return lies on these dates"));
        }
        if earliest.days_since(self.from).max(self.to.days_since(latest)) > longest_step {
            return Err(outside("the data cover only a part of it"));
        }
        Ok(Window { panel, dates, rows: start..=end - 1, longest_step })
    }
}

impl Window<'_> {
    fn ends(&self) -> (Date, Date) {
        (self.dates[*self.rows.start()], self.dates[*self.rows.end()])
    }

    /// A holding that did not trade then has no loss to replay, and leaving it out would understate the total.
    fn check_covered(&self, name: &str, own_dates: &[Date]) -> Result<()> {
        let (first, last) = self.ends();
        let (own_first, own_last) = (own_dates[0], own_dates[own_dates.len() - 1]);
        if own_first <= first && last.days_since(own_last) < LONG_WEEKEND {
            return Ok(());
        }
        let reason = format!("{name} has returns only from {own_first} to {own_last}");
        Err(Error::because(Cause::OutsideHistory, reason).about(name).settled_by("replay"))
    }

    fn is_interrupted(&self, own_dates: &[Date]) -> bool {
        let (first, last) = self.ends();
        let is_hole = |pair: &[Date]| pair[1].days_since(pair[0]) > self.longest_step;
        own_dates.windows(2).any(|pair| pair[1] >= first && pair[0] < last && is_hole(pair))
    }

    /// The simple return from buying before the window and holding through it.
    fn held(&self, position: &Position) -> f64 {
        let values = self.panel.values();
        let returns = self.rows.clone().map(|row| values[[row, position.column]]).filter(|r| !r.is_nan());
        if self.panel.kind() == ReturnKind::Log { returns.sum::<f64>().exp_m1() } else { compounded(returns) }
    }
}
