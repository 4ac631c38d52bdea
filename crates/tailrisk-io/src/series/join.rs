//! Joins the series of several files by date.

use super::{Grid, Holds, Series};
use crate::limits;
use evt_core::display::Number;
use evt_core::{Date, Error, Result, Warning, WarningKind};
use std::collections::HashMap;

/// A larger log return from one file to the next suggests that they do not belong together.
const SEAM_JUMP: f64 = 0.15;

/// The distinct dates of all the lists, in order.
pub(super) fn union(lists: impl Iterator<Item: Iterator<Item = Date>>) -> Vec<Date> {
    let (mut dates, mut distinct) = (Vec::new(), 0);
    let tidy = |dates: &mut Vec<Date>| {
        dates.sort();
        dates.dedup();
        dates.len()
    };
    for list in lists {
        dates.extend(list);
        if dates.len() > 2 * distinct {
            distinct = tidy(&mut dates);
        }
    }
    tidy(&mut dates);
    dates
}

/// The position in `all` of each of `some`. Both increase, and `all` has every date of `some`.
pub(super) fn places(all: &[Date], some: impl Iterator<Item = Date>) -> impl Iterator<Item = usize> {
    some.scan(0, |next: &mut usize, date| {
        let place =
            if all.get(*next) == Some(&date) { *next } else { all.partition_point(|&other| other < date) };
        *next = place + 1;
        Some(place)
    })
}

/// One grid from those of the named files. A series may run on from one file to the next.
pub(super) fn join(mut grids: Vec<(&str, Grid)>, warnings: &mut Vec<Warning>) -> Result<Grid> {
    if grids.len() == 1 {
        return Ok(grids.remove(0).1);
    }
    let dated = grids.iter().any(|(_, grid)| grid.dates.is_some());
    match grids.iter().find(|(_, grid)| grid.dates.is_none()) {
        Some((file, _)) if dated => {
            return Err(
                Error::unusable("the file has no dates, so it cannot be joined with the others").within(file)
            );
        }
        Some(_) => warnings.push(Warning::new(
            WarningKind::DataQuality,
            "the files have no dates, and are joined row by row",
        )),
        None => {}
    }
    let dates = union(grids.iter().map(|(_, grid)| grid.dates.iter().flatten().copied()));
    let rows = grids.iter().map(|(_, grid)| grid.rows).fold(dates.len(), usize::max);

    // A PERMNO identifies a stock, whatever it is called in each file.
    let identity = |series: &Series| {
        (series.permno.is_some(), series.permno.clone().unwrap_or_else(|| series.name.clone()))
    };
    let mut series: Vec<(Series, &str)> = Vec::new();
    let mut positions = HashMap::new();
    for (file, grid) in &grids {
        for one in &grid.series {
            let at = *positions.entry(identity(one)).or_insert(series.len());
            match series.get_mut(at) {
                None => series.push((one.clone(), file)),
                Some((first, first_file)) if first.holds != one.holds || !dated => {
                    return Err(Error::unusable(match dated {
                        true => format!(
                            "{} holds {} in {first_file} but {} in {file}; give --input",
                            one.name,
                            first.holds.words(),
                            one.holds.words()
                        ),
                        false => format!(
                            "both {first_file} and {file} have a series {}; names must differ",
                            one.name
                        ),
                    }));
                }
                Some((first, _)) => first.name.clone_from(&one.name),
            }
        }
    }
    let present = |grid: &Grid| grid.values.iter().filter(|value| !value.is_nan()).count();
    limits::check_panel(rows, series.len(), || grids.iter().map(|(_, grid)| present(grid)).sum())?;
    let mut values = Vec::new();
    limits::reserve(&mut values, rows * series.len())?;
    values.resize(rows * series.len(), f64::NAN);

    let mut starts = Vec::new();
    for (file, grid) in grids {
        let places: Vec<usize> = match &grid.dates {
            Some(own) => places(&dates, own.iter().copied()).collect(),
            None => (0..grid.rows).collect(),
        };
        for (one, own) in grid.series.iter().zip(grid.values.chunks_exact(grid.rows)) {
            let at = positions[&identity(one)];
            let first = own.iter().position(|value| !value.is_nan()).filter(|_| one.holds == Holds::Prices);
            starts.extend(first.map(|first| (at, places[first], file)));
            for (&row, &value) in places.iter().zip(own).filter(|(_, value)| !value.is_nan()) {
                let earlier = std::mem::replace(&mut values[at * rows + row], value);
                if !earlier.is_nan() && earlier != value {
                    let reason = format!(
                        "the date {} repeats with a different value for {}: {value} here and {earlier} in an earlier file \
                         (the series starts in {}); if they are different assets, rename one",
                        dates[row], one.name, series[at].1
                    );
                    return Err(Error::unusable(reason).within(file));
                }
            }
        }
    }
    let mut seams = starts.into_iter().filter_map(|(at, row, file)| {
        let (before, after) =
            (*values[at * rows..][..row].iter().rfind(|value| !value.is_nan())?, values[at * rows + row]);
        ((after / before).ln().abs() > SEAM_JUMP).then(|| {
            let (name, before, after) = (&series[at].0.name, Number(before), Number(after));
            format!("{name} jumps from {before} to {after} on {}, where {file} takes over", dates[row])
        })
    });
    if let Some(first) = seams.next() {
        let more = crate::quality::and_others(1 + seams.count());
        let message =
            format!("{first}{more}; the files may hold different assets, or prices adjusted differently");
        warnings.push(Warning::new(WarningKind::DataQuality, message));
    }
    let mut series: Vec<Series> = series.into_iter().map(|(one, _)| one).collect();
    let mut uses: HashMap<String, usize> = HashMap::new();
    series.iter().for_each(|one| *uses.entry(one.name.clone()).or_default() += 1);
    for one in &mut series {
        if let Some(permno) = one.permno.as_ref().filter(|_| uses[&one.name] > 1) {
            one.name = format!("{}.{permno}", one.name);
        }
    }
    Ok(Grid { dates: dated.then_some(dates), rows, series, values })
}
