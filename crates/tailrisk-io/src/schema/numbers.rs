//! The decimal mark, decided once for a whole file.

use crate::cell::date;
use crate::cell::number::{self, Written};
use crate::cell::{self, quoted};
use crate::table::{Row, Table};
use crate::{Decimal, Format, Separator};
use evt_core::{Cause, Error, Result};
use std::ops::ControlFlow;

/// Reads the numbers of one file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Numbers {
    /// `None` where nothing in the file settles it.
    decimal: Option<Decimal>,
    /// The mark for the fast paths; a digit, which they never take for a mark, if there is none.
    mark: u8,
    /// Whether a percent sign is only how a workbook shows a fraction.
    pub percent_is_display: bool,
}

/// The one decimal mark under which a cell is a number, if there is just one.
fn evidence(cell: &[u8]) -> Option<Decimal> {
    // A file printed to three decimals has nothing but such cells, and is searched to its end.
    let undecided = matches!(cell, [b'1'..=b'9', middle @ .., b'.', _, _, _] if middle.len() < 3);
    if (undecided && number::plain(cell, b'.').is_some())
        || !cell.iter().any(|byte| matches!(byte, b'.' | b','))
    {
        return None;
    }
    match (number::spelled(cell, Decimal::Point), number::spelled(cell, Decimal::Comma)) {
        (Some(_), None) => Some(Decimal::Point),
        (None, Some(_)) => Some(Decimal::Comma),
        _ => None,
    }
}

fn evidence_in(row: Row<'_>, columns: &[usize]) -> Option<Decimal> {
    columns.iter().find_map(|&column| evidence(row.cell(column)))
}

/// The mark of a file whose first rows leave it open.
fn search(table: &Table, columns: &[usize]) -> Result<Option<Decimal>> {
    let (mut elsewhere, mut has_comma, mut has_hundreds) = (None, false, false);
    let found = table.scan(|row| {
        elsewhere = elsewhere.or_else(|| row.cells().find_map(evidence));
        for cell in columns.iter().map(|&column| row.cell(column)) {
            has_comma |= cell.contains(&b',');
            has_hundreds |= cell.len() == 3 && date::whole(cell).is_some();
        }
        evidence_in(row, columns).map_or(ControlFlow::Continue(()), ControlFlow::Break)
    })?;
    // Only cells such as 1.234 remain. Semicolons suggest that they are thousands, and so does a 987.
    let is_point = match table.separator() {
        Separator::Comma => !has_comma,
        Separator::Semicolon => false,
        _ => !has_comma && !has_hundreds,
    };
    Ok(found.or(elsewhere).or(is_point.then_some(Decimal::Point)))
}

impl Numbers {
    /// Takes the mark from the first cell that settles it, looking at `columns` before the others.
    /// A cell that contradicts it is refused when it is read.
    pub(crate) fn decide(table: &Table, columns: &[usize], format: &Format) -> Result<Self> {
        let mut decimal = format.decimal.or_else(|| table.sample().find_map(|row| evidence_in(row, columns)));
        if decimal.is_none() {
            decimal = search(table, columns)?;
        }
        let mark = decimal.map_or(b'0', |decimal| if decimal == Decimal::Point { b'.' } else { b',' });
        Ok(Self { decimal, mark, percent_is_display: table.is_workbook() })
    }

    /// The number in a cell, NaN if it is missing, or `None` for [`Self::fault`] to explain.
    #[inline(always)]
    pub(crate) fn read(&self, row: &Row<'_>, column: usize) -> Option<Written> {
        match self.read_short(row, column) {
            Some(value) => Some(Written { value, percent: false }),
            None => self.read_any(row.cell(column)),
        }
    }

    /// The number in a cell, if it is a few digits without a sign.
    #[inline(always)]
    pub(crate) fn read_short(&self, row: &Row<'_>, column: usize) -> Option<f64> {
        row.short_number(column, self.mark)
    }

    fn read_any(&self, cell: &[u8]) -> Option<Written> {
        let bare = |value| Written { value, percent: false };
        if cell.is_empty() {
            return Some(bare(f64::NAN));
        }
        let spelled = || match self.decimal {
            Some(decimal) => number::spelled(cell, decimal),
            None => number::spelled(cell, Decimal::Point)
                .filter(|&n| Some(n) == number::spelled(cell, Decimal::Comma)),
        };
        (number::plain(cell, self.mark).map(bare).or_else(spelled))
            .or_else(|| cell::is_missing(cell).then_some(bare(f64::NAN)))
    }

    #[cold]
    pub(crate) fn fault(&self, row: &Row<'_>, column: usize) -> Error {
        let cell = row.cell(column);
        if cell == cell::UNCOMPUTED_FORMULA.as_bytes() {
            let reason = "the cell contains a formula that was never computed; open the workbook in a spreadsheet and save it";
            return row.fault(column, reason).caused_by(Cause::MissingValue);
        }
        let fault = |reason: &str| row.fault(column, format_args!("{} {reason}", quoted(cell)));
        if number::rough(cell).is_none() {
            return fault("is not a number; correct it, or leave the cell empty");
        }
        let (cause, reason) = match self.decimal {
            None => (
                Cause::Ambiguous,
                "may have a decimal mark or a thousands mark, and no other cell settles it; give `decimal = point` or `decimal = comma`",
            ),
            Some(Decimal::Point) => (
                Cause::Inconsistent,
                "does not fit the decimal point taken for this file; correct it, or give `decimal = comma`",
            ),
            Some(Decimal::Comma) => (
                Cause::Inconsistent,
                "does not fit the decimal comma taken for this file; correct it, or give `decimal = point`",
            ),
        };
        fault(reason).caused_by(cause).settled_by("decimal")
    }

    pub(crate) fn note(&self) -> Option<String> {
        (self.decimal == Some(Decimal::Comma)).then(|| "decimal comma".into())
    }
}
