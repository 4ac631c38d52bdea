//! Typed cells as comma-separated text, so that one set of rules serves every kind of file.
//!
//! A number is written with the fewest digits that give it back exactly.

use crate::limits::{self, MAX_BUFFERED_BYTES};
use evt_core::{Cancel, Cause, Date, Error, Result};
use std::fmt::Display;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A sheet or a Parquet file as text.
pub(super) struct Rendered {
    pub bytes: Vec<u8>,
    /// What it was, for the line that says what was understood.
    pub note: String,
    /// The date from which a workbook counts its days.
    pub day_zero: Option<Date>,
}

/// Text in which each cell keeps its row and column.
pub(super) struct Rendering {
    text: Vec<u8>,
    /// The size of the file that the cells come from.
    packed: u64,
    at: Option<(u64, u64)>,
    /// The count of numbers written.
    pub numbers: usize,
}

impl Rendering {
    pub(super) fn new(packed: u64) -> Self {
        Self { text: Vec::new(), packed, at: None, numbers: 0 }
    }

    fn make_room(&mut self, bytes: u64) -> Result<()> {
        limits::check_expansion(self.packed, self.text.len() as u64 + bytes, MAX_BUFFERED_BYTES)?;
        limits::reserve(&mut self.text, bytes as usize)
    }

    /// Goes on to a later cell. Rows and columns count from 0.
    pub(super) fn move_to(&mut self, row: u64, column: u64) -> Result<()> {
        if self.at.is_some_and(|at| (row, column) <= at) {
            let reason = "the cells of the sheet are out of order; save the workbook again";
            return Err(Error::because(Cause::Damaged, reason));
        }
        let (last_row, last_column) = self.at.replace((row, column)).unwrap_or((0, 0));
        if row != last_row {
            Cancel::check()?;
        }
        let commas = if row == last_row { column - last_column } else { column };
        self.make_room(row - last_row + commas)?;
        self.text.resize(self.text.len() + (row - last_row) as usize, b'\n');
        self.text.resize(self.text.len() + commas as usize, b',');
        Ok(())
    }

    pub(super) fn number(&mut self, value: impl Display) -> Result<()> {
        self.make_room(32)?;
        self.numbers += 1;
        Ok(write_number(&mut self.text, value)?)
    }

    /// A fraction that its cell shows in percent. With the sign written, no later stage divides it twice.
    pub(super) fn percentage(&mut self, fraction: f64) -> Result<()> {
        self.number(fraction)?;
        self.text.extend(b"e2%");
        Ok(())
    }

    /// A date, with the time of day unless it is midnight.
    pub(super) fn stamp(&mut self, date: impl Display, seconds: u32) -> Result<()> {
        match seconds {
            0 => self.text(&date.to_string()),
            _ => self.text(&format!("{date} {}", clock(seconds))),
        }
    }

    pub(super) fn text(&mut self, text: &str) -> Result<()> {
        self.make_room(2 * text.len() as u64 + 2)?;
        Ok(write_text(&mut self.text, text)?)
    }

    pub(super) fn finish(self, note: String, day_zero: Option<Date>) -> Rendered {
        Rendered { bytes: self.text, note, day_zero }
    }
}

/// The seconds since midnight as `09:30:00`.
pub(super) fn clock(seconds: u32) -> String {
    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

pub(super) fn write_number(text: &mut Vec<u8>, value: impl Display) -> io::Result<()> {
    let start = text.len();
    write!(text, "{value}")?;
    // With a fourth decimal, the point cannot be taken for a thousands mark.
    if matches!(text[start..], [.., b'.', _, _, _]) {
        text.push(b'0');
    }
    Ok(())
}

pub(super) fn write_text(text: &mut Vec<u8>, cell: &str) -> io::Result<()> {
    if cell.contains([',', '"', '\r', '\n']) {
        return write!(text, "\"{}\"", cell.replace('"', "\"\"").replace(['\r', '\n'], " "));
    }
    text.write_all(cell.as_bytes())
}

/// Runs another crate's decoder, which may panic on a damaged file.
pub(super) fn guarded<T>(kind: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(Error::because(Cause::Damaged, format_args!("the {kind} file is damaged"))))
}
