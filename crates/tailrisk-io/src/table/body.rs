//! The rows below the header: which are data, and what becomes of the others.

use super::sample::Profile;
use super::{Row, Table};
use crate::Separator;
use crate::cell::{self, Kind, date, quoted};
use crate::wording::counted;
use evt_core::{Cause, Error, Result, Warning, WarningKind};

/// What has been met below the header so far.
#[derive(Default)]
pub(super) struct Body {
    /// The cells that a complete row has.
    pub full_width: usize,
    /// The column in which a digit marks a row as data at a glance.
    key: usize,
    /// The last cell in that column that took more than a glance. A date often repeats for many rows.
    admitted: Vec<u8>,
    /// The lines that were not data, those above the header included.
    skipped: usize,
    /// A line that is a footer if no data follow it, and a fault if some do.
    stray: Option<Error>,
    /// The first line of the footer that could be data, as a total could.
    doubtful_footer: Option<usize>,
    first_short_row: Option<usize>,
    short_rows: usize,
    cut_short: Option<usize>,
    /// The line at which another table starts.
    second_table: Option<usize>,
    /// Whether that line is a header.
    has_second_header: bool,
}

impl Body {
    pub(super) fn new(profile: &Profile, skipped: usize) -> Self {
        let first_number = profile.kinds.iter().position(|&kind| kind == Kind::Number);
        Self { key: profile.dates.or(first_number).unwrap_or(0), skipped, ..Self::default() }
    }

    /// Whether a row that looks like data is data.
    pub(super) fn expects_data(&self) -> bool {
        self.stray.is_none() && self.second_table.is_none()
    }
}

#[inline(always)]
pub(super) fn is_plain_date(cell: &[u8]) -> bool {
    matches!(cell, [b'0'..=b'9', .., b'0'..=b'9'])
}

