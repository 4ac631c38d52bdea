//! Named, dated columns of numbers from files of any layout.

mod grouped;
mod join;
mod layout;
mod long;
mod meaning;
mod publisher;
mod tiles;
mod vendor;
mod wide;

use crate::cell::words::Field;
use crate::loaded::{Loaded, a_few, counted};
use crate::source::Input;
use crate::table::Table;
use crate::{Format, InputKind};
use evt_core::{Date, Error, Result, Warning, WarningKind};
use layout::Plan;
pub(crate) use meaning::{Holds, Tally};
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};

/// Series side by side, with NaN where one has no value.
#[derive(Debug)]
pub(crate) struct Grid {
    /// Increasing.
    pub dates: Option<Vec<Date>>,
    pub rows: usize,
    pub series: Vec<Series>,
    /// One series after another.
    pub values: Vec<f64>,
}

#[derive(Debug, Clone)]
pub(crate) struct Series {
    pub name: String,
    /// The PERMNO, by which a stock can also be asked for.
    pub permno: Option<String>,
    pub holds: Holds,
}

/// What the numbers are wanted for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Returns(Option<InputKind>),
    Levels,
    Rates,
}

impl Purpose {
    /// The fields that give an asset's value, the best first.
    fn values(self) -> [Field; 5] {
        let mut fields = layout::VALUES;
        // A spot is set beside strikes, which are not adjusted.
        if self == Self::Levels {
            fields.swap(0, 1);
        }
        fields
    }
}

/// What to read.
pub(crate) struct Request<'a> {
    format: &'a Format,
    purpose: Purpose,
    /// The series asked for by name, in order.
    named: Vec<&'a str>,
    lower_case: HashSet<String>,
    /// Whether the other series are wanted too.
    all: bool,
    /// Whether there is one file only.
    alone: bool,
}

impl<'a> Request<'a> {
    pub(crate) fn new(
        format: &'a Format,
        purpose: Purpose,
        columns: &'a [String],
        market: Option<&'a str>,
    ) -> Self {
        let named: Vec<_> = columns.iter().map(String::as_str).chain(market).collect();
        let lower_case = named.iter().map(|name| name.to_lowercase()).collect();
        Self { format, purpose, named, lower_case, all: columns.is_empty(), alone: true }
    }

    fn names(&self, name: &str) -> bool {
        !self.named.is_empty() && self.lower_case.contains(&name.to_lowercase())
    }

    fn wants(&self, name: &str) -> bool {
        self.all || self.names(name)
    }
}

/// What one file gave.
#[derive(Default)]
struct Reading {
    /// `None` if the file has none of the wanted series.
    grid: Option<Grid>,
    /// The names of the series that were not wanted.
    others: Vec<String>,
    layout: String,
    notes: Vec<String>,
    skipped: usize,
    warnings: Vec<Warning>,
}

fn read_file(input: &Input, request: &Request<'_>) -> Result<Reading> {
    let read = |asset: Option<usize>| {
        let mut table = Table::open(input, request.format)?;
        let plan = Plan::new(&table, input.stem(), request, asset)?;
        let outcome = match plan.asset {
            Some(asset) => long::read(&mut table, &plan, asset, request),
            None => wide::read(&mut table, &plan, request),
        };
        let mut finish = |mut reading: Reading| {
            reading.notes.splice(0..0, table.notes());
            reading.skipped += table.skipped();
            if reading.grid.is_some() {
                reading
                    .warnings
                    .extend(table.take_warnings().into_iter().chain(plan.warnings.iter().cloned()));
            }
            reading.warnings = reading.warnings.iter().map(|warning| warning.within(&input.name)).collect();
            Reading { layout: plan.description.clone(), ..reading }
        };
        Ok::<_, Error>(match outcome {
            Ok(reading) => Ok(finish(reading)),
            Err(error) => Err((error, plan.possible_assets)),
        })
    };
    match read(None)? {
        Ok(reading) => Ok(reading),
        // Dates that repeat beside a column of labels make a long file, whatever that column is called.
        Err((Failure::Repeat(error), assets)) => {
            for asset in assets {
                match read(Some(asset)) {
                    Ok(Ok(reading)) => return Ok(reading),
                    Ok(Err((Failure::Other(error), _))) => return Err(error),
                    _ => {}
                }
            }
            Err(error)
        }
        Err((Failure::Other(error), _)) => Err(error),
    }
}

