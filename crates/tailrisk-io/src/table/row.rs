//! One row of cells.

use crate::cell::{self, number};
use evt_core::{Cause, Error};
use std::ops::Range;

/// One row. Cell `i` runs from `bounds[i]` to the byte before `bounds[i + 1]`.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    /// The line on which the row starts, from 1.
    pub line: usize,
    /// The buffer in which the row lies.
    pub(super) text: &'a [u8],
    pub(super) bounds: &'a [u32],
    /// Whether the text is the file's own, with no quotes taken out.
    pub(super) is_verbatim: bool,
}

impl<'a> Row<'a> {
    pub(crate) fn width(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The length of the row's text.
    pub(super) fn bytes(&self) -> usize {
        (self.bounds[self.width()] - self.bounds[0]) as usize
    }

    /// Where these cells lie in `text`, with their spaces and the separators between them.
    #[inline(always)]
    pub(super) fn place(&self, columns: Range<usize>) -> Option<Range<usize>> {
        Some(*self.bounds.get(columns.start)? as usize..*self.bounds.get(columns.end)? as usize - 1)
    }

    /// The cell without the spaces around it; empty past the end of the row.
    #[inline]
    pub(crate) fn cell(&self, column: usize) -> &'a [u8] {
        match self.bounds.get(column..column + 2) {
            Some(&[start, next]) => self.text[start as usize..next as usize - 1].trim_ascii(),
            _ => &[],
        }
    }

    pub(crate) fn cells(self) -> impl Iterator<Item = &'a [u8]> {
        (0..self.width()).map(move |column| self.cell(column))
    }

    /// The cell's value if it is a few bare digits, as most are.
    #[inline(always)]
    pub(crate) fn short_number(&self, column: usize, mark: u8) -> Option<f64> {
        let &[start, next] = self.bounds.get(column..column + 2)? else { return None };
        let length = (next - start - 1) as usize;
        if length.wrapping_sub(1) >= 8 {
            return None;
        }
        number::short(*self.text.get(start as usize..)?.first_chunk()?, length, mark)
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.cells().all(|cell| cell.is_empty() || cell::text(cell).is_empty())
    }

    /// An error about one cell.
    pub(crate) fn fault(&self, column: usize, reason: impl std::fmt::Display) -> Error {
        Error::parse(self.line, Some(column + 1), reason).caused_by(Cause::Unreadable)
    }

    pub(super) fn keep(&self) -> KeptRow {
        let (start, end) = (self.bounds[0], self.bounds[self.width()] - 1);
        KeptRow {
            line: self.line,
            text: self.text[start as usize..end as usize].to_vec(),
            bounds: self.bounds.iter().map(|bound| bound - start).collect(),
        }
    }
}

/// A row that outlives the buffer.
#[derive(Debug, Clone)]
pub(super) struct KeptRow {
    line: usize,
    text: Vec<u8>,
    bounds: Vec<u32>,
}

impl KeptRow {
    pub(super) fn row(&self) -> Row<'_> {
        Row { line: self.line, text: &self.text, bounds: &self.bounds, is_verbatim: false }
    }
}
