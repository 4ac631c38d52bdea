//! How a file writes its dates, decided once for all its rows.

mod counts;
mod notation;
mod order;

pub(super) use notation::Notation;

use crate::cell::date::{self, FRIDAY, MONDAY, SUNDAY, Spelling};
use crate::cell::{self, number, quoted};
use crate::table::{Row, Table};
use crate::{DateOrder, Format};
use evt_core::{Cause, Date, Error, Result, Warning, WarningKind};

/// Dates with two-digit years that span more years than this have wrapped around the century.
const LONGEST_SHORT_YEARS: i32 = 90;

/// Reads the dates of some columns.
#[derive(Debug, Clone)]
pub(crate) struct Dates {
    /// `None` where nothing in the file settles it.
    order: Option<DateOrder>,
    /// By their position in the table.
    columns: Vec<Column>,
}

#[derive(Debug, Clone, Default)]
struct Column {
    notation: Notation,
    /// The last cell and its date: long files repeat one date for many rows.
    last_cell: Vec<u8>,
    last_date: Option<Date>,
}

impl Dates {
    /// Takes each column's notation, and the one order under which all their dates exist.
    pub(crate) fn decide(table: &Table, columns: &[usize], format: &Format) -> Result<Self> {
        let mut all = vec![Column::default(); columns.iter().max().map_or(0, |last| last + 1)];
        for &column in columns {
            all[column].notation = match Notation::of(table, column, format)? {
                // Beside other dates `Jan-20` is an expiry, which needs its day.
                Notation::ShortMonths if columns.len() > 1 => Notation::Spelled,
                notation => notation,
            };
        }
        let spelling = |row: Row<'_>, column: usize| all[column].notation.spelling(row.cell(column));
        let order = match format.date_order {
            Some(order) => Some(order),
            None => order::decide(table, columns, spelling)?,
        };
        Ok(Self { order, columns: all })
    }

    #[inline]
    pub(crate) fn read(&mut self, row: &Row<'_>, column: usize) -> Result<Date> {
        if self.columns.len() <= column {
            self.columns.resize(column + 1, Column::default());
        }
        let (cell, own) = (row.cell(column), &mut self.columns[column]);
        if own.last_date.is_none() || own.last_cell != cell {
            cell.clone_into(&mut own.last_cell);
            own.last_date = date::iso(cell).or_else(|| order::resolve(own.notation.read(cell)?, self.order));
        }
        own.last_date.ok_or_else(|| self.fault(row, column))
    }

    /// A number that grows with the time of day, if the cell gives one.
    pub(super) fn time(&self, row: &Row<'_>, column: usize) -> Option<f64> {
        self.columns.get(column)?.notation.time(row.cell(column))
    }

    pub(crate) fn resolve(&self, spelling: Spelling) -> Option<Date> {
        order::resolve(spelling, self.order)
    }

    /// Checks the dates that were read, in increasing order, and gives the doubts about them.
    pub(crate) fn check(&self, dates: &[Date]) -> Result<Vec<Warning>> {
        let Some(column) = self.columns.iter().find(|column| column.last_date.is_some()) else {
            return Ok(Vec::new());
        };
        column.check_century(dates)?;
        let doubts = column.notation.doubt().into_iter().chain(column.doubt_utc(dates));
        Ok(doubts.map(|doubt| Warning::new(WarningKind::DataQuality, doubt)).collect())
    }

    #[cold]
    fn fault(&self, row: &Row<'_>, column: usize) -> Error {
        let cell = row.cell(column);
        let fault = |reason: &str| row.fault(column, format_args!("{} {reason}", quoted(cell)));
        if date::short_month(cell).is_some() {
            let reason = "may give a year or a day after the month, and the file does not settle it; write the year in full";
            return fault(reason).caused_by(Cause::Ambiguous);
        }
        if !self.columns[column].notation.spelling(cell).is_some_and(order::is_possible) {
            let counts =
                if number::rough(cell).is_some() { ", or give `day_zero` if it counts days" } else { "" };
            return fault(&format!(
                "is not a date; correct it, or name the column of dates with `date_column`{counts}"
            ));
        }
        let error = match self.order {
            None => fault(
                "may have the day or the month first, and the file does not settle it; give `date_order = dmy` or `date_order = mdy`",
            )
            .caused_by(Cause::Ambiguous),
            Some(order) => {
                let order = order::words(order);
                fault(&format!("does not fit the order taken for this file ({order}); correct it, or give `date_order`"))
                    .caused_by(Cause::Inconsistent)
            }
        };
        error.settled_by("date_order")
    }

    pub(crate) fn note(&self) -> Option<String> {
        let notation = self.columns.iter().find_map(|column| column.notation.note());
        notation.or_else(|| self.order.map(|order| order::words(order).into()))
    }
}

impl Column {
    fn check_century(&self, dates: &[Date]) -> Result<()> {
        let [first, .., last] = dates else { return Ok(()) };
        let has_short_years =
            self.last_cell.split(|byte| !byte.is_ascii_digit()).all(|digits| digits.len() < 4);
        if has_short_years && last.year() - first.year() > LONGEST_SHORT_YEARS {
            let reason = format!(
                "with their two-digit years the dates would run from {first} to {last}; write the years in full"
            );
            return Err(Error::because(Cause::Ambiguous, reason));
        }
        Ok(())
    }

    /// A change to UTC moves the midnights of the east to the day before.
    fn doubt_utc(&self, dates: &[Date]) -> Option<String> {
        let cell = cell::text(&self.last_cell);
        let in_utc = matches!(self.notation, Notation::Ticks(_))
            || ["Z", "UTC", "GMT", "+00:00", "+0000"].iter().any(|zone| cell.ends_with(zone));
        let on = |weekday| dates.iter().filter(|date| date.weekday() == weekday).count();
        (in_utc && on(SUNDAY) > 1 && on(FRIDAY) == 0 && on(MONDAY) > 0).then(|| {
            "the dates, which are in UTC, fall on Sundays and never on Fridays, so each may be a day early; save them in local time, or give `day_zero = 1960-01-01` if Stata or SAS counted them".into()
        })
    }
}
