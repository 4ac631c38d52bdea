//! The decimal mark and the order of day and month, each decided once for a whole file.

use super::{Row, Table};
use crate::cell::date::{self, Spelling};
use crate::cell::number::{self, Written};
use crate::cell::{self, quoted};
use crate::{DateOrder, Decimal, Format, Separator};
use evt_core::{Date, Error, Result, Warning, WarningKind};
use std::ops::ControlFlow;

/// Reads the numbers of one file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Numbers {
    /// `None` where nothing in the file settles it.
    decimal: Option<Decimal>,
    /// The mark for the fast paths; a digit, which they never take for a mark, if there is none.
    mark: u8,
}

/// The one decimal mark under which a cell is a number, if there is just one.
fn evidence(cell: &[u8]) -> Option<Decimal> {
    // A file printed to three decimals has nothing but such cells, and is searched to its end.
    let undecided = matches!(cell, [b'1'..=b'9', middle @ .., b'.', _, _, _] if middle.len() < 3);
    if (undecided && number::plain(cell, b'.').is_some())
        || !cell.iter().any(|byte| matches!(byte, b'.' | b','))
    {
        return None;
    }
    match (number::spelled(cell, Decimal::Point), number::spelled(cell, Decimal::Comma)) {
        (Some(_), None) => Some(Decimal::Point),
        (None, Some(_)) => Some(Decimal::Comma),
        _ => None,
    }
}

impl Numbers {
    /// Takes the mark from the first cell that settles it, looking at `columns` before the others.
    /// A cell that contradicts it is refused when it is read.
    pub(crate) fn decide(table: &Table, columns: &[usize], format: &Format) -> Result<Self> {
        let in_columns = |row: Row<'_>| columns.iter().find_map(|&column| evidence(row.cell(column)));
        let mut decimal = format.decimal.or_else(|| table.sample().find_map(in_columns));
        if decimal.is_none() {
            let (mut elsewhere, mut has_comma, mut has_hundreds) = (None, false, false);
            decimal = table.scan(|row| {
                elsewhere = elsewhere.or_else(|| row.cells().find_map(evidence));
                for cell in columns.iter().map(|&column| row.cell(column)) {
                    has_comma |= cell.contains(&b',');
                    has_hundreds |= cell.len() == 3 && date::whole(cell).is_some();
                }
                in_columns(row).map_or(ControlFlow::Continue(()), ControlFlow::Break)
            })?;
            // Only cells such as 1.234 remain. Semicolons suggest that they are thousands, and so does a 987.
            let point = match table.separator() {
                Separator::Comma => !has_comma,
                Separator::Semicolon => false,
                _ => !has_comma && !has_hundreds,
            };
            decimal = decimal.or(elsewhere).or(point.then_some(Decimal::Point));
        }
        let mark = decimal.map_or(b'0', |decimal| if decimal == Decimal::Point { b'.' } else { b',' });
        Ok(Self { decimal, mark })
    }

    /// The number in a cell, NaN if it is missing, or `None` for [`Self::fault`] to explain.
    #[inline(always)]
    pub(crate) fn read(&self, row: &Row<'_>, column: usize) -> Option<Written> {
        match row.short_number(column, self.mark) {
            Some(value) => Some(Written { value, percent: false }),
            None => self.read_any(row.cell(column)),
        }
    }

    fn read_any(&self, cell: &[u8]) -> Option<Written> {
        let bare = |value| Written { value, percent: false };
        if cell.is_empty() {
            return Some(bare(f64::NAN));
        }
        let spelled = || match self.decimal {
            Some(decimal) => number::spelled(cell, decimal),
            None => number::spelled(cell, Decimal::Point)
                .filter(|&n| Some(n) == number::spelled(cell, Decimal::Comma)),
        };
        (number::plain(cell, self.mark).map(bare).or_else(spelled))
            .or_else(|| cell::is_missing(cell).then_some(bare(f64::NAN)))
    }

    #[cold]
    pub(crate) fn fault(&self, row: &Row<'_>, column: usize) -> Error {
        let cell = row.cell(column);
        let is_number =
            [Decimal::Point, Decimal::Comma].iter().any(|&mark| number::spelled(cell, mark).is_some());
        let reason = match self.decimal {
            _ if !is_number => "is not a number; correct it, or leave the cell empty",
            None => {
                "may have a decimal mark or a thousands mark, and no other cell settles it; give --decimal point or comma"
            }
            Some(Decimal::Point) => {
                "does not fit the decimal point taken for this file; correct it, or give --decimal comma"
            }
            Some(Decimal::Comma) => {
                "does not fit the decimal comma taken for this file; correct it, or give --decimal point"
            }
        };
        row.fault(column, format_args!("{} {reason}", quoted(cell)))
    }

    pub(crate) fn note(&self) -> Option<String> {
        (self.decimal == Some(Decimal::Comma)).then(|| "decimal comma".into())
    }
}

/// Reads the dates of one column.
#[derive(Debug, Clone)]
pub(crate) struct Dates {
    /// `None` where nothing in the file settles it.
    order: Option<DateOrder>,
    /// The last cell and its date: long files repeat one date for many rows.
    last: (Vec<u8>, Option<Date>),
}

impl Dates {
    /// Takes the one order under which the dates in `columns` exist.
    pub(crate) fn decide(table: &Table, columns: &[usize], format: &Format) -> Result<Self> {
        let mut orders = Orders::default();
        let mut weigh = |row: Row<'_>| orders.weigh(row, columns);
        let order = match format.date_order {
            Some(order) => Some(order),
            None => match table.sample().try_for_each(&mut weigh) {
                ControlFlow::Break(order) => Some(order),
                ControlFlow::Continue(()) if orders.cells == 0 => None,
                ControlFlow::Continue(()) => {
                    let mut orders = Orders::default();
                    table.scan(|row| orders.weigh(row, columns))?.or_else(|| orders.verdict())
                }
            },
        };
        Ok(Self { order, last: (Vec::new(), None) })
    }

