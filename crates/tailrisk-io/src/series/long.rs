//! Tables with a row for each date and asset.

use super::layout::{Asset, Plan};
use super::meaning::{Interpreter, Raw, Tally};
use super::publisher::Publisher;
use super::{Failure, Grid, Reading, Request, Series};
use crate::cell;
use crate::cell::words::Field;
use crate::limits::{self, MAX_CELLS, MAX_COLUMNS};
use crate::loaded::a_few;
use crate::table::{Dates, Numbers, Table};
use evt_core::{Date, Error, Result, Warning, WarningKind};
use std::collections::{HashMap, HashSet};

#[derive(Clone, Copy)]
struct Entry {
    date: Date,
    line: u32,
    value: f64,
}

/// The rows of one series.
#[derive(Default)]
struct History {
    name: String,
    column: usize,
    permno: Option<String>,
    /// The latest ticker, and its date.
    ticker: Option<(Date, Vec<u8>)>,
    tally: Tally,
    entries: Vec<Entry>,
}

pub(super) fn read(
    table: &mut Table,
    plan: &Plan,
    asset: Asset,
    request: &Request<'_>,
) -> Result<Reading, Failure> {
    let mut reading = Reading { others: plan.others.clone(), ..Reading::default() };
    let date_column = plan.date.unwrap_or(0);
    let letter_codes = plan.publisher == Publisher::Crsp;
    let numbers = Numbers::decide(table, &[asset.value], request.format)?;
    let mut dates = Dates::decide(table, &[date_column], request.format)?;
    reading.notes.extend(numbers.note().into_iter().chain(dates.note()));
    let by_permno = table.fields[asset.key] == Some(Field::Permno);

    // The columns that all assets share come first, then the assets as they appear.
    let shared = plan.columns.len();
    let mut histories: Vec<History> = (plan.columns.iter())
        .map(|(column, name)| History { name: name.clone(), column: *column, ..History::default() })
        .collect();
    let mut known: HashMap<Vec<u8>, Option<usize>> = HashMap::new();
    let (mut last, mut cells) = ((Vec::new(), None), 0);
    while let Some(row) = table.next_row()? {
        let key = row.cell(asset.key);
        if key.is_empty() {
            return Err(row
                .fault(asset.key, "the row names no asset; fill the cell, or give --asset-column")
                .into());
        }
        if last.0 != key {
            key.clone_into(&mut last.0);
            last.1 = match known.get(key) {
                Some(&index) => index,
                None => {
                    limits::at_most("the number of series", known.len() as u64 + 1, MAX_COLUMNS)?;
                    // pandas writes whole numbers so once a column has a gap.
                    let name =
                        cell::text(key.strip_suffix(b".0").filter(|_| by_permno).unwrap_or(key)).into_owned();
                    // A stock's ticker is not known until its last row.
                    let index = (asset.ticker.is_some() || request.wants(&name)).then_some(histories.len());
                    match index {
                        Some(_) => histories.push(History {
                            permno: by_permno.then(|| name.clone()),
                            name,
                            column: asset.value,
                            ..History::default()
                        }),
                        None => reading.others.push(name),
                    }
                    *known.entry(key.to_vec()).or_insert(index)
                }
            };
        }
        for index in (0..shared).chain(last.1) {
            let (history, date) = (&mut histories[index], dates.read(&row, date_column)?);
            let ticker = asset.ticker.map_or(&[][..], |column| row.cell(column));
            if index >= shared && !ticker.is_empty() {
                let latest = history.ticker.get_or_insert_with(|| (date, Vec::new()));
                if date >= latest.0 {
                    latest.0 = date;
                    ticker.clone_into(&mut latest.1);
                }
            }
            let value = history.tally.read(&numbers, &row, history.column, letter_codes);
            if !value.is_nan() {
                cells += 1;
                limits::at_most("the number of values", cells, MAX_CELLS)?;
                limits::reserve(&mut history.entries, 1)?;
                history.entries.push(Entry { date, line: row.line.try_into().unwrap_or(u32::MAX), value });
            }
        }
    }
    name_by_ticker(&mut histories[shared..]);
    let assets: HashSet<_> = histories[shared..].iter().map(|history| history.name.to_lowercase()).collect();

    let (mut kept, mut empty) = (Vec::new(), Vec::new());
    for (index, mut history) in histories.into_iter().enumerate() {
        let named = request.names(&history.name)
            || history.permno.as_ref().is_some_and(|permno| request.names(permno));
        if !(named || request.all) || (index < shared && assets.contains(&history.name.to_lowercase())) {
            reading.others.push(history.name);
        } else if history.entries.is_empty() && history.tally.fault.is_none() && !named {
            empty.push(history.name);
        } else {
            let repeats = history.sort()?;
            reading.skipped += if index < shared { 0 } else { repeats };
            kept.push(history);
        }
    }
    if !empty.is_empty() {
        reading.warnings.push(Warning::new(
            WarningKind::LeftOut,
            format_args!("left out for having no values: {}", a_few(&empty)),
        ));
    }
    if !kept.is_empty() || request.all {
        let mut interpreter = Interpreter::new(table, request, plan.publisher);
        let grid = pivot(kept, &mut interpreter)?;
        reading.warnings.extend(dates.check_calendar(grid.dates.as_deref().unwrap_or_default())?);
        reading.warnings.extend(lookalikes(&grid.series));
        interpreter.finish(&mut reading);
        reading.grid = Some(grid);
    }
    Ok(reading)
}

