//! Tables of formatted cells, for the terminal and for the report.

use super::terminal::printable;
use std::fmt;
use tailrisk::{Interval, TestResult};
use unicode_width::UnicodeWidthStr;

#[derive(Clone)]
pub(crate) struct Column {
    pub(crate) head: String,
    pub(crate) cells: Vec<String>,
    /// Numbers align right, and text left.
    pub(crate) numeric: bool,
}

#[derive(Clone)]
pub(crate) struct Table {
    pub(crate) columns: Vec<Column>,
}

/// Builds a table one column at a time. A column with no value at all is left out.
pub(crate) struct TableOf<T> {
    items: Vec<T>,
    columns: Vec<Column>,
}

impl Table {
    pub(crate) fn of<T>(items: impl IntoIterator<Item = T>) -> TableOf<T> {
        TableOf { items: items.into_iter().collect(), columns: Vec::new() }
    }

    pub(crate) fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.cells.len())
    }
}

impl<T> TableOf<T> {
    fn column(mut self, head: impl Into<String>, numeric: bool, cell: impl Fn(&T) -> Option<String>) -> Self {
        let cells: Vec<_> = self.items.iter().map(cell).collect();
        if cells.iter().any(Option::is_some) {
            let cells = cells.into_iter().map(|cell| cell.unwrap_or_else(|| "-".to_owned())).collect();
            self.columns.push(Column { head: head.into(), cells, numeric });
        }
        self
    }

    pub(crate) fn text<S: ToString>(self, head: &str, cell: impl Fn(&T) -> S) -> Self {
        self.column(head, false, |item| Some(cell(item).to_string()).filter(|text| !text.is_empty()))
    }

    pub(crate) fn count<V: Into<Option<usize>>>(self, head: &str, cell: impl Fn(&T) -> V) -> Self {
        self.column(head, true, |item| cell(item).into().map(|count| count.to_string()))
    }

    pub(crate) fn number<V: Into<Option<f64>>>(
        self,
        head: impl Into<String>,
        style: Style,
        cell: impl Fn(&T) -> V,
    ) -> Self {
        self.column(head, true, |item| cell(item).into().map(|value| style.format(value)))
    }

    pub(crate) fn interval<V: Into<Option<Interval>>>(self, style: Style, cell: impl Fn(&T) -> V) -> Self {
        let level =
            self.items.iter().find_map(|item| cell(item).into()).map_or(0.0, |interval| interval.level);
        self.range(format!("{} interval", short_percent(level)), style, |item| cell(item).into())
    }

    pub(crate) fn range(
        self,
        head: impl Into<String>,
        style: Style,
        cell: impl Fn(&T) -> Option<Interval>,
    ) -> Self {
        self.column(head, true, |item| {
            cell(item).map(|ends| format!("{} to {}", style.format(ends.lower), style.format(ends.upper)))
        })
    }

    pub(crate) fn p_value(self, head: &str, cell: impl Fn(&T) -> Option<&TestResult>) -> Self {
        self.number(head, Style::PValue, |item| cell(item).map(|test| test.p_value))
    }

    pub(crate) fn build(self) -> Table {
        Table { columns: self.columns }
    }
}

/// How a number is written.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Style {
    /// This many decimals.
    Fixed(usize),
    /// In percent, with this many decimals.
    Percent(usize),
    /// Four significant digits, for a quantity in the data's own units.
    Significant,
    /// Three decimals, and "<0.001" below that.
    PValue,
    /// An amount of money with this many decimals, its thousands set apart.
    Money(usize),
}

impl Style {
    pub(crate) fn format(self, value: f64) -> String {
        let size = value.abs();
        match self {
            _ if value.is_infinite() => if value > 0.0 { "inf" } else { "-inf" }.to_owned(),
            Self::Fixed(decimals) if size < 1e7 => format!("{value:.decimals$}"),
            Self::Percent(decimals) if size < 1e5 => format!("{:.decimals$}%", 100.0 * value),
            Self::Money(decimals) if size < 1e15 => money(value, decimals),
            Self::PValue if value < 0.001 => "<0.001".to_owned(),
            Self::PValue => format!("{value:.3}"),
            Self::Significant if value == 0.0 => "0".to_owned(),
            Self::Significant if (1e-3..1e7).contains(&size) => {
                format!("{value:.*}", (3.0 - size.log10().floor()).max(0.0) as usize)
            }
            _ => format!("{value:.3e}"),
        }
    }
}

fn money(value: f64, decimals: usize) -> String {
    let mut text = format!("{:.decimals$}", value.abs());
    let mut digits_left = text.find('.').unwrap_or(text.len());
    while digits_left > 3 {
        digits_left -= 3;
        text.insert(digits_left, ',');
    }
    let rounds_to_zero = text.bytes().all(|byte| matches!(byte, b'0' | b'.'));
    if value < 0.0 && !rounds_to_zero { format!("-{text}") } else { text }
}

/// A share in percent with no needless digits, such as `2.5%`.
pub(crate) fn short_percent(share: f64) -> String {
    format!("{}%", (share * 1e12).round() / 1e10)
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = vec![String::new(); self.rows() + 1];
        for column in &self.columns {
            let cells: Vec<_> =
                std::iter::once(&column.head).chain(&column.cells).map(|cell| printable(cell)).collect();
            let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
            for (line, cell) in lines.iter_mut().zip(cells) {
                let padding = " ".repeat(width - cell.width());
                line.extend(if column.numeric { [&padding, &*cell, "  "] } else { [&*cell, &padding, "  "] });
            }
        }
        lines.iter().try_for_each(|line| writeln!(f, "{}", line.trim_end()))
    }
}
