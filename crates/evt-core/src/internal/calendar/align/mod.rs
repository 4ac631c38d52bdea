//! The rule that turns a panel with gaps into a complete one.
//!
//! A joint analysis keeps the dates that its series share. A series that traded on a date in between has
//! its returns compounded across it, which is the same as aligning prices and then taking returns.

mod coverage;
mod steps;

use crate::display::list_names;
use crate::{Cause, Error, Panel, Result, ReturnKind, Warning, WarningKind};
use coverage::{Calendar, Coverage};
use ndarray::{Array2, ArrayView1, ShapeBuilder};
use std::borrow::Cow;
use std::ops::Range;
use steps::Steps;

/// A joint analysis drops a series that lacks more than this share of the dates, its weekends and holidays aside.
const MOST_MISSING: f64 = 0.05;

/// The rows and columns that a joint analysis keeps. It holds no returns, so it costs no copy of the panel.
pub struct Shared {
    /// The panel's row of each shared date.
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    pub warnings: Vec<Warning>,
    /// For each shared date, the first row whose return is compounded into it.
    starts: Vec<usize>,
    kind: ReturnKind,
}

impl Shared {
    /// Drops the series with a short history or long holes, then keeps the dates that the rest share.
    pub fn of(panel: &Panel) -> Result<Self> {
        Self::within(panel, 0..panel.rows())
    }

    /// The same for a window of the panel. [`rows`](Self::rows) still count from the panel's first.
    pub fn within(panel: &Panel, window: Range<usize>) -> Result<Self> {
        let calendar = Calendar::new(panel, window);
        let coverages = (0..panel.names().len()).map(|column| calendar.coverage(column));
        let (dropped, kept): (Vec<_>, Vec<_>) = coverages.partition(|series| is_patchy(&calendar, series));
        if kept.is_empty() {
            return Err(Error::because(
                Cause::NoSharedDates,
                format_args!(
                    "every series lacks more than 5% of the {} dates, weekends and holidays aside; choose series that cover the same time, or a shorter range",
                    calendar.dates_in_use()
                ),
            ));
        }
        let mut warnings = Vec::new();
        if !dropped.is_empty() {
            let message = format!(
                "left out {} series that lack more than 5% of the dates, weekends and holidays aside: {}",
                dropped.len(),
                names_of(panel, &dropped)
            );
            warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        Self::keeping(&calendar, &kept, warnings)
    }

    /// Keeps the `held` columns, in that order, and no others. The analysis is cut to the time that they all
    /// cover, and a warning names those that shorten it.
    pub fn holding(panel: &Panel, held: &[usize]) -> Result<Self> {
        crate::check::enough("series", held.len(), 1)?;
        let (window, mut warnings) = common_history(&Calendar::new(panel, 0..panel.rows()), held)?;
        let calendar = Calendar::new(panel, window);
        let kept: Vec<_> = held.iter().map(|&column| calendar.coverage(column)).collect();
        let patchy: Vec<_> = kept.iter().filter(|series| is_patchy(&calendar, series)).collect();
        if !patchy.is_empty() {
            let message = format!(
                "kept although they lack more than 5% of the dates, which the others then lose too: {}",
                names_of(panel, patchy)
            );
            warnings.push(Warning::new(WarningKind::DataQuality, message));
        }
        Self::keeping(&calendar, &kept, warnings)
    }

    fn keeping(calendar: &Calendar<'_>, kept: &[Coverage], mut warnings: Vec<Warning>) -> Result<Self> {
        let (panel, steps) = (calendar.panel, Steps::shared_by(calendar, kept));
        if steps.ends.is_empty() {
            return Err(Error::too_few("dates that all series share", 0, 1));
        }
        warnings.extend(steps.warnings(calendar));
        warnings.extend_from_slice(crate::Warned::warnings(panel));
        let columns = kept.iter().map(|series| series.column).collect();
        Ok(Self { rows: steps.ends, starts: steps.starts, columns, warnings, kind: panel.kind() })
    }

    /// Where `column` stands among the kept columns; an error if the rule dropped it.
    pub fn require(&self, column: usize, name: &str) -> Result<usize> {
        self.columns.iter().position(|&kept| kept == column).ok_or_else(|| {
            Error::because(
                Cause::NoSharedDates,
                "it lacks more than 5% of the dates; choose a range that it covers, with `from` and `to`",
            )
            .about(name)
            .within(name)
        })
    }

    /// The returns of one kept column on the shared dates. They are borrowed if no date between goes.
    pub fn returns<'a>(&self, panel: &'a Panel, column: usize) -> Cow<'a, [f64]> {
        let series = panel.series(column);
        let (first, last) = (self.starts[0], self.rows[self.rows.len() - 1]);
        if last - first + 1 == self.rows.len() {
            return Cow::Borrowed(&series[first..=last]);
        }
        self.starts.iter().zip(&self.rows).map(|(&start, &end)| self.compounded(series, start, end)).collect()
    }

    /// The returns of all kept columns on the shared dates, column-major.
    pub fn matrix(&self, panel: &Panel) -> Array2<f64> {
        let mut matrix = Array2::zeros((self.rows.len(), self.columns.len()).f());
        for (mut target, &column) in matrix.columns_mut().into_iter().zip(&self.columns) {
            target.assign(&ArrayView1::from(&*self.returns(panel, column)));
        }
        matrix
    }

    /// The return over the rows from `start` to `end`, both included.
    fn compounded(&self, series: &[f64], start: usize, end: usize) -> f64 {
        let earlier = (start..end).map(|row| series[row]).filter(|value| !value.is_nan());
        match self.kind {
            ReturnKind::Log => earlier.fold(series[end], |total, value| total + value),
            // (1 + a)(1 + b) - 1, without the rounding of 1 + a.
            ReturnKind::Simple => earlier.fold(series[end], |total, value| total + value + total * value),
        }
    }
}

