//! Workbooks in the format of Excel 97 to 2003.

use super::Workbook;
use super::sheet::{SheetWriter, Value};
use super::xls_records::{Survey, damaged};
use crate::source::Bytes;
use crate::table::render::Rendering;
use calamine::{Reader, Sheet, Xls};
use evt_core::Result;
use std::io::Cursor;

pub(super) struct Book {
    book: Xls<Cursor<Bytes>>,
    survey: Survey,
    packed: u64,
}

impl Book {
    pub(super) fn open(bytes: Bytes) -> Result<Self> {
        let (packed, survey) = (bytes.as_ref().len() as u64, Survey::of(bytes.as_ref())?);
        Ok(Self { book: Xls::new(Cursor::new(bytes)).map_err(damaged)?, survey, packed })
    }
}

impl Workbook for Book {
    fn sheets(&self) -> &[Sheet] {
        self.book.sheets_metadata()
    }

    fn counts_from_1904(&self) -> bool {
        self.book.has_1904_epoch()
    }

    fn render(&mut self, name: &str) -> Result<Rendering> {
        let sheet = self.sheets().iter().position(|sheet| sheet.name == name).unwrap_or(0);
        let merged = self.book.merge_cells_by_sheet_name(name).map_err(damaged)?;
        let cells = self.book.worksheet_range(name).map_err(damaged)?;
        let (first_row, first_column) = cells.start().unwrap_or_default();
        let mut writer = SheetWriter::new(self.packed, merged);
        for (row, column, data) in cells.used_cells() {
            let (row, column) = (first_row + row as u32, first_column + column as u32);
            writer.add(
                row,
                column,
                Value::new(data.clone(), self.survey.shows_percent(sheet, row, column)),
            )?;
        }
        writer.finish()
    }
}
