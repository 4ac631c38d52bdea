//! The days of a file that may have more rows to come.

use super::day::Day;
use crate::limits::{self, MAX_QUOTES};
use evt_core::{Date, Result};
use std::collections::BTreeMap;

#[derive(Default)]
pub(super) struct Unfinished {
    /// The day of the last row.
    current: Option<(Date, Day)>,
    waiting: BTreeMap<Date, Day>,
    waiting_quotes: usize,
}

impl Unfinished {
    pub(super) fn current(&mut self) -> Option<&mut Day> {
        self.current.as_mut().map(|(_, day)| day)
    }

    /// Gives up the current day, unless it is this one.
    pub(super) fn leave_for(&mut self, date: Date) -> Option<(Date, Day)> {
        self.current.take_if(|(current, _)| *current != date)
    }

    /// The current day. If it has been left, this date's takes its place.
    pub(super) fn resume(&mut self, date: Date) -> &mut Day {
        let (_, day) = self.current.get_or_insert_with(|| {
            let day = self.waiting.remove(&date).unwrap_or_default();
            self.waiting_quotes -= day.len();
            (date, day)
        });
        day
    }

    pub(super) fn put_aside(&mut self, date: Date, day: Day) {
        self.waiting_quotes += day.len();
        self.waiting.insert(date, day);
    }

    pub(super) fn check_size(&self) -> Result<()> {
        let quotes = self.waiting_quotes + self.current.as_ref().map_or(0, |(_, day)| day.len());
        limits::at_most("the number of quotes held at once", quotes as u64, MAX_QUOTES)
    }

    /// The earliest day, once the file has ended.
    pub(super) fn pop_first(&mut self) -> Option<(Date, Day)> {
        self.waiting.extend(self.current.take());
        self.waiting.pop_first()
    }
}
