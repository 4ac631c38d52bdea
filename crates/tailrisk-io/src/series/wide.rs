//! Tables in which each series has a column.

use super::layout::Plan;
use super::meaning::{Interpreter, Raw, Tally};
use super::publisher::Publisher;
use super::tiles::Tiles;
use super::{Failure, Grid, Purpose, Reading, Request, Series};
use crate::cell::{self, Kind, quoted};
use crate::limits;
use crate::loaded::a_few;
use crate::table::{Dates, Numbers, Row, Table};
use evt_core::{Date, Error, Result, Warning, WarningKind};

/// The date, if there is one, and the line of each row as it stands in the file.
#[derive(Default)]
struct Records {
    dates: Vec<Date>,
    lines: Vec<usize>,
}

pub(super) fn read(table: &mut Table, plan: &Plan, request: &Request<'_>) -> Result<Reading, Failure> {
    let mut reading = Reading { others: plan.others.clone(), ..Reading::default() };
    let columns: Vec<usize> = plan.columns.iter().map(|(column, _)| *column).collect();
    if columns.is_empty() {
        return if request.all { Err(no_numbers().into()) } else { Ok(reading) };
    }
    let letter_codes = plan.publisher == Publisher::Crsp;
    let numbers = Numbers::decide(table, &columns, request.format)?;
    let mut dates = Dates::decide(table, plan.date.as_slice(), request.format)?;
    reading.notes.extend(numbers.note().into_iter().chain(dates.note()));

    let mut tallies: Vec<Tally> = columns.iter().map(|_| Tally::default()).collect();
    let (mut records, mut tiles) = (Records::default(), Tiles::new(columns.len()));
    while let Some(row) = table.next_row()? {
        if let Some(column) = plan.date {
            limits::reserve(&mut records.dates, 1)?;
            records.dates.push(dates.read(&row, column)?);
            check_twins(&row, column, &plan.twin_dates)?;
        }
        limits::reserve(&mut records.lines, 1)?;
        records.lines.push(row.line);
        for ((cell, &column), tally) in tiles.add_row()?.zip(&columns).zip(&mut tallies) {
            *cell = tally.read(&numbers, &row, column, letter_codes);
        }
    }
    if records.lines.is_empty() {
        return Err(no_numbers().into());
    }
    let (mut values, stride) = tiles.into_columns()?;
    reading.skipped = records.sort(&mut values, stride, plan)?;
    let rows = records.lines.len();

    let mut interpreter = Interpreter::new(table, request, plan.publisher);
    let (mut series, mut texts, mut empty) = (Vec::new(), Vec::new(), Vec::new());
    for (index, ((column, name), tally)) in plan.columns.iter().zip(tallies).enumerate() {
        let place = index * stride..index * stride + rows;
        if values[place.clone()].iter().all(|value| value.is_nan()) && !request.names(name) {
            // Cells that look like numbers are a fault even where none of them could be read.
            if let Some(fault) = tally.fault.as_ref().filter(|_| table.kind(*column) != Kind::Number) {
                reading.warnings.extend(table.doubt_text(*column, fault));
                texts.push(name);
                continue;
            }
            if tally.fault.is_none() && matches!(request.purpose, Purpose::Returns(_)) {
                empty.push(name);
                continue;
            }
        }
        let line = &|row: usize| records.lines[row];
        let holds = interpreter.interpret(Raw {
            name,
            column: *column,
            tally,
            values: &mut values[place.clone()],
            line,
        })?;
        values.copy_within(place, series.len() * rows);
        series.push(Series { name: name.clone(), permno: None, holds });
    }
    if series.is_empty() {
        return Err(no_numbers().into());
    }
    values.truncate(series.len() * rows);
    interpreter.finish(&mut reading);
    reading.notes.extend((!texts.is_empty()).then(|| format!("text ignored in {}", a_few(&texts))));
    if !empty.is_empty() {
        reading.warnings.push(Warning::new(
            WarningKind::LeftOut,
            format_args!("left out for having no values: {}", a_few(&empty)),
        ));
    }
    let sorted = plan.date.map(|_| records.dates);
    reading.warnings.extend(dates.check_calendar(sorted.as_deref().unwrap_or_default())?);
    reading.grid = Some(Grid { dates: sorted, rows, series, values });
    Ok(reading)
}

fn no_numbers() -> Error {
    Error::unusable(
        "the table has no column of values; if the file has one, give --separator or --header-line",
    )
}

/// Where each asset has its own column of dates, as in exports from terminals, a row must be one day.
fn check_twins(row: &Row<'_>, first: usize, twins: &[usize]) -> Result<()> {
    let differs =
        |&&column: &&usize| row.cell(column) != row.cell(first) && !cell::is_missing(row.cell(column));
    twins.iter().find(differs).map_or(Ok(()), |&column| {
        let (other, first) = (quoted(row.cell(column)), quoted(row.cell(first)));
        Err(row.fault(column, format_args!("the row has two dates, {first} and {other}; give each asset its own file, or all one column of dates")))
    })
}

impl Records {
    /// Leaves one row for each date, in order, here and in each column, and counts the repeats that went.
    fn sort(&mut self, values: &mut [f64], stride: usize, plan: &Plan) -> Result<usize, Failure> {
        if self.dates.is_sorted_by(|a, b| a < b) {
            return Ok(0);
        }
        let mut order = Vec::new();
        limits::reserve(&mut order, self.lines.len())?;
        order.extend(0..self.lines.len());
        order.sort_by_key(|&row| self.dates[row]);
        let days = || order.chunk_by(|&a, &b| self.dates[a] == self.dates[b]);
        let mut merged = Vec::new();
        for (own, (column, name)) in values.chunks_exact_mut(stride).zip(&plan.columns) {
            merged.clear();
            for rows in days() {
                let mut present =
                    rows.iter().map(|&row| (self.lines[row], own[row])).filter(|(_, value)| !value.is_nan());
                let first = present.next().unwrap_or((0, f64::NAN));
                if let Some(second) = present.find(|(_, value)| *value != first.1) {
                    return Err(Failure::repeat(name, self.dates[rows[0]], *column, first, second));
                }
                merged.push(first.1);
            }
            own[..merged.len()].copy_from_slice(&merged);
        }
        (self.dates, self.lines) = days().map(|rows| (self.dates[rows[0]], self.lines[rows[0]])).unzip();
        Ok(order.len() - self.lines.len())
    }
}
