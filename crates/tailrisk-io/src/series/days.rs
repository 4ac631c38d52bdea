//! One value for each day, where a file has several.

use super::file::File;
use evt_core::{Cause, Date, Error, Result};

/// One value of a series, and where it stands.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub date: Date,
    pub line: u32,
    pub value: f64,
}

impl Entry {
    pub(super) fn new(date: Date, line: usize, value: f64) -> Self {
        Self { date, line: line.try_into().unwrap_or(u32::MAX), value }
    }
}

/// What becomes of different values at different times of one day.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Intraday {
    Refuse,
    KeepLast,
}

pub(super) fn is_repeat(error: &Error) -> bool {
    error.details().is_some_and(|details| details.cause == Cause::Repeated && details.date.is_some())
}

/// The time of one line.
struct Stamp {
    line: u32,
    time: f64,
}

/// Chooses among the values of a day.
pub(super) struct Days<'a> {
    file: &'a File<'a>,
    intraday: Intraday,
    /// The column of dates that `stamps` belong to. Daily files never need them, so they are read on demand.
    stamped_column: Option<usize>,
    stamps: Vec<Stamp>,
}

/// Where a series stands in its file.
pub(super) struct Place<'a> {
    pub name: &'a str,
    pub column: usize,
    pub date_column: usize,
}

impl<'a> Days<'a> {
    pub(super) fn new(file: &'a File<'a>, intraday: Intraday) -> Self {
        Self { file, intraday, stamped_column: None, stamps: Vec::new() }
    }

    /// Leaves one entry for each date, in order, and tells whether that took the time of day.
    pub(super) fn reduce(&mut self, entries: &mut Vec<Entry>, place: &Place<'_>) -> Result<bool> {
        if entries.is_sorted_by(|a, b| a.date < b.date) {
            return Ok(false);
        }
        entries.sort_by_key(|entry| entry.date);
        let (mut kept, mut is_intraday) = (Vec::new(), false);
        for day in entries.chunk_by(|a, b| a.date == b.date) {
            let Some(other) = day.iter().find(|entry| entry.value != day[0].value) else {
                kept.push(day[0]);
                continue;
            };
            let last = match self.intraday {
                Intraday::Refuse => Err(repeat(place, day[0], *other)),
                Intraday::KeepLast => self.last_of(day, place),
            };
            match last {
                Ok(last) => {
                    kept.push(last);
                    is_intraday = true;
                }
                Err(error) if is_repeat(&error) && !self.file.request.window.covers(other.date) => {}
                Err(error) => return Err(error),
            }
        }
        *entries = kept;
        Ok(is_intraday)
    }

    fn last_of(&mut self, day: &[Entry], place: &Place<'_>) -> Result<Entry> {
        self.read_stamps(place.date_column)?;
        let latest = day.iter().map(|entry| self.time(entry)).fold(f64::NEG_INFINITY, f64::max);
        let mut at_close = day.iter().filter(|entry| self.time(entry) == latest);
        let last = *at_close.next().unwrap_or(&day[0]);
        match at_close.find(|entry| entry.value != last.value) {
            Some(&other) => Err(repeat(place, last, other)),
            None => Ok(last),
        }
    }

    fn time(&self, entry: &Entry) -> f64 {
        self.stamps
            .binary_search_by_key(&entry.line, |stamp| stamp.line)
            .map_or(0.0, |at| self.stamps[at].time)
    }

    fn read_stamps(&mut self, date_column: usize) -> Result<()> {
        let File { table, schema, dates, .. } = self.file;
        let Some(timeline) = schema.timeline.filter(|_| self.stamped_column != Some(date_column)) else {
            return Ok(());
        };
        self.stamped_column = Some(date_column);
        self.stamps.clear();
        table.scan_all(|row| {
            let line = row.line.try_into().unwrap_or(u32::MAX);
            self.stamps.push(Stamp { line, time: timeline.time(dates, &row, date_column) });
        })
    }
}

fn repeat(place: &Place<'_>, first: Entry, second: Entry) -> Error {
    let reason = format!(
        "the date {} repeats with a different value for {}: {} here and {} in line {}; \
         keep one row for each date, or name the column of assets with `asset_column`",
        second.date, place.name, second.value, first.value, first.line
    );
    let error = Error::parse(second.line as usize, Some(place.column + 1), reason);
    error.caused_by(Cause::Repeated).about(place.name).on(second.date).with_value(second.value)
}