/// Why a file could not be read under a plan.
enum Failure {
    /// A date repeats with another value.
    Repeat(Error),
    Other(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl Failure {
    /// Each side is a line and its value.
    fn repeat(name: &str, date: Date, column: usize, first: (usize, f64), second: (usize, f64)) -> Self {
        let reason = format!(
            "the date {date} repeats with a different value for {name}: {} here and {} in line {}; \
             keep one row for each date, or name the column of assets with --asset-column",
            second.1, first.1, first.0
        );
        Self::Repeat(Error::parse(second.0, Some(column + 1), reason))
    }
}

/// Reads the files and joins them by date.
pub(crate) fn read(inputs: &[Input], request: Request<'_>) -> Result<Loaded<Grid>> {
    let request = Request { alone: inputs.len() == 1, ..request };
    let read = |input: &Input| read_file(input, &request).map_err(|error| error.within(&input.name));
    let outcomes: Vec<_> =
        if request.alone { vec![read(&inputs[0])] } else { inputs.par_iter().map(read).collect() };

    let (mut readings, mut failures) = (Vec::new(), Vec::new());
    for (input, outcome) in inputs.iter().zip(outcomes) {
        match outcome {
            Ok(reading) => readings.push((input, reading)),
            // A folder may hold other things than data; a file that was asked for must be read.
            Err(error) if input.folder.is_some() => failures.push(error),
            Err(error) => return Err(error),
        }
    }
    let used: Vec<_> = readings.iter().filter(|(_, reading)| reading.grid.is_some()).collect();
    let understood =
        used.chunk_by(|a, b| a.0.folder.is_some() && a.0.folder == b.0.folder).map(describe).collect();

    let left_out =
        |error: &Error| Warning::new(WarningKind::LeftOut, format_args!("{error}; the file is left out"));
    let mut warnings: Vec<_> = failures.iter().map(left_out).collect();
    let (mut grids, mut available) = (Vec::new(), Vec::new());
    for (input, reading) in readings {
        warnings.extend(reading.warnings);
        available.extend(reading.others);
        grids.extend(reading.grid.map(|grid| (input.name.as_str(), grid)));
    }
    if grids.is_empty() {
        let unknown = request.named.first().map(|name| Error::unknown_name("column", name, &available));
        let failure = failures.into_iter().next().filter(|_| available.is_empty());
        return Err(failure.or(unknown).unwrap_or_else(|| Error::too_few("series", 0, 1)));
    }
    let grid = join::join(grids, &mut warnings)?;
    let data = select(grid, &request, &available).map_err(|error| match failures.first() {
        Some(failure) => {
            Error::unusable(format_args!("{error}; it may be in a file that could not be read: {failure}"))
        }
        None => error,
    })?;
    Ok(Loaded { data, understood, warnings })
}

/// Checks the names that were asked for, and puts the series in their order.
fn select(grid: Grid, request: &Request<'_>, others: &[String]) -> Result<Grid> {
    if request.named.is_empty() {
        return Ok(grid);
    }
    let exact: HashMap<&str, usize> =
        grid.series.iter().zip(0..).map(|(series, at)| (&*series.name, at)).collect();
    let mut loose: HashMap<String, Option<usize>> = HashMap::new();
    for (at, series) in grid.series.iter().enumerate() {
        for key in [Some(series.name.to_lowercase()), series.permno.clone()].into_iter().flatten() {
            loose
                .entry(key)
                .and_modify(|found| *found = found.filter(|&other| other == at))
                .or_insert(Some(at));
        }
    }
    let (mut order, mut seen) = (Vec::new(), HashSet::new());
    for name in &request.named {
        let found = exact.get(name).copied().or_else(|| *loose.get(&name.to_lowercase())?);
        let known = || grid.series.iter().map(|series| &series.name).chain(others);
        let at = found.ok_or_else(|| Error::unknown_name("column", name, known()))?;
        order.extend(seen.insert(at).then_some(at));
    }
    if request.all || order.iter().copied().eq(0..grid.series.len()) {
        return Ok(grid);
    }
    let mut values = Vec::new();
    crate::limits::reserve(&mut values, order.len() * grid.rows)?;
    order.iter().for_each(|&at| values.extend_from_slice(&grid.values[at * grid.rows..][..grid.rows]));
    Ok(Grid { series: order.iter().map(|&at| grid.series[at].clone()).collect(), values, ..grid })
}

/// The line that says what was understood of one file, or of the files of one folder.
fn describe(files: &[&(&Input, Reading)]) -> String {
    fn distinct<'a>(items: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
        let mut seen = HashSet::new();
        items.filter(|item| seen.insert(*item)).collect()
    }
    let readings = || files.iter().map(|(_, reading)| reading);
    let grids = || readings().filter_map(|reading| reading.grid.as_ref());
    let series = || grids().flat_map(|grid| &grid.series);
    let names = distinct(series().map(|series| &*series.name));
    let dates = || grids().filter_map(|grid| grid.dates.as_ref());

    let mut parts = vec![a_few(&distinct(readings().map(|reading| &*reading.layout)))];
    let holds = distinct(series().map(|series| series.holds.words())).join(" and ");
    parts.push(format!(
        "{holds} of {}",
        if names.len() == 1 { names[0].to_owned() } else { counted(names.len(), "series") }
    ));
    parts.push(match (dates().filter_map(|d| d.first()).min(), dates().filter_map(|d| d.last()).max()) {
        (Some(first), Some(last)) => format!("{first} to {last}"),
        _ => counted(grids().map(|grid| grid.rows).sum(), "row") + " without dates",
    });
    let notes = distinct(readings().flat_map(|reading| &reading.notes).map(String::as_str));
    parts.extend((!notes.is_empty()).then(|| a_few(&notes)));
    parts.push(counted(readings().map(|reading| reading.skipped).sum(), "line") + " skipped");
    match &files[0].0.folder {
        Some(folder) => format!("{folder}: {}; {}", counted(files.len(), "file"), parts.join("; ")),
        None => format!("{}: {}", files[0].0.name, parts.join("; ")),
    }
}
