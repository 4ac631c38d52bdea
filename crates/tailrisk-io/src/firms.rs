//! Tables with a row of characteristics for each firm.

use crate::cell::words::{Field, fold};
use crate::cell::{self, Kind};
use crate::limits::{self, MAX_COLUMNS};
use crate::loaded::{a_few, counted};
use crate::series::Tally;
use crate::source::{self, Input, Source};
use crate::table::{self, Numbers, Table};
use crate::{Format, Loaded};
use evt_core::{Error, Result, Warning, WarningKind};
use ndarray::{Array2, Axis};
use std::collections::{HashMap, HashSet};
use tailtest::Characteristics;

/// The labels of a last row that sums up the others.
const SUMMARIES: [&str; 9] =
    ["total", "totals", "grandtotal", "average", "mean", "median", "summe", "gesamt", "moyenne"];

/// Reads a table with a column of names and columns of numbers.
///
/// ```
/// use tailrisk_io::{FirmReader, Source};
///
/// let file = Source::bytes("firms.csv", "ticker;sector;size;leverage\nA;Tools;9,5;41%\nB;Food;10,4;\n");
/// let firms = FirmReader::new().read(file)?.data;
///
/// assert_eq!(firms.firms(), ["A", "B"]);
/// assert_eq!(firms.names(), ["size", "leverage"]);
/// assert_eq!(firms.values()[[0, 1]], 0.41);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct FirmReader {
    columns: Vec<String>,
    format: Format,
}

impl FirmReader {
    /// Every column of numbers, with everything guessed.
    pub fn new() -> Self {
        Self::default()
    }

