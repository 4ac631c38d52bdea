//! Checks of a table in which no dates were found. Its rows would be taken as oldest first.

use super::headed::{Direction, Headed};
use crate::Layout;
use crate::cell::words::Field;
use crate::cell::{Kind, date};
use crate::request::{Purpose, Request};
use evt_core::{Cause, Error, Result, Warning, WarningKind};

/// Refuses a table that is probably not meant to be read without dates.
pub(super) fn check(table: &Headed<'_>, numeric: &[usize], request: &Request<'_>) -> Result<()> {
    if request.format.layout == Some(Layout::Bare) {
        return Ok(());
    }
    let is_date =
        |name: &&String| Kind::of(name.as_bytes()) == Kind::Date || date::compact(name.as_bytes()).is_some();
    if table.names.iter().filter(is_date).count() > 1 {
        let reason = "the dates run across the header; transpose the table so that each row is a date";
        return Err(Error::because(Cause::Unsupported, reason));
    }
    let undated = |reason: String| Err(Error::because(Cause::Undated, reason).settled_by("date_column"));
    if matches!(request.purpose, Purpose::Levels | Purpose::Rates)
        || request.format.layout == Some(Layout::Wide)
    {
        return undated("no column contains dates; give `date_column`".into());
    }
    if let Some(column) = table.columns().find(|&column| table.kind(column) == Kind::Text) {
        return undated(format!(
            "no column contains dates, and column {} contains text; give `date_column`, or `layout = bare` to read the numbers without dates",
            table.label(column)
        ));
    }
    if table.header_line.is_none() && numeric.len() > 1 {
        let reason = "the table has neither dates nor a header; add a header, or give `layout = bare` to read each column as a series";
        return Err(Error::because(Cause::Ambiguous, reason).settled_by("layout"));
    }
    Ok(())
}

pub(super) fn note_counter(table: &Headed<'_>) -> Option<String> {
    let column = table.columns().find(|&column| table.is_row_number(column))?;
    Some(format!("column {} counts the rows", table.label(column)))
}

/// A column that counts steadily may contain dates in a notation that is not known. If it counts down where
/// dates would stand, every return would have the wrong sign, so the table is refused.
pub(super) fn doubt_counter(table: &Headed<'_>, request: &Request<'_>) -> Result<Option<Warning>> {
    // A lone column may be a sorted sample.
    if table.width() == 1 {
        return Ok(None);
    }
    let counting =
        |direction| table.columns().filter(move |&column| table.counts_steadily(column) == Some(direction));
    if let Some(column) = counting(Direction::Down).next() {
        let finding = format!(
            "column {} counts steadily down, as dates do when the newest row comes first, but is not read as dates",
            table.label(column)
        );
        let stands_for_time = column == 0
            || is_large_and_whole(table, column)
            || matches!(table.fields[column], Some(Field::Time | Field::Id));
        if stands_for_time && request.format.layout != Some(Layout::Bare) {
            let reason = format!(
                "{finding}; give `date_column` (with `day_zero` if it counts days), put the oldest row first, or give `layout = bare` to keep the order"
            );
            return Err(Error::because(Cause::Ambiguous, reason).settled_by("date_column"));
        }
        let message = format!("{finding}; the rows are taken in their order, as oldest first");
        return Ok(Some(Warning::new(WarningKind::DataQuality, message)));
    }
    Ok(counting(Direction::Up).find(|&column| !table.is_row_number(column)).map(|column| {
        let message = format!(
            "column {} counts steadily up, but is not read as dates; if it contains them, give `date_column` (with `day_zero` if it counts days)",
            table.label(column)
        );
        Warning::new(WarningKind::DataQuality, message)
    }))
}

/// As counts of days and of seconds are.
fn is_large_and_whole(table: &Headed<'_>, column: usize) -> bool {
    table.is_whole(column)
        && table.rough_numbers(column).iter().all(|&count| count >= date::DAY_NUMBERS.start)
}
