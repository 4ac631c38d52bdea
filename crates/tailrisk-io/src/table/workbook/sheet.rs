//! Writes the cells of a sheet, row by row.

use crate::cell::UNCOMPUTED_FORMULA;
use crate::limits::MAX_COLUMNS;
use crate::table::render::{Rendering, clock};
use calamine::{Data, Dimensions, ExcelDateTime};
use evt_core::Result;
use std::collections::{BTreeMap, HashMap};

/// Excel's dates end with the year 9999.
const LAST_DAY_NUMBER: f64 = 3e6;

/// What a cell contains.
#[derive(Debug, Clone)]
pub(super) enum Value {
    Plain(Data),
    /// A fraction that is shown in percent.
    Percentage(f64),
    UncomputedFormula,
}

impl Value {
    pub(super) fn new(data: Data, shows_percent: bool) -> Self {
        match data {
            Data::Float(fraction) if shows_percent => Self::Percentage(fraction),
            Data::Int(whole) if shows_percent => Self::Percentage(whole as f64),
            data => Self::Plain(data),
        }
    }

    fn is_number(&self) -> bool {
        matches!(self, Self::Percentage(_) | Self::Plain(Data::Int(_) | Data::Float(_)))
    }

    fn write(&self, sheet: &mut Rendering) -> Result<()> {
        match self {
            Self::Percentage(fraction) => sheet.percentage(*fraction),
            Self::UncomputedFormula => sheet.number(UNCOMPUTED_FORMULA),
            Self::Plain(Data::Int(value)) => sheet.number(value),
            Self::Plain(Data::Float(value)) => sheet.number(value),
            Self::Plain(Data::DateTime(stamp)) => write_stamp(sheet, stamp),
            Self::Plain(Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text)) => {
                sheet.text(text)
            }
            Self::Plain(Data::Bool(value)) => sheet.text(if *value { "true" } else { "false" }),
            Self::Plain(Data::Error(_) | Data::Empty) => sheet.text("#N/A"),
        }
    }
}

fn write_stamp(sheet: &mut Rendering, stamp: &ExcelDateTime) -> Result<()> {
    let days = stamp.as_f64();
    if (0.0..1.0).contains(&days) {
        return sheet.text(&clock((days * 86_400.0).round() as u32));
    }
    if !stamp.is_datetime() || !(1.0..LAST_DAY_NUMBER).contains(&days) {
        return sheet.text("time");
    }
    let (year, month, day, hour, minute, second, _) = stamp.to_ymd_hms_milli();
    let seconds = 3600 * u32::from(hour) + 60 * u32::from(minute) + u32::from(second);
    sheet.stamp(format_args!("{year:04}-{month:02}-{day:02}"), seconds)
}

struct Placed {
    column: u32,
    value: Value,
}

/// Takes the cells that are not empty, in reading order.
pub(super) struct SheetWriter {
    sheet: Rendering,
    labels: MergedLabels,
    row: u32,
    /// The cells of that row so far.
    pending: Vec<Placed>,
}

impl SheetWriter {
    /// `packed` is the size of the file.
    pub(super) fn new(packed: u64, merged: Vec<Dimensions>) -> Self {
        Self { sheet: Rendering::new(packed), labels: MergedLabels::new(merged), row: 0, pending: Vec::new() }
    }

    pub(super) fn add(&mut self, row: u32, column: u32, value: Value) -> Result<()> {
        // Only a damaged row outgrows the limit, and writing it says how.
        if row != self.row || self.pending.len() as u64 > MAX_COLUMNS {
            self.write_row()?;
            self.row = row;
        }
        self.pending.push(Placed { column, value });
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Rendering> {
        self.write_row()?;
        Ok(self.sheet)
    }

    fn write_row(&mut self) -> Result<()> {
        self.labels.repeat_in(self.row, &mut self.pending);
        self.labels.note_new(self.row, &self.pending);
        for Placed { column, value } in self.pending.drain(..) {
            self.sheet.move_to(self.row.into(), column.into())?;
            value.write(&mut self.sheet)?;
        }
        Ok(())
    }
}

/// Dates and names merged down several rows, as pandas writes the outer level of an index.
struct MergedLabels {
    /// The last row of each such cell, by its first row and its column.
    last_rows: HashMap<(u32, u32), u32>,
    /// The latest one in each column.
    open: BTreeMap<u32, Label>,
}

struct Label {
    last_row: u32,
    value: Value,
}

impl MergedLabels {
    fn new(regions: Vec<Dimensions>) -> Self {
        let mut last_rows = HashMap::new();
        for Dimensions { start: (first_row, column), end: (last_row, last_column) } in regions {
            if column == last_column {
                last_rows.insert((first_row, column), last_row);
            }
        }
        Self { last_rows, open: BTreeMap::new() }
    }

    fn repeat_in(&mut self, row: u32, cells: &mut Vec<Placed>) {
        self.open.retain(|_, label| label.last_row >= row);
        if self.open.is_empty() {
            return;
        }
        cells.extend(self.open.iter().map(|(&column, label)| Placed { column, value: label.value.clone() }));
        // The sort is stable, so a cell's own value comes first and is kept.
        cells.sort_by_key(|cell| cell.column);
        cells.dedup_by_key(|cell| cell.column);
    }

    /// Only labels that begin in a row of data are repeated: headers stay as they are, and so do numbers.
    fn note_new(&mut self, row: u32, cells: &[Placed]) {
        let is_data =
            |cell: &Placed| cell.value.is_number() || matches!(cell.value, Value::Plain(Data::DateTime(_)));
        if self.last_rows.is_empty() || !cells.iter().any(is_data) {
            return;
        }
        for cell in cells.iter().filter(|cell| !cell.value.is_number()) {
            if let Some(&last_row) = self.last_rows.get(&(row, cell.column)) {
                self.open.insert(cell.column, Label { last_row, value: cell.value.clone() });
            }
        }
    }
}
