//! Splits a stream of text into rows of cells, without allocating for any of them.

use super::Row;
use super::template::LANE;
use super::unquote::{Split, Unquoter};
use crate::Separator;
use crate::limits::{self, MAX_COLUMNS, MAX_LINE_BYTES};
use crate::source::read_error;
use evt_core::{Cancel, Cause, Error, Result};
use std::io::{ErrorKind, Read};
use wide::u8x16;

/// Small enough to stay in the processor's cache.
const BUFFER_BYTES: usize = 64 << 10;
/// The bytes examined at once. As many follow the text, so that a load never runs off the buffer.
const BLOCK: usize = 64;
/// How far [`Rows::peek`] looks for a line end.
const BLOCKS_PEEKED: usize = 16;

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

/// The first cells of a row that is not yet passed.
pub(super) struct Peeked<'a> {
    pub row: Row<'a>,
    /// The number of all its cells.
    pub width: usize,
    /// The position of its line end.
    pub stop: usize,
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
        let is_verbatim = self.unquoted.is_empty();
        let text = if is_verbatim { &self.buffer } else { &self.unquoted };
        Row { line: self.line, text, bounds: &self.bounds, is_verbatim }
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

    /// As [`Self::ahead`], but a line feed and then any bytes follow.
    #[inline(always)]
    pub(super) fn ahead_and_padding(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Splits the next row, but for its first `skipped` bytes, into as many cells as `bounds` has room for.
    /// `None` if it has quotes, is long, or is not wholly in the buffer.
    #[inline(always)]
    pub(super) fn peek<'a>(&'a self, skipped: usize, bounds: &'a mut [u32]) -> Option<Peeked<'a>> {
        let (separator, start) = (u8x16::splat(self.separator.byte()), self.start + skipped);
        let (mut slots, mut width) = (bounds.iter_mut(), 1);
        *slots.next()? = start as u32;
        for block in 0..BLOCKS_PEEKED {
            let at = start + block * BLOCK;
            let Marks { separators, stops } = Marks::of(self.buffer.get(at..)?.first_chunk()?, separator);
            width += separators.count_ones() as usize;
            let mut ends = separators | (stops & stops.wrapping_neg());
            while ends != 0
                && let Some(slot) = slots.next()
            {
                *slot = at as u32 + ends.trailing_zeros() + 1;
                ends &= ends - 1;
            }
            if stops != 0 {
                let stop = at + stops.trailing_zeros() as usize;
                let is_plain = stop + 1 < self.end && self.buffer[stop] != b'"' && slots.len() == 0;
                let row = Row { line: self.next_line, text: &self.buffer, bounds, is_verbatim: true };
                return is_plain.then_some(Peeked { row, width, stop });
            }
        }
        None
    }

    /// Moves past the row whose line end is at `stop`.
    #[inline(always)]
    pub(super) fn pass(&mut self, stop: usize, inner_lines: usize) {
        self.start = stop + 1 + usize::from(stop + 1 < self.end && self.buffer[stop..stop + 2] == *b"\r\n");
        self.line = self.next_line;
        self.next_line += 1 + inner_lines;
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
            let Split { stop, inner_lines } = match self.split_plain() {
                Some(stop) => Split { stop, inner_lines: 0 },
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
            self.pass(stop, inner_lines);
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
            while separators != 0 {
                self.bounds.push(at as u32 + separators.trailing_zeros() + 1);
                separators &= separators - 1;
            }
            if stops != 0 {
                let stop = at + stops.trailing_zeros() as usize;
                self.bounds.push(stop as u32 + 1);
                return (self.buffer[stop] != b'"').then_some(stop);
            }
            at += BLOCK;
        }
    }

    /// Splits any row into a copy.
    #[inline(never)]
    fn split_quoted(&mut self) -> Result<Split> {
        let unquoter = Unquoter::new(&self.buffer[..=self.end], self.start, self.separator, self.exhausted);
        unquoter.split(&mut self.unquoted, &mut self.bounds).ok_or_else(|| {
            Error::parse(self.next_line, Some(self.bounds.len()), "a quote opens here and is not closed")
                .caused_by(Cause::Damaged)
        })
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
