//! Tells title lines, header rows and data apart, by what the columns hold further down.

use super::rows::Row;
use super::sample::Sampled;
use crate::cell::words::Field;
use crate::cell::{self, Kind, date};
use evt_core::{Error, Result};
use std::collections::HashSet;

/// What the columns hold, judged from the sample.
#[derive(Debug, Clone)]
pub(super) struct Profile {
    pub kinds: Vec<Kind>,
    /// The first column of dates.
    pub dates: Option<usize>,
}

impl Profile {
    pub(super) fn of(sample: &[Sampled]) -> Self {
        let rows: Vec<_> = sample.iter().filter(|sampled| sampled.typed_bytes() > 0).collect();
        let mut widths: Vec<_> = rows.iter().map(|sampled| sampled.kinds.len()).collect();
        widths.sort_unstable();
        let width = widths.get(widths.len() / 2).copied().unwrap_or(0);
        let kind = |column: usize| {
            let count = |kind| rows.iter().filter(|sampled| sampled.kind(column) == kind).count();
            let (numbers, dates, texts) = (count(Kind::Number), count(Kind::Date), count(Kind::Text));
            let is_compact = |cell: &[u8]| (cell.len() == 8 || column == 0) && date::compact(cell).is_some();
            let compact = rows.iter().filter(|sampled| is_compact(sampled.row().cell(column))).count();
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
        };
        let kinds: Vec<_> = (0..width).map(kind).collect();
        // A column that is often empty, such as the day of the last trade, cannot tell data from notes.
        let seldom_empty =
            |column| rows.iter().filter(|row| row.kind(column) == Kind::Missing).count() * 4 <= rows.len();
        let dates = (0..width).find(|&column| kinds[column] == Kind::Date && seldom_empty(column));
        Self { kinds, dates }
    }

    /// How many of the columns of numbers hold a number in this row, and how many hold text.
    pub(super) fn numbers_and_texts(&self, row: Row<'_>) -> (usize, usize) {
        let numeric = row.cells().zip(&self.kinds).filter(|(_, kind)| **kind == Kind::Number);
        numeric.fold((0, 0), |(numbers, texts), (cell, _)| match Kind::of(cell) {
            Kind::Number => (numbers + 1, texts),
            Kind::Missing => (numbers, texts),
            Kind::Text | Kind::Date => (numbers, texts + 1),
        })
    }

    /// Whether a row is data, be it damaged, rather than a title, a header or a note.
    pub(super) fn fits(&self, row: Row<'_>) -> bool {
        let Some(column) = self.dates else {
            let (numbers, texts) = self.numbers_and_texts(row);
            let names_dates = |cell| Field::of(&cell::text(cell)) == Some(Field::Date);
            return numbers > 0 && numbers >= texts && !names_dates(row.cell(0));
        };
        let cell = row.cell(column);
        match Kind::of(cell) {
            Kind::Date | Kind::Number => true,
            Kind::Text => cell.first().is_some_and(u8::is_ascii_digit) && self.numbers_and_texts(row).0 > 0,
            Kind::Missing => false,
        }
    }

    /// Whether a row has enough cells to name the columns.
    fn is_named_by(&self, sampled: &Sampled) -> bool {
        // Without dates to go by, a row with nothing in place of its numbers is data that are missing.
        let says_something = self.dates.is_some() || self.numbers_and_texts(sampled.row()) != (0, 0);
        says_something
            && sampled.filled() * 2 >= self.kinds.iter().filter(|&&kind| kind != Kind::Missing).count()
    }
}

/// All that stands above the data.
#[derive(Debug, Clone, Default)]
pub(super) struct Header {
    /// The cells of each title line.
    pub titles: Vec<Vec<String>>,
    /// The row that names the columns, if one does, and its line.
    pub names: Option<(usize, Vec<String>)>,
    /// The other header rows, such as tickers or units.
    pub others: Vec<Vec<String>>,
    /// The position in the sample of the first row of data.
    pub first_data: usize,
}

pub(super) fn texts(row: Row<'_>) -> Vec<String> {
    row.cells().map(|cell| cell::text(cell).into_owned()).collect()
}

