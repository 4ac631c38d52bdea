//! The one table reader: from any accepted file to named columns and a stream of data rows.

mod archive;
mod dates;
mod header;
mod numbers;
#[cfg(feature = "parquet")]
mod parquet;
mod render;
mod rows;
mod sample;
mod text;
mod workbook;

pub(crate) use dates::Dates;
pub(crate) use numbers::Numbers;
pub(crate) use rows::Row;

use crate::cell::words::Field;
use crate::cell::{self, Kind, quoted};
use crate::loaded::counted;
use crate::source::Input;
use crate::{Format, Separator};
use evt_core::{Error, Result, Warning, WarningKind};
use header::{Header, Profile};
use rows::Rows;
use sample::Sampled;
use std::ops::ControlFlow;
use text::Text;

/// A file whose separator and header are known.
pub(crate) struct Table {
    text: Text,
    rows: Rows,
    profile: Profile,
    /// The first rows of data.
    sample: Vec<Sampled>,
    /// The name of each column; empty where it has none.
    pub names: Vec<String>,
    /// The meaning of each name.
    pub fields: Vec<Option<Field>>,
    pub header_line: Option<usize>,
    /// The header rows other than the names, such as tickers or units.
    pub other_headers: Vec<Vec<String>>,
    /// The cells of each line above the names.
    pub titles: Vec<Vec<String>>,
    /// The cells that a complete row has.
    full_width: usize,
    /// The column in which a digit marks a row as data at a glance.
    key: usize,
    /// The last cell in that column that took more than a glance. A date often repeats for many rows.
    admitted: Vec<u8>,
    first_line: usize,
    irregular: Irregular,
}

/// The lines that were not plain data.
#[derive(Default)]
struct Irregular {
    skipped: usize,
    /// A line that is a footer if no data follow it, and a fault if some do.
    stray: Option<Error>,
    /// The first line of the footer that has numbers, as a total does.
    numeric_footer: Option<usize>,
    /// The first row that lacks cells, and the number of such rows.
    short: Option<(usize, usize)>,
    cut_short: Option<usize>,
    second_table: Option<usize>,
}

/// The position of the name, else of the name in any letter case, else the number from 1.
pub(crate) fn position(what: &str, wanted: &str, names: &[String]) -> Result<usize> {
    let lower = wanted.to_lowercase();
    (names.iter().position(|name| name == wanted))
        .or_else(|| names.iter().position(|name| name.to_lowercase() == lower))
        .or_else(|| wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len()))
        .ok_or_else(|| Error::unknown_name(what, wanted, names.iter().filter(|name| !name.is_empty())))
}

