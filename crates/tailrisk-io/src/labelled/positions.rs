//! Tables with a name and an amount of money in each row.

use super::{is_summary, name_column, summary_left_out};
use crate::cell::words::{fold, key};
use crate::cell::{self, Kind, quoted};
use crate::limits::{self, MAX_COLUMNS};
use crate::schema::{Headed, Numbers};
use crate::source::{self, Input, Source};
use crate::table::{Row, Table};
use crate::wording::{a_few, counted};
use crate::{Format, Loaded};
use evt_core::internal::Stored;
use evt_core::{Cause, Error, Result, check};
use std::collections::HashMap;
use std::ops::ControlFlow;

/// The headers of amounts of money, the best first.
const AMOUNTS: &str = "marketvalue mktvalue mktval mv currentvalue positionvalue marktwert kurswert \
    value exposure amount notional betrag wert montant valeur importe valor";
/// The headers of numbers that are not money.
const COUNTS: &str =
    "quantity qty shares units contracts lots weight weights price stuck anzahl menge quantite cantidad";

/// Reads a portfolio's positions: a name and an amount of money in each row, negative for a short position.
///
/// The header may be absent. Among several columns of numbers, one headed as a market value or an amount is taken.
///
/// ```
/// use tailrisk_io::{PositionsReader, Source};
///
/// let file = Source::bytes("book.csv", "ticker,shares,market value\nA,10,\"$1,250.50\"\nB,-5,(400)\n");
/// let positions = PositionsReader::new().read(file)?.data;
/// assert_eq!(positions, [("A".to_owned(), 1250.5), ("B".to_owned(), -400.0)]);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct PositionsReader {
    format: Format,
}

impl PositionsReader {
    /// Guesses everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Overrides for the guesses. Its `asset_column` contains the names, and its `value_column` the amounts.
    pub fn format(self, format: Format) -> Self {
        Self { format }
    }

    /// Reads one file. A last row called `Total` is left out with a warning.
    ///
    /// # Errors
    /// The file cannot be read, is ambiguous or exceeds one of the [`limits`](crate::limits); a name repeats;
    /// or a row lacks its name or its amount.
    pub fn read(&self, source: impl Into<Source>) -> Result<Loaded<Vec<(String, f64)>>> {
        let input = source::single_input(source, "files of positions")?;
        self.read_file(&input).map_err(|error| error.within(&input.name))
    }

    fn read_file(&self, input: &Input) -> Result<Loaded<Vec<(String, f64)>>> {
        let mut table = Table::open(input, &self.format)?;
        let columns = Columns::find(&table, &self.format)?;
        columns.check_first_row(&table)?;
        let (mut positions, mut lines) = (Vec::new(), HashMap::new());
        let mut last_line = 0;
        while let Some(row) = table.next_row()? {
            let (name, amount) = columns.read(&row)?;
            if let Some(first) = lines.insert(name.to_lowercase(), row.line) {
                let reason = format!("{name} is also in line {first}; add its amounts up in one row");
                return Err(row.fault(columns.name, reason).caused_by(Cause::Repeated).about(name));
            }
            limits::at_most("the number of positions", lines.len() as u64, MAX_COLUMNS)?;
            positions.push((name, amount));
            last_line = row.line;
        }
        columns.check_footer(&table, last_line)?;

        let mut warnings = table.take_warnings();
        if let Some((name, _)) = positions.pop_if(|(name, _)| is_summary(name)) {
            warnings.push(summary_left_out(&name));
        }
        check::enough("positions", positions.len(), 1)?;
        let (name, amount) = (table.label(columns.name), table.label(columns.amount));
        let mut parts = vec![format!("{}, column {amount} by {name}", counted(positions.len(), "position"))];
        parts.extend(table.notes().into_iter().chain(columns.numbers.note()));
        parts.push(counted(table.skipped(), "line") + " skipped");
        Ok(Loaded::of_file(&input.name, positions, &parts, &warnings))
    }
}

/// Where a row has its position.
struct Columns {
    name: usize,
    amount: usize,
    numbers: Numbers,
}

