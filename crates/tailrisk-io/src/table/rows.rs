//! Splits a stream of text into rows of cells, without allocating for any of them.

use super::template::LANE;
use crate::Separator;
use crate::cell::number;
use crate::limits::{self, MAX_COLUMNS, MAX_LINE_BYTES};
use crate::source::read_error;
use evt_core::{Cancel, Cause, Error, Result};
use std::io::{ErrorKind, Read};
use std::ops::Range;
use wide::u8x16;

/// Small enough to stay in the processor's cache.
const BUFFER_BYTES: usize = 64 << 10;
/// The bytes examined at once. As many follow the text, so that a load never runs off the buffer.
const BLOCK: usize = 64;

/// One row. Cell `i` runs from `bounds[i]` to the byte before `bounds[i + 1]`.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    /// The line on which the row starts, from 1.
    pub line: usize,
    text: &'a [u8],
    bounds: &'a [u32],
}

impl<'a> Row<'a> {
    pub(crate) fn width(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The length of the row's text.
    pub(super) fn bytes(&self) -> usize {
        (self.bounds[self.width()] - self.bounds[0]) as usize
    }

    /// The buffer in which the row lies.
    #[inline(always)]
    pub(super) fn text(&self) -> &'a [u8] {
        self.text
    }

    /// Where these cells lie in the [`text`](Self::text), with their spaces and the separators between them.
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
        self.cells().all(|cell| cell.is_empty() || crate::cell::text(cell).is_empty())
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
        Row { line: self.line, text: &self.text, bounds: &self.bounds }
    }
}

/// A bit for each byte of a block.
struct Marks {
    /// Those before the first stop.
    separators: u64,
    /// Line ends and quotes.
    stops: u64,
}

impl Marks {
    #[inline(always)]
    fn of(block: &[u8; BLOCK], separator: u8x16) -> Self {
        let [feed, carriage, quote] = [b'\n', b'\r', b'"'].map(u8x16::splat);
        let (mut separators, mut stops) = (0_u64, 0_u64);
        for (index, lane) in block.as_chunks::<LANE>().0.iter().enumerate() {
            let lane = u8x16::from(*lane);
            let stop = lane.simd_eq(feed) | lane.simd_eq(carriage) | lane.simd_eq(quote);
            separators |= u64::from(lane.simd_eq(separator).to_bitmask()) << (LANE * index);
            stops |= u64::from(stop.to_bitmask()) << (LANE * index);
        }
        Self { separators: separators & stops.wrapping_sub(1) & !stops, stops }
    }
}

/// A cursor over the rows of a text.
pub(super) struct Rows {
    reader: Box<dyn Read + Send>,
    /// The unread text is `buffer[start..end]`. A line feed follows it, to stop every scan.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    exhausted: bool,
    /// The position and line to which [`Self::rewind`] returns.
    pin: Option<(usize, usize)>,
    pub separator: Separator,
    next_line: usize,
    line: usize,
    bounds: Vec<u32>,
    /// The current row, if it had to be rewritten without its quotes.
    unquoted: Vec<u8>,
}

impl Rows {
    pub(super) fn new(reader: Box<dyn Read + Send>, separator: Separator) -> Result<Self> {
        let mut rows = Self {
            reader,
            buffer: vec![0; BUFFER_BYTES + BLOCK],
            start: 0,
            end: 0,
            exhausted: false,
            pin: None,
            separator,
            next_line: 1,
            line: 0,
            bounds: vec![0, 1],
            unquoted: Vec::new(),
        };
        rows.refill()?;
        while rows.buffer[rows.start..rows.end].starts_with("\u{feff}".as_bytes()) {
            rows.start += 3;
        }
        Ok(rows)
    }

