//! The numbers of one file as they were read, and which of its series are kept.

use super::days::Entry;
use super::file::{File, Reading, no_values};
use super::meaning::{Interpreter, Remarks};
use super::tally::{Tally, doubt_text};
use super::{Grid, Quantity, Series, join};
use crate::cell::Kind;
use crate::request::{Purpose, Request};
use crate::wording::a_few;
use evt_core::{Cause, Date, Error, Result, Warning, WarningKind};
use std::collections::HashMap;

/// A [`Grid`] whose numbers are not yet interpreted.
pub(super) struct RawGrid {
    pub dates: Option<Vec<Date>>,
    pub rows: usize,
    /// The distance in `values` from one series' start to the next.
    pub stride: usize,
    pub values: Vec<f64>,
    pub series: Vec<RawSeries>,
    pub lines: Lines,
}

pub(super) struct RawSeries {
    pub name: String,
    pub id: Option<String>,
    pub column: usize,
    pub tally: Tally,
    /// Whether each day's last value was taken from several.
    pub is_intraday: bool,
}

/// Where the values stand in the file.
pub(super) enum Lines {
    /// The line of each row.
    Shared(Vec<usize>),
    /// The entries of each series.
    Own(Vec<Vec<Entry>>),
}

impl RawSeries {
    pub(super) fn new(name: String, column: usize, tally: Tally) -> Self {
        Self { name, id: None, column, tally, is_intraday: false }
    }

    pub(super) fn is_named_in(&self, request: &Request<'_>) -> bool {
        request.names(&self.name) || self.id.as_ref().is_some_and(|id| request.names(id))
    }
}

impl Lines {
    fn of(&self, series: usize, row: usize, dates: Option<&[Date]>) -> usize {
        match self {
            Self::Shared(lines) => lines[row],
            Self::Own(entries) => {
                let date = dates.map(|dates| dates[row]);
                entries[series]
                    .iter()
                    .find(|entry| Some(entry.date) == date)
                    .map_or(0, |entry| entry.line as usize)
            }
        }
    }
}

/// Writes each entry at the place of its date, and NaN at the others.
pub(super) fn spread(entries: &[Entry], dates: &[Date], values: &mut [f64]) {
    values[..dates.len()].fill(f64::NAN);
    for (row, entry) in join::places(dates, entries.iter().map(|entry| entry.date)).zip(entries) {
        values[row] = entry.value;
    }
}

/// The series that are left out, by the reason.
#[derive(Default)]
struct LeftOut {
    texts: Vec<String>,
    empty: Vec<String>,
    /// Those that could not be read at all, though they were not requested by name.
    unread: Vec<Error>,
    /// Those whose numbers are neither prices nor returns.
    unfit: Vec<Error>,
}

impl RawGrid {
    /// Says what each series contains, and closes up those that are kept.
    pub(super) fn interpret(self, file: &File<'_>, reading: &mut Reading<'_>) -> Result<Grid> {
        let Self { dates, rows, stride, mut values, series: raw, lines } = self;
        let (mut left_out, mut remarks, mut series) = (LeftOut::default(), Remarks::default(), Vec::new());
        let mut namesakes = Namesakes::default();
        for (index, mut one) in raw.into_iter().enumerate() {
            let own = index * stride..index * stride + rows;
            let is_named = one.is_named_in(file.request);
            if !is_named
                && values[own.clone()].iter().all(|value| value.is_nan())
                && left_out.takes(&mut one, file, reading)
            {
                continue;
            }
            if let Some(fault) = one.tally.fault.take() {
                return Err(fault.about(&one.name));
            }
            let line = &|row| lines.of(index, row, dates.as_deref());
            let interpreter = Interpreter { file, series: &one, dates: dates.as_deref(), line };
            let quantity = match interpreter.interpret(&mut values[own.clone()], &mut remarks) {
                Err(error) if !is_named && is_unfit(&error) => {
                    left_out.unfit.push(error);
                    continue;
                }
                outcome => outcome?,
            };
            values.copy_within(own, series.len() * rows);
            if namesakes.is_new(&one, &values[..(series.len() + 1) * rows], rows, file)? {
                series.push(Series { name: one.name, id: one.id, quantity });
            }
        }
        values.truncate(series.len() * rows);
        let prices = series
            .iter()
            .filter(|one| one.quantity == Quantity::Prices)
            .count()
            .saturating_sub(remarks.small.len());
        left_out.report(series.len(), prices, reading)?;
        if rows == 0 {
            return Err(no_values());
        }
        remarks.report(reading);
        Ok(Grid { dates, rows, series, values })
    }
}

