//! Files in which the columns are quotes of one asset.

use super::Request;
use super::layout::VALUES;
use crate::Layout;
use crate::cell::words::{Field, fold, key};
use crate::loaded::a_few;
use crate::table::Table;
use evt_core::{Warning, WarningKind};

/// How sure it is that a table holds one asset.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Yes,
    /// Most of the headers are unknown words.
    Probably,
    No,
}

/// Judges by the headers. A wide table may have tickers such as LOW and NAV, or factors such as Value.
pub(super) fn is_vendor(table: &Table, numeric: &[usize], request: &Request<'_>) -> Verdict {
    if let Some(layout) = request.format.layout {
        return if layout == Layout::Vendor { Verdict::Yes } else { Verdict::No };
    }
    let quotes: Vec<_> =
        numeric.iter().filter_map(|&column| table.fields[column]).filter(|field| field.is_quote()).collect();
    let has = |field| quotes.contains(&field);
    let (range, has_value) = (has(Field::High) && has(Field::Low), VALUES.into_iter().any(has));
    let several = has_value && quotes.len() > 1 && numeric.len() < 20;
    let is_ticker = |&column: &usize| {
        let name = &table.names[column];
        name.len() <= 6 && !name.contains(char::is_lowercase) && name.is_ascii()
    };
    if request.format.value_column.is_some()
        || (range && has(Field::Open) && numeric.len() < 20)
        || (has_value && (range || quotes.len() == numeric.len()))
        || (several && 2 * quotes.len() > numeric.len())
    {
        Verdict::Yes
    } else if several && VALUES[..3].iter().any(|&price| has(price)) && !numeric.iter().all(is_ticker) {
        Verdict::Probably
    } else {
        Verdict::No
    }
}

/// Names the columns that a [`Verdict::Probably`] passes over.
pub(super) fn doubt_layout(table: &Table, numeric: &[usize]) -> Warning {
    let unknown = numeric.iter().filter(|&&column| table.fields[column].is_none());
    let names = a_few(&unknown.map(|&column| table.label(column)).collect::<Vec<_>>());
    let message =
        format!("taken as the quotes of one asset; if {names} are other assets, give --layout wide");
    Warning::new(WarningKind::DataQuality, message)
}

/// The last column whose header speaks of an adjusted price in words of its own.
pub(super) fn adjusted_column(table: &Table, numeric: &[usize]) -> Option<usize> {
    numeric.iter().copied().rfind(|&column| {
        let header = fold(&table.names[column]);
        let says = |words: &[&str]| words.iter().any(|word| header.contains(word));
        says(&["adj"])
            && says(&["clos", "price"])
            && !says(&["unadj", "nonadj", "notadj", "open", "high", "low", "prev", "factor"])
    })
}

/// A warning if the prices come with a factor for splits, which is not applied.
pub(super) fn doubt_adjustment(table: &Table, value: usize) -> Option<Warning> {
    const FACTORS: [&str; 6] = ["ajexdi", "ajexm", "cfacpr", "adjfactor", "adjustmentfactor", "splitfactor"];
    matches!(table.fields[value], Some(Field::Close | Field::Price)).then_some(())?;
    let factor = table.names.iter().find(|name| FACTORS.contains(&&*key(name)))?;
    let message = format!(
        "{} is read without the split factor {factor}; apply it first, or use returns",
        table.label(value)
    );
    Some(Warning::new(WarningKind::DataQuality, message))
}

/// The ticker in a header row that is labelled as holding tickers.
pub(super) fn ticker_above(table: &Table, column: usize) -> Option<&str> {
    let labelled =
        |row: &&Vec<String>| row.first().is_some_and(|label| Field::of(label) == Some(Field::Ticker));
    let ticker = table.other_headers.iter().find(labelled)?.get(column)?;
    (!ticker.is_empty()).then_some(ticker)
}
