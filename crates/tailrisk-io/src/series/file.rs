//! The series of one file.

use super::days::{self, Intraday};
use super::{Grid, by_entry, by_row};
use crate::request::Request;
use crate::schema::{Dates, Numbers, Schema};
use crate::source::Input;
use crate::table::Table;
use evt_core::{Cause, Error, Result, Warning};

/// What one file gave.
pub(super) struct Reading<'a> {
    pub input: &'a Input,
    /// `None` if the file has none of the wanted series.
    pub grid: Option<Grid>,
    /// The names of the series that were not wanted.
    pub others: Vec<String>,
    pub layout: String,
    pub notes: Vec<String>,
    pub skipped: usize,
    pub warnings: Vec<Warning>,
}

/// A table with all that was decided about it.
pub(super) struct File<'a> {
    pub request: &'a Request<'a>,
    pub table: Table,
    pub schema: Schema,
    pub dates: Dates,
    pub numbers: Numbers,
}

/// Dates that repeat beside a column of labels make a long file, whatever that column is called. Only if no
/// label explains them are they the times of one day.
pub(super) fn read<'a>(input: &'a Input, request: &Request<'_>) -> Result<Reading<'a>> {
    let file = File::open(input, request, None)?;
    let labels = file.schema.possible_assets.clone();
    if labels.is_empty() {
        return file.read(input, Intraday::KeepLast);
    }
    let repeat = match file.read(input, Intraday::Refuse) {
        Err(error) if days::is_repeat(&error) => error,
        outcome => return outcome,
    };
    let labels = labels.into_iter().map(Some);
    let daily = labels.clone().map(|label| (label, Intraday::Refuse));
    let intraday = [None].into_iter().chain(labels).map(|label| (label, Intraday::KeepLast));
    for (label, intraday) in daily.chain(intraday) {
        let Ok(file) = File::open(input, request, label) else { continue };
        match file.read(input, intraday) {
            Err(error) if days::is_repeat(&error) => {}
            // A number for each trade is no asset.
            Ok(reading) if label.is_some() && reading.grid.as_ref().is_some_and(has_single_values) => {}
            outcome => return outcome,
        }
    }
    Err(repeat)
}

fn has_single_values(grid: &Grid) -> bool {
    grid.rows > 1 && grid.values.iter().filter(|value| !value.is_nan()).count() <= grid.series.len()
}

impl<'a> File<'a> {
    fn open(input: &Input, request: &'a Request<'a>, asset_column: Option<usize>) -> Result<Self> {
        let table = Table::open(input, request.format)?;
        let schema = Schema::infer(&table, input, request, asset_column)?;
        let numbers = schema.numbers(&table, request.format)?;
        let dates = schema.dates(&table, request.format)?;
        Ok(Self { request, table, schema, dates, numbers })
    }

    fn read<'i>(mut self, input: &'i Input, intraday: Intraday) -> Result<Reading<'i>> {
        let mut reading = Reading {
            input,
            grid: None,
            others: std::mem::take(&mut self.schema.others),
            layout: self.schema.description.clone(),
            notes: self.table.notes(),
            skipped: 0,
            warnings: Vec::new(),
        };
        reading.notes.extend(self.numbers.note().into_iter().chain(self.dates.note()));
        reading.notes.append(&mut self.schema.notes);

        let Schema { assets, series, adjustment, .. } = &self.schema;
        let raw = match self.schema.timeline {
            _ if assets.is_none() && series.is_empty() => None,
            Some(timeline) if assets.is_some() || adjustment.is_some() || series[0].own_dates.is_some() => {
                by_entry::read(&mut self, timeline, intraday, &mut reading)?
            }
            _ => Some(by_row::read(&mut self, intraday, &mut reading)?),
        };
        let Some(raw) = raw else {
            return if self.request.all { Err(no_values()) } else { Ok(reading) };
        };
        let grid = raw.interpret(&self, &mut reading)?;
        reading.warnings.extend(self.dates.check(grid.dates.as_deref().unwrap_or_default())?);
        reading.warnings.extend(self.table.take_warnings());
        reading.warnings.append(&mut self.schema.warnings);
        reading.skipped += self.table.skipped();
        reading.grid = Some(grid);
        Ok(reading)
    }
}

pub(super) fn no_values() -> Error {
    let reason = "the table has no column of values; if the file has one, give `separator`, `header_line` or `value_column`";
    Error::because(Cause::Empty, reason)
}
