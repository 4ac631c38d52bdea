//! Stage 4, the series: named, dated columns of numbers from files of any layout.

mod by_entry;
mod by_row;
mod days;
mod describe;
mod file;
mod join;
mod meaning;
mod quantity;
mod raw;
mod select;
mod tally;
mod tiles;

pub(crate) use quantity::Quantity;
pub(crate) use tally::{Tally, doubt_text};

use crate::Loaded;
use crate::request::{Request, Window};
use crate::source::Input;
use evt_core::{Cause, Date, Error, Result, Warning, WarningKind};
use file::Reading;
use rayon::prelude::*;
use std::ops::Range;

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
    /// A publisher's number, such as a PERMNO, by which the series can also be requested.
    pub id: Option<String>,
    pub quantity: Quantity,
}

impl Grid {
    pub(crate) fn rows_in(&self, window: Window) -> Result<Range<usize>> {
        match &self.dates {
            Some(dates) => Ok(window.rows(dates)),
            None if window.is_open() => Ok(0..self.rows),
            None => Err(Error::because(
                Cause::Undated,
                "the file has no dates, so `from` and `to` cannot select from it",
            )),
        }
    }

    pub(crate) fn column(&self, index: usize) -> &[f64] {
        &self.values[index * self.rows..][..self.rows]
    }
}

/// Reads the files and joins them by date.
pub(crate) fn read<'a>(inputs: &'a [Input], mut request: Request<'_>) -> Result<Loaded<Grid>> {
    request.alone = inputs.len() == 1;
    let read = |input: &'a Input| file::read(input, &request).map_err(|error| error.within(&input.name));
    let outcomes: Vec<_> =
        if request.alone { vec![read(&inputs[0])] } else { inputs.par_iter().map(read).collect() };

    let (mut readings, mut failures): (Vec<Reading<'_>>, _) = (Vec::new(), Vec::new());
    for (input, outcome) in inputs.iter().zip(outcomes) {
        match outcome {
            Ok(reading) => readings.push(reading),
            // A folder may contain other things than data; a file that was requested must be read.
            Err(error) if input.folder.is_some() && *error.root_cause() != Error::Cancelled => {
                failures.push(error)
            }
            Err(error) => return Err(error),
        }
    }
    let understood = describe::lines(&readings);
    let left_out =
        |error: &Error| Warning::new(WarningKind::LeftOut, format_args!("{error}; the file is left out"));
    let mut warnings: Vec<_> = failures.iter().map(left_out).collect();
    let (mut grids, mut others) = (Vec::new(), Vec::new());
    for reading in readings {
        let file = reading.input.name.as_str();
        warnings.extend(reading.warnings.iter().map(|warning| warning.within(file)));
        others.extend(reading.others);
        grids.extend(reading.grid.map(|grid| join::Part { file, grid }));
    }
    let failure = failures.into_iter().next();
    if grids.is_empty() {
        let unknown = request.named.first().map(|name| Error::unknown_name("column", name, &others));
        let failure = failure.filter(|_| others.is_empty());
        return Err(failure.or(unknown).unwrap_or_else(|| Error::too_few("series", 0, 1)));
    }
    let grid = join::join(grids, &mut warnings)?;
    let data = select::select(grid, &request, &others).map_err(|error| match failure {
        Some(failure) => Error::because(
            Cause::MissingColumn,
            format_args!("{error}; it may be in a file that could not be read: {failure}"),
        ),
        None => error,
    })?;
    Ok(Loaded { data, understood, warnings })
}
