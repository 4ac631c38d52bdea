//! `Date,Open,High,Low,Close,Volume`: the columns are quotes of one asset.

use super::{Arrangement, SeriesColumn, Survey, naming};
use crate::Layout;
use crate::cell::words::Field;
use crate::schema::headed::Headed;
use crate::schema::value::{self, VALUES};
use crate::wording::a_few;
use evt_core::{Cause, Error, Result, Warning, WarningKind};

/// No vendor gives this many numbers for one asset and day.
const TOO_MANY_QUOTES: usize = 20;
const LONGEST_TICKER: usize = 6;

/// How sure it is that a table contains one asset.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Yes,
    /// Most of the headers are unknown words.
    Probably,
    No,
}

pub(super) fn arrange(survey: &Survey<'_>) -> Result<Option<Arrangement>> {
    let Survey { table, numeric, request, .. } = survey;
    let verdict = match request.format.layout {
        Some(Layout::Vendor) => Verdict::Yes,
        Some(_) => Verdict::No,
        None if request.format.value_column.is_some() => Verdict::Yes,
        None => judge_headers(table, numeric),
    };
    if verdict == Verdict::No {
        return Ok(None);
    }
    let value = value::find(table, numeric, survey.publisher, request)?;
    let value = value.ok_or_else(|| value::not_found(table, numeric))?;
    if request.format.value_column.is_none() {
        refuse_namesakes(table, numeric, value)?;
    }
    let name = ticker_above(table, value).map_or_else(|| naming::lone_name(survey.input), str::to_owned);
    Ok(Some(Arrangement {
        series: vec![SeriesColumn::new(name, value)],
        value: Some(value),
        warnings: (verdict == Verdict::Probably).then(|| doubt(table, numeric)).into_iter().collect(),
        ..Arrangement::default()
    }))
}

pub(super) fn describe(table: &Headed<'_>, series: &[SeriesColumn]) -> String {
    let labels: Vec<_> = series.iter().map(|one| table.label(one.column)).collect();
    let bars = if table.header_line.is_none() { " in bars without a header" } else { "" };
    format!("one asset{bars}, column {}", a_few(&labels))
}

/// One known word is not enough: a wide table may have tickers such as LOW and NAV, or factors such as Value.
fn judge_headers(table: &Headed<'_>, numeric: &[usize]) -> Verdict {
    let quotes: Vec<_> =
        numeric.iter().filter_map(|&column| table.fields[column]).filter(|field| field.is_quote()).collect();
    let has = |field| quotes.contains(&field);
    let has_range = has(Field::High) && has(Field::Low);
    let has_value = VALUES.into_iter().any(has);
    let is_narrow = numeric.len() < TOO_MANY_QUOTES;

    if (has_range && (has_value || (has(Field::Open) && is_narrow)))
        || (has_value && quotes.len() == numeric.len())
    {
        return Verdict::Yes;
    }
    if !has_value || quotes.len() < 2 || !is_narrow {
        return Verdict::No;
    }
    if 2 * quotes.len() > numeric.len() {
        return Verdict::Yes;
    }
    let has_price = [Field::Adjusted, Field::Close, Field::Price].into_iter().any(has);
    let are_tickers = numeric.iter().all(|&column| looks_like_ticker(&table.names[column]));
    if has_price && !are_tickers { Verdict::Probably } else { Verdict::No }
}

fn looks_like_ticker(name: &str) -> bool {
    name.len() <= LONGEST_TICKER && name.is_ascii() && !name.contains(char::is_lowercase)
}

/// `date,Close,Close` is several assets that have lost their names.
fn refuse_namesakes(table: &Headed<'_>, numeric: &[usize], value: usize) -> Result<()> {
    let name = &table.names[value];
    let differs = |other: usize| !table.sample_of(other).eq(table.sample_of(value));
    if name.is_empty() || !numeric.iter().any(|&other| table.names[other] == *name && differs(other)) {
        return Ok(());
    }
    let reason = format!(
        "several columns are called {}; name each after its asset, or choose one by number with `value_column`",
        table.label(value)
    );
    Err(Error::because(Cause::Ambiguous, reason).about(name).settled_by("value_column"))
}

/// Names the columns that a [`Verdict::Probably`] passes over.
fn doubt(table: &Headed<'_>, numeric: &[usize]) -> Warning {
    let unknown = numeric.iter().filter(|&&column| table.fields[column].is_none());
    let names = a_few(&unknown.map(|&column| table.label(column)).collect::<Vec<_>>());
    let message =
        format!("taken as the quotes of one asset; if {names} are other assets, give `layout = wide`");
    Warning::new(WarningKind::DataQuality, message)
}

/// `Ticker,IBM,IBM`, the second header row of yfinance.
fn ticker_above<'a>(table: &'a Headed<'_>, column: usize) -> Option<&'a str> {
    let is_labelled =
        |row: &&Vec<String>| row.first().is_some_and(|label| Field::of(label) == Some(Field::Ticker));
    let ticker = table.other_headers.iter().find(is_labelled)?.get(column)?;
    (!ticker.is_empty()).then_some(ticker)
}
