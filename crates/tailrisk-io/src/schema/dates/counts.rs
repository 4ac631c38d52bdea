//! Dates written as a count of days, or of seconds or their parts.

use super::Notation;
use crate::Format;
use crate::cell::date::{self, DAY_NUMBERS, SECONDS_A_DAY, TICKS_A_SECOND};
use crate::cell::{number, quoted};
use crate::table::Table;
use evt_core::internal::numerics::stats::median;
use evt_core::{Cause, Date, Error, Result};
use std::collections::BTreeSet;
use std::ops::ControlFlow;

/// With a stated day zero, smaller counts are days and larger ones seconds.
const MOST_DAYS: f64 = 1e6;
/// The seconds from 1970 back to 1716, or on to 2223.
const MOST_SECONDS: f64 = 8e9;
/// Counts that end before 1973 are taken for Unix time only if they step by about a day or more.
const EARLY_SECONDS: f64 = 1e8;
/// The distinct days that are examined, and the fewest that can speak against a spreadsheet's count.
const DAYS_EXAMINED: usize = 60;
const FEWEST_DAYS: usize = 10;
/// A day zero that puts a date in this year or later is wrong.
const FUTURE: i32 = 2040;

/// The notation of a column of numbers that spell no dates. `cells` are its first.
pub(super) fn notation(table: &Table, column: usize, cells: &[&[u8]], format: &Format) -> Result<Notation> {
    let first: Vec<f64> = cells.iter().filter_map(|cell| number::rough(cell)).collect();
    let largest = largest_size(table, column, &first)?;
    let is_days = match format.day_zero {
        Some(_) => largest < MOST_DAYS,
        None => DAY_NUMBERS.contains(&largest),
    };
    if is_days {
        return Ok(Notation::Days(match format.day_zero.or(table.day_zero()) {
            Some(zero) => Days { zero, doubt: None },
            None => Days::guess(&distinct_days(table, column)?)?,
        }));
    }
    if largest < DAY_NUMBERS.start {
        // Stata's days before 1987 are as small as any count; only their weekends give them away.
        let counts = distinct_days(table, column)?;
        let days = Days::of_other_program(&counts)?;
        return Ok(days.map_or(Notation::Spelled, Notation::Days));
    }
    let Some(per_second) = TICKS_A_SECOND.into_iter().find(|unit| largest / unit < MOST_SECONDS) else {
        return Ok(Notation::Spelled);
    };
    if largest / per_second < EARLY_SECONDS && usual_step(&first) / per_second < 0.8 * SECONDS_A_DAY {
        return Ok(Notation::Spelled);
    }
    let rounding = cells.iter().map(|cell| last_digit(cell)).fold(f64::INFINITY, f64::min) / per_second;
    if rounding > SECONDS_A_DAY / 2.0 {
        let reason = format!(
            "the dates in column {} are rounded to {}, which loses the day; save them in full",
            table.label(column),
            quoted(cells[0])
        );
        return Err(Error::because(Cause::Damaged, reason));
    }
    let zero = format.day_zero.unwrap_or(Date::new(1970, 1, 1)?);
    Ok(Notation::Ticks(Ticks { zero, per_second, rounding, may_change_unit: true }))
}

/// The first rows suffice if they are plainly day numbers or plainly Unix times.
fn largest_size(table: &Table, column: usize, first: &[f64]) -> Result<f64> {
    let mut largest = first.iter().fold(0.0, |largest: f64, count| largest.max(count.abs()));
    let is_plain = first.iter().all(|count| DAY_NUMBERS.contains(count))
        || first.iter().all(|&count| date::evident_ticks(count).is_some());
    if !is_plain {
        table.scan_all(|row| largest = largest.max(number::rough(row.cell(column)).unwrap_or(0.0).abs()))?;
    }
    Ok(largest)
}

fn usual_step(counts: &[f64]) -> f64 {
    let steps = counts.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    let steps: Vec<f64> = steps.filter(|&step| step > 0.0).collect();
    if steps.is_empty() { 0.0 } else { median(steps) }
}

/// What the last digit of `1.67219E+12` is worth; 0 for a number that is written in full.
fn last_digit(cell: &[u8]) -> f64 {
    let Some(at) = cell.iter().position(|byte| matches!(byte, b'e' | b'E')) else { return 0.0 };
    let digits = cell[..at].iter().filter(|byte| byte.is_ascii_digit()).count();
    10_f64.powf(number::rough(&cell[at + 1..]).unwrap_or(0.0) + 1.0 - digits as f64)
}

