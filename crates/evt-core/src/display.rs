//! The layout in which every fit prints, for the `Display` of your own fits too.

use crate::Warning;
use std::fmt::{self, Display};

/// A number to five significant digits; whole numbers print whole.
#[derive(Debug, Clone, Copy)]
#[expect(clippy::exhaustive_structs, reason = "it only wraps a number for printing")]
pub struct Number(pub f64);

impl Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (value, size) = (self.0, self.0.abs());
        f.pad(&if !value.is_finite() || (value.fract() == 0.0 && size < 1e12) {
            format!("{}", value + 0.0)
        } else if (1e-4..1e7).contains(&size) {
            let decimals = (4.0 - size.log10().floor()).max(0.0) as usize;
            let text = format!("{value:.decimals$}");
            if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').to_owned() }
        } else {
            format!("{value:.4e}")
        })
    }
}

/// A p-value to four decimals. A smaller one never prints as zero.
#[derive(Debug, Clone, Copy)]
#[expect(clippy::exhaustive_structs, reason = "it only wraps a number for printing")]
pub struct PValue(pub f64);

impl Display for PValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 < 0.000_05 { f.write_str("<0.0001") } else { write!(f, "{:.4}", self.0) }
    }
}

/// The names joined by commas.
pub fn list_names(names: impl IntoIterator<Item: AsRef<str>>) -> String {
    names.into_iter().map(|name| name.as_ref().to_owned()).collect::<Vec<_>>().join(", ")
}

/// A title, aligned rows and the warnings.
#[must_use]
#[derive(Debug, Clone)]
pub struct Summary {
    title: String,
    rows: Vec<Vec<String>>,
}

impl Summary {
    /// A summary with no rows yet.
    pub fn new(title: impl Display) -> Self {
        Self { title: title.to_string(), rows: Vec::new() }
    }

    /// A labelled row of cells.
    pub fn row(mut self, label: impl Display, cells: impl IntoIterator<Item: Display>) -> Self {
        let cells = cells.into_iter().map(|cell| cell.to_string());
        self.rows.push(std::iter::once(label.to_string()).chain(cells).collect());
        self
    }

    /// A labelled row of one cell.
    pub fn text(self, label: impl Display, text: impl Display) -> Self {
        self.row(label, [text])
    }

    /// A labelled row of numbers.
    pub fn numbers(self, label: impl Display, values: impl IntoIterator<Item = f64>) -> Self {
        self.row(label, values.into_iter().map(Number))
    }

    /// A labelled number.
    pub fn number(self, label: impl Display, value: f64) -> Self {
        self.numbers(label, [value])
    }

    /// An estimate with its standard error, where there is one.
    pub fn estimate(self, label: impl Display, value: f64, standard_error: impl Into<Option<f64>>) -> Self {
        let error = standard_error.into().map(|error| format!("(se {})", Number(error)));
        self.row(label, std::iter::once(Number(value).to_string()).chain(error))
    }

    /// Writes the summary, then each warning on a line of its own.
    pub fn finish(self, warnings: &[Warning], f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A row's only value may run on, so a long sentence does not widen a column.
        let width = |column: usize| {
            let padded = self.rows.iter().filter(|row| column < row.len() && (column, row.len()) != (1, 2));
            padded.map(|row| row[column].chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<_> = (0..self.rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
        f.write_str(&self.title)?;
        for row in &self.rows {
            let line: String =
                row.iter().zip(&widths).map(|(cell, width)| format!("  {cell:<width$}")).collect();
            write!(f, "\n{}", line.trim_end())?;
        }
        warnings.iter().try_for_each(|warning| write!(f, "\n  warning: {warning}"))
    }
}
