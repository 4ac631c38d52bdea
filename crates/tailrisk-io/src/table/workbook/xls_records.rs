//! What calamine does not tell of an xls workbook: which cells show a percentage, and, before it lays every
//! sheet out as a full rectangle, how large those would be. The records are those of Microsoft's `[MS-XLS]`.

use super::shows_percent;
use crate::limits::{self, MAX_BUFFERED_BYTES};
use evt_core::{Cause, Error, Result};
use std::collections::HashSet;
use std::fmt::Display;
use std::io::{Cursor, Read};

const END_OF_SHEET: u16 = 0x000a;
const PASSWORD: u16 = 0x002f;
const SHEET_OFFSET: u16 = 0x0085;
const CELL_STYLE: u16 = 0x00e0;
const NUMBER_FORMAT: u16 = 0x041e;
const ROW_OF_NUMBERS: u16 = 0x00bd;
/// A formula, three kinds of text, two of number, and a truth value. Each starts with its row, column and style.
const SINGLE_CELLS: [u16; 7] = [0x0006, 0x00d6, 0x00fd, 0x0204, 0x0203, 0x027e, 0x0205];
/// `0%` and `0.00%`.
const BUILT_IN_PERCENT_FORMATS: [u16; 2] = [9, 10];

pub(super) fn damaged(error: impl Display) -> Error {
    Error::because(Cause::Damaged, format_args!("the xls file is damaged or cut short ({error})"))
}

fn protected() -> Error {
    Error::because(Cause::Unsupported, "the workbook is protected by a password; save it without one")
}

pub(super) struct Survey {
    /// For each sheet, the row and column of each percentage.
    percentages: Vec<HashSet<(u32, u32)>>,
}

struct Record<'a> {
    kind: u16,
    body: &'a [u8],
}

struct Cell {
    row: u32,
    column: u32,
    style: usize,
}

/// What the records before the first sheet say.
struct Globals {
    sheet_offsets: Vec<usize>,
    is_percent_style: Vec<bool>,
}

impl Survey {
    pub(super) fn of(file: &[u8]) -> Result<Self> {
        let stream = workbook_stream(file)?;
        let globals = Globals::read(&stream)?;
        let (mut percentages, mut footprint) = (Vec::new(), 0);
        for &offset in &globals.sheet_offsets {
            let (mut in_percent, mut rows, mut columns) = (HashSet::new(), 0, 0);
            for record in records(stream.get(offset..).unwrap_or_default()) {
                // Several sheets may claim the same records.
                footprint += record.body.len() as u64 + 4;
                for cell in record.cells() {
                    (rows, columns) = (rows.max(cell.row + 1), columns.max(cell.column + 1));
                    if globals.is_percent_style.get(cell.style) == Some(&true) {
                        in_percent.insert((cell.row, cell.column));
                    }
                }
            }
            footprint += u64::from(rows) * u64::from(columns) * size_of::<calamine::Data>() as u64;
            limits::check_expansion(file.len() as u64, footprint, MAX_BUFFERED_BYTES)?;
            percentages.push(in_percent);
        }
        Ok(Self { percentages })
    }

    pub(super) fn shows_percent(&self, sheet: usize, row: u32, column: u32) -> bool {
        self.percentages.get(sheet).is_some_and(|cells| cells.contains(&(row, column)))
    }
}

/// An xls file is a small file system, and the workbook is one file in it.
fn workbook_stream(file: &[u8]) -> Result<Vec<u8>> {
    let mut container = cfb::CompoundFile::open(Cursor::new(file)).map_err(damaged)?;
    if container.exists("EncryptedPackage") {
        return Err(protected());
    }
    let name = if container.exists("Workbook") { "Workbook" } else { "Book" };
    let mut stream = Vec::new();
    container
        .open_stream(name)
        .map_err(damaged)?
        .take(file.len() as u64)
        .read_to_end(&mut stream)
        .map_err(damaged)?;
    Ok(stream)
}

impl Globals {
    fn read(stream: &[u8]) -> Result<Self> {
        let mut percent_formats = HashSet::from(BUILT_IN_PERCENT_FORMATS);
        let (mut sheet_offsets, mut style_formats) = (Vec::new(), Vec::new());
        for record in records(stream) {
            match record.kind {
                PASSWORD => return Err(protected()),
                SHEET_OFFSET => {
                    sheet_offsets.push(usize::from(record.word(0)) | usize::from(record.word(1)) << 16)
                }
                CELL_STYLE => style_formats.push(record.word(1)),
                NUMBER_FORMAT if shows_percent(&record.format_code()) => {
                    _ = percent_formats.insert(record.word(0))
                }
                _ => {}
            }
        }
        let is_percent_style = style_formats.iter().map(|format| percent_formats.contains(format)).collect();
        Ok(Self { sheet_offsets, is_percent_style })
    }
}

/// The records up to the end of the sheet.
fn records(mut stream: &[u8]) -> impl Iterator<Item = Record<'_>> {
    let next = move || {
        let (&[kind_low, kind_high, low, high], rest) = stream.split_first_chunk()?;
        let (body, rest) = rest.split_at_checked(u16::from_le_bytes([low, high]).into())?;
        stream = rest;
        Some(Record { kind: u16::from_le_bytes([kind_low, kind_high]), body })
    };
    std::iter::from_fn(next).take_while(|record| record.kind != END_OF_SHEET)
}

impl Record<'_> {
    /// The 16-bit number at this index; 0 past the end.
    fn word(&self, index: usize) -> u16 {
        self.body.as_chunks().0.get(index).map_or(0, |&pair| u16::from_le_bytes(pair))
    }

    /// The ASCII letters after the format's number and length, be the text in one byte a letter or two.
    fn format_code(&self) -> String {
        self.body
            .iter()
            .skip(3)
            .filter(|byte| byte.is_ascii_graphic())
            .map(|&byte| char::from(byte))
            .collect()
    }

    fn cells(&self) -> impl Iterator<Item = Cell> {
        // In a row of numbers, each takes three words: its style and its value.
        let count = match self.kind {
            ROW_OF_NUMBERS => self.body.len().saturating_sub(6) / 6,
            kind => usize::from(SINGLE_CELLS.contains(&kind)),
        };
        (0..count).map(|index| Cell {
            row: self.word(0).into(),
            column: u32::from(self.word(1)) + index as u32,
            style: self.word(2 + 3 * index).into(),
        })
    }
}
