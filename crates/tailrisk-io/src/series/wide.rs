//! Tables in which each series has a column.

use super::layout::Plan;
use super::meaning::{Interpreter, Raw, Tally};
use super::publisher::Publisher;
use super::{Failure, Grid, Purpose, Reading, Request, Series};
use crate::cell::{self, Kind, quoted};
use crate::limits;
use crate::loaded::a_few;
use crate::table::{Dates, Numbers, Row, Table};
use evt_core::{Date, Error, Result, Warning, WarningKind};

/// The rows as they stand in the file.
#[derive(Default)]
struct Records {
    dates: Vec<Date>,
    lines: Vec<usize>,
    /// One row after another.
    values: Vec<f64>,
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
    let mut records = Records::default();
    while let Some(row) = table.next_row()? {
        if let Some(column) = plan.date {
            records.dates.push(dates.read(&row, column)?);
            check_twins(&row, column, &plan.twin_dates)?;
        }
        if records.values.capacity() - records.values.len() < columns.len() {
            records.grow(columns.len())?;
        }
        records.lines.push(row.line);
        let cells = columns.iter().zip(&mut tallies);
        records.values.extend(cells.map(|(&column, tally)| tally.read(&numbers, &row, column, letter_codes)));
    }
    records.check_size(columns.len())?;
    let order = records.order(plan)?;
    let rows = order.len();
    if rows == 0 {
        return Err(no_numbers().into());
    }
    reading.skipped = records.lines.len() - rows;
    let mut values = records.transposed(&order, columns.len())?;

    let mut interpreter = Interpreter::new(table, request, plan.publisher);
    let (mut series, mut texts, mut empty) = (Vec::new(), Vec::new(), Vec::new());
    for (index, ((column, name), tally)) in plan.columns.iter().zip(tallies).enumerate() {
        let place = index * rows..(index + 1) * rows;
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
        let line = &|row: usize| records.lines[order[row]];
        let holds = interpreter.interpret(Raw {
            name,
            column: *column,
            tally,
            values: &mut values[place.clone()],
            line,
        })?;
        if series.len() < index {
            values.copy_within(place, series.len() * rows);
        }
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
    let sorted = plan.date.map(|_| order.iter().map(|&row| records.dates[row]).collect::<Vec<_>>());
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
    fn check_size(&self, width: usize) -> Result<()> {
        limits::check_panel(self.lines.len(), width, || {
            self.values.iter().filter(|value| !value.is_nan()).count()
        })
    }

    #[cold]
    fn grow(&mut self, width: usize) -> Result<()> {
        const FIRST_CELLS: usize = 1 << 12;
        self.check_size(width)?;
        let rows = self.lines.len().max(FIRST_CELLS / width + 1);
        limits::reserve(&mut self.values, rows * width)?;
        limits::reserve(&mut self.lines, rows)
    }

    /// The row of each date, in order of date. A row that repeats a date is merged into the first.
    fn order(&mut self, plan: &Plan) -> Result<Vec<usize>, Failure> {
        let mut order = Vec::new();
        limits::reserve(&mut order, self.lines.len())?;
        order.extend(0..self.lines.len());
        if self.dates.is_sorted_by(|a, b| a < b) {
            return Ok(order);
        }
        order.sort_by_key(|&row| self.dates[row]);
        let width = plan.columns.len();
        for rows in order.chunk_by(|&a, &b| self.dates[a] == self.dates[b]).filter(|rows| rows.len() > 1) {
            for (index, (column, name)) in plan.columns.iter().enumerate() {
                let cells = rows.iter().map(|&row| (self.lines[row], self.values[row * width + index]));
                let mut present = cells.filter(|(_, value)| !value.is_nan());
                let Some(first) = present.next() else { continue };
                if let Some(second) = present.find(|(_, value)| *value != first.1) {
                    return Err(Failure::repeat(name, self.dates[rows[0]], *column, first, second));
                }
                self.values[rows[0] * width + index] = first.1;
            }
        }
        order.dedup_by_key(|row| self.dates[*row]);
        Ok(order)
    }

    /// The values of the rows in `order`, one series after another.
    fn transposed(&mut self, order: &[usize], width: usize) -> Result<Vec<f64>> {
        /// The series that share a cache line of each row.
        const BAND: usize = 8;
        let by_row = std::mem::take(&mut self.values);
        let mut values = Vec::new();
        limits::reserve(&mut values, order.len() * width)?;
        for first in (0..width).step_by(BAND) {
            let (start, band) = (values.len(), BAND.min(width - first));
            values.resize(start + band * order.len(), 0.0);
            for (place, &row) in order.iter().enumerate() {
                for (offset, &value) in by_row[row * width + first..][..band].iter().enumerate() {
                    values[start + offset * order.len() + place] = value;
                }
            }
        }
        Ok(values)
    }
}
