//! What the numbers of a series are: prices or returns, in percent or not, present or missing.

mod prices;
mod remarks;
mod units;

pub(super) use remarks::Remarks;

use super::Quantity;
use super::file::File;
use super::raw::RawSeries;
use crate::cell::words::Field;
use crate::request::Purpose;
use evt_core::{Cause, Date, Error, Result};

/// Interprets one series.
pub(super) struct Interpreter<'a> {
    pub file: &'a File<'a>,
    pub series: &'a RawSeries,
    pub dates: Option<&'a [Date]>,
    /// The line of the value in each row.
    pub line: &'a dyn Fn(usize) -> usize,
}

/// What is known of a series' values once they are fractions.
#[derive(Clone, Copy)]
struct Facts {
    low: f64,
    high: f64,
    was_percent: bool,
}

impl Facts {
    /// Infinities of the opposite sign if all values are NaN.
    fn of(values: &[f64], was_percent: bool) -> Self {
        const LANES: usize = 8;
        let (mut lows, mut highs) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
        let (blocks, rest) = values.as_chunks::<LANES>();
        for block in blocks {
            for lane in 0..LANES {
                lows[lane] = if block[lane] < lows[lane] { block[lane] } else { lows[lane] };
                highs[lane] = if block[lane] > highs[lane] { block[lane] } else { highs[lane] };
            }
        }
        let low = lows.iter().chain(rest).copied().fold(f64::INFINITY, f64::min);
        let high = highs.iter().chain(rest).copied().fold(f64::NEG_INFINITY, f64::max);
        Self { low, high, was_percent }
    }

    fn is_small(self) -> bool {
        self.low > -1.0 && self.high < 1.0
    }
}

impl Interpreter<'_> {
    /// Clears the codes for missing values, turns percent into fractions, and says what the series contains.
    pub(super) fn interpret(&self, values: &mut [f64], remarks: &mut Remarks) -> Result<Quantity> {
        self.clear_publishers_codes(values)?;
        let mut facts = Facts::of(values, false);
        if self.clear_sentinels(values, facts) {
            remarks.with_sentinels.push(self.series.name.clone());
            facts = Facts::of(values, false);
        }
        if self.apply_percent(values, facts, remarks)? {
            facts = Facts::of(values, true);
        }
        let quantity = match self.file.request.purpose {
            Purpose::Returns(stated) => self.prices_or_returns(values, facts, stated, remarks)?,
            Purpose::Levels | Purpose::Rates | Purpose::Columns => Quantity::Levels,
        };
        if self.series.is_intraday {
            self.check_last_value_stands_for_day(quantity)?;
            remarks.intraday.push(self.series.name.clone());
        }
        remarks.in_percent |= facts.was_percent;
        Ok(quantity)
    }

    fn header(&self) -> &str {
        &self.file.table.names[self.series.column]
    }

    fn is_called(&self, field: Field) -> bool {
        self.file.schema.fields[self.series.column] == Some(field)
    }

    fn has_publishers_returns(&self) -> bool {
        self.file.schema.publisher.has_simple_returns_under(self.header())
    }

    fn check_last_value_stands_for_day(&self, quantity: Quantity) -> Result<()> {
        if quantity == Quantity::Prices
            || matches!(self.file.request.purpose, Purpose::Levels | Purpose::Rates)
        {
            return Ok(());
        }
        let reason = format!(
            "{} contains intraday {}, of which a day's last does not stand for the day; give prices or one row for each day, or `layout = bare` to take every row",
            self.series.name,
            quantity.words()
        );
        Err(Error::because(Cause::WrongFrequency, reason).about(&self.series.name))
    }
}