/// A warning if two names differ only in case or punctuation, as a slip in one row would make them.
fn lookalikes(series: &[Series]) -> Option<Warning> {
    let mut seen = HashMap::new();
    let (first, second) = series.iter().find_map(|one| {
        let key = one.name.to_lowercase().trim_matches(|c: char| !c.is_alphanumeric()).to_owned();
        Some((seen.insert(key, &one.name)?, &one.name))
    })?;
    Some(Warning::new(
        WarningKind::DataQuality,
        format_args!("\"{first}\" and \"{second}\" are taken as different assets"),
    ))
}

/// Names each stock by its latest ticker, with the PERMNO after it where two stocks would share a name.
fn name_by_ticker(stocks: &mut [History]) {
    let ticker = |stock: &History| stock.ticker.as_ref().map(|(_, ticker)| cell::text(ticker).into_owned());
    let mut uses: HashMap<String, usize> = HashMap::new();
    for name in stocks.iter().map(|stock| ticker(stock).unwrap_or_else(|| stock.name.clone())) {
        *uses.entry(name).or_default() += 1;
    }
    for stock in stocks {
        if let Some(ticker) = ticker(stock) {
            stock.name = if uses[&ticker] == 1 { ticker } else { format!("{ticker}.{}", stock.name) };
        }
    }
}

impl History {
    /// Leaves one entry for each date, in order, and counts the repeats that went.
    fn sort(&mut self) -> Result<usize, Failure> {
        self.entries.sort_by_key(|entry| entry.date);
        if let Some([a, b]) =
            self.entries.array_windows().find(|[a, b]| a.date == b.date && a.value != b.value)
        {
            return Err(Failure::repeat(
                &self.name,
                a.date,
                self.column,
                (a.line as usize, a.value),
                (b.line as usize, b.value),
            ));
        }
        let before = self.entries.len();
        self.entries.dedup_by_key(|entry| entry.date);
        Ok(before - self.entries.len())
    }
}

fn pivot(mut histories: Vec<History>, interpreter: &mut Interpreter<'_>) -> Result<Grid> {
    let dates =
        super::join::union(histories.iter().map(|history| history.entries.iter().map(|entry| entry.date)));
    if dates.is_empty() {
        let fault = histories.iter_mut().find_map(|history| history.tally.fault.take());
        return Err(
            fault.unwrap_or_else(|| Error::unusable("the column of values is empty; give --value-column"))
        );
    }
    limits::check_panel(dates.len(), histories.len(), || {
        histories.iter().map(|history| history.entries.len()).sum()
    })?;
    let (mut series, mut values) = (Vec::new(), Vec::new());
    limits::reserve(&mut values, dates.len() * histories.len())?;
    for History { name, column, permno, tally, entries, .. } in histories {
        let mut own: Vec<f64> = entries.iter().map(|entry| entry.value).collect();
        let line = &|row: usize| entries[row].line as usize;
        let holds = interpreter.interpret(Raw { name: &name, column, tally, values: &mut own, line })?;
        let start = values.len();
        values.resize(start + dates.len(), f64::NAN);
        for (row, value) in super::join::places(&dates, entries.iter().map(|entry| entry.date)).zip(own) {
            values[start + row] = value;
        }
        series.push(Series { name, permno, holds });
    }
    Ok(Grid { rows: dates.len(), dates: Some(dates), series, values })
}
