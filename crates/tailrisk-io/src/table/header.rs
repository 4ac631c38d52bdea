//! Tells title lines, header rows and data apart, by what the columns contain further down.

use super::Row;
use super::sample::{Profile, Sampled};
use crate::Separator;
use crate::cell::words::Field;
use crate::cell::{self, Kind};
use evt_core::{Cause, Error, Result};
use std::collections::HashSet;

/// The most title lines that may look like data, as `Created,2024-03-01` does.
const MOST_LOOKALIKES: usize = 8;

/// All that stands above the data.
#[derive(Debug, Clone, Default)]
pub(super) struct Header {
    /// The cells of each title line.
    pub titles: Vec<Vec<String>>,
    /// The line that names the columns, if one does.
    pub line: Option<usize>,
    pub names: Vec<String>,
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
    pub(super) fn stated(line: usize, sample: &[Sampled]) -> Result<Self> {
        if line == 0 {
            return Ok(Self::default());
        }
        let Some(names) = sample.first().map(Sampled::row).filter(|row| row.line == line) else {
            let error = Error::parse(line, None, "`header_line` names a line that is empty");
            return Err(error.caused_by(Cause::ConflictingSettings).settled_by("header_line"));
        };
        let profile = Profile::of(sample);
        let is_header = |row: &Row<'_>| {
            profile.dates.is_some() && !profile.fits(*row) && profile.filling(*row).numbers == 0
        };
        let others: Vec<_> = sample[1..].iter().map(Sampled::row).take_while(is_header).map(texts).collect();
        Ok(Self {
            titles: Vec::new(),
            line: Some(line),
            names: texts(names),
            first_data: 1 + others.len(),
            others,
        })
    }

    pub(super) fn find(sample: &[Sampled], separator: Separator) -> Result<Self> {
        if sample.is_empty() {
            return Err(Error::because(Cause::Empty, "the file is empty"));
        }
        let profile = Profile::of(sample);
        let is_data = sample.iter().map(|sampled| profile.fits(sampled.row())).collect();
        let search = Search { sample, profile, is_data, separator };
        let Some(first_data) = search.is_data.iter().position(|&is_data| is_data) else {
            let reason =
                "no row of numbers was found; if the file has some, give `separator` or `header_line`";
            return Err(Error::because(Cause::Empty, reason));
        };
        Ok(search.full_header().unwrap_or_else(|| search.narrow_header(first_data)))
    }
}

/// The sample, with each row judged. Rows are known by their position in it.
struct Search<'a> {
    sample: &'a [Sampled],
    profile: Profile,
    is_data: Vec<bool>,
    separator: Separator,
}

/// How well a row names the columns. The fields are compared in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    numeric_columns_named: usize,
    known_words: usize,
    distinct_names: usize,
}

impl Search<'_> {
    /// The header that stands above the first stretch of data to have one.
    fn full_header(&self) -> Option<Header> {
        for data in (1..self.sample.len()).filter(|&row| self.is_data[row] && !self.is_data[row - 1]) {
            let mut above = (0..data).rev().take_while(|&row| !self.is_data[row]);
            if let Some(last) = above.find(|&row| self.could_name_columns(row))
                && self.has_only_titles_above(last)
            {
                return Some(self.header_ending_at(last, data));
            }
        }
        None
    }

    /// A header has a cell for at least half of the columns.
    fn could_name_columns(&self, row: usize) -> bool {
        // Without dates to go by, a row with nothing in place of its numbers is data that are missing.
        let filling = self.profile.filling(self.sample[row].row());
        let says_something = self.profile.dates.is_some() || filling.numbers + filling.texts > 0;
        let columns = self.profile.kinds.iter().filter(|&&kind| kind != Kind::Missing).count();
        says_something && self.sample[row].filled() * 2 >= columns
    }

    /// A title may look like data, as a date stamp does; but then a fuller header, all of text, follows it.
    fn has_only_titles_above(&self, header: usize) -> bool {
        let lookalikes: Vec<_> = (0..header).filter(|&row| self.is_data[row]).collect();
        lookalikes.is_empty()
            || (lookalikes.len() <= MOST_LOOKALIKES
                && self.profile.filling(self.sample[header].row()).numbers == 0
                && lookalikes.iter().all(|&row| self.sample[row].filled() < self.sample[header].filled()))
    }

    /// A header may have several rows, as yfinance's `Price,Close`, `Ticker,AAPL` and `Date,`. The best gives the names.
    fn header_ending_at(&self, last: usize, data: usize) -> Header {
        let first =
            (0..last).rev().take_while(|&row| self.continues_header_below(row)).last().unwrap_or(last);
        let best = (first..=last).max_by_key(|&row| self.merit(row)).unwrap_or(last);
        // Without dates, a sparse row under the header is a row of missing values.
        let first_data = if self.profile.dates.is_some() { data } else { last + 1 };
        Header {
            titles: (0..best).map(|row| self.texts(row)).collect(),
            line: Some(self.line(best)),
            names: self.texts(best),
            others: (first..first_data).filter(|&row| row != best).map(|row| self.texts(row)).collect(),
            first_data,
        }
    }

    fn continues_header_below(&self, row: usize) -> bool {
        // Where spaces part the cells, the words of a title are cells too, and only their number gives them away.
        let lines_up = self.separator != Separator::Space
            || (self.sample[row].filled() == self.sample[row + 1].filled()
                && self.sample[row].filled() == self.profile.kinds.len());
        lines_up
            && !self.is_data[row]
            && self.line(row) + 1 == self.line(row + 1)
            && (self.could_name_columns(row) || self.sample[row].filled() > 1)
    }

    fn merit(&self, row: usize) -> Merit {
        let (row, kinds) = (self.sample[row].row(), &self.profile.kinds);
        let numeric = (0..kinds.len()).filter(|&column| kinds[column] == Kind::Number);
        let names: HashSet<_> = row.cells().filter(|cell| !cell.is_empty()).collect();
        let known = names.iter().filter_map(|name| Field::of(&cell::text(name)));
        Merit {
            numeric_columns_named: numeric.filter(|&column| !row.cell(column).is_empty()).count(),
            known_words: known.filter(|&field| field == Field::Date || field.is_quote()).count(),
            distinct_names: names.len(),
        }
    }

    /// The header of a table above which no row is wide enough: none, or one that the data outgrow.
    fn narrow_header(&self, first_data: usize) -> Header {
        let mut header = Header { first_data, ..Header::default() };
        let has_names =
            first_data > 0 && self.sample[first_data - 1].filled() > 1 && self.profile.kinds.len() > 1;
        if has_names {
            (header.line, header.names) = (Some(self.line(first_data - 1)), self.texts(first_data - 1));
        }
        header.titles = (0..first_data - usize::from(has_names)).map(|row| self.texts(row)).collect();
        header
    }

    fn line(&self, row: usize) -> usize {
        self.sample[row].row().line
    }

    fn texts(&self, row: usize) -> Vec<String> {
        texts(self.sample[row].row())
    }
}
