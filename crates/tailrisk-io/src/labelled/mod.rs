//! Tables without dates, in which each row has a name.

mod firms;
mod positions;

pub use firms::FirmReader;
pub use positions::PositionsReader;

use crate::Format;
use crate::cell::Kind;
use crate::cell::words::{Field, fold};
use crate::schema::Headed;
use evt_core::{Cause, Error, Result, Warning, WarningKind};

/// The column that names each row: a ticker, a publisher's number, a name, or the first text. `what` is in the rows.
fn name_column(table: &Headed<'_>, format: &Format, what: &str) -> Result<usize> {
    let candidates = || table.columns().filter(|&column| !table.is_row_number(column));
    let is_text = |&column: &usize| table.kind(column) == Kind::Text;
    let called = |field| candidates().filter(move |&column| table.is_called(column, field));
    (table.stated(&format.asset_column)?)
        .or_else(|| called(Field::Ticker).find(is_text))
        .or_else(|| called(Field::PermanentId).next())
        .or_else(|| called(Field::Ticker).next())
        .or_else(|| called(Field::Name).find(is_text))
        .or_else(|| candidates().find(is_text))
        .or_else(|| called(Field::Id).next())
        .ok_or_else(|| {
            let reason = format!("no column names the {what}; give `asset_column`");
            Error::because(Cause::MissingColumn, reason).settled_by("asset_column")
        })
}

/// Whether a label is that of a row that sums up the others.
fn is_summary(label: &str) -> bool {
    ["total", "totals", "grandtotal", "sum", "average", "mean", "median", "summe", "gesamt", "moyenne"].contains(&&*fold(label))
        // In capitals it is a ticker.
        && label != "SUM"
}

fn summary_left_out(label: &str) -> Warning {
    Warning::new(WarningKind::LeftOut, format_args!("the last row, {label}, is left out as a summary"))
}