fn is_unfit(error: &Error) -> bool {
    error.details().is_some_and(|details| details.cause == Cause::WrongUnits)
}

impl LeftOut {
    /// Whether a series without any value is left out. Cells that look like numbers are a fault even so.
    fn takes(&mut self, series: &mut RawSeries, file: &File<'_>, reading: &mut Reading<'_>) -> bool {
        let is_asset = file.schema.assets.is_some();
        let Some(fault) = &series.tally.fault else {
            let is_left_out = is_asset || matches!(file.request.purpose, Purpose::Returns(_));
            self.empty.extend(is_left_out.then(|| series.name.clone()));
            return is_left_out;
        };
        if fault.details().is_some_and(|details| details.cause == Cause::MissingValue) {
            self.unread.push(fault.clone().about(&series.name));
            return true;
        }
        if is_asset || file.table.kind(series.column) == Kind::Number {
            return false;
        }
        reading.warnings.extend(doubt_text(&file.table, series.column, fault));
        self.texts.push(series.name.clone());
        true
    }

    /// A yield or a spread beside prices is left out. Where prices do not prevail, the file is more likely one
    /// of returns in percent, and none of its columns can be trusted.
    fn report(mut self, kept: usize, prices: usize, reading: &mut Reading<'_>) -> Result<()> {
        let is_for_zeros = |error: &&Error| error.details().is_some_and(|details| details.value == Some(0.0));
        let like_returns = self.unfit.len() - self.unfit.iter().filter(is_for_zeros).count();
        if !self.unfit.is_empty() && prices < like_returns.max(1) {
            return Err(self.unfit.swap_remove(0));
        }
        if kept == 0 {
            return Err(self.unread.into_iter().next().unwrap_or_else(no_values));
        }
        if !self.texts.is_empty() {
            reading.notes.push(format!("text ignored in {}", a_few(&self.texts)));
        }
        let mut warn = |message: String| reading.warnings.push(Warning::new(WarningKind::LeftOut, message));
        if !self.empty.is_empty() {
            warn(format!("left out for having no values: {}", a_few(&self.empty)));
        }
        for errors in [self.unread, self.unfit] {
            let names: Vec<_> = errors.iter().filter_map(|error| error.details()?.name.as_deref()).collect();
            if let Some(first) = errors.first() {
                warn(format!("left out {}: {first}", a_few(&names)));
            }
        }
        Ok(())
    }
}

/// The first series of each name.
#[derive(Default)]
struct Namesakes(HashMap<String, First>);

struct First {
    position: usize,
    column: usize,
}

impl Namesakes {
    /// Whether the series, which is the last in `values`, has a new name. An exact copy of an earlier one has not.
    fn is_new(&mut self, series: &RawSeries, values: &[f64], rows: usize, file: &File<'_>) -> Result<bool> {
        let Some(first) = self.0.get(&series.name) else {
            self.0.insert(series.name.clone(), First { position: self.0.len(), column: series.column });
            return Ok(true);
        };
        let (earlier, own) = (&values[first.position * rows..], &values[values.len() - rows..]);
        if own.iter().zip(earlier).all(|(a, b)| a == b || (a.is_nan() && b.is_nan())) {
            return Ok(false);
        }
        let reason = format!(
            "the name \"{}\" is also that of column {}; names must differ",
            series.name,
            first.column + 1
        );
        let error = Error::parse(file.table.header_line.unwrap_or(1), Some(series.column + 1), reason);
        Err(error.caused_by(Cause::Repeated).about(&series.name))
    }
}
