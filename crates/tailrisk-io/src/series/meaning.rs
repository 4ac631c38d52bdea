//! What the numbers of a column are: prices or returns, in percent or not.

use super::publisher::Publisher;
use super::{Purpose, Request};
use crate::cell::words::{Field, fold};
use crate::table::{Numbers, Row, Table};
use crate::{Format, InputKind};
use evt_core::{Error, Result, Warning, WarningKind};

/// What a series holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holds {
    Prices,
    /// Returns of whichever kind is asked for.
    Returns,
    SimpleReturns,
    Losses,
    Levels,
}

impl Holds {
    pub(super) fn words(self) -> &'static str {
        match self {
            Self::Prices => "prices",
            Self::Returns => "returns",
            Self::SimpleReturns => "simple returns",
            Self::Losses => "losses",
            Self::Levels => "values",
        }
    }
}

/// What was seen while the cells of one series were read.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    /// The cells other than zero that have a percent sign.
    percent_signs: usize,
    /// The first cell that is no number.
    pub fault: Option<Error>,
}

impl Tally {
    /// The number in a cell, or NaN. With `letter_codes`, a capital letter marks a missing value.
    #[inline(always)]
    pub(crate) fn read(
        &mut self,
        numbers: &Numbers,
        row: &Row<'_>,
        column: usize,
        letter_codes: bool,
    ) -> f64 {
        let Some(number) = numbers.read(row, column) else {
            return self.refuse(numbers, row, column, letter_codes);
        };
        if number.percent && number.value != 0.0 {
            self.percent_signs += 1;
        }
        number.value
    }

    /// Whether the values had percent signs. All must, unless they are stated to be in percent.
    pub(crate) fn has_percent_signs<'a>(
        &self,
        name: &str,
        values: impl Iterator<Item = &'a f64>,
        format: &Format,
    ) -> Result<bool> {
        let signed = self.percent_signs > 0;
        if signed
            && format.percent != Some(true)
            && values.filter(|value| value.abs() > 0.0).count() > self.percent_signs
        {
            return Err(Error::unusable(format_args!(
                "only some values of {name} have a percent sign; if all are in percent, give --percent yes"
            )));
        }
        Ok(signed)
    }

    #[cold]
    fn refuse(&mut self, numbers: &Numbers, row: &Row<'_>, column: usize, letter_codes: bool) -> f64 {
        let is_code = letter_codes && matches!(row.cell(column), [b'A'..=b'Z'] | [b'.', b'A'..=b'Z']);
        if !is_code {
            self.fault.get_or_insert_with(|| numbers.fault(row, column));
        }
        f64::NAN
    }
}

/// One series of one file, before it is interpreted.
pub(super) struct Raw<'a> {
    pub name: &'a str,
    pub column: usize,
    pub tally: Tally,
    pub values: &'a mut [f64],
    /// The line of each value.
    pub line: &'a dyn Fn(usize) -> usize,
}

/// Interprets the series of one file.
pub(super) struct Interpreter<'a> {
    table: &'a Table,
    request: &'a Request<'a>,
    publisher: Publisher,
    in_percent: bool,
    /// Whether some series was found to hold returns.
    has_returns: bool,
    /// The series taken for prices that are small enough to be returns.
    small: Vec<String>,
    warnings: Vec<Warning>,
}

/// The smallest and the largest value; infinities of the opposite sign if all are NaN.
fn range(values: &[f64]) -> (f64, f64) {
    let widen =
        |(low, high): (f64, f64), x: f64| (if x < low { x } else { low }, if x > high { x } else { high });
    let (blocks, rest) = values.as_chunks::<8>();
    let (mut lows, mut highs) = ([f64::INFINITY; 8], [f64::NEG_INFINITY; 8]);
    for block in blocks {
        for lane in 0..8 {
            (lows[lane], highs[lane]) = widen((lows[lane], highs[lane]), block[lane]);
        }
    }
    let lanes =
        (lows.into_iter().fold(f64::INFINITY, f64::min), highs.into_iter().fold(f64::NEG_INFINITY, f64::max));
    rest.iter().copied().fold(lanes, widen)
}

fn speaks_of_percent(header: &str) -> bool {
    header.contains('%') || fold(header).contains("percent")
}

