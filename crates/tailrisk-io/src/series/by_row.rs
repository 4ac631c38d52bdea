//! Reads a table in which each row gives every series' value on one date.

use super::days::{Days, Entry, Intraday, Place};
use super::file::{File, Reading, no_values};
use super::raw::{Lines, RawGrid, RawSeries};
use super::tally::Tally;
use super::tiles::Tiles;
use crate::limits;
use evt_core::{Date, Result};

pub(super) fn read(file: &mut File<'_>, intraday: Intraday, reading: &mut Reading<'_>) -> Result<RawGrid> {
    let File { request, table, schema, dates, numbers } = file;
    let columns: Vec<usize> = schema.series.iter().map(|series| series.column).collect();
    let mut tallies: Vec<Tally> = columns.iter().map(|_| Tally::new(schema.publisher.letter_codes)).collect();
    let (mut row_dates, mut lines, mut tiles) = (Vec::new(), Vec::new(), Tiles::new(columns.len()));
    while let Some(row) = table.next_row()? {
        let mut is_wanted = true;
        if let Some(timeline) = &schema.timeline {
            let date = timeline.date(dates, &row)?;
            is_wanted = request.window.covers(date);
            limits::reserve(&mut row_dates, 1)?;
            row_dates.push(date);
        }
        limits::reserve(&mut lines, 1)?;
        lines.push(row.line);
        for ((cell, &column), tally) in tiles.add_row()?.zip(&columns).zip(&mut tallies) {
            *cell = tally.read(numbers, &row, column, is_wanted);
        }
    }
    if lines.is_empty() {
        return Err(no_values());
    }
    let (values, stride) = tiles.into_columns()?;
    let series = schema
        .series
        .iter()
        .zip(tallies)
        .map(|(one, tally)| RawSeries::new(one.name.clone(), one.column, tally));
    let mut grid = RawGrid {
        dates: None,
        rows: lines.len(),
        stride,
        values,
        series: series.collect(),
        lines: Lines::Shared(Vec::new()),
    };
    if let Some(date_column) = schema.timeline.map(|timeline| timeline.column) {
        if !row_dates.is_sorted_by(|a, b| a < b) {
            let order = Order::of(&row_dates)?;
            order.apply(&mut grid, &lines, date_column, &mut Days::new(file, intraday))?;
            reading.skipped += lines.len() - grid.rows;
            lines = order.days().map(|rows| lines[rows[0]]).collect();
            row_dates = order.days().map(|rows| row_dates[rows[0]]).collect();
        }
        grid.dates = Some(row_dates);
    }
    grid.lines = Lines::Shared(lines);
    Ok(grid)
}

/// The rows of the file in the order of their dates.
struct Order<'a> {
    dates: &'a [Date],
    rows: Vec<usize>,
}

impl<'a> Order<'a> {
    fn of(dates: &'a [Date]) -> Result<Self> {
        let mut rows = Vec::new();
        limits::reserve(&mut rows, dates.len())?;
        rows.extend(0..dates.len());
        rows.sort_by_key(|&row| dates[row]);
        Ok(Self { dates, rows })
    }

    /// The rows of each date.
    fn days(&self) -> impl Iterator<Item = &[usize]> {
        self.rows.chunk_by(|&a, &b| self.dates[a] == self.dates[b])
    }

    /// Leaves one value for each date in each column, in order.
    fn apply(
        &self,
        grid: &mut RawGrid,
        lines: &[usize],
        date_column: usize,
        days: &mut Days<'_>,
    ) -> Result<()> {
        let distinct: Vec<Date> = self.days().map(|rows| self.dates[rows[0]]).collect();
        let mut entries = Vec::new();
        for (own, series) in grid.values.chunks_exact_mut(grid.stride).zip(&mut grid.series) {
            let present = self.rows.iter().filter(|&&row| !own[row].is_nan());
            entries.clear();
            entries.extend(present.map(|&row| Entry::new(self.dates[row], lines[row], own[row])));
            let place = Place { name: &series.name, column: series.column, date_column };
            series.is_intraday = days.reduce(&mut entries, &place)?;
            super::raw::spread(&entries, &distinct, own);
        }
        grid.rows = distinct.len();
        Ok(())
    }
}
