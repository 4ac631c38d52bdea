//! The order of day, month and year, decided once for a whole file.

use super::{Row, Table};
use crate::cell::date::{self, Spelling};
use crate::cell::{self, quoted};
use crate::{DateOrder, Format};
use evt_core::{Date, Error, Result, Warning, WarningKind};
use std::ops::ControlFlow;

/// Reads the dates of one column.
#[derive(Debug, Clone)]
pub(crate) struct Dates {
    /// `None` where nothing in the file settles it.
    order: Option<DateOrder>,
    /// Whether six digits hold a day, and so are no year and month.
    packed: bool,
    /// Whether the dates are a spreadsheet's counts of days.
    serial: bool,
    /// Whether `Oct-08` is a month and a year.
    short_months: bool,
    /// The last cell and its date: long files repeat one date for many rows.
    last: (Vec<u8>, Option<Date>),
}

impl Dates {
    /// Takes the one order under which the dates in `columns` exist.
    pub(crate) fn decide(table: &Table, columns: &[usize], format: &Format) -> Result<Self> {
        let cells = || table.sample().flat_map(|row| columns.iter().map(move |&column| row.cell(column)));
        let packed =
            cells().filter(|cell| Spelling::packed(cell).is_some() && date::compact(cell).is_none()).count()
                * 4
                > cells().filter(|cell| Spelling::packed(cell).is_some()).count();
        let serial = cells().any(|cell| cell.len() == 5 && date::whole(cell).is_some());
        let short_months = match columns {
            &[column] if cells().any(|cell| date::short_month(cell).is_some()) => {
                runs_by_month(table, column)?
            }
            _ => false,
        };
        let mut orders = Orders { packed, ..Orders::default() };
        let mut weigh = |row: Row<'_>| orders.weigh(row, columns);
        let order = match format.date_order {
            Some(order) => Some(order),
            None => match table.sample().try_for_each(&mut weigh) {
                ControlFlow::Break(order) => Some(order),
                ControlFlow::Continue(()) if orders.cells == 0 => None,
                ControlFlow::Continue(()) => {
                    let mut orders = Orders { packed, ..Orders::default() };
                    table.scan(|row| orders.weigh(row, columns))?.or_else(|| orders.verdict())
                }
            },
        };
        Ok(Self { order, packed, serial, short_months, last: (Vec::new(), None) })
    }

    #[inline]
    pub(crate) fn read(&mut self, row: &Row<'_>, column: usize) -> Result<Date> {
        let cell = row.cell(column);
        if let (last, Some(date)) = &self.last
            && last == cell
        {
            return Ok(*date);
        }
        let date = match Spelling::packed(cell).filter(|_| self.packed) {
            Some(spelling) => self.resolve(spelling),
            None if self.short_months => date::short_month(cell),
            None => {
                date::iso(cell).or_else(|| date::numeric(cell)).or_else(|| self.resolve(Spelling::of(cell)?))
            }
        };
        self.last.0.clear();
        self.last.0.extend_from_slice(cell);
        self.last.1 = date;
        date.ok_or_else(|| self.fault(row, column))
    }

    pub(crate) fn resolve(&self, spelling: Spelling) -> Option<Date> {
        match (spelling, self.order) {
            (_, Some(order)) => spelling.under(order),
            (Spelling::Known(date), None) => Some(date),
            (_, None) => match (spelling.under(DateOrder::DayFirst), spelling.under(DateOrder::MonthFirst)) {
                (Some(one), Some(other)) => (one == other).then_some(one),
                _ => None,
            },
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
        let reason = match (spelling(cell, self.packed).is_some_and(possible), self.note()) {
            _ if date::short_month(cell).is_some() => "may give a year or a day after the month, and the file does not settle it; write the year in full".into(),
            (false, _) => "is not a date; correct it, or name the column of dates with --date-column".into(),
            (true, None) => "may have the day or the month first, and the file does not settle it; give --date-order dmy or mdy".into(),
            (true, Some(order)) => format!("does not fit the order taken for this file ({order}); correct it, or give --date-order"),
        };
        row.fault(column, format_args!("{} {reason}", quoted(cell)))
    }

    pub(crate) fn note(&self) -> Option<String> {
        if self.serial {
            return Some("dates as a spreadsheet's day numbers".into());
        }
        self.order.map(|order| match order {
            DateOrder::DayFirst => "day first".into(),
            DateOrder::MonthFirst => "month first".into(),
            DateOrder::YearFirst => "year first".into(),
        })
    }
}

/// Whether cells such as `Dec-09` mostly step by a month or a quarter, once across a year's end. Days would not.
fn runs_by_month(table: &Table, column: usize) -> Result<bool> {
    const QUARTER: u32 = 92;
    let (mut previous, mut near_less_far, mut crosses_a_year) = (None::<Date>, 0_i64, false);
    table.scan(|row| {
        if let Some(month) = date::short_month(row.cell(column))
            && let Some(before) = previous.replace(month).filter(|&before| before != month)
        {
            let near = month.days_since(before).unsigned_abs() <= QUARTER;
            near_less_far += if near { 1 } else { -1 };
            crosses_a_year |= near && month.year() != before.year();
        }
        ControlFlow::<()>::Continue(())
    })?;
    Ok(crosses_a_year && near_less_far > 0)
}

fn spelling(cell: &[u8], packed: bool) -> Option<Spelling> {
    Spelling::packed(cell).filter(|_| packed).or_else(|| Spelling::of(cell))
}

const ORDERS: [DateOrder; 3] = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];

/// The case for each of [`ORDERS`].
#[derive(Default)]
struct Orders {
    packed: bool,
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
            let Some(spelling @ (Spelling::Unordered(_) | Spelling::AroundMonth(_))) =
                spelling(row.cell(column), self.packed)
            else {
                continue;
            };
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
        // Yearly dates such as 31-Dec-08 would pass for the days of one month.
        if !self.impossible[2] && self.travel[2] * 4 < shortest && self.travel[2] > 31 {
            return Some(DateOrder::YearFirst);
        }
        let clear = year_last.clone().count() == 1 && (self.impossible[2] || shortest * 2 <= self.travel[2]);
        year_last.map(|index| ORDERS[index]).next().filter(|_| clear)
    }
}
