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