impl Header {
    /// The header at the line that the user gave, with which the sample starts; 0 for none.
    pub(super) fn stated(line: usize, sample: &[Sampled], profile: &Profile) -> Result<Self> {
        if line == 0 {
            return Ok(Self::default());
        }
        let names = sample.first().map(Sampled::row).filter(|row| row.line == line);
        let names =
            names.ok_or_else(|| Error::parse(line, None, "--header-line names a line that is empty"))?;
        let is_header = |row: &Row<'_>| {
            profile.dates.is_some() && !profile.fits(*row) && profile.numbers_and_texts(*row).0 == 0
        };
        let others: Vec<_> = sample[1..].iter().map(Sampled::row).take_while(is_header).map(texts).collect();
        Ok(Self {
            titles: Vec::new(),
            names: Some((line, texts(names))),
            first_data: 1 + others.len(),
            others,
        })
    }

    pub(super) fn find(sample: &[Sampled], profile: &Profile) -> Result<Self> {
        let fits: Vec<_> = sample.iter().map(|sampled| profile.fits(sampled.row())).collect();
        let Some(first_fit) = fits.iter().position(|&fits| fits) else {
            return Err(Error::unusable(match sample.is_empty() {
                true => "the file is empty",
                false => {
                    "no row of numbers was found; if the file has some, give --separator or --header-line"
                }
            }));
        };
        let naming = |index: usize| !fits[index] && profile.is_named_by(&sample[index]);
        // A title may look like data, as a date stamp does; but then a fuller header follows it.
        let last_naming = (1..sample.len()).filter(|&data| fits[data] && !fits[data - 1]).find_map(|data| {
            let last = (0..data).rev().take_while(|&index| !fits[index]).find(|&index| naming(index))?;
            let mut lookalikes = (0..last).filter(|&index| fits[index]);
            let all_text = profile.numbers_and_texts(sample[last].row()).0 == 0;
            let mut seen = 0;
            lookalikes
                .all(|index| {
                    seen += 1;
                    all_text && seen <= 8 && sample[index].filled() < sample[last].filled()
                })
                .then_some((last, data))
        });
        let Some((last, data)) = last_naming else {
            return Ok(Self::narrow(sample, profile, first_fit));
        };
        let adjacent = |index: usize| sample[index].row().line + 1 == sample[index + 1].row().line;
        let in_header =
            |index: usize| !fits[index] && adjacent(index) && (naming(index) || sample[index].filled() > 1);
        let first = (0..last).rev().take_while(|&index| in_header(index)).last().unwrap_or(last);
        let best = (first..=last).max_by_key(|&index| merit(&sample[index], profile)).unwrap_or(last);
        // Without dates, a sparse row under the header is a row of missing values.
        let first_data = if profile.dates.is_some() { data } else { last + 1 };
        Ok(Self {
            titles: sample[..best].iter().map(|sampled| texts(sampled.row())).collect(),
            names: Some((sample[best].row().line, texts(sample[best].row()))),
            others: (first..first_data)
                .filter(|&index| index != best)
                .map(|index| texts(sample[index].row()))
                .collect(),
            first_data,
        })
    }

    /// The header of a table above which no row is wide enough: none, or one that the data outgrow.
    fn narrow(sample: &[Sampled], profile: &Profile, first_data: usize) -> Self {
        let mut titles: Vec<_> = sample[..first_data].iter().map(|sampled| texts(sampled.row())).collect();
        let names = titles.pop_if(|last| {
            last.iter().filter(|cell| !cell.is_empty()).count() > 1 && profile.kinds.len() > 1
        });
        let names = names.map(|names| (sample[first_data - 1].row().line, names));
        Self { titles, names, others: Vec::new(), first_data }
    }
}

/// How well a row names the columns: those of numbers that it covers, its known words, and its variety.
fn merit(sampled: &Sampled, profile: &Profile) -> (usize, usize, usize) {
    let row = sampled.row();
    let numeric = (0..profile.kinds.len()).filter(|&column| profile.kinds[column] == Kind::Number);
    let covered = numeric.filter(|&column| !row.cell(column).is_empty()).count();
    let names: HashSet<_> = row.cells().filter(|cell| !cell.is_empty()).collect();
    let known = names.iter().filter_map(|name| Field::of(&cell::text(name)));
    (covered, known.filter(|&field| field == Field::Date || field.is_quote()).count(), names.len())
}
