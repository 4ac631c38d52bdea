//! The general way to split a row: with quotes, or with runs of spaces between the cells.

use super::template::LANE;
use crate::Separator;
use crate::limits::MAX_COLUMNS;

/// Where a row ends.
pub(super) struct Split {
    /// The position of its line end.
    pub stop: usize,
    /// The line ends inside its cells.
    pub inner_lines: usize,
}

/// A cursor within one row.
pub(super) struct Unquoter<'a> {
    /// A line feed ends it, to stop every scan.
    text: &'a [u8],
    at: usize,
    separator: u8,
    is_spaced: bool,
    /// Whether the file ends where the text does.
    is_whole: bool,
    inner_lines: usize,
}

enum Quoted {
    Closed,
    /// The text ends inside the quotes.
    Open,
    /// The quote that seems to close the cell is in a later row.
    Stray,
}

impl<'a> Unquoter<'a> {
    pub(super) fn new(text: &'a [u8], start: usize, separator: Separator, is_whole: bool) -> Self {
        let is_spaced = separator == Separator::Space;
        Self { text, at: start, separator: separator.byte(), is_spaced, is_whole, inner_lines: 0 }
    }

    /// Copies the cells, with commas between them, and notes where each starts. `None` if a quote is never closed.
    pub(super) fn split(mut self, cells: &mut Vec<u8>, bounds: &mut Vec<u32>) -> Option<Split> {
        cells.clear();
        bounds.clear();
        bounds.push(0);
        loop {
            self.at = self.after_spaces();
            // Spreadsheets write ="007" to keep a number as text.
            self.at += usize::from(self.text[self.at..].starts_with(b"=\""));
            if self.text[self.at] == b'"' {
                match self.copy_quoted(cells) {
                    Quoted::Closed => {}
                    Quoted::Open if !self.is_whole => {
                        return Some(Split { stop: self.text.len() - 1, inner_lines: 0 });
                    }
                    Quoted::Open | Quoted::Stray => return None,
                }
            }
            self.copy_bare(cells);
            cells.push(b',');
            bounds.push(cells.len() as u32);
            if self.is_spaced {
                self.at = self.after_spaces();
            }
            if ends_line(self.text[self.at]) || bounds.len() as u64 > MAX_COLUMNS + 1 {
                // The fast paths load more bytes than a cell has.
                cells.extend_from_slice(&[0; LANE]);
                return Some(Split { stop: self.at, inner_lines: self.inner_lines });
            }
            self.at += usize::from(!self.is_spaced);
        }
    }

    /// Copies what lies between the quote at the cursor and its partner. Two quotes in a row stand for one.
    fn copy_quoted(&mut self, cells: &mut Vec<u8>) -> Quoted {
        let mut lines = 0;
        loop {
            let rest = &self.text[self.at + 1..];
            let Some(length) = memchr::memchr(b'"', rest) else { return Quoted::Open };
            let inside = &rest[..length];
            lines += inside.iter().filter(|&&byte| byte == b'\n').count();
            lines += usize::from(lines == 0 && inside.contains(&b'\r'));
            cells.extend_from_slice(inside);
            self.at += length + 2;
            if self.text[self.at] != b'"' {
                break;
            }
            cells.push(b'"');
        }
        self.inner_lines += lines;
        let next = self.text[if self.is_spaced { self.at } else { self.after_spaces() }];
        if lines > 0 && !self.ends_cell(next) { Quoted::Stray } else { Quoted::Closed }
    }

    fn copy_bare(&mut self, cells: &mut Vec<u8>) {
        let rest = &self.text[self.at..];
        let length = rest.iter().take_while(|&&byte| !self.ends_cell(byte)).count();
        cells.extend_from_slice(&rest[..length]);
        self.at += length;
    }

    fn after_spaces(&self) -> usize {
        let is_space = |&&byte: &&u8| byte == b' ' || (self.is_spaced && byte == b'\t');
        self.at + self.text[self.at..].iter().take_while(is_space).count()
    }

    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.separator || (self.is_spaced && byte == b'\t') || ends_line(byte)
    }
}

fn ends_line(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}
