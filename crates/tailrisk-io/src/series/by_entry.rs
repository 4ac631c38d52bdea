//! Reads a table in which each series has dates of its own: a long table, or one with a column of dates for each.

use super::days::{Days, Entry, Intraday, Place};
use super::file::{File, Reading};
use super::join;
use super::raw::{self, Lines, RawGrid, RawSeries};
use super::tally::Tally;
use crate::cell;
use crate::limits::{self, MAX_CELLS, MAX_COLUMNS};
use crate::request::Request;
use crate::schema::{Adjustment, Assets, Numbers, Role, Schema, Timeline};
use crate::table::Row;
use evt_core::{Cause, Date, Result, Warning, WarningKind};
use std::collections::{HashMap, HashSet};

/// The rows of one series.
struct History {
    series: RawSeries,
    own_dates: Option<usize>,
    ticker: Option<Ticker>,
    entries: Vec<Entry>,
}

/// The latest ticker of a stock that is known by its number.
struct Ticker {
    date: Date,
    text: Vec<u8>,
}

/// The histories of the assets of a long table, as they appear.
#[derive(Default)]
struct Register {
    histories: Vec<History>,
    /// The position of each key's history; `None` if it is not wanted.
    known: HashMap<Vec<u8>, Option<usize>>,
    /// Rows of one asset often follow each other.
    last_key: Vec<u8>,
    last_position: Option<usize>,
    unwanted: Vec<String>,
}

/// `None` if no wanted series is there.
pub(super) fn read(
    file: &mut File<'_>,
    timeline: Timeline,
    intraday: Intraday,
    reading: &mut Reading<'_>,
) -> Result<Option<RawGrid>> {
    let (mut columns, register) = read_rows(file, timeline)?;
    reading.others.extend(register.unwanted);
    let mut assets = register.histories;
    name_by_ticker(&mut assets);
    // An asset comes before a column of the same name.
    let names: HashSet<_> = assets.iter().map(|asset| asset.series.name.to_lowercase()).collect();
    columns.retain(|column| !names.contains(&column.series.name.to_lowercase()));

    let (mut kept, mut days) = (Vec::new(), Days::new(file, intraday));
    for mut history in columns.into_iter().chain(assets) {
        if !file.request.all && !history.series.is_named_in(file.request) {
            reading.others.push(history.series.name);
            continue;
        }
        let RawSeries { name, column, .. } = &history.series;
        let place =
            Place { name, column: *column, date_column: history.own_dates.unwrap_or(timeline.column) };
        let count = history.entries.len();
        history.series.is_intraday = days.reduce(&mut history.entries, &place)?;
        if file.schema.assets.is_some_and(|assets| assets.value == history.series.column) {
            reading.skipped += count - history.entries.len();
        }
        kept.push(history);
    }
    if kept.is_empty() {
        return Ok(None);
    }
    reading.warnings.extend(doubt_lookalikes(&kept));
    pivot(kept).map(Some)
}

/// The histories of the schema's own columns, and those of the assets.
fn read_rows(file: &mut File<'_>, timeline: Timeline) -> Result<(Vec<History>, Register)> {
    let File { request, table, schema, dates, numbers } = file;
    let mut columns: Vec<History> = schema
        .series
        .iter()
        .map(|one| History::new(one.name.clone(), one.column, one.own_dates, schema))
        .collect();
    let (mut register, mut values) = (Register::default(), 0);
    while let Some(row) = table.next_row()? {
        let asset = match &schema.assets {
            Some(assets) => register.history_of(&row, assets, schema, request)?,
            None => None,
        };
        for history in columns.iter_mut().chain(asset) {
            let date = match history.own_dates {
                None => timeline.date(dates, &row)?,
                Some(column) if history.has_ended(&row, column) => continue,
                Some(column) => dates.read(&row, column)?,
            };
            history.note_ticker(&row, date, schema);
            let value = history.read(&row, numbers, schema, request.window.covers(date));
            if !value.is_nan() {
                values += 1;
                limits::at_most("the number of values", values, MAX_CELLS)?;
                limits::reserve(&mut history.entries, 1)?;
                history.entries.push(Entry::new(date, row.line, value));
            }
        }
    }
    Ok((columns, register))
}

impl Register {
    #[inline]
    fn history_of(
        &mut self,
        row: &Row<'_>,
        assets: &Assets,
        schema: &Schema,
        request: &Request<'_>,
    ) -> Result<Option<&mut History>> {
        let key = row.cell(assets.key);
        if key.is_empty() {
            let error =
                row.fault(assets.key, "the row names no asset; fill the cell, or give `asset_column`");
            return Err(error.caused_by(Cause::MissingValue));
        }
        if self.last_key != key {
            key.clone_into(&mut self.last_key);
            self.last_position = match self.known.get(key) {
                Some(&position) => position,
                None => self.add(key, assets, schema, request)?,
            };
        }
        Ok(self.last_position.map(|position| &mut self.histories[position]))
    }