    /// The row that [`Self::advance`] last found.
    #[inline]
    pub(super) fn row(&self) -> Row<'_> {
        let text = if self.unquoted.is_empty() { &self.buffer } else { &self.unquoted };
        Row { line: self.line, text, bounds: &self.bounds }
    }

    /// The line on which the next row starts.
    pub(super) fn next_line(&self) -> usize {
        self.next_line
    }

    /// Whether the text ended in the current row, with no line end.
    pub(super) fn ended_abruptly(&self) -> bool {
        self.start > self.end
    }

    /// The text that is in the buffer and unread.
    pub(super) fn ahead(&self) -> &[u8] {
        &self.buffer[self.start.min(self.end)..self.end]
    }

    /// Keeps all text from here on until [`Self::rewind`].
    pub(super) fn pin(&mut self) {
        self.pin = Some((self.start, self.next_line));
    }

    pub(super) fn rewind(&mut self) {
        (self.start, self.next_line) = self.pin.take().unwrap_or((self.start, self.next_line));
    }

    /// Moves to the next row; false at the end of the text.
    #[inline]
    pub(super) fn advance(&mut self) -> Result<bool> {
        loop {
            if self.exhausted && self.start >= self.end {
                return Ok(false);
            }
            let (stop, inner_lines) = match self.split_plain() {
                Some(stop) => (stop, 0),
                None => self.split_quoted()?,
            };
            if (stop - self.start) as u64 > MAX_LINE_BYTES || self.bounds.len() as u64 > MAX_COLUMNS + 1 {
                return Err(self.too_long(stop));
            }
            // A carriage return at the end of the buffer may be half of a line end.
            if stop + 1 >= self.end && !self.exhausted {
                self.refill()?;
                continue;
            }
            self.start =
                stop + 1 + usize::from(stop + 1 < self.end && self.buffer[stop..stop + 2] == *b"\r\n");
            self.line = self.next_line;
            self.next_line += 1 + inner_lines;
            return Ok(true);
        }
    }

    #[cold]
    fn too_long(&self, stop: usize) -> Error {
        let (what, limit) = match (stop - self.start) as u64 > MAX_LINE_BYTES {
            true => ("bytes", MAX_LINE_BYTES),
            false => ("cells", MAX_COLUMNS),
        };
        Error::limit_exceeded(format_args!("the number of {what} in line {}", self.next_line), limit)
    }

    /// Splits a row without quotes where it lies, and gives the position of its line end.
    #[inline]
    fn split_plain(&mut self) -> Option<usize> {
        if self.separator == Separator::Space {
            return None;
        }
        let separator = u8x16::splat(self.separator.byte());
        self.unquoted.clear();
        self.bounds.clear();
        self.bounds.push(self.start as u32);
        let mut at = self.start;
        loop {
            let Marks { mut separators, stops } = Marks::of(self.buffer[at..].first_chunk()?, separator);
            // With the count known, the loop need not look for room at each turn.
            self.bounds.extend((0..separators.count_ones()).map(|_| {
                let next_cell = at as u32 + separators.trailing_zeros() + 1;
                separators &= separators - 1;
                next_cell
            }));
            if stops != 0 {
                let stop = at + stops.trailing_zeros() as usize;
                self.bounds.push(stop as u32 + 1);
                return (self.buffer[stop] != b'"').then_some(stop);
            }
            at += BLOCK;
        }
    }

    /// Splits any row into a copy, and gives the position of its line end and the line ends inside it.
    #[inline(never)]
    fn split_quoted(&mut self) -> Result<(usize, usize)> {
        let (separator, spaced) = (self.separator.byte(), self.separator == Separator::Space);
        let splits = |byte: u8| byte == separator || (spaced && byte == b'\t');
        let ends = |byte: u8| byte == b'\n' || byte == b'\r';
        let text = &self.buffer[..=self.end];
        let skip_spaces =
            |at: usize| at + text[at..].iter().take_while(|&&b| b == b' ' || (spaced && b == b'\t')).count();
        self.unquoted.clear();
        self.bounds.clear();
        self.bounds.push(0);
        let (mut at, mut inner_lines) = (self.start, 0);
        loop {
            at = skip_spaces(at);
            // Spreadsheets write ="007" to keep a number as text.
            at += usize::from(text[at..].starts_with(b"=\""));
            if text[at] == b'"' {
                let lines_before = inner_lines;
                loop {
                    let Some(length) = memchr::memchr(b'"', &text[at + 1..]) else {
                        return if self.exhausted { Err(self.open_quote()) } else { Ok((self.end, 0)) };
                    };
                    let inside = &text[at + 1..at + 1 + length];
                    inner_lines += inside.iter().filter(|&&byte| byte == b'\n').count();
                    inner_lines += usize::from(inner_lines == lines_before && inside.contains(&b'\r'));
                    self.unquoted.extend_from_slice(inside);
                    at += length + 2;
                    if text[at] != b'"' {
                        break;
                    }
                    self.unquoted.push(b'"');
                }
                // A stray quote would otherwise swallow the rows up to the next one.
                let next = text[if spaced { at } else { skip_spaces(at) }];
                if inner_lines > lines_before && !splits(next) && !ends(next) {
                    return Err(self.open_quote());
                }
            }
            let length = text[at..].iter().take_while(|&&byte| !splits(byte) && !ends(byte)).count();
            self.unquoted.extend_from_slice(&text[at..at + length]);
            self.unquoted.push(b',');
            self.bounds.push(self.unquoted.len() as u32);
            at = if spaced { skip_spaces(at + length) } else { at + length };
            if ends(text[at]) || self.bounds.len() as u64 > MAX_COLUMNS + 1 {
                self.unquoted.extend_from_slice(&[0; LANE]);
                return Ok((at, inner_lines));
            }
            at += usize::from(!spaced);
        }
    }

    fn open_quote(&self) -> Error {
        Error::parse(self.next_line, Some(self.bounds.len()), "a quote opens here and is not closed")
            .caused_by(Cause::Damaged)
    }

    /// Drops the text that has been read, or else grows the buffer, and fills it.
    fn refill(&mut self) -> Result<()> {
        Cancel::check()?;
        let dropped = self.pin.map_or(self.start, |(position, _)| position);
        self.buffer.copy_within(dropped..self.end, 0);
        (self.start, self.end) = (self.start - dropped, self.end - dropped);
        self.pin = self.pin.map(|(_, line)| (0, line));
        let mut room = self.buffer.len() - BLOCK;
        if self.end > room / 2 {
            limits::reserve(&mut self.buffer, room)?;
            room *= 2;
            self.buffer.resize(room + BLOCK, 0);
        }
        while self.end < room && !self.exhausted {
            match self.reader.read(&mut self.buffer[self.end..room]) {
                Ok(0) => self.exhausted = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    self.buffer[self.end] = b'\n';
                    return Err(read_error(error));
                }
            }
        }
        self.buffer[self.end] = b'\n';
        Ok(())
    }
}
