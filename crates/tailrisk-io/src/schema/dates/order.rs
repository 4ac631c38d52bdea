//! The order of day, month and year.

use crate::DateOrder;
use crate::cell::date::Spelling;
use crate::table::{Row, Table};
use evt_core::{Date, Result};
use std::ops::ControlFlow;

const ORDERS: [DateOrder; 3] = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];

pub(super) fn words(order: DateOrder) -> &'static str {
    match order {
        DateOrder::DayFirst => "day first",
        DateOrder::MonthFirst => "month first",
        DateOrder::YearFirst => "year first",
    }
}

pub(super) fn is_possible(spelling: Spelling) -> bool {
    ORDERS.iter().any(|&order| spelling.under(order).is_some())
}

/// Without an order, only a date such as `05/05/2020` can be read.
pub(super) fn resolve(spelling: Spelling, order: Option<DateOrder>) -> Option<Date> {
    match order {
        Some(order) => spelling.under(order),
        None => spelling
            .under(DateOrder::DayFirst)
            .filter(|&date| spelling.under(DateOrder::MonthFirst) == Some(date)),
    }
}

/// The one order under which the dates exist. The whole file is searched only if the first rows leave it open.
pub(super) fn decide(
    table: &Table,
    columns: &[usize],
    spelling: impl Fn(Row<'_>, usize) -> Option<Spelling>,
) -> Result<Option<DateOrder>> {
    // Long files repeat one date for many rows.
    let mut latest: Vec<(Vec<u8>, Option<Spelling>)> = vec![(Vec::new(), None); columns.len()];
    let mut weigh = |cases: &mut Cases, row: Row<'_>| {
        for (&column, (cell, spelled)) in columns.iter().zip(&mut latest) {
            if *cell != row.cell(column) {
                row.cell(column).clone_into(cell);
                *spelled = spelling(row, column);
            }
            if let Some(spelled) = *spelled {
                cases.weigh(spelled)?;
            }
        }
        ControlFlow::Continue(())
    };
    let mut cases = Cases::new();
    if let ControlFlow::Break(order) = table.sample().try_for_each(|row| weigh(&mut cases, row)) {
        return Ok(Some(order));
    }
    if !cases.has_evidence {
        return Ok(None);
    }
    let mut cases = Cases::new();
    Ok(table.scan(|row| weigh(&mut cases, row))?.or_else(|| cases.verdict()))
}

/// What speaks for one order.
struct Case {
    order: DateOrder,
    is_possible: bool,
    /// The days between each date and the next, summed.
    travel: u64,
    previous: Option<Date>,
}

struct Cases {
    cases: [Case; 3],
    has_evidence: bool,
}

impl Cases {
    fn new() -> Self {
        let cases = ORDERS.map(|order| Case { order, is_possible: true, travel: 0, previous: None });
        Self { cases, has_evidence: false }
    }

    /// Breaks once only one order is left.
    fn weigh(&mut self, spelling: Spelling) -> ControlFlow<DateOrder> {
        // A date that exists under no order is refused when it is read.
        if matches!(spelling, Spelling::Known(_)) || !is_possible(spelling) {
            return ControlFlow::Continue(());
        }
        self.has_evidence = true;
        for case in &mut self.cases {
            let date = spelling.under(case.order);
            case.is_possible &= date.is_some();
            if let (Some(date), Some(previous)) = (date, case.previous) {
                case.travel += u64::from(date.days_since(previous).unsigned_abs());
            }
            case.previous = date;
        }
        let mut left = self.cases.iter().filter(|case| case.is_possible);
        let settled = match (left.next(), left.next()) {
            (Some(only), None) => Some(only),
            // The file contradicts itself, and an earlier line will be refused.
            (None, _) => self.cases.iter().find(|case| case.previous.is_some()),
            _ => None,
        };
        settled.map_or(ControlFlow::Continue(()), |case| ControlFlow::Break(case.order))
    }

    /// With two-digit years, `15/10/08` is a date with the year at either end. Under the wrong order each
    /// day would be a year from the next.
    fn verdict(&self) -> Option<DateOrder> {
        const MONTH: u64 = 31;
        let [year_last @ .., year_first] = &self.cases;
        let year_last: Vec<_> = year_last.iter().filter(|case| case.is_possible).collect();
        let shortest = year_last.iter().map(|case| case.travel).min()?;
        // Yearly dates such as 31-Dec-08 would pass for the days of one month.
        if year_first.is_possible && year_first.travel * 4 < shortest && year_first.travel > MONTH {
            return Some(DateOrder::YearFirst);
        }
        match year_last[..] {
            [only] if !year_first.is_possible || shortest * 2 <= year_first.travel => Some(only.order),
            _ => None,
        }
    }
}
