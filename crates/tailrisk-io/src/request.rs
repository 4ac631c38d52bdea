//! What a reader needs from the stages.

use crate::{Format, InputKind};
use evt_core::Date;
use std::collections::HashSet;
use std::ops::Range;

/// What the numbers are wanted for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Returns(Option<InputKind>),
    Levels,
    Rates,
    /// Every column is a series, whatever its header says.
    Columns,
}

/// The first and the last date that are wanted.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Window {
    pub from: Option<Date>,
    pub to: Option<Date>,
}

impl Window {
    pub(crate) fn is_open(self) -> bool {
        self.from.is_none() && self.to.is_none()
    }

    #[inline]
    pub(crate) fn covers(self, date: Date) -> bool {
        self.from.is_none_or(|from| from <= date) && self.to.is_none_or(|to| date <= to)
    }

    /// Where the window lies among increasing dates.
    pub(crate) fn rows(self, dates: &[Date]) -> Range<usize> {
        let start = dates.partition_point(|&date| Some(date) < self.from);
        start..dates.partition_point(|&date| self.to.is_none_or(|to| date <= to)).max(start)
    }

    /// " between 2020-01-06 and the end", or nothing if both ends are open.
    pub(crate) fn words(self) -> String {
        if self.is_open() {
            return String::new();
        }
        let end = |date: Option<Date>, open: &str| date.map_or(open.to_owned(), |date| date.to_string());
        format!(" between {} and {}", end(self.from, "the start"), end(self.to, "the end"))
    }
}

/// What to read. Faults outside the named series and the window refuse no file.
pub(crate) struct Request<'a> {
    pub format: &'a Format,
    pub purpose: Purpose,
    pub window: Window,
    /// The series requested by name, in order.
    pub named: Vec<&'a str>,
    /// Whether the other series are wanted too.
    pub all: bool,
    /// Whether there is one file only.
    pub alone: bool,
    lower_case: HashSet<String>,
}

impl<'a> Request<'a> {
    /// Requests `columns`, or all series if there is none.
    pub(crate) fn new(format: &'a Format, purpose: Purpose, columns: &'a [String]) -> Self {
        Self {
            format,
            purpose,
            window: Window::default(),
            named: columns.iter().map(String::as_str).collect(),
            all: columns.is_empty(),
            alone: true,
            lower_case: columns.iter().map(|name| name.to_lowercase()).collect(),
        }
    }

    /// Adds a series that must be there.
    pub(crate) fn needing(mut self, name: Option<&'a str>) -> Self {
        self.named.extend(name);
        self.lower_case.extend(name.map(str::to_lowercase));
        self
    }

    pub(crate) fn within(self, window: Window) -> Self {
        Self { window, ..self }
    }

    pub(crate) fn names(&self, name: &str) -> bool {
        !self.named.is_empty() && self.lower_case.contains(&name.to_lowercase())
    }

    pub(crate) fn wants(&self, name: &str) -> bool {
        self.all || self.names(name)
    }
}