    fn add(
        &mut self,
        key: &[u8],
        assets: &Assets,
        schema: &Schema,
        request: &Request<'_>,
    ) -> Result<Option<usize>> {
        limits::at_most("the number of series", self.known.len() as u64 + 1, MAX_COLUMNS)?;
        // pandas writes whole numbers so once a column has a gap.
        let name =
            cell::text(key.strip_suffix(b".0").filter(|_| assets.is_permanent).unwrap_or(key)).into_owned();
        // A stock's ticker is not known until its last row.
        let position = (assets.ticker.is_some() || request.wants(&name)).then_some(self.histories.len());
        self.known.insert(key.to_vec(), position);
        if position.is_none() {
            self.unwanted.push(name);
            return Ok(None);
        }
        let mut history = History::new(name.clone(), assets.value, None, schema);
        history.series.id = assets.is_permanent.then_some(name);
        self.histories.push(history);
        Ok(position)
    }
}

impl History {
    fn new(name: String, column: usize, own_dates: Option<usize>, schema: &Schema) -> Self {
        let series = RawSeries::new(name, column, Tally::new(schema.publisher.letter_codes));
        Self { series, own_dates, ticker: None, entries: Vec::new() }
    }

    /// A series that is shorter than the others has neither a date nor a value in the last rows.
    fn has_ended(&self, row: &Row<'_>, date_column: usize) -> bool {
        cell::is_missing(row.cell(date_column)) && cell::is_missing(row.cell(self.series.column))
    }

    #[inline]
    fn note_ticker(&mut self, row: &Row<'_>, date: Date, schema: &Schema) {
        let Some(column) = schema.assets.and_then(|assets| assets.ticker) else { return };
        if self.series.id.is_none() || row.cell(column).is_empty() {
            return;
        }
        let latest = self.ticker.get_or_insert_with(|| Ticker { date, text: Vec::new() });
        if date >= latest.date {
            latest.date = date;
            row.cell(column).clone_into(&mut latest.text);
        }
    }

    #[inline]
    fn read(&mut self, row: &Row<'_>, numbers: &Numbers, schema: &Schema, is_wanted: bool) -> f64 {
        let RawSeries { tally, column, .. } = &mut self.series;
        let value = tally.read(numbers, row, *column, is_wanted);
        match schema.adjustment {
            Some(Adjustment { value: adjusted, column: companion, role }) if adjusted == *column => adjust(
                value,
                tally.read(numbers, row, companion, is_wanted),
                role,
                schema.publisher.missing_codes,
            ),
            _ => value,
        }
    }
}

fn adjust(value: f64, companion: f64, role: Role, missing_codes: &[f64]) -> f64 {
    let is_missing = |value: f64| value.is_nan() || missing_codes.contains(&value);
    match role {
        Role::Delisting if is_missing(companion) => value,
        Role::Delisting if is_missing(value) => companion,
        Role::Delisting => (1.0 + value) * (1.0 + companion) - 1.0,
        Role::SplitFactor if companion > 0.0 => value / companion,
        // Without its factor a price cannot be compared with the others.
        Role::SplitFactor => f64::NAN,
    }
}

/// Names each stock by its latest ticker, with its number after it where two stocks would share a name.
fn name_by_ticker(stocks: &mut [History]) {
    let ticker = |stock: &History| stock.ticker.as_ref().map(|ticker| cell::text(&ticker.text).into_owned());
    let mut uses: HashMap<String, usize> = HashMap::new();
    for stock in stocks.iter() {
        *uses.entry(ticker(stock).unwrap_or_else(|| stock.series.name.clone())).or_default() += 1;
    }
    for stock in stocks {
        if let Some(ticker) = ticker(stock) {
            stock.series.name =
                if uses[&ticker] == 1 { ticker } else { format!("{ticker}.{}", stock.series.name) };
        }
    }
}

/// A warning if two names differ only in case or punctuation, as a slip in one row would make them.
fn doubt_lookalikes(histories: &[History]) -> Option<Warning> {
    let mut seen = HashMap::new();
    for name in histories.iter().map(|history| &history.series.name) {
        let key = name.to_lowercase().trim_matches(|c: char| !c.is_alphanumeric()).to_owned();
        if let Some(first) = seen.insert(key, name).filter(|first| *first != name) {
            let message = format!("\"{first}\" and \"{name}\" are taken as different assets");
            return Some(Warning::new(WarningKind::DataQuality, message));
        }
    }
    None
}

/// Lays the histories side by side.
fn pivot(histories: Vec<History>) -> Result<RawGrid> {
    let dates = join::union(histories.iter().map(|history| history.entries.iter().map(|entry| entry.date)));
    let rows = dates.len();
    limits::check_panel(rows, histories.len(), || {
        histories.iter().map(|history| history.entries.len()).sum()
    })?;
    let (mut series, mut values, mut entries) = (Vec::new(), Vec::new(), Vec::new());
    limits::reserve(&mut values, rows * histories.len())?;
    for history in histories {
        let start = values.len();
        values.resize(start + rows, f64::NAN);
        raw::spread(&history.entries, &dates, &mut values[start..]);
        series.push(history.series);
        entries.push(history.entries);
    }
    Ok(RawGrid { dates: Some(dates), rows, stride: rows, values, series, lines: Lines::Own(entries) })
}