impl Table {
    /// The next row of data. Blank lines, comments, repeated headers and the footer are passed over.
    #[inline(always)]
    pub(crate) fn next_row(&mut self) -> Result<Option<Row<'_>>> {
        while self.body.second_table.is_none() && self.rows.advance()? {
            if self.is_plainly_data() || self.admit()? {
                return Ok(Some(self.rows.row()));
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn is_plainly_data(&self) -> bool {
        let row = self.rows.row();
        let key = row.cell(self.body.key);
        let looks_right = match self.profile.dates {
            Some(_) => is_plain_date(key) || (!key.is_empty() && key == self.body.admitted),
            None => matches!(key, [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..]),
        };
        looks_right && row.width() == self.names.len() && self.body.stray.is_none()
    }

    /// Whether the current row, which is not plainly data, is data all the same.
    fn admit(&mut self) -> Result<bool> {
        let row = self.rows.row();
        if row.is_blank() {
            return Ok(false);
        }
        if row.cell(0).starts_with(b"#") && Kind::of(row.cell(0)) == Kind::Text {
            self.body.skipped += 1;
            return Ok(false);
        }
        if !self.is_data(row) {
            self.pass_over();
            return Ok(false);
        }
        if self.body.stray.is_some() && self.starts_annual_table(row) {
            self.body.second_table = Some(row.line);
            return Ok(false);
        }
        if let Some(error) = self.body.stray.take() {
            return Err(error);
        }
        self.refuse_extra_cells(row)?;
        if row.width() < self.body.full_width && !self.text.is_rendered() {
            if self.rows.ended_abruptly() && self.body.short_rows == 0 {
                self.body.cut_short = Some(row.line);
                return Ok(false);
            }
            self.body.first_short_row.get_or_insert(row.line);
            self.body.short_rows += 1;
        }
        row.cell(self.body.key).clone_into(&mut self.body.admitted);
        Ok(true)
    }

    fn is_data(&self, row: Row<'_>) -> bool {
        if self.profile.fits(row) {
            return true;
        }
        // Without dates to go by, a row is a note only if it has text in place of all its numbers.
        let filling = self.profile.filling(row);
        self.profile.dates.is_none()
            && row.width() >= self.body.full_width
            && (filling.numbers > 0 || filling.texts == 0)
    }

    /// Takes note of a row that is not data. The header again, after a title, starts another table.
    fn pass_over(&mut self) {
        let row = self.rows.row();
        self.body.skipped += 1;
        if self.repeats_names(row) {
            self.body.second_table = self.body.stray.is_some().then_some(row.line);
            self.body.has_second_header = self.body.second_table.is_some();
            return;
        }
        let repeats =
            |names: &Vec<String>| names.iter().zip(0..).all(|(name, at)| cell::text(row.cell(at)) == *name);
        if self.other_headers.iter().any(repeats) {
            return;
        }
        if self.body.stray.is_none() {
            let expected = if self.profile.dates.is_some() { "a date" } else { "a number" };
            let cell = quoted(row.cell(self.body.key));
            let reason = format!("{cell} is not {expected}, yet data follow it; correct or remove the line");
            self.body.stray = Some(row.fault(self.body.key, reason));
        }
        let fills_the_table =
            self.profile.dates.is_none() && (0..self.width()).all(|at| !row.cell(at).is_empty());
        if self.profile.filling(row).numbers > 0 || fills_the_table {
            self.body.doubtful_footer.get_or_insert(row.line);
        }
    }

    /// Whether a row has the header's names, that of the dates perhaps left out: `,Mom` for `date,Mom`.
    fn repeats_names(&self, row: Row<'_>) -> bool {
        let cells: Vec<_> = row.cells().map(cell::text).filter(|cell| !cell.is_empty()).collect();
        let names_but = |left_out: Option<usize>| {
            let kept = self
                .names
                .iter()
                .zip(0..)
                .filter(move |&(name, at)| !name.is_empty() && Some(at) != left_out);
            kept.map(|(name, _)| name.as_str())
        };
        cells.iter().eq(names_but(None)) || cells.iter().eq(names_but(self.profile.dates))
    }

    /// `1927,20.5` below rows such as `202412,1.5`: French puts the years under the months.
    fn starts_annual_table(&self, row: Row<'_>) -> bool {
        let is_year = |cell: &[u8]| cell.len() == 4 && date::whole(cell).is_some();
        self.profile
            .dates
            .is_some_and(|column| is_year(row.cell(column)) && !self.sample_of(column).take(1).any(is_year))
    }

    fn refuse_extra_cells(&self, row: Row<'_>) -> Result<()> {
        let Some(extra) = (self.width()..row.width()).find(|&column| !row.cell(column).is_empty()) else {
            return Ok(());
        };
        let remedy = match self.separator() {
            Separator::Comma => {
                "if commas are also decimal or thousands marks, the cells cannot be told apart: save the file with semicolons or quotes"
            }
            _ => "put quotes around a cell that contains the separator, or give `header_line`",
        };
        let columns = counted(self.width(), "column");
        let reason = format!("the row has {} cells, but the table has {columns}; {remedy}", row.width());
        Err(row.fault(extra, reason).caused_by(Cause::Inconsistent))
    }

    /// The number of title, note and footer lines met so far.
    pub(crate) fn skipped(&self) -> usize {
        self.body.skipped
    }

    /// Warnings of the irregular lines met since the last call.
    pub(crate) fn take_warnings(&mut self) -> Vec<Warning> {
        let (body, mut warnings) = (&mut self.body, Vec::new());
        let mut warn = |kind, message: String| warnings.push(Warning::new(kind, message));
        if let Some(line) = body.doubtful_footer.take() {
            warn(
                WarningKind::LeftOut,
                format!("line {line} is not a row of data, and is left out as a footer"),
            );
        }
        if let Some(line) = body.cut_short.take() {
            warn(
                WarningKind::LeftOut,
                format!("the file ends in the middle of line {line}, which is left out"),
            );
        }
        if let Some(line) = body.second_table {
            let advice = if body.has_second_header {
                format!("; `header_line = {line}` reads it")
            } else {
                String::new()
            };
            warn(
                WarningKind::LeftOut,
                format!("another table starts at line {line} and is left out{advice}"),
            );
        }
        if let Some(line) = body.first_short_row.take() {
            let rows = counted(std::mem::take(&mut body.short_rows), "row");
            let message =
                format!("too few cells in {rows}, first at line {line}; the last cells are taken as missing");
            warn(WarningKind::DataQuality, message);
        }
        if let Some(message) = self.text.doubt.take() {
            warn(WarningKind::DataQuality, message);
        }
        warnings
    }
}
