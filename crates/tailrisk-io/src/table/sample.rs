//! The first rows of a file, and what its columns contain by them.

use super::row::{KeptRow, Row};
use super::rows::Rows;
use crate::Separator;
use crate::cell::words::Field;
use crate::cell::{self, Kind, date};
use evt_core::Result;

/// The rows with data that suffice for the guesses.
const ENOUGH_ROWS: usize = 40;
/// Fewer suffice once the sample has [`MANY_CELLS`].
const ENOUGH_WIDE_ROWS: usize = 12;
const MANY_CELLS: usize = 400;
const MOST_LINES: usize = 2000;
const MOST_BYTES: usize = 4 << 20;
/// A header and a few rows are taken even if they pass [`MOST_BYTES`], though not beyond eight times that.
const FEWEST_ROWS: usize = 4;

/// A row of the sample, with the kind of each cell.
#[derive(Debug, Clone)]
pub(super) struct Sampled {
    kept: KeptRow,
    pub kinds: Vec<Kind>,
}

impl Sampled {
    fn new(row: Row<'_>) -> Self {
        Self { kept: row.keep(), kinds: row.cells().map(Kind::of).collect() }
    }

    pub(super) fn row(&self) -> Row<'_> {
        self.kept.row()
    }

    pub(super) fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Missing)
    }

    /// The number of cells that are not empty.
    pub(super) fn filled(&self) -> usize {
        self.row().cells().filter(|cell| !cell.is_empty()).count()
    }

    /// The bytes that are in numbers and dates.
    pub(super) fn typed_bytes(&self) -> usize {
        let typed =
            self.row().cells().zip(&self.kinds).filter(|(_, kind)| matches!(kind, Kind::Number | Kind::Date));
        typed.map(|(cell, _)| cell.len()).sum()
    }
}

/// The first rows that are not blank. The cursor stays where it was, and keeps the separator.
pub(super) fn take(rows: &mut Rows, separator: Separator) -> Result<Vec<Sampled>> {
    rows.separator = separator;
    rows.pin();
    let sample = read_enough(rows);
    rows.rewind();
    sample
}

fn read_enough(rows: &mut Rows) -> Result<Vec<Sampled>> {
    let mut sample = Vec::new();
    let (mut typed_rows, mut cells, mut bytes) = (0, 0, 0);
    for _ in 0..MOST_LINES {
        let has_enough = typed_rows >= if cells > MANY_CELLS { ENOUGH_WIDE_ROWS } else { ENOUGH_ROWS };
        let is_too_large = bytes > if sample.len() >= FEWEST_ROWS { MOST_BYTES } else { 8 * MOST_BYTES };
        if has_enough || is_too_large || !rows.advance()? {
            break;
        }
        bytes += rows.row().bytes();
        if !rows.row().is_blank() {
            let sampled = Sampled::new(rows.row());
            typed_rows += usize::from(sampled.typed_bytes() > 0);
            cells += sampled.kinds.len();
            sample.push(sampled);
        }
    }
    Ok(sample)
}

/// What the columns contain, judged from the sample.
#[derive(Debug, Clone)]
pub(super) struct Profile {
    pub kinds: Vec<Kind>,
    /// The first column of dates that is seldom empty. One such as the day of the last trade cannot tell data
    /// from notes.
    pub dates: Option<usize>,
}

/// What one row has in the columns of numbers.
#[derive(Default)]
pub(super) struct Filling {
    pub numbers: usize,
    pub texts: usize,
}

impl Profile {
    pub(super) fn of(sample: &[Sampled]) -> Self {
        let rows: Vec<_> = sample.iter().filter(|sampled| sampled.typed_bytes() > 0).collect();
        let mut widths: Vec<_> = rows.iter().map(|sampled| sampled.kinds.len()).collect();
        widths.sort_unstable();
        let width = widths.get(widths.len() / 2).copied().unwrap_or(0);
        let kinds: Vec<_> = (0..width).map(|column| usual_kind(&rows, column, width)).collect();
        let dates = (0..width).find(|&column| {
            kinds[column] == Kind::Date && count(&rows, column, Kind::Missing) * 4 <= rows.len()
        });
        Self { kinds, dates }
    }

    pub(super) fn filling(&self, row: Row<'_>) -> Filling {
        let mut filling = Filling::default();
        for (cell, _) in row.cells().zip(&self.kinds).filter(|(_, kind)| **kind == Kind::Number) {
            match Kind::of(cell) {
                Kind::Number => filling.numbers += 1,
                Kind::Text | Kind::Date => filling.texts += 1,
                Kind::Missing => {}
            }
        }
        filling
    }

    /// Whether a row is data, be it damaged, rather than a title, a header or a note.
    pub(super) fn fits(&self, row: Row<'_>) -> bool {
        let Some(column) = self.dates else {
            let Filling { numbers, texts } = self.filling(row);
            return numbers > 0
                && numbers >= texts
                && Field::of(&cell::text(row.cell(0))) != Some(Field::Date);
        };
        let cell = row.cell(column);
        match Kind::of(cell) {
            Kind::Date | Kind::Number => true,
            Kind::Text => cell.first().is_some_and(u8::is_ascii_digit) && self.filling(row).numbers > 0,
            Kind::Missing => self.has_only_later_dates(row, column),
        }
    }

    /// `,,2024-01-02,10.5`: each asset has its own dates, and the first has run out.
    fn has_only_later_dates(&self, row: Row<'_>, first: usize) -> bool {
        let is_dated =
            |column: usize| self.kinds[column] == Kind::Date && Kind::of(row.cell(column)) != Kind::Missing;
        cell::is_missing(row.cell(first + 1))
            && (first + 1..self.kinds.len()).any(is_dated)
            && self.filling(row).numbers > 0
    }
}

fn count(rows: &[&Sampled], column: usize, kind: Kind) -> usize {
    rows.iter().filter(|sampled| sampled.kind(column) == kind).count()
}

/// The commonest kind in a column. Numbers such as `20081015`, or `200810` in the first column, are dates.
fn usual_kind(rows: &[&Sampled], column: usize, width: usize) -> Kind {
    let [numbers, dates, texts] =
        [Kind::Number, Kind::Date, Kind::Text].map(|kind| count(rows, column, kind));
    let cells = rows.iter().map(|sampled| sampled.row().cell(column));
    let compact =
        cells.filter(|cell| (cell.len() == 8 || column == 0) && date::compact(cell).is_some()).count();
    if numbers + dates + texts == 0 {
        Kind::Missing
    } else if (dates > 0 && dates >= numbers.max(texts))
        || (width > 1 && compact * 2 > numbers && compact >= texts)
    {
        Kind::Date
    } else if numbers >= texts {
        Kind::Number
    } else {
        Kind::Text
    }
}
