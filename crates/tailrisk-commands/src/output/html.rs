//! HTML in which text can only enter escaped.

use super::table::{Column, Table};
use super::terminal::printable;
use std::ops::Range;

#[derive(Debug, Clone, Default)]
pub(crate) struct Html(String);

/// A longer table folds the rest of its rows away, unless they are few.
const ROWS_SHOWN: usize = 25;
const FEWEST_FOLDED: usize = 6;

impl Html {
    pub(crate) fn text(text: impl std::fmt::Display) -> Self {
        Self(
            printable(&text.to_string())
                .replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('>', "&gt;")
                .replace('"', "&quot;"),
        )
    }

    /// Markup that contains nothing from the user's files.
    pub(crate) fn trusted(markup: String) -> Self {
        Self(markup)
    }

    pub(crate) fn element(
        tag: &'static str,
        class: &'static str,
        children: impl IntoIterator<Item = Self>,
    ) -> Self {
        let class = if class.is_empty() { String::new() } else { format!(" class=\"{class}\"") };
        Self(format!("<{tag}{class}>{}</{tag}>", Self::join(children).0))
    }

    pub(crate) fn join(parts: impl IntoIterator<Item = Self>) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }

    /// An element that contains only text.
    pub(crate) fn leaf(tag: &'static str, text: impl std::fmt::Display) -> Self {
        Self::element(tag, "", [Self::text(text)])
    }

    pub(crate) fn list(items: impl IntoIterator<Item: std::fmt::Display>) -> Self {
        Self::element("ul", "", items.into_iter().map(|item| Self::leaf("li", item)))
    }

    /// Content that opens on a click.
    pub(crate) fn folded(summary: impl std::fmt::Display, content: Self) -> Self {
        Self::element("details", "", [Self::leaf("summary", summary), content])
    }

    pub(crate) fn table(table: &Table) -> Self {
        let rows = table.rows();
        if rows < ROWS_SHOWN + FEWEST_FOLDED {
            return Self::table_rows(table, 0..rows);
        }
        let summary = format!("The other {} rows", rows - ROWS_SHOWN);
        Self::join([
            Self::table_rows(table, 0..ROWS_SHOWN),
            Self::folded(summary, Self::table_rows(table, ROWS_SHOWN..rows)),
        ])
    }

    fn table_rows(table: &Table, rows: Range<usize>) -> Self {
        let head = Self::table_row(table, "th", |column| &column.head);
        let body = rows.map(|row| Self::table_row(table, "td", |column| &column.cells[row]));
        let parts = [Self::element("thead", "", [head]), Self::element("tbody", "", body)];
        Self::element("div", "scroll", [Self::element("table", "", parts)])
    }

    fn table_row(table: &Table, tag: &'static str, text: impl Fn(&Column) -> &String) -> Self {
        let cell = |column: &Column| {
            Self::element(tag, if column.numeric { "n" } else { "" }, [Self::text(text(column))])
        };
        Self::element("tr", "", table.columns.iter().map(cell))
    }

    pub(crate) fn into_string(self) -> String {
        self.0
    }
}
