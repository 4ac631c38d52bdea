//! Workbooks in the format of Excel 2007 and later.

use super::sheet::{SheetWriter, Value};
use super::{Workbook, shows_percent};
use crate::source::{Bytes, damaged_archive as damaged};
use crate::table::render::Rendering;
use calamine::{DataRef, Reader, Sheet, Style, Xlsx};
use evt_core::{Cancel, Result};
use std::collections::HashSet;
use std::io::Cursor;

/// This many formulas that all give 0, with none that gives anything else, are a writer's placeholders.
const FEWEST_PLACEHOLDERS: usize = 10;

/// A row and a column.
type Position = (u32, u32);

pub(super) struct Book {
    book: Xlsx<Cursor<Bytes>>,
    packed: u64,
}

struct Pass {
    sheet: Rendering,
    /// Whether some cell is empty or 0, as a formula is that was never computed.
    has_blanks: bool,
}

impl Book {
    pub(super) fn open(bytes: Bytes) -> Result<Self> {
        let packed = bytes.as_ref().len() as u64;
        Ok(Self { book: Xlsx::new(Cursor::new(bytes)).map_err(damaged)?, packed })
    }

    fn write_cells(&mut self, name: &str, uncomputed: &HashSet<Position>) -> Result<Pass> {
        let merged = self.book.merge_cells_by_sheet_name(name).map_err(damaged)?;
        let mut cells = self.book.worksheet_cells_reader(name).map_err(damaged)?;
        let in_percent: Vec<bool> = cells.styles().iter().map(is_percent_style).collect();
        let (mut writer, mut has_blanks) = (SheetWriter::new(self.packed, merged), false);
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let ((row, column), data) = (cell.get_position(), cell.get_value());
            has_blanks |= *data == DataRef::Empty || *data == DataRef::Float(0.0);
            if uncomputed.contains(&(row, column)) {
                writer.add(row, column, Value::UncomputedFormula)?;
            } else if *data != DataRef::Empty {
                writer.add(
                    row,
                    column,
                    Value::new(data.clone().into(), in_percent.get(style) == Some(&true)),
                )?;
            }
        }
        Ok(Pass { sheet: writer.finish()?, has_blanks })
    }

    /// A program that writes formulas without computing them stores no value (openpyxl) or 0 (XlsxWriter).
    fn uncomputed_formulas(&mut self, name: &str) -> Result<HashSet<Position>> {
        let mut cells = self.book.worksheet_cells_reader(name).map_err(damaged)?;
        let (mut uncomputed, mut zeros, mut any_computed) = (HashSet::new(), Vec::new(), false);
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            Cancel::check()?;
            match cell.value {
                _ if cell.formula.is_none() => {}
                DataRef::Empty => _ = uncomputed.insert(cell.pos),
                DataRef::Float(0.0) => zeros.push(cell.pos),
                _ => any_computed = true,
            }
        }
        if !any_computed && zeros.len() >= FEWEST_PLACEHOLDERS {
            uncomputed.extend(zeros);
        }
        Ok(uncomputed)
    }
}

fn is_percent_style(style: &Style) -> bool {
    style.number_format.as_ref().is_some_and(|format| shows_percent(&format.format_code))
}

impl Workbook for Book {
    fn sheets(&self) -> &[Sheet] {
        self.book.sheets_metadata()
    }

    fn counts_from_1904(&self) -> bool {
        self.book.has_1904_epoch()
    }

    /// One pass gives either styles or formulas, so formulas are looked for only where they could matter.
    fn render(&mut self, name: &str) -> Result<Rendering> {
        let first = self.write_cells(name, &HashSet::new())?;
        let uncomputed = if first.has_blanks { self.uncomputed_formulas(name)? } else { HashSet::new() };
        if uncomputed.is_empty() {
            return Ok(first.sheet);
        }
        Ok(self.write_cells(name, &uncomputed)?.sheet)
    }
}