impl Table {
    pub(crate) fn open(input: &Input, format: &Format) -> Result<Self> {
        const TITLES_KEPT: usize = 50;
        let text = Text::new(&input.content, format)?;
        let mut rows = Rows::new(text.open()?, Separator::Comma)?;
        let mut titles = Vec::new();
        while rows.next_line() < format.header_line.unwrap_or(0) && rows.advance()? {
            titles.extend((titles.len() < TITLES_KEPT).then(|| header::texts(rows.row())));
        }
        let separator = if text.rendered { Some(Separator::Comma) } else { format.separator };
        let mut sample = sample::choose(&mut rows, separator, format)?;
        let mut header = match format.header_line {
            Some(line) => Header::stated(line, &sample, &Profile::of(&sample))?,
            None => Header::find(&sample, &Profile::of(&sample))?,
        };
        titles.append(&mut header.titles);
        let first_line = sample.get(header.first_data).map(|sampled| sampled.row().line);
        let first_line = first_line.ok_or_else(|| Error::unusable("the file has no rows of data"))?;
        let skipped = header.first_data - usize::from(header.names.is_some());
        sample.drain(..header.first_data);
        let profile = Profile::of(&sample);
        sample.retain(|sampled| profile.fits(sampled.row()));

        let (header_line, mut names) =
            header.names.map_or((None, Vec::new()), |(line, names)| (Some(line), names));
        // R and fixed-width files leave out the header's cell above the row labels.
        let unlabelled = names.len() + 1 == profile.kinds.len()
            && !text.rendered
            && sample.iter().all(|sampled| sampled.kinds.len() == names.len() + 1)
            && sample.iter().any(|sampled| !sampled.row().cell(names.len()).is_empty())
            && match profile.kinds[0] {
                Kind::Date => {
                    !names.iter().any(|name| matches!(Field::of(name), Some(Field::Date | Field::Time)))
                }
                _ => {
                    rows.separator == Separator::Space
                        && sample.first().is_some_and(|first| first.row().cell(0) == b"1")
                }
            };
        if unlabelled {
            names.insert(0, String::new());
        }
        if header_line.is_none() || (text.rendered && names.len() < profile.kinds.len()) {
            names.resize(profile.kinds.len(), String::new());
        }
        let full_width = match header_line {
            Some(_) => names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1),
            None => names.len(),
        };
        while rows.next_line() < first_line && rows.advance()? {}
        Ok(Self {
            key: profile.dates.or(profile.kinds.iter().position(|&kind| kind == Kind::Number)).unwrap_or(0),
            fields: Field::of_each(&names),
            admitted: Vec::new(),
            other_headers: header.others,
            irregular: Irregular { skipped, ..Irregular::default() },
            text,
            rows,
            profile,
            sample,
            names,
            header_line,
            titles,
            full_width,
            first_line,
        })
    }

    pub(crate) fn width(&self) -> usize {
        self.names.len()
    }

    pub(crate) fn separator(&self) -> Separator {
        self.rows.separator
    }

    /// What the first rows hold in this column.
    pub(crate) fn kind(&self, column: usize) -> Kind {
        self.profile.kinds.get(column).copied().unwrap_or(Kind::Missing)
    }

    /// The first rows of data.
    pub(crate) fn sample(&self) -> impl Iterator<Item = Row<'_>> {
        self.sample.iter().map(Sampled::row)
    }

    /// The column that an option names, if it is given.
    pub(crate) fn stated(&self, column: &Option<String>) -> Result<Option<usize>> {
        column.as_deref().map(|wanted| position("column", wanted, &self.names)).transpose()
    }

    /// The first column with the first of these meanings that any has.
    pub(crate) fn first_of(&self, fields: &[Field]) -> Option<usize> {
        fields.iter().find_map(|&wanted| self.fields.iter().position(|&field| field == Some(wanted)))
    }

    /// The column's name in quotes, or else its number.
    pub(crate) fn label(&self, column: usize) -> String {
        match self.names[column].as_str() {
            "" => format!("{}", column + 1),
            name => quoted(name.as_bytes()),
        }
    }

    /// Whether a column only counts the rows, as R and pandas write one.
    pub(crate) fn is_row_number(&self, column: usize) -> bool {
        let name = &self.names[column];
        let mut numbers = self.sample().map(|row| cell::date::whole(row.cell(column)));
        // After sorting or filtering the numbers are in no order, but their place gives them away.
        let leads_names =
            column == 0 && name.is_empty() && self.names.get(1).is_some_and(|next| !next.is_empty());
        if leads_names || name.starts_with("Unnamed") {
            return self.width() > 1 && numbers.all(|number| number.is_some());
        }
        let first = numbers.next().flatten();
        (name.is_empty() || matches!(self.fields[column], Some(Field::Id | Field::Time)))
            && self.width() > 1
            && first
                .is_some_and(|first| numbers.zip(1..).all(|(number, step)| number == first.checked_add(step)))
    }

    /// A warning for a column that is ignored as text, if it looks like numbers in an unknown unit.
    pub(crate) fn doubt_text(&self, column: usize, fault: &Error) -> Option<Warning> {
        let is_amount = |row: Row<'_>| {
            matches!(row.cell(column), [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..])
                && !row.cell(column).contains(&b':')
        };
        let message = format!("column {} is left out: {fault}", self.label(column));
        self.sample().any(is_amount).then(|| Warning::new(WarningKind::LeftOut, message))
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

    /// The next row of data. Blank lines, comments, repeated headers and the footer are passed over.
    #[inline]
    pub(crate) fn next_row(&mut self) -> Result<Option<Row<'_>>> {
        while self.irregular.second_table.is_none() && self.rows.advance()? {
            let row = self.rows.row();
            let key = row.cell(self.key);
            let at_a_glance = match self.profile.dates {
                Some(_) => {
                    matches!(key, [b'0'..=b'9', .., b'0'..=b'9']) || (!key.is_empty() && key == self.admitted)
                }
                None => matches!(key, [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..]),
            };
            let plain = at_a_glance && row.width() == self.names.len() && self.irregular.stray.is_none();
            if plain || self.admit()? {
                return Ok(Some(self.rows.row()));
            }
        }
        Ok(None)
    }

    /// Whether the current row, which is not plainly data, is data all the same.
    fn admit(&mut self) -> Result<bool> {
        let (row, irregular) = (self.rows.row(), &mut self.irregular);
        if row.is_blank() {
            return Ok(false);
        }
        let comment = row.cell(0).starts_with(b"#") && !cell::is_missing(row.cell(0));
        let is_data = !comment
            && (self.profile.fits(row)
                || (self.profile.dates.is_none() && row.width() >= self.full_width && {
                    // Without dates to go by, a row is a note only if it has text in place of all its numbers.
                    let (numbers, texts) = self.profile.numbers_and_texts(row);
                    numbers > 0 || texts == 0
                }));
        if !is_data {
            let repeats = |names: &Vec<String>| {
                names.iter().enumerate().all(|(column, name)| cell::text(row.cell(column)) == *name)
            };
            irregular.skipped += 1;
            if repeats(&self.names) {
                irregular.second_table = irregular.stray.is_some().then_some(row.line);
            } else if !comment && !self.other_headers.iter().any(repeats) {
                let expected = if self.profile.dates.is_some() { "a date" } else { "a number" };
                let reason = || {
                    format!(
                        "{} is not {expected}, yet data follow it; correct or remove the line",
                        quoted(row.cell(self.key))
                    )
                };
                irregular.stray.get_or_insert_with(|| row.fault(self.key, reason()));
                if self.profile.numbers_and_texts(row).0 > 0 || self.names.len() == 1 {
                    irregular.numeric_footer.get_or_insert(row.line);
                }
            }
            return Ok(false);
        }
        if let Some(error) = irregular.stray.take() {
            return Err(error);
        }
        if let Some(extra) = (self.names.len()..row.width()).find(|&column| !row.cell(column).is_empty()) {
            let cause = match self.rows.separator {
                Separator::Comma => {
                    "if commas are also decimal or thousands marks, the cells cannot be told apart: save the file with semicolons or quotes"
                }
                _ => "put quotes around a cell that holds the separator, or give --header-line",
            };
            return Err(row.fault(
                extra,
                format_args!(
                    "the row has {} cells, but the table has {}; {cause}",
                    row.width(),
                    counted(self.names.len(), "column")
                ),
            ));
        }
        if row.width() < self.full_width && !self.text.rendered {
            if self.rows.ended_abruptly() && irregular.short.is_none() {
                irregular.cut_short = Some(row.line);
                return Ok(false);
            }
            irregular.short.get_or_insert((row.line, 0)).1 += 1;
        }
        row.cell(self.key).clone_into(&mut self.admitted);
        Ok(true)
    }

    /// The number of title, note and footer lines met so far.
    pub(crate) fn skipped(&self) -> usize {
        self.irregular.skipped
    }

    /// What was guessed about the container and the encoding.
    pub(crate) fn notes(&self) -> Vec<String> {
        self.text.notes.clone()
    }

    /// Warnings of the irregular lines met since the last call.
    pub(crate) fn take_warnings(&mut self) -> Vec<Warning> {
        let irregular = &mut self.irregular;
        let left_out = [
            irregular
                .numeric_footer
                .take()
                .map(|line| format!("line {line} is not a row of data, and is left out as a footer")),
            irregular
                .cut_short
                .take()
                .map(|line| format!("the file ends in the middle of line {line}, which is left out")),
            irregular.second_table.map(|line| {
                format!("another table starts at line {line} and is left out; --header-line {line} reads it")
            }),
        ];
        let encoding = self.text.doubt.take().map(|message| Warning::new(WarningKind::DataQuality, message));
        let short = irregular.short.take().map(|(line, count)| {
            let message = format!(
                "too few cells in {}, first at line {line}; the last cells are taken as missing",
                counted(count, "row")
            );
            Warning::new(WarningKind::DataQuality, message)
        });
        left_out
            .into_iter()
            .flatten()
            .map(|message| Warning::new(WarningKind::LeftOut, message))
            .chain(short)
            .chain(encoding)
            .collect()
    }
}
