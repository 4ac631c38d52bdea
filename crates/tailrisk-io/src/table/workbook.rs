//! The sheet of an xlsx workbook that holds the table.

use super::archive::damaged;
use super::render::{Rendering, Unpacked};
use crate::Format;
use crate::limits::MAX_COLUMNS;
use crate::source::Bytes;
use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx};
use evt_core::{Error, Result};
use std::collections::{BTreeMap, HashMap};
use std::io::Cursor;

pub(super) fn unpack(bytes: Bytes, format: &Format) -> Result<Unpacked> {
    let packed = bytes.as_ref().len() as u64;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let names = book.sheet_names();
    let candidates: Vec<String> = match &format.sheet {
        Some(wanted) => vec![names[super::position("sheet", wanted, &names)?].clone()],
        None => (book.sheets_metadata().iter())
            .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible)
            .map(|sheet| sheet.name.clone())
            .collect(),
    };
    // A cover sheet holds a few numbers at most, so the first with more is the table.
    const COVER_NUMBERS: usize = 10;
    const SHEETS_TRIED: usize = 20;
    let mut best: Option<(Rendering, &String)> = None;
    for name in candidates.iter().take(SHEETS_TRIED) {
        let sheet = render_sheet(&mut book, name, packed)?;
        if best.as_ref().is_none_or(|(best, _)| sheet.numbers > best.numbers) {
            best = Some((sheet, name));
        }
        if best.as_ref().is_some_and(|(best, _)| best.numbers > COVER_NUMBERS) {
            break;
        }
    }
    let (sheet, name) =
        best.ok_or_else(|| Error::unusable("the workbook has no visible sheet; name one with --sheet"))?;
    let others = if names.len() > 1 {
        format!(" of {} (--sheet chooses another)", names.len())
    } else {
        String::new()
    };
    Ok(sheet.finish(Some(format!("sheet \"{name}\"{others}"))))
}

fn render_sheet(book: &mut Xlsx<Cursor<Bytes>>, name: &str, packed: u64) -> Result<Rendering> {
    let mut labels = MergedLabels::new(book.merge_cells_by_sheet_name(name).map_err(damaged)?);
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut sheet, mut last_row, mut pending) = (Rendering::new(packed), 0, Vec::new());
    let mut write_row = |row: u32, pending: &mut Vec<_>| {
        labels.fill(row, pending);
        pending.drain(..).try_for_each(|(column, value)| {
            sheet.move_to(row.into(), column.into())?;
            write_cell(&mut sheet, &value)
        })
    };
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        if *cell.get_value() == DataRef::Empty {
            continue;
        }
        // Only a damaged row outgrows the limit, and writing it says how.
        if row != last_row || pending.len() as u64 > MAX_COLUMNS {
            write_row(std::mem::replace(&mut last_row, row), &mut pending)?;
        }
        pending.push((column, cell.get_value().clone()));
    }
    write_row(last_row, &mut pending)?;
    Ok(sheet)
}

fn write_cell(sheet: &mut Rendering, value: &DataRef<'_>) -> Result<()> {
    match value {
        DataRef::Int(value) => sheet.number(value),
        DataRef::Float(value) => sheet.number(value),
        DataRef::DateTime(stamp) if stamp.is_datetime() && (1.0..3e6).contains(&stamp.as_f64()) => {
            let (year, month, day, ..) = stamp.to_ymd_hms_milli();
            sheet.text(&format!("{year:04}-{month:02}-{day:02}"))
        }
        DataRef::DateTime(_) => sheet.text("time"),
        DataRef::SharedString(text) => sheet.text(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => sheet.text(text),
        DataRef::Bool(value) => sheet.text(if *value { "true" } else { "false" }),
        DataRef::Error(_) | DataRef::Empty => sheet.text("#N/A"),
    }
}

/// Dates and names merged down several rows, as pandas writes the outer level of an index.
struct MergedLabels<'a> {
    /// The last row of each such cell, by its first row and its column.
    last_rows: HashMap<(u32, u32), u32>,
    /// The last row and the value of the latest one in each column.
    open: BTreeMap<u32, (u32, DataRef<'a>)>,
}

impl<'a> MergedLabels<'a> {
    fn new(regions: Vec<Dimensions>) -> Self {
        let downward = regions.into_iter().filter(|region| region.start.1 == region.end.1);
        Self {
            last_rows: downward.map(|region| (region.start, region.end.0)).collect(),
            open: BTreeMap::new(),
        }
    }

    /// Repeats the labels that began in a row of data. Headers stay as they are, and no numeric cell is repeated.
    fn fill(&mut self, row: u32, cells: &mut Vec<(u32, DataRef<'a>)>) {
        let is_number = |value: &DataRef<'_>| matches!(value, DataRef::Int(_) | DataRef::Float(_));
        if !self.open.is_empty() {
            self.open.retain(|_, (last_row, _)| *last_row >= row);
            cells.extend(self.open.iter().map(|(&column, (_, value))| (column, value.clone())));
            // The sort is stable, so a cell's own value comes first and is kept.
            cells.sort_by_key(|&(column, _)| column);
            cells.dedup_by_key(|&mut (column, _)| column);
        }
        if !cells.iter().any(|(_, value)| is_number(value) || matches!(value, DataRef::DateTime(_))) {
            return;
        }
        for (column, value) in cells.iter().filter(|(_, value)| !is_number(value)) {
            if let Some(&last_row) = self.last_rows.get(&(row, *column)) {
                self.open.insert(*column, (last_row, value.clone()));
            }
        }
    }
}