    #[inline]
    pub(crate) fn read(&mut self, row: &Row<'_>, column: usize) -> Result<Date> {
        let cell = row.cell(column);
        if let (last, Some(date)) = &self.last
            && last == cell
        {
            return Ok(*date);
        }
        let date =
            date::iso(cell).or_else(|| date::numeric(cell)).or_else(|| self.resolve(Spelling::of(cell)?));
        self.last.0.clear();
        self.last.0.extend_from_slice(cell);
        self.last.1 = date;
        date.ok_or_else(|| self.fault(row, column))
    }

    pub(crate) fn resolve(&self, spelling: Spelling) -> Option<Date> {
        match (spelling, self.order) {
            (_, Some(order)) => spelling.under(order),
            (Spelling::Known(date), None) => Some(date),
            (Spelling::Unordered(_), None) => {
                match (spelling.under(DateOrder::DayFirst), spelling.under(DateOrder::MonthFirst)) {
                    (Some(one), Some(other)) => (one == other).then_some(one),
                    _ => None,
                }
            }
        }
    }

    /// Refuses sorted dates that two-digit years have wrapped around a century, and warns of those that
    /// a change to UTC has moved to the day before.
    pub(crate) fn check_calendar(&self, dates: &[Date]) -> Result<Option<Warning>> {
        let cell = cell::text(&self.last.0);
        let longest_number = cell.split(|c: char| !c.is_ascii_digit()).map(str::len).max().unwrap_or(0);
        if let [first, .., last] = dates
            && longest_number < 4
            && last.year() - first.year() > 90
        {
            return Err(Error::unusable(format_args!(
                "with their two-digit years the dates would run from {first} to {last}; write the years in full"
            )));
        }
        let in_utc = longest_number > 8
            || ["Z", "UTC", "GMT", "+00:00", "+0000"].iter().any(|zone| cell.ends_with(zone));
        let on = |weekday| dates.iter().filter(|date| date.weekday() == weekday).count();
        let message = "the dates, which are in UTC, fall on Sundays and never on Fridays, so each may be a day early; save them in local time";
        Ok((in_utc && on(7) > 1 && on(5) == 0 && on(1) > 0)
            .then(|| Warning::new(WarningKind::DataQuality, message)))
    }

    #[cold]
    fn fault(&self, row: &Row<'_>, column: usize) -> Error {
        let cell = row.cell(column);
        let possible = |spelling: Spelling| ORDERS.iter().any(|&order| spelling.under(order).is_some());
        let reason = match (Spelling::of(cell).is_some_and(possible), self.note()) {
            (false, _) => "is not a date; correct it, or name the column of dates with --date-column".into(),
            (true, None) => "may have the day or the month first, and the file does not settle it; give --date-order dmy or mdy".into(),
            (true, Some(order)) => format!("does not fit the order taken for this file ({order}); correct it, or give --date-order"),
        };
        row.fault(column, format_args!("{} {reason}", quoted(cell)))
    }

    pub(crate) fn note(&self) -> Option<String> {
        self.order.map(|order| match order {
            DateOrder::DayFirst => "day first".into(),
            DateOrder::MonthFirst => "month first".into(),
            DateOrder::YearFirst => "year first".into(),
        })
    }
}

const ORDERS: [DateOrder; 3] = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];

/// The case for each of [`ORDERS`].
#[derive(Default)]
struct Orders {
    cells: usize,
    impossible: [bool; 3],
    /// The days between each date and the next, summed.
    travel: [u64; 3],
    previous: [Option<Date>; 3],
}

impl Orders {
    /// Breaks once only one order is left.
    fn weigh(&mut self, row: Row<'_>, columns: &[usize]) -> ControlFlow<DateOrder> {
        for &column in columns {
            let Some(spelling @ Spelling::Unordered(_)) = Spelling::of(row.cell(column)) else { continue };
            let dates = ORDERS.map(|order| spelling.under(order));
            // A date that exists under no order is refused when it is read.
            if dates == [None; 3] {
                continue;
            }
            self.cells += 1;
            for (index, date) in dates.into_iter().enumerate() {
                self.impossible[index] |= date.is_none();
                if let (Some(date), Some(previous)) =
                    (date, std::mem::replace(&mut self.previous[index], date))
                {
                    self.travel[index] += u64::from(date.days_since(previous).unsigned_abs());
                }
            }
            let mut left = (0..3).filter(|&index| !self.impossible[index]);
            match (left.next(), left.next()) {
                (Some(only), None) => return ControlFlow::Break(ORDERS[only]),
                (None, _) => {
                    return ControlFlow::Break(ORDERS[dates.iter().position(Option::is_some).unwrap_or(0)]);
                }
                _ => {}
            }
        }
        ControlFlow::Continue(())
    }

    /// With two-digit years, 15/10/08 is a date with the year at either end. Under the wrong order each
    /// day would be a year from the next.
    fn verdict(&self) -> Option<DateOrder> {
        let year_last = (0..2).filter(|&index| !self.impossible[index]);
        let shortest = year_last.clone().map(|index| self.travel[index]).min()?;
        if !self.impossible[2] && self.travel[2] * 4 < shortest {
            return Some(DateOrder::YearFirst);
        }
        let clear = year_last.clone().count() == 1 && (self.impossible[2] || shortest * 2 <= self.travel[2]);
        year_last.map(|index| ORDERS[index]).next().filter(|_| clear)
    }
}
