//! Stage 2, the table: from bytes to named columns and a stream of rows of cells.
//!
//! Workbooks, Parquet files and frames are written out as text first, so that one set of rules serves all.

mod body;
mod encoding;
mod frame;
mod header;
#[cfg(feature = "parquet")]
mod parquet;
mod render;
mod row;
mod rows;
mod sample;
mod separator;
mod template;
mod text;
mod unquote;
mod workbook;

pub(crate) use row::Row;
pub(crate) use template::{Outline, Template};

use crate::cell::words::Field;
use crate::cell::{Kind, quoted};
use crate::format::position;
use crate::source::Input;
use crate::{Format, Separator};
use body::Body;
use evt_core::{Cause, Date, Error, Result};
use header::Header;
use rows::Rows;
use sample::{Profile, Sampled};
use std::ops::ControlFlow;
use text::Text;

/// The most title lines that are kept from above a stated header.
const TITLES_KEPT: usize = 50;

/// A file whose separator and header are known.
pub(crate) struct Table {
    /// The name of each column; empty where it has none.
    pub names: Vec<String>,
    pub header_line: Option<usize>,
    /// Neither a setting nor a frame said where the header is.
    pub header_is_guessed: bool,
    /// The header rows other than the names, such as tickers or units.
    pub other_headers: Vec<Vec<String>>,
    /// The cells of each line above the names.
    pub titles: Vec<Vec<String>>,
    text: Text,
    rows: Rows,
    profile: Profile,
    /// The first rows of data.
    sample: Vec<Sampled>,
    first_line: usize,
    body: Body,
}

impl Table {
    pub(crate) fn open(input: &Input, format: &Format) -> Result<Self> {
        let text = Text::new(&input.content, format)?;
        let mut rows = Rows::new(text.open()?, Separator::Comma)?;
        let stated_line = format.header_line.or(text.header_line());
        let mut titles = titles_above(&mut rows, stated_line.unwrap_or(0))?;
        let stated_separator = if text.is_rendered() { Some(Separator::Comma) } else { format.separator };
        let mut sample = separator::choose(&mut rows, stated_separator, format)?;
        let mut header = match stated_line {
            Some(line) => Header::stated(line, &sample)?,
            None => Header::find(&sample, rows.separator)?,
        };
        titles.append(&mut header.titles);

        sample.drain(..header.first_data);
        let Some(first_line) = sample.first().map(|sampled| sampled.row().line) else {
            return Err(Error::because(Cause::Empty, "the file has no rows of data"));
        };
        let profile = Profile::of(&sample);
        sample.retain(|sampled| profile.fits(sampled.row()));
        while rows.next_line() < first_line && rows.advance()? {}

        let mut table = Self {
            body: Body::new(&profile, header.first_data - usize::from(header.line.is_some())),
            names: header.names,
            header_line: header.line,
            header_is_guessed: stated_line.is_none(),
            other_headers: header.others,
            titles,
            text,
            rows,
            profile,
            sample,
            first_line,
        };
        table.complete_names();
        if table.header_is_guessed {
            table.refuse_split_names()?;
        }
        Ok(table)
    }

    /// Gives an empty name to each column that the header leaves out.
    fn complete_names(&mut self) {
        if !self.text.is_rendered() && self.omits_name_of_row_labels() {
            self.names.insert(0, String::new());
        }
        let width = self.profile.kinds.len();
        if self.header_line.is_none() || (self.text.is_rendered() && self.names.len() < width) {
            self.names.resize(width, String::new());
        }
        self.body.full_width = match self.header_line {
            Some(_) => self.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1),
            None => width,
        };
    }

    /// Where spaces part the cells, `Lo 30` or `Adj Close` would shift all later names to the wrong columns.
    fn refuse_split_names(&self) -> Result<()> {
        let has_more_names = self.sample().all(|row| row.width() < self.width());
        let Some(line) = self.header_line.filter(|_| self.separator() == Separator::Space && has_more_names)
        else {
            return Ok(());
        };
        let reason = "the header has more words than the rows have cells; put quotes around names that contain a space";
        Err(Error::parse(line, None, reason).caused_by(Cause::Ambiguous))
    }

    /// `A B` above `1 10.5 20.5` or `192607 10.5 20.5`, as R and fixed-width files have it.
    fn omits_name_of_row_labels(&self) -> bool {
        let width = self.names.len() + 1;
        let is_one_short = self.profile.kinds.len() == width
            && self.sample.iter().all(|sampled| sampled.kinds.len() == width)
            && self.sample().any(|row| !row.cell(width - 1).is_empty());
        if !is_one_short {
            return false;
        }
        if self.kind(0) == Kind::Date {
            return !self.names.iter().any(|name| matches!(Field::of(name), Some(Field::Date | Field::Time)));
        }
        self.separator() == Separator::Space
            && self.sample().next().is_some_and(|first| first.cell(0) == b"1")
    }

    pub(crate) fn width(&self) -> usize {
        self.names.len()
    }

    pub(crate) fn separator(&self) -> Separator {
        self.rows.separator
    }

    pub(crate) fn is_workbook(&self) -> bool {
        self.text.is_workbook
    }

    /// The date from which the file counts its days, if it says so.
    pub(crate) fn day_zero(&self) -> Option<Date> {
        self.text.day_zero
    }

    /// What the first rows contain in this column.
    pub(crate) fn kind(&self, column: usize) -> Kind {
        self.profile.kinds.get(column).copied().unwrap_or(Kind::Missing)
    }

    /// The first rows of data.
    pub(crate) fn sample(&self) -> impl Iterator<Item = Row<'_>> {
        self.sample.iter().map(Sampled::row)
    }

    /// One column of the first rows of data.
    pub(crate) fn sample_of(&self, column: usize) -> impl Iterator<Item = &[u8]> {
        self.sample().map(move |row| row.cell(column))
    }

    /// The column that a setting names, if it is given.
    pub(crate) fn stated(&self, column: &Option<String>) -> Result<Option<usize>> {
        column.as_deref().map(|wanted| position("column", wanted, &self.names)).transpose()
    }

    /// The column's name in quotes, or else its number.
    pub(crate) fn label(&self, column: usize) -> String {
        match self.names[column].as_str() {
            "" => format!("{}", column + 1),
            name => quoted(name.as_bytes()),
        }
    }

    /// Looks through the rows from the start, apart from the main cursor, until `visit` breaks.
    pub(crate) fn scan<T>(&self, mut visit: impl FnMut(Row<'_>) -> ControlFlow<T>) -> Result<Option<T>> {
        let mut rows = Rows::new(self.text.open()?, self.separator())?;
        while rows.advance()? {
            if rows.row().line >= self.first_line
                && let ControlFlow::Break(found) = visit(rows.row())
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// [`scan`](Self::scan) to the end.
    pub(crate) fn scan_all(&self, mut visit: impl FnMut(Row<'_>)) -> Result<()> {
        let visit_all = |row: Row<'_>| {
            visit(row);
            ControlFlow::<()>::Continue(())
        };
        self.scan(visit_all).map(drop)
    }

    /// What was guessed about the container and the encoding.
    pub(crate) fn notes(&self) -> Vec<String> {
        self.text.notes.clone()
    }
}

/// Moves the cursor to `line`, and gives the first of the lines that it passes.
fn titles_above(rows: &mut Rows, line: usize) -> Result<Vec<Vec<String>>> {
    let mut titles = Vec::new();
    while rows.next_line() < line && rows.advance()? {
        if titles.len() < TITLES_KEPT {
            titles.push(header::texts(rows.row()));
        }
    }
    Ok(titles)
}
