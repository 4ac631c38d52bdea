//! HTML in which text can only enter escaped.

use super::table::Table;
use super::terminal::printable;
use std::ops::Range;

#[derive(Debug, Clone, Default)]
pub(crate) struct Html(String);

/// A longer table folds the rest of its rows away.
const ROWS_SHOWN: usize = 25;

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

    /// Markup that holds nothing from the user's files.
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

    /// An element that holds only text.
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
        let class = |numeric: bool| if numeric { "n" } else { "" };
        let part = |rows: Range<usize>| {
            let head = Self::element(
                "tr",
                "",
                table
                    .columns
                    .iter()
                    .map(|column| Self::element("th", class(column.numeric), [Self::text(&column.head)])),
            );
            let row = |row: usize| {
                Self::element(
                    "tr",
                    "",
                    table.columns.iter().map(|column| {
                        Self::element("td", class(column.numeric), [Self::text(&column.cells[row])])
                    }),
                )
            };
            Self::element(
                "div",
                "scroll",
                [Self::element(
                    "table",
                    "",
                    [Self::element("thead", "", [head]), Self::element("tbody", "", rows.map(row))],
                )],
            )
        };
        match table.rows() {
            rows if rows <= ROWS_SHOWN + 5 => part(0..rows),
            rows => Self::join([
                part(0..ROWS_SHOWN),
                Self::folded(format_args!("The other {} rows", rows - ROWS_SHOWN), part(ROWS_SHOWN..rows)),
            ]),
        }
    }

    pub(crate) fn into_string(self) -> String {
        self.0
    }
}
