//! The lines that say what was understood.

use super::file::Reading;
use crate::wording::{a_few, counted};
use std::collections::HashSet;

/// One line for each file that gave a series, or for all those of one folder.
pub(super) fn lines(readings: &[Reading<'_>]) -> Vec<String> {
    let used: Vec<_> = readings.iter().filter(|reading| reading.grid.is_some()).collect();
    used.chunk_by(|a, b| a.input.folder.is_some() && a.input.folder == b.input.folder).map(line).collect()
}

fn line(files: &[&Reading<'_>]) -> String {
    let grids: Vec<_> = files.iter().filter_map(|file| file.grid.as_ref()).collect();
    let series = || grids.iter().flat_map(|grid| &grid.series);
    let mut parts = vec![a_few(&distinct(files.iter().map(|file| &*file.layout)))];

    let quantity = distinct(series().map(|series| series.quantity.words())).join(" and ");
    parts.push(match distinct(series().map(|series| &*series.name))[..] {
        [name] => format!("{quantity} of {name}"),
        ref names => format!("{quantity} of {}", counted(names.len(), "series")),
    });

    let dates = || grids.iter().filter_map(|grid| grid.dates.as_ref());
    let first = dates().filter_map(|dates| dates.first()).min();
    let last = dates().filter_map(|dates| dates.last()).max();
    parts.push(match first.zip(last) {
        Some((first, last)) => format!("{first} to {last}"),
        None => counted(grids.iter().map(|grid| grid.rows).sum(), "row") + " without dates",
    });

    let notes = distinct(files.iter().flat_map(|file| &file.notes).map(String::as_str));
    if !notes.is_empty() {
        parts.push(a_few(&notes));
    }
    parts.push(counted(files.iter().map(|file| file.skipped).sum(), "line") + " skipped");
    match &files[0].input.folder {
        Some(folder) => format!("{folder}: {}; {}", counted(files.len(), "file"), parts.join("; ")),
        None => format!("{}: {}", files[0].input.name, parts.join("; ")),
    }
}

fn distinct<'a>(items: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    items.filter(|item| seen.insert(*item)).collect()
}