impl<'a> Interpreter<'a> {
    pub(super) fn new(table: &'a Table, request: &'a Request<'a>, publisher: Publisher) -> Self {
        Self {
            table,
            request,
            publisher,
            in_percent: false,
            has_returns: false,
            small: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Clears the publisher's codes, turns percent into fractions, and says what the series holds.
    pub(super) fn interpret(&mut self, raw: Raw<'_>) -> Result<Holds> {
        let Raw { name, column, mut tally, values, line } = raw;
        if let Some(fault) = tally.fault.take() {
            return Err(fault);
        }
        let (header, field) = (&self.table.names[column], self.table.fields[column]);
        let publisher = self.publisher.of_column(header);
        if matches!(publisher, Publisher::French { .. }) && self.request.purpose == Purpose::Rates {
            return Err(Error::unusable(format_args!(
                "{name} holds returns over a day or a month, not yearly rates"
            )));
        }
        let known_returns = publisher.clear_codes(values, header, field);
        let signed = tally.has_percent_signs(name, values.iter(), self.request.format)?;
        let stated = self.request.format.percent;
        let percent = signed || stated.unwrap_or_else(|| self.is_percent(publisher, name, values));
        if percent {
            values.iter_mut().for_each(|value| *value /= 100.0);
            self.in_percent = true;
        }
        let Purpose::Returns(input) = self.request.purpose else { return Ok(Holds::Levels) };

        let first = |test: fn(f64) -> bool| values.iter().position(|&value| test(value)).unwrap_or(0);
        let refuse = |row: usize, reason: &str| {
            let value = values[row] * if percent { 100.0 } else { 1.0 };
            Err(Error::parse(
                line(row),
                Some(column + 1),
                format_args!("{name} is {}, {reason}", evt_core::display::Number(value)),
            ))
        };
        let (low, high) = range(values);
        let small = low > -1.0 && high < 1.0;
        // A factor file's riskless return is never negative; the stock RF is never this cheap.
        let is_riskless = high < 0.05 && evt_core::internal::calendar::is_riskless(header);
        let holds = match input {
            Some(InputKind::Losses) => Holds::Losses,
            Some(InputKind::Prices) if low <= 0.0 => {
                return refuse(
                    first(|x| x <= 0.0),
                    "but a price must be positive; empty the cell if it is missing, or change --input",
                );
            }
            Some(InputKind::Prices) => Holds::Prices,
            _ if known_returns => Holds::SimpleReturns,
            Some(InputKind::Returns) => Holds::Returns,
            None if percent && low > 0.0 && !is_riskless && field != Some(Field::Return) => {
                return refuse(
                    first(|x| x > 0.0),
                    "in percent and never negative, like a rate; say what it is with --input returns or --input prices",
                );
            }
            None if percent || (small && (low < 0.0 || field == Some(Field::Return))) => Holds::Returns,
            None if is_riskless && low > -1.0 => Holds::Returns,
            None if low > 0.0 => Holds::Prices,
            None if low < 0.0
                && (field == Some(Field::Return)
                    || values.iter().filter(|&&x| x < 0.0).count() * 10 > values.len()) =>
            {
                return refuse(
                    first(|x| x.abs() >= 1.0),
                    "too large to be taken for a return, and negative values rule out prices; give --input returns or --input losses, with --percent yes if they are in percent",
                );
            }
            None => {
                return refuse(
                    first(|x| x <= 0.0),
                    "which is no price; empty the cell if it is missing, or give --input returns or --input losses",
                );
            }
        };
        if holds == Holds::Prices {
            // The ratio of any two prices must be a normal number.
            if low < 1e-150 || high > 1e150 {
                return refuse(
                    first(|x| x.log10().abs() > 150.0),
                    "but a price must lie between 1e-150 and 1e150",
                );
            }
            self.small.extend((small && input.is_none()).then(|| name.to_owned()));
        } else {
            self.has_returns = true;
            if !percent && stated.is_none() && !known_returns && speaks_of_percent(header) {
                return refuse(
                    first(|x| x.abs() > 0.0),
                    "under a header that speaks of percent; give --percent yes or --percent no",
                );
            }
        }
        Ok(holds)
    }

    fn is_percent(&mut self, publisher: Publisher, name: &str, values: &[f64]) -> bool {
        /// No common rate is this high as a fraction.
        const HIGHEST_FRACTION: f64 = 0.25;
        match (publisher, self.request.purpose) {
            (Publisher::French { percent, .. }, _) => percent,
            (Publisher::Fred, Purpose::Rates) => true,
            (_, Purpose::Rates) if speaks_of_percent(name) => true,
            (_, Purpose::Rates) => {
                let (low, high) = range(values);
                let percent = high.max(-low) > HIGHEST_FRACTION;
                let doubt = format!(
                    "{name} is taken as fractions, since no value exceeds {HIGHEST_FRACTION}; --percent yes or no settles it"
                );
                self.warnings.extend((!percent).then(|| Warning::new(WarningKind::DataQuality, doubt)));
                percent
            }
            _ => false,
        }
    }

    /// Adds the notes and warnings about the file as a whole.
    pub(super) fn finish(mut self, reading: &mut super::Reading) {
        reading.notes.extend(self.in_percent.then(|| "in percent".into()));
        if self.has_returns && !self.small.is_empty() {
            let names = crate::loaded::a_few(&self.small);
            let message = format!(
                "{names}: taken as prices, being positive, though other columns hold returns; if all do, give --input returns"
            );
            self.warnings.push(Warning::new(WarningKind::DataQuality, message));
        }
        reading.warnings.append(&mut self.warnings);
    }
}