fn distinct_days(table: &Table, column: usize) -> Result<Vec<i32>> {
    let mut days = BTreeSet::new();
    table.scan(|row| {
        days.extend(number::rough(row.cell(column)).map(|count| count.floor() as i32));
        if days.len() < DAYS_EXAMINED { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    Ok(days.into_iter().collect())
}

/// Days since a date.
#[derive(Debug, Clone)]
pub(in crate::schema) struct Days {
    zero: Date,
    pub(super) doubt: Option<String>,
}

impl Days {
    /// A spreadsheet's count, unless only another program's gives a market's calendar. `counts` increase.
    fn guess(counts: &[i32]) -> Result<Self> {
        let spreadsheet = Date::new(1899, 12, 30)?;
        let unix = Date::new(1970, 1, 1)?;
        let could_be = |zero: Date| is_told_by_calendar(zero, counts);
        if !gives_market_days(spreadsheet, counts)
            && let Some(days) = Self::of_other_program(counts)?
        {
            return Ok(days);
        }
        let is_shifted = !gives_market_days(spreadsheet, counts) && could_be(Date::new(1904, 1, 1)?);
        // Nothing but their size can tell a market that never closes, whose days Stata has counted.
        let is_early =
            !could_be(spreadsheet) && counts.iter().all(|&count| spreadsheet.add_days(count) < unix);
        let doubt = (is_shifted || is_early).then(|| {
            let oddity = if is_shifted { "on no market's calendar" } else { "before 1970" };
            format!(
                "counted as a spreadsheet does, the day numbers fall {oddity}; give `day_zero = 1904-01-01` for an old Mac workbook's, `day_zero = 1960-01-01` for Stata's or SAS's, or `day_zero = 1970-01-01` for R's"
            )
        });
        Ok(Self { zero: spreadsheet, doubt })
    }

    fn of_other_program(counts: &[i32]) -> Result<Option<Self>> {
        for (year, programs) in [(1960, "Stata and SAS count them"), (1970, "R counts them")] {
            let zero = Date::new(year, 1, 1)?;
            if is_told_by_calendar(zero, counts) {
                let doubt = format!(
                    "the day numbers are counted from {zero}, as {programs}, since a spreadsheet's count would put them on weekends or in mid-month; `day_zero` settles it"
                );
                return Ok(Some(Self { zero, doubt: Some(doubt) }));
            }
        }
        Ok(None)
    }

    pub(super) fn read(&self, cell: &[u8]) -> Option<Date> {
        let count = number::rough(cell).filter(|count| count.abs() < MOST_DAYS)?;
        date::plausibly_after(self.zero, count)
    }

    pub(super) fn note(&self) -> String {
        match self.zero.year() {
            1899 => "dates as a spreadsheet's day numbers".into(),
            _ => format!("dates as days since {}", self.zero),
        }
    }
}

fn is_told_by_calendar(zero: Date, counts: &[i32]) -> bool {
    counts.len() >= FEWEST_DAYS && gives_market_days(zero, counts)
}

/// Whether the dates lie in the past, and all on weekdays or all at the turn of a month.
fn gives_market_days(zero: Date, counts: &[i32]) -> bool {
    let all = |test: fn(Date) -> bool| counts.iter().all(|&count| test(zero.add_days(count)));
    all(|date| date.year() < FUTURE)
        && (all(|date| date.weekday() <= date::FRIDAY)
            || all(|date| date.day() == 1)
            || all(|date| date.add_days(1).day() == 1))
}

/// Seconds since a date, or their thousandths, millionths or billionths.
#[derive(Debug, Clone)]
pub(in crate::schema) struct Ticks {
    zero: Date,
    per_second: f64,
    /// The seconds to which the counts are rounded.
    rounding: f64,
    /// Exchanges have changed the unit in mid-file. Near 1970 the size of a count no longer shows it.
    may_change_unit: bool,
}

impl Ticks {
    pub(super) fn read(&mut self, cell: &[u8]) -> Option<Date> {
        let count = number::rough(cell)?;
        match date::evident_ticks(count) {
            Some(unit) if self.may_change_unit => self.per_second = unit,
            Some(_) => {}
            None => self.may_change_unit = false,
        }
        // A midnight may have been rounded down into the day before.
        date::plausibly_after(self.zero, (count / self.per_second + self.rounding / 2.0) / SECONDS_A_DAY)
    }

    pub(super) fn seconds(&self, cell: &[u8]) -> Option<f64> {
        let count = number::rough(cell)?;
        Some(count / date::evident_ticks(count).filter(|_| self.may_change_unit).unwrap_or(self.per_second))
    }

    pub(super) fn doubt(&self) -> Option<String> {
        const HOUR: f64 = 3600.0;
        (self.rounding > HOUR).then(|| {
            let hours = self.rounding / HOUR;
            format!("the Unix times are rounded to {hours:.1} hours, so one late in the evening counts to the next day")
        })
    }
}
