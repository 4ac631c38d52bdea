//! Typed cells as comma-separated text, so that one reader serves every kind of file.

use crate::limits::{self, MAX_BUFFERED_BYTES};
use evt_core::{Error, Result};
use std::fmt::Display;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// What came out of a container.
pub(super) struct Unpacked {
    pub bytes: Vec<u8>,
    /// Whether the bytes are a [`Rendering`].
    pub rendered: bool,
    pub note: Option<String>,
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
            return Err(Error::unusable("the cells of the sheet are out of order; save the workbook again"));
        }
        let (last_row, last_column) = self.at.replace((row, column)).unwrap_or((0, 0));
        let commas = if row == last_row { column - last_column } else { column };
        self.make_room(row - last_row + commas)?;
        self.text.resize(self.text.len() + (row - last_row) as usize, b'\n');
        self.text.resize(self.text.len() + commas as usize, b',');
        Ok(())
    }

    pub(super) fn number(&mut self, value: impl Display) -> Result<()> {
        self.make_room(32)?;
        let start = self.text.len();
        write!(self.text, "{value}")?;
        // With a fourth decimal, the point cannot be taken for a thousands mark.
        if matches!(self.text[start..], [.., b'.', _, _, _]) {
            self.text.push(b'0');
        }
        self.numbers += 1;
        Ok(())
    }

    pub(super) fn text(&mut self, text: &str) -> Result<()> {
        self.make_room(2 * text.len() as u64 + 2)?;
        if text.contains([',', '"', '\r', '\n']) {
            write!(self.text, "\"{}\"", text.replace('"', "\"\"").replace(['\r', '\n'], " "))?;
        } else {
            self.text.extend_from_slice(text.as_bytes());
        }
        Ok(())
    }

    pub(super) fn finish(self, note: Option<String>) -> Unpacked {
        Unpacked { bytes: self.text, rendered: true, note }
    }
}

/// Runs another crate's decoder, which may panic on a damaged file.
pub(super) fn guarded<T>(kind: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(Error::unusable(format_args!("the {kind} file is damaged"))))
}
