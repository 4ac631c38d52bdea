//! `date,ticker,close`: a row for each date and asset.

use super::{Arrangement, Survey};
use crate::Layout;
use crate::cell::Kind;
use crate::cell::words::Field;
use crate::request::{Purpose, Request};
use crate::schema::headed::Headed;
use crate::schema::value::{self, VALUES};
use evt_core::Result;

/// The columns that say which asset a row is about, and what it is worth.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Assets {
    pub key: usize,
    /// Whether the key is a publisher's number, such as CRSP's PERMNO, which outlasts the tickers.
    pub is_permanent: bool,
    /// The column of tickers beside such a key.
    pub ticker: Option<usize>,
    pub value: usize,
}

/// The column whose header says that it names the assets.
pub(super) fn asset_column(table: &Headed<'_>, request: &Request<'_>) -> Option<usize> {
    let is_stated_long = request.format.layout == Some(Layout::Long);
    if request.purpose == Purpose::Columns && !is_stated_long {
        return None;
    }
    // A wide table may have a column of prices called CODE or FUND, but not one of whole numbers beside a close.
    let may_have_codes = is_stated_long || table.fields.iter().flatten().any(|field| VALUES.contains(field));
    let is_text = |column: usize| table.kind(column) == Kind::Text;
    let has_labels = |column: usize| is_text(column) || (may_have_codes && table.is_whole(column));
    let called = |field| table.columns().find(|&column| table.is_called(column, field) && has_labels(column));
    (table.first_called(Field::PermanentId))
        .or_else(|| called(Field::Ticker))
        .or_else(|| called(Field::Name))
        .or_else(|| table.columns().find(|&column| is_stated_long && is_text(column)))
}

pub(super) fn arrange(survey: &Survey<'_>, key: usize) -> Result<Arrangement> {
    let Survey { table, numeric, .. } = survey;
    let value = match (value::find(table, numeric, survey.publisher, survey.request)?, &numeric[..]) {
        (Some(value), _) | (None, &[value]) => value,
        _ => return Err(value::not_found(table, numeric)),
    };
    let is_permanent = table.is_called(key, Field::PermanentId);
    let ticker = table.first_called(Field::Ticker).filter(|_| is_permanent);
    Ok(Arrangement {
        assets: Some(Assets { key, is_permanent, ticker, value }),
        value: Some(value),
        description: format!("long layout, column {} by {}", table.label(value), table.label(key)),
        ..Arrangement::default()
    })
}
