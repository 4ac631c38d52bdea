//! Joins the series of several files by date.

use super::{Grid, Quantity, Series};
use crate::limits;
use crate::wording::and_others;
use evt_core::display::Number;
use evt_core::{Cause, Date, Error, Result, Warning, WarningKind};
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

/// The series of one file.
pub(super) struct Part<'a> {
    pub file: &'a str,
    pub grid: Grid,
}

/// A publisher's number identifies a stock, whatever it is called in each file.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Id(String),
    Name(String),
}

impl Identity {
    fn of(series: &Series) -> Self {
        series.id.clone().map_or_else(|| Self::Name(series.name.clone()), Self::Id)
    }
}

/// The joined grid, while it is being filled.
struct Joined<'a> {
    grid: Grid,
    positions: HashMap<Identity, usize>,
    /// The file in which each series is first met.
    first_files: Vec<&'a str>,
    /// Where each file's prices begin.
    starts: Vec<Start<'a>>,
}

struct Start<'a> {
    series: usize,
    row: usize,
    file: &'a str,
}

/// One grid from those of several files. A series may run on from one file to the next.
pub(super) fn join(mut parts: Vec<Part<'_>>, warnings: &mut Vec<Warning>) -> Result<Grid> {
    if parts.len() == 1 {
        return Ok(parts.remove(0).grid);
    }
    let dates = shared_dates(&parts, warnings)?;
    let rows =
        dates.as_ref().map_or_else(|| parts.iter().map(|part| part.grid.rows).max().unwrap_or(0), Vec::len);
    let grid = Grid { dates, rows, series: Vec::new(), values: Vec::new() };
    let mut joined = Joined { grid, positions: HashMap::new(), first_files: Vec::new(), starts: Vec::new() };
    for part in &parts {
        joined.register(part)?;
    }

    let present = || parts.iter().flat_map(|part| &part.grid.values).filter(|value| !value.is_nan()).count();
    let series = joined.grid.series.len();
    limits::check_panel(rows, series, present)?;
    limits::reserve(&mut joined.grid.values, rows * series)?;
    joined.grid.values.resize(rows * series, f64::NAN);
    for part in parts {
        joined.fill(&part)?;
    }
    warnings.extend(joined.doubt_seams());
    tell_namesakes_apart(&mut joined.grid.series);
    Ok(joined.grid)
}

/// All dates of the files; `None` if none has any.
fn shared_dates(parts: &[Part<'_>], warnings: &mut Vec<Warning>) -> Result<Option<Vec<Date>>> {
    if parts.iter().all(|part| part.grid.dates.is_none()) {
        warnings.push(Warning::new(
            WarningKind::DataQuality,
            "the files have no dates, and are joined row by row",
        ));
        return Ok(None);
    }
    if let Some(undated) = parts.iter().find(|part| part.grid.dates.is_none()) {
        let reason = "the file has no dates, so it cannot be joined with the others";
        return Err(Error::because(Cause::Undated, reason).within(undated.file));
    }
    Ok(Some(union(parts.iter().map(|part| part.grid.dates.iter().flatten().copied()))))
}

impl<'a> Joined<'a> {
    fn register(&mut self, part: &Part<'a>) -> Result<()> {
        for one in &part.grid.series {
            let at = *self.positions.entry(Identity::of(one)).or_insert(self.grid.series.len());
            let Some(first) = self.grid.series.get_mut(at) else {
                self.grid.series.push(one.clone());
                self.first_files.push(part.file);
                continue;
            };
            let (name, file, first_file) = (&one.name, part.file, self.first_files[at]);
            if self.grid.dates.is_none() {
                let reason = format!("both {first_file} and {file} have a series {name}; names must differ");
                return Err(Error::because(Cause::Repeated, reason).about(name));
            }
            if first.quantity != one.quantity {
                let (before, now) = (first.quantity.words(), one.quantity.words());
                let reason =
                    format!("{name} contains {before} in {first_file} but {now} in {file}; give `input`");
                return Err(Error::because(Cause::Inconsistent, reason).about(name).settled_by("input"));
            }
            first.name.clone_from(name);
        }
        Ok(())
    }

    fn fill(&mut self, part: &Part<'a>) -> Result<()> {
        let rows: Vec<usize> = match self.grid.dates.as_ref().zip(part.grid.dates.as_ref()) {
            Some((all, own)) => places(all, own.iter().copied()).collect(),
            None => (0..part.grid.rows).collect(),
        };
        for (index, one) in part.grid.series.iter().enumerate() {
            let (series, own) = (self.positions[&Identity::of(one)], part.grid.column(index));
            if one.quantity == Quantity::Prices
                && let Some(first) = own.iter().position(|value| !value.is_nan())
            {
                self.starts.push(Start { series, row: rows[first], file: part.file });
            }
            for (&row, &value) in rows.iter().zip(own).filter(|(_, value)| !value.is_nan()) {
                let earlier = std::mem::replace(&mut self.grid.values[series * self.grid.rows + row], value);
                if let Some(dates) =
                    self.grid.dates.as_ref().filter(|_| !earlier.is_nan() && earlier != value)
                {
                    let reason = format!(
                        "the date {} repeats with a different value for {}: {value} here and {earlier} in an earlier file \
                         (the series starts in {}); if they are different assets, rename one",
                        dates[row], one.name, self.first_files[series]
                    );
                    return Err(Error::because(Cause::Repeated, reason)
                        .about(&one.name)
                        .on(dates[row])
                        .within(part.file));
                }
            }
        }
        Ok(())
    }

    fn doubt_seams(&self) -> Option<Warning> {
        let mut seams = self.starts.iter().filter_map(|start| self.jump_at(start));
        let (first, more) = (seams.next()?, and_others(1 + seams.count()));
        let message =
            format!("{first}{more}; the files may contain different assets, or prices adjusted differently");
        Some(Warning::new(WarningKind::DataQuality, message))
    }

    fn jump_at(&self, start: &Start<'_>) -> Option<String> {
        let prices = self.grid.column(start.series);
        let (before, after) =
            (*prices[..start.row].iter().rfind(|price| !price.is_nan())?, prices[start.row]);
        let (name, date) = (&self.grid.series[start.series].name, self.grid.dates.as_ref()?[start.row]);
        ((after / before).ln().abs() > SEAM_JUMP).then(|| {
            format!(
                "{name} jumps from {} to {} on {date}, where {} takes over",
                Number(before),
                Number(after),
                start.file
            )
        })
    }
}

/// Two stocks from different files may have had the same ticker.
fn tell_namesakes_apart(series: &mut [Series]) {
    let mut uses: HashMap<String, usize> = HashMap::new();
    for one in series.iter() {
        *uses.entry(one.name.clone()).or_default() += 1;
    }
    for one in series {
        if let Some(id) = one.id.as_ref().filter(|_| uses[&one.name] > 1) {
            one.name = format!("{}.{id}", one.name);
        }
    }
}