impl Columns {
    fn find(table: &Table, format: &Format) -> Result<Self> {
        let headed = Headed::new(table);
        let name = name_column(&headed, format, "holdings")?;
        let amount = match table.stated(&format.value_column)? {
            Some(stated) => stated,
            None => amount_column(&headed, name)?,
        };
        Ok(Self { name, amount, numbers: Numbers::decide(table, &[amount], format)? })
    }

    fn read(&self, row: &Row<'_>) -> Result<(String, f64)> {
        let name = cell::text(row.cell(self.name)).into_owned();
        if name.is_empty() {
            let error = row.fault(
                self.name,
                "the row names no holding; fill the cell, or remove the row if it is a total",
            );
            return Err(error.caused_by(Cause::MissingValue));
        }
        let amount = self
            .numbers
            .read(row, self.amount)
            .ok_or_else(|| self.numbers.fault(row, self.amount).about(&name))?;
        if amount.value.is_nan() {
            let error =
                row.fault(self.amount, format_args!("{name} has no amount; give it one, or remove the row"));
            return Err(error.caused_by(Cause::MissingValue).about(name));
        }
        if amount.percent {
            let reason = format!("{} is a share, not an amount of money", quoted(row.cell(self.amount)));
            return Err(row.fault(self.amount, reason).caused_by(Cause::WrongUnits).about(name));
        }
        Ok((name, amount.value))
    }

    /// A first position whose amount is missing or damaged would pass for a title or a header.
    fn check_first_row(&self, table: &Table) -> Result<()> {
        let above = if table.header_line.is_some() { Some(&table.names) } else { table.titles.last() };
        let Some([name, amount]) =
            above.and_then(|cells| Some([cells.get(self.name)?, cells.get(self.amount)?]))
        else {
            return Ok(());
        };
        let has_no_words = amount.starts_with(|c: char| c.is_ascii_digit() || c == '-')
            || cell::is_missing(amount.as_bytes());
        if !table.header_is_guessed || name.is_empty() || name.contains(' ') || !has_no_words {
            return Ok(());
        }
        let reason = format!(
            "{name} has no amount that can be read; correct the row, or give `header_line` if it is no position"
        );
        Err(Error::because(Cause::Ambiguous, reason).about(name).settled_by("header_line"))
    }

    /// Nor may a last position pass for a footer. A note has several words, and nothing beside them.
    fn check_footer(&self, table: &Table, last_line: usize) -> Result<()> {
        let fault = table.scan(|row| {
            let name = cell::text(row.cell(self.name));
            let is_note = name.is_empty()
                || name.starts_with('#')
                || (name.contains(' ') && row.cell(self.amount).is_empty());
            if row.line <= last_line || is_note || is_summary(&name) {
                return ControlFlow::Continue(());
            }
            self.read(&row).err().map_or(ControlFlow::Continue(()), ControlFlow::Break)
        })?;
        fault.map_or(Ok(()), Err)
    }
}

/// The column headed as money, else the only one of numbers, unless its header says that they count something else.
fn amount_column(table: &Headed<'_>, name: usize) -> Result<usize> {
    let is_numeric = |&column: &usize| {
        column != name
            && table.kind(column) == Kind::Number
            && !(column < name && table.is_row_number(column))
    };
    let numeric: Vec<usize> = table.columns().filter(is_numeric).collect();
    let called = |word: &str| numeric.iter().copied().find(|&column| key(&table.names[column]) == word);
    if let Some(column) = AMOUNTS.split(' ').find_map(called) {
        return Ok(column);
    }
    let labels: Vec<_> = numeric.iter().map(|&column| table.label(column)).collect();
    let error = match numeric[..] {
        [only] if !COUNTS.split(' ').any(|word| word == fold(&table.names[only])) => return Ok(only),
        [_] => Error::because(
            Cause::WrongUnits,
            format_args!(
                "column {} seems to contain no amounts of money; if it does, name it with `value_column`",
                labels[0]
            ),
        ),
        [] => Error::because(
            Cause::MissingColumn,
            "no column contains amounts beside the names; give `value_column`",
        ),
        _ => Error::because(
            Cause::Ambiguous,
            format_args!(
                "several columns may contain the amounts of money; give `value_column` ({})",
                a_few(&labels)
            ),
        ),
    };
    Err(error.settled_by("value_column"))
}