fn is_patchy(calendar: &Calendar<'_>, series: &Coverage) -> bool {
    series.lacking as f64 > MOST_MISSING * calendar.dates_in_use() as f64
}

fn names_of<'a>(panel: &Panel, series: impl IntoIterator<Item = &'a Coverage>) -> String {
    list_names(series.into_iter().map(|series| &panel.names()[series.column]))
}

/// The rows that all `held` columns cover, and a warning for each end at which one of them cuts the others short.
fn common_history(calendar: &Calendar<'_>, held: &[usize]) -> Result<(Range<usize>, Vec<Warning>)> {
    let names = calendar.panel.names();
    let mut histories = Vec::with_capacity(held.len());
    for &column in held {
        let rows = calendar.history(column);
        histories.push((column, rows.ok_or_else(|| Error::too_few("returns", 0, 1).within(&names[column]))?));
    }
    let latest = histories.iter().max_by_key(|(_, rows)| rows.start);
    let earliest = histories.iter().min_by_key(|(_, rows)| rows.end);
    let (Some((last_to_start, late)), Some((first_to_end, early))) = (latest, earliest) else {
        return Ok((calendar.window.clone(), Vec::new()));
    };
    let (starter, stopper) = (&names[*last_to_start], &names[*first_to_end]);
    let (starts, stops) = (calendar.label(late.start), calendar.label(early.end - 1));
    if early.end <= late.start {
        return Err(Error::because(
            Cause::NoSharedDates,
            format_args!(
                "{stopper} ends on {stops}, before {starter} starts on {starts}, so they share no date"
            ),
        ));
    }

    // A few dates at either end may only be a holiday, so the window keeps them for compounding.
    let first = histories.iter().map(|(_, rows)| rows.start).min().unwrap_or(late.start);
    let end = histories.iter().map(|(_, rows)| rows.end).max().unwrap_or(early.end);
    let (mut window, mut warnings) = (first..end, Vec::new());
    if !calendar.is_closure(window.start, late.start) {
        let lost = late.start - window.start;
        let message = format!("{starter} starts on {starts}, which leaves out the {lost} dates before");
        warnings.push(Warning::new(WarningKind::LeftOut, message));
        window.start = calendar.first_row_after(calendar.opening(*last_to_start, late.start).day);
    }
    if !calendar.is_closure(early.end - 1, window.end - 1) {
        let lost = window.end - early.end;
        let message = format!("{stopper} ends on {stops}, which leaves out the {lost} dates after");
        warnings.push(Warning::new(WarningKind::LeftOut, message));
        window.end = early.end;
    }
    Ok((window, warnings))
}

#[cfg(test)]
mod tests;
