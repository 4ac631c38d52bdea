//! A frame as text, written a row at a time so that it is never in memory twice.

use super::render::{write_number, write_text};
use crate::source::{Frame, FrameColumn};
use evt_core::{Error, Result};
use std::io::{self, Cursor, Read, Write};
use std::sync::Arc;

pub(super) struct FrameText {
    frame: Arc<Frame>,
    /// The rows that are not yet written.
    rows: std::ops::Range<usize>,
    line: Cursor<Vec<u8>>,
}

impl FrameText {
    pub(super) fn new(frame: Arc<Frame>) -> Result<Self> {
        let rows = frame.columns.first().map_or(0, FrameColumn::len);
        for (name, column) in frame.headers.iter().zip(&frame.columns) {
            if column.len() != rows {
                return Err(Error::length_mismatch(
                    format_args!("values in column \"{name}\""),
                    column.len(),
                    rows,
                ));
            }
        }
        // The columns of a bare matrix are named by their numbers.
        let is_bare = Self::has_header(&frame) && frame.headers.iter().all(|name| name.trim().is_empty());
        let mut line = Vec::new();
        for (index, name) in frame.headers.iter().enumerate() {
            write_text(&mut line, &if is_bare { (index + 1).to_string() } else { name.clone() })?;
            line.push(b',');
        }
        end_line(&mut line);
        Ok(Self { frame, rows: 0..rows, line: Cursor::new(line) })
    }

    /// A single series without a name needs no header: it is named after the frame.
    pub(super) fn has_header(frame: &Frame) -> bool {
        let numeric = frame.columns.iter().filter(|column| matches!(column, FrameColumn::Numbers(_)));
        frame.headers.iter().any(|name| !name.trim().is_empty()) || numeric.count() > 1
    }

    fn write_row(&mut self, row: usize) -> io::Result<()> {
        self.line.set_position(0);
        let line = self.line.get_mut();
        line.clear();
        for column in &self.frame.columns {
            match column {
                // A row of empty cells would be passed over, and the later rows of an undated frame would move up.
                FrameColumn::Numbers(values) if values[row].is_nan() => line.extend(b"NA"),
                FrameColumn::Numbers(values) => write_number(line, values[row])?,
                FrameColumn::Dates(dates) => dates[row].map_or(Ok(()), |date| write!(line, "{date}"))?,
                FrameColumn::Texts(texts) => write_text(line, &texts[row])?,
            }
            line.push(b',');
        }
        end_line(line);
        Ok(())
    }
}

/// Replaces the comma after the last cell.
fn end_line(line: &mut Vec<u8>) {
    line.pop();
    line.push(b'\n');
}

impl Read for FrameText {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.position() == self.line.get_ref().len() as u64
            && let Some(row) = self.rows.next()
        {
            self.write_row(row)?;
        }
        self.line.read(buffer)
    }
}
