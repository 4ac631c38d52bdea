//! Tables with a row of characteristics for each firm.

use super::{is_summary, name_column, summary_left_out};
use crate::cell::words::Field;
use crate::cell::{self, Kind};
use crate::format::position;
use crate::limits::{self, MAX_COLUMNS};
use crate::schema::{Headed, Numbers};
use crate::series::{Tally, doubt_text};
use crate::source::{self, Input, Source};
use crate::table::{Row, Table};
use crate::wording::{a_few, counted};
use crate::{Format, Loaded};
use evt_core::internal::Stored;
use evt_core::{Cause, Error, Result, Warning, WarningKind};
use ndarray::Array2;
use std::collections::{HashMap, HashSet};
use tailtest::Characteristics;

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
#[derive(Debug, Clone, Default, PartialEq, Stored)]
#[stored(settings)]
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

    /// The characteristics to read, in this order (default, or if there is none: all that contain numbers).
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
        let input = source::single_input(source, "files of firms")?;
        self.read_file(&input).map_err(|error| error.within(&input.name))
    }

    fn read_file(&self, input: &Input) -> Result<Loaded<Characteristics>> {
        let mut table = Table::open(input, &self.format)?;
        if table.header_line.is_none() {
            let reason = "no header names the characteristics; add one, or give `header_line`";
            return Err(Error::because(Cause::MissingColumn, reason).settled_by("header_line"));
        }
        let headed = Headed::new(&table);
        let key = name_column(&headed, &self.format, "firms")?;
        let columns = self.characteristic_columns(&headed, key)?;
        let numbers = Numbers::decide(&table, &columns, &self.format)?;
        let mut firms = Firms::new(&columns);
        while let Some(row) = table.next_row()? {
            firms.add(&row, key, &numbers)?;
        }
        let mut warnings = table.take_warnings();
        warnings.extend(firms.drop_summary());

        let mut notes: Vec<String> = table.notes().into_iter().chain(numbers.note()).collect();
        let kept = self.keep_numeric(firms.columns, &table, &numbers, &mut notes, &mut warnings)?;
        let values =
            Array2::from_shape_fn((firms.names.len(), kept.len()), |(firm, at)| kept[at].values[firm]);
        let data =
            Characteristics::new(firms.names, kept.iter().map(|one| &table.names[one.column]), values)?;

        let mut parts = vec![
            format!("{} by {}", counted(data.firms().len(), "firm"), table.label(key)),
            a_few(data.names()),
        ];
        parts.append(&mut notes);
        parts.push(counted(table.skipped() + firms.skipped, "line") + " skipped");
        Ok(Loaded::of_file(&input.name, data, &parts, &warnings))
    }

    fn characteristic_columns(&self, table: &Headed<'_>, key: usize) -> Result<Vec<usize>> {
        if !self.columns.is_empty() {
            return self.columns.iter().map(|name| position("column", name, &table.names)).collect();
        }
        let identifies = |column: usize| {
            matches!(table.fields[column], Some(Field::PermanentId | Field::Ticker | Field::Id | Field::Date))
                || table.kind(column) == Kind::Date
                || table.is_row_number(column)
        };
        Ok(table.columns().filter(|&column| column != key && !identifies(column)).collect())
    }

    /// Leaves out the columns of text and the empty ones, unless they were requested.
    fn keep_numeric(
        &self,
        columns: Vec<Characteristic>,
        table: &Table,
        numbers: &Numbers,
        notes: &mut Vec<String>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<Characteristic>> {
        let (mut kept, mut texts, mut empty) = (Vec::new(), Vec::new(), Vec::new());
        let mut seen = HashSet::new();
        for mut one in columns {
            let name = &table.names[one.column];
            let is_blank = self.columns.is_empty() && one.values.iter().all(|value| value.is_nan());
            match one.tally.fault.take() {
                Some(fault) if is_blank && table.kind(one.column) != Kind::Number => {
                    warnings.extend(doubt_text(table, one.column, &fault));
                    texts.push(name);
                }
                Some(fault) => return Err(fault.about(name)),
                None if is_blank => empty.extend((!name.is_empty()).then_some(name)),
                None if name.is_empty() || !seen.insert(name) => {
                    let reason = "each characteristic needs a name of its own";
                    let error = Error::parse(table.header_line.unwrap_or(1), Some(one.column + 1), reason);
                    return Err(error.caused_by(Cause::Repeated).about(name));
                }
                None => {
                    one.tally.apply_percent(name, &mut one.values, numbers, &self.format)?;
                    kept.push(one);
                }
            }
        }
        if kept.is_empty() {
            return Err(Error::because(
                Cause::Empty,
                "no column contains numbers beside the names of the firms",
            ));
        }
        notes.extend((!texts.is_empty()).then(|| format!("text ignored in {}", a_few(&texts))));
        if !empty.is_empty() {
            warnings.push(Warning::new(
                WarningKind::LeftOut,
                format_args!("left out for having no values: {}", a_few(&empty)),
            ));
        }
        Ok(kept)
    }
}