    /// The characteristics to read, in this order (default, or if there is none: all that hold numbers).
    pub fn columns(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { columns: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Overrides for the guesses about the file. Its `asset_column` is the column of names.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Reads one file. A firm that repeats with the same values counts once.
    ///
    /// # Errors
    /// The file cannot be read, is ambiguous or exceeds one of the [`limits`](crate::limits); a column is
    /// unknown; or a firm repeats with other values.
    pub fn read(&self, source: impl Into<Source>) -> Result<Loaded<Characteristics>> {
        match &source::inputs([source])?[..] {
            [input] => self.read_file(input).map_err(|error| error.within(&input.name)),
            many => Err(Error::length_mismatch("files of firms", many.len(), 1)),
        }
    }

    /// The column of names, and those that may hold characteristics.
    fn plan(&self, table: &Table) -> Result<(usize, Vec<usize>)> {
        if table.header_line.is_none() {
            return Err(Error::unusable(
                "no header names the characteristics; add one, or give --header-line",
            ));
        }
        let all = || (0..table.width()).filter(|&column| !table.is_row_number(column));
        let is_text = |column: usize| table.kind(column) == Kind::Text;
        let called = |field, text: bool| {
            all().find(|&column| table.fields[column] == Some(field) && is_text(column) == text)
        };
        let key = (table.stated(&self.format.asset_column)?)
            .or_else(|| {
                [(Field::Ticker, true), (Field::Permno, false), (Field::Ticker, false), (Field::Name, true)]
                    .into_iter()
                    .find_map(|(field, text)| called(field, text))
            })
            .or_else(|| all().find(|&column| is_text(column)))
            .or_else(|| called(Field::Id, false))
            .ok_or_else(|| Error::unusable("no column names the firms; give --asset-column"))?;
        let identifies = |column: usize| {
            matches!(table.fields[column], Some(Field::Permno | Field::Ticker | Field::Id | Field::Date))
        };
        let columns: Vec<usize> = match self.columns.is_empty() {
            true => all()
                .filter(|&column| column != key && !identifies(column) && table.kind(column) != Kind::Date)
                .collect(),
            false => self
                .columns
                .iter()
                .map(|name| table::position("column", name, &table.names))
                .collect::<Result<_>>()?,
        };
        Ok((key, columns))
    }

    fn read_file(&self, input: &Input) -> Result<Loaded<Characteristics>> {
        let mut table = Table::open(input, &self.format)?;
        let (key, columns) = self.plan(&table)?;
        let numbers = Numbers::decide(&table, &columns, &self.format)?;
        let mut tallies: Vec<Tally> = columns.iter().map(|_| Tally::default()).collect();
        let (mut names, mut values, mut skipped) = (Vec::new(), Vec::<f64>::new(), 0);
        let mut seen: HashMap<String, (usize, usize)> = HashMap::new();
        let mut present = 0;
        while let Some(row) = table.next_row()? {
            let start = values.len();
            limits::reserve(&mut values, columns.len())?;
            values.extend(
                columns
                    .iter()
                    .zip(&mut tallies)
                    .map(|(&column, tally)| tally.read(&numbers, &row, column, false)),
            );
            let name = cell::text(row.cell(key)).into_owned();
            let own = values[start..].iter().filter(|value| !value.is_nan()).count();
            // A note that a spreadsheet has padded to the table's width is no firm.
            let is_note = own == 0 && (name.is_empty() || name.contains(' '));
            if name.is_empty() && !is_note {
                return Err(row.fault(key, "the row names no firm; fill the cell, or give --asset-column"));
            }
            if let Some(&(line, earlier)) = seen.get(&name) {
                let differs = |&at: &usize| values[earlier + at].total_cmp(&values[start + at]).is_ne();
                if let Some(at) = (0..columns.len()).find(differs) {
                    let reason = format!(
                        "{name} repeats with a different value than in line {line}; keep one row for each firm"
                    );
                    return Err(row.fault(columns[at], reason));
                }
            } else if !is_note {
                seen.insert(name.clone(), (row.line, start));
                names.push(name);
                present += own;
                limits::at_most("the number of firms", names.len() as u64, MAX_COLUMNS)?;
                limits::check_panel(names.len(), columns.len(), || present)?;
                continue;
            }
            values.truncate(start);
            skipped += 1;
        }

        let mut warnings = table.take_warnings();
        if let Some(name) = names.pop_if(|name| SUMMARIES.contains(&&*fold(name))) {
            values.truncate(names.len() * columns.len());
            skipped += 1;
            warnings.push(Warning::new(
                WarningKind::LeftOut,
                format_args!("the last row, {name}, is left out as a summary"),
            ));
        }
        let mut values =
            Array2::from_shape_vec((names.len(), columns.len()), values).map_err(Error::unusable)?;
        let (mut kept, mut texts, mut empty, mut distinct) =
            (Vec::new(), Vec::new(), Vec::new(), HashSet::new());
        for (at, (&column, mut tally)) in columns.iter().zip(tallies).enumerate() {
            let name = &table.names[column];
            let mut own = values.column_mut(at);
            let blank = self.columns.is_empty() && own.iter().all(|value| value.is_nan());
            match tally.fault.take() {
                Some(fault) if blank && table.kind(column) != Kind::Number => {
                    warnings.extend(table.doubt_text(column, &fault));
                    texts.push(name);
                }
                Some(fault) => return Err(fault),
                None if blank => empty.extend((!name.is_empty()).then_some(name)),
                None if name.is_empty() || !distinct.insert(name) => {
                    return Err(Error::parse(
                        table.header_line.unwrap_or(1),
                        Some(column + 1),
                        "each characteristic needs a name of its own",
                    ));
                }
                None => {
                    if tally.has_percent_signs(name, own.iter(), &self.format)?
                        || self.format.percent == Some(true)
                    {
                        own.map_inplace(|value| *value /= 100.0);
                    }
                    kept.push(at);
                }
            }
        }
        if kept.is_empty() {
            return Err(Error::unusable("no column holds numbers beside the names of the firms"));
        }
        let headers = kept.iter().map(|&at| &table.names[columns[at]]);
        let data = Characteristics::new(names, headers, values.select(Axis(1), &kept))?;
        let mut parts = vec![
            format!("{} by {}", counted(data.firms().len(), "firm"), table.label(key)),
            a_few(data.names()),
        ];
        parts.extend(table.notes().into_iter().chain(numbers.note()));
        parts.extend((!texts.is_empty()).then(|| format!("text ignored in {}", a_few(&texts))));
        parts.push(counted(table.skipped() + skipped, "line") + " skipped");
        let left_out = (!empty.is_empty()).then(|| {
            Warning::new(
                WarningKind::LeftOut,
                format_args!("left out for having no values: {}", a_few(&empty)),
            )
        });
        let warnings =
            warnings.into_iter().chain(left_out).map(|warning| warning.within(&input.name)).collect();
        Ok(Loaded { data, understood: vec![format!("{}: {}", input.name, parts.join("; "))], warnings })
    }
}
