//! The ways of writing dates that only a whole column can tell apart.

use super::counts::{self, Days, Ticks};
use super::order;
use crate::Format;
use crate::cell::date::{self, Spelling};
use crate::cell::{self, number};
use crate::table::Table;
use evt_core::{Date, Result};

#[derive(Debug, Clone, Default)]
pub(in crate::schema) enum Notation {
    /// Each cell speaks for itself: `15.10.2008`, `Oct 15, 2008`, `20081015`.
    #[default]
    Spelled,
    /// `081015` or `15102008`.
    Packed,
    /// `Oct-08`.
    ShortMonths,
    /// `1990.01` for January and `1990.1` for October, as in Robert Shiller's data.
    YearPointMonth,
    /// `39736`.
    Days(Days),
    /// `1224028800`.
    Ticks(Ticks),
}

impl Notation {
    pub(in crate::schema) fn of(table: &Table, column: usize, format: &Format) -> Result<Self> {
        let cells: Vec<&[u8]> = table.sample_of(column).filter(|cell| !cell::is_missing(cell)).collect();
        let most =
            |test: fn(&[u8]) -> bool| cells.iter().filter(|cell| test(cell)).count() * 4 > cells.len() * 3;
        if cells.iter().any(|cell| date::short_month(cell).is_some()) && runs_by_month(table, column)? {
            return Ok(Self::ShortMonths);
        }
        if !most(|cell| number::rough(cell).is_some())
            || most(|cell| cell.len() > 4 && date::digits(cell).is_some())
        {
            return Ok(Self::Spelled);
        }
        if format.day_zero.is_none() {
            if most(|cell| date::digits(cell).is_some()) {
                return Ok(Self::Spelled);
            }
            if most(|cell| Spelling::packed(cell).is_some_and(order::is_possible)) {
                return Ok(Self::Packed);
            }
            if are_years_point_months(&cells) {
                return Ok(Self::YearPointMonth);
            }
        }
        counts::notation(table, column, &cells, format)
    }

    /// The cell as far as it can be read without the order of its parts.
    pub(super) fn read(&mut self, cell: &[u8]) -> Option<Spelling> {
        let known = match self {
            Self::Spelled => date::numeric(cell),
            Self::Packed => None,
            Self::ShortMonths => return date::short_month(cell).map(Spelling::Known),
            Self::YearPointMonth => year_point_month(cell),
            Self::Days(days) => days.read(cell),
            Self::Ticks(ticks) => ticks.read(cell),
        };
        known.map(Spelling::Known).or_else(|| self.spelling(cell))
    }

    /// The parts of a cell whose order may be open.
    pub(super) fn spelling(&self, cell: &[u8]) -> Option<Spelling> {
        match self {
            Self::Packed => Spelling::packed(cell).or_else(|| Spelling::of(cell)),
            _ => Spelling::of(cell),
        }
    }

    /// A number that grows with the time of day.
    pub(super) fn time(&self, cell: &[u8]) -> Option<f64> {
        match self {
            Self::Ticks(ticks) => ticks.seconds(cell),
            _ => number::rough(cell).or_else(|| date::time_of_day(cell)),
        }
    }

    pub(super) fn note(&self) -> Option<String> {
        match self {
            Self::Days(days) => Some(days.note()),
            Self::YearPointMonth => Some("dates as year.month".into()),
            _ => None,
        }
    }

    pub(super) fn doubt(&self) -> Option<String> {
        match self {
            Self::Days(days) => days.doubt.clone(),
            Self::Ticks(ticks) => ticks.doubt(),
            _ => None,
        }
    }
}

fn year_point_month(cell: &[u8]) -> Option<Date> {
    let (year, [b'.' | b',', decimals @ ..]) = cell.split_at_checked(4)? else { return None };
    let month = match decimals {
        [b'1'] => 10,
        [_, _, zeros @ ..] if zeros.iter().all(|&digit| digit == b'0') => date::whole(&decimals[..2])?,
        _ => return None,
    };
    date::month_end(date::whole(year).filter(|year| date::PLAUSIBLE_YEARS.contains(year))?, month)
}

/// Unless some month has two digits, `1990.1` might be January or a quarter.
fn are_years_point_months(cells: &[&[u8]]) -> bool {
    cells.iter().all(|cell| year_point_month(cell).is_some())
        && cells.iter().any(|cell| cell.len() > "1990.1".len())
}

/// Whether cells such as `Dec-09` mostly step by a month or a quarter, once across a year's end. Days would not.
fn runs_by_month(table: &Table, column: usize) -> Result<bool> {
    const QUARTER: u32 = 92;
    let (mut previous, mut near_less_far, mut crosses_a_year) = (None::<Date>, 0_i64, false);
    table.scan_all(|row| {
        if let Some(month) = date::short_month(row.cell(column))
            && let Some(before) = previous.replace(month).filter(|&before| before != month)
        {
            let near = month.days_since(before).unsigned_abs() <= QUARTER;
            near_less_far += if near { 1 } else { -1 };
            crosses_a_year |= near && month.year() != before.year();
        }
    })?;
    Ok(crosses_a_year && near_less_far > 0)
}
