//! The rule that turns a panel with gaps into a complete one.

use super::list_names;
use crate::{Error, Result, Warning, WarningKind};
use ndarray::ArrayView2;

/// A joint analysis drops a series that lacks more than this share of the dates.
const MOST_MISSING: f64 = 0.05;

/// The rows and columns that a joint analysis keeps.
pub struct Shared {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    pub warnings: Vec<Warning>,
}

/// Drops the series that lack over 5% of the dates, then the dates that the rest do not share.
pub fn align(values: ArrayView2<'_, f64>, names: &[String]) -> Result<Shared> {
    let present: Vec<usize> =
        values.columns().into_iter().map(|c| c.fold(0, |n, r| n + usize::from(!r.is_nan()))).collect();
    // A row on which no series has a value is not one of the panel's dates.
    let dates = if present.contains(&values.nrows()) {
        values.nrows()
    } else {
        values.rows().into_iter().filter(|row| row.iter().any(|r| !r.is_nan())).count()
    };
    let (columns, dropped): (Vec<_>, Vec<_>) = (0..values.ncols())
        .partition(|&column| (dates - present[column]) as f64 <= MOST_MISSING * dates as f64);
    if columns.is_empty() {
        return Err(Error::unusable(format_args!(
            "every series lacks more than 5% of the {dates} dates; choose series that share a calendar, or a shorter range"
        )));
    }
    let mut complete = vec![true; values.nrows()];
    for &column in columns.iter().filter(|&&column| present[column] < values.nrows()) {
        for (keep, value) in complete.iter_mut().zip(values.column(column)) {
            *keep &= !value.is_nan();
        }
    }
    let rows: Vec<_> = (0..values.nrows()).filter(|&row| complete[row]).collect();
    if rows.is_empty() {
        return Err(Error::too_few("dates that all series share", 0, 1));
    }
    let mut warnings = Vec::new();
    if !dropped.is_empty() {
        let names = list_names(dropped.iter().map(|&column| &names[column]));
        let message =
            format!("left out {} series that lack more than 5% of the dates: {names}", dropped.len());
        warnings.push(Warning::new(WarningKind::LeftOut, message));
    }
    if rows.len() < dates {
        let message =
            format!("left out {} of {dates} dates on which some series has no return", dates - rows.len());
        warnings.push(Warning::new(WarningKind::LeftOut, message));
    }
    Ok(Shared { rows, columns, warnings })
}

impl Shared {
    /// Where `column` stands among the kept columns; an error if the rule dropped it.
    pub fn require(&self, column: usize, name: &str) -> Result<usize> {
        self.columns.binary_search(&column).map_err(|_| {
            Error::unusable("it lacks more than 5% of the dates; choose a range that it covers").within(name)
        })
    }
}
