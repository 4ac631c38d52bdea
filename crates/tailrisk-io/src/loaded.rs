//! What a reader returns.

use evt_core::{Warned, Warning};

/// Data, with what the reader understood of the files and its doubts about them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// The data.
    pub data: T,
    /// One line for each file or folder: layout, column, kind of value, dates and lines skipped.
    pub understood: Vec<String>,
    /// What looks damaged, and what was left out.
    pub warnings: Vec<Warning>,
}

impl<T> Loaded<T> {
    /// The data of one file, with the parts of the line that describes it.
    pub(crate) fn of_file(name: &str, data: T, parts: &[String], warnings: &[Warning]) -> Self {
        let warnings = warnings.iter().map(|warning| warning.within(name)).collect();
        Self { data, understood: vec![format!("{name}: {}", parts.join("; "))], warnings }
    }
}

impl<T> Warned for Loaded<T> {
    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// "1 line" or "3 lines".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 || noun.ends_with('s') { "" } else { "s" })
}

/// The first few names, and the number of the rest.
pub(crate) fn a_few(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 8;
    let shown = evt_core::display::list_names(names.iter().take(SHOWN));
    match names.len().saturating_sub(SHOWN) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// " (and 2 more)" after the first of three findings.
pub(crate) fn and_others(count: usize) -> String {
    if count > 1 { format!(" (and {} more)", count - 1) } else { String::new() }
}
