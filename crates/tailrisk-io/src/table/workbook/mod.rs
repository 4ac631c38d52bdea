//! The sheet of a workbook that contains the table.

mod sheet;
mod xls;
mod xls_records;
mod xlsx;

use super::render::{Rendered, Rendering, guarded};
use crate::Format;
use crate::format::position;
use crate::source::Bytes;
use calamine::{Sheet, SheetType, SheetVisible};
use evt_core::{Cause, Date, Error, Result};

/// A cover sheet contains a few numbers at most, so the first sheet with more is the table.
const COVER_NUMBERS: usize = 10;
const SHEETS_TRIED: usize = 20;

/// What the two formats of workbook have in common.
trait Workbook {
    fn sheets(&self) -> &[Sheet];
    /// Whether days count from 1904, as in Excel for the Mac until 2011.
    fn counts_from_1904(&self) -> bool;
    fn render(&mut self, sheet: &str) -> Result<Rendering>;
}

pub(super) fn render_xlsx(bytes: Bytes, format: &Format) -> Result<Rendered> {
    guarded("xlsx", || render_table(&mut xlsx::Book::open(bytes)?, format))
}

pub(super) fn render_xls(bytes: Bytes, format: &Format) -> Result<Rendered> {
    guarded("xls", || render_table(&mut xls::Book::open(bytes)?, format))
}

fn render_table(book: &mut impl Workbook, format: &Format) -> Result<Rendered> {
    let mut best: Option<(String, Rendering)> = None;
    for name in candidates(book.sheets(), format)? {
        let sheet = book.render(&name)?;
        let is_table = sheet.numbers > COVER_NUMBERS;
        if best.as_ref().is_none_or(|(_, best)| sheet.numbers > best.numbers) {
            best = Some((name, sheet));
        }
        if is_table {
            break;
        }
    }
    let Some((name, sheet)) = best else {
        let reason = "the workbook has no visible sheet; name one with `sheet`";
        return Err(Error::because(Cause::Empty, reason).settled_by("sheet"));
    };
    let note = match book.sheets().len() {
        1 => format!("sheet \"{name}\""),
        count => format!("sheet \"{name}\" of {count} (`sheet` chooses another)"),
    };
    let day_zero = if book.counts_from_1904() { Some(Date::new(1904, 1, 1)?) } else { None };
    Ok(sheet.finish(note, day_zero))
}

/// The sheet that is requested, else the visible ones.
fn candidates(sheets: &[Sheet], format: &Format) -> Result<Vec<String>> {
    if let Some(wanted) = &format.sheet {
        let names: Vec<_> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
        return Ok(vec![names[position("sheet", wanted, &names)?].clone()]);
    }
    let visible = sheets
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    Ok(visible.take(SHEETS_TRIED).map(|sheet| sheet.name.clone()).collect())
}

/// Whether a number format multiplies by 100: `0.00%` does, but `0.00"%"` and `0.00\%` only show the sign.
fn shows_percent(format_code: &str) -> bool {
    let mut letters = format_code.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '%' => return true,
            '\\' | '_' | '*' => _ = letters.next(),
            '"' => _ = letters.find(|&next| next == '"'),
            _ => {}
        }
    }
    false
}