/// The rows so far.
struct Firms {
    names: Vec<String>,
    columns: Vec<Characteristic>,
    firsts: HashMap<String, FirstRow>,
    /// The values that are not missing.
    present: usize,
    skipped: usize,
}

struct Characteristic {
    column: usize,
    tally: Tally,
    values: Vec<f64>,
}

struct FirstRow {
    position: usize,
    line: usize,
}

impl Firms {
    fn new(columns: &[usize]) -> Self {
        let columns = columns.iter().map(|&column| Characteristic {
            column,
            tally: Tally::default(),
            values: Vec::new(),
        });
        Self { names: Vec::new(), columns: columns.collect(), firsts: HashMap::new(), present: 0, skipped: 0 }
    }

    fn add(&mut self, row: &Row<'_>, key: usize, numbers: &Numbers) -> Result<()> {
        let name = cell::text(row.cell(key)).into_owned();
        let values: Vec<f64> =
            self.columns.iter_mut().map(|one| one.tally.read(numbers, row, one.column, true)).collect();
        let present = values.iter().filter(|value| !value.is_nan()).count();
        if let Some(first) = self.firsts.get(&name) {
            let mut pairs = self.columns.iter().zip(&values);
            if let Some((one, _)) =
                pairs.find(|(one, value)| one.values[first.position].total_cmp(value).is_ne())
            {
                let reason = format!(
                    "{name} repeats with a different value than in line {}; keep one row for each firm",
                    first.line
                );
                return Err(row.fault(one.column, reason).caused_by(Cause::Repeated).about(name));
            }
            self.skipped += 1;
            return Ok(());
        }
        // A note that a spreadsheet has padded to the table's width is no firm.
        if present == 0 && (name.is_empty() || name.contains(' ')) {
            self.skipped += 1;
            return Ok(());
        }
        if name.is_empty() {
            let error = row.fault(key, "the row names no firm; fill the cell, or give `asset_column`");
            return Err(error.caused_by(Cause::MissingValue));
        }
        self.firsts.insert(name.clone(), FirstRow { position: self.names.len(), line: row.line });
        self.names.push(name);
        self.present += present;
        limits::at_most("the number of firms", self.names.len() as u64, MAX_COLUMNS)?;
        limits::check_panel(self.names.len(), self.columns.len(), || self.present)?;
        for (one, value) in self.columns.iter_mut().zip(values) {
            limits::reserve(&mut one.values, 1)?;
            one.values.push(value);
        }
        Ok(())
    }

    fn drop_summary(&mut self) -> Option<Warning> {
        let name = self.names.pop_if(|name| is_summary(name))?;
        self.columns.iter_mut().for_each(|one| one.values.truncate(self.names.len()));
        self.skipped += 1;
        Some(summary_left_out(&name))
    }
}
