//! Which columns of a table hold the dates, the assets and the values.

use super::publisher::Publisher;
use super::{Purpose, Request};
use crate::cell::words::{Field, key};
use crate::cell::{Kind, date};
use crate::loaded::a_few;
use crate::table::Table;
use crate::{InputKind, Layout};
use evt_core::{Error, Result, Warning, WarningKind};
use std::collections::{HashMap, HashSet};

/// The fields that give an asset's value, the best first.
const VALUES: [Field; 5] = [Field::Adjusted, Field::Close, Field::Price, Field::Return, Field::Value];

/// The columns that say which asset a row of a long table is about.
#[derive(Debug, Clone, Copy)]
pub(super) struct Asset {
    pub key: usize,
    /// The column of tickers, where the key is a PERMNO.
    pub ticker: Option<usize>,
    pub value: usize,
}

/// How to read one table.
#[derive(Debug, Default)]
pub(super) struct Plan {
    pub date: Option<usize>,
    /// Further columns of dates, which must agree with the first.
    pub twin_dates: Vec<usize>,
    pub asset: Option<Asset>,
    /// The columns that are series of their own, with their names.
    pub columns: Vec<(usize, String)>,
    /// The names of the series that are not wanted.
    pub others: Vec<String>,
    /// The columns of labels that may name the assets, if dates turn out to repeat.
    pub possible_assets: Vec<usize>,
    pub publisher: Publisher,
    pub description: String,
    pub warnings: Vec<Warning>,
}

impl Plan {
    /// `stem` names a series that has no other name; `asset` is a column of assets found by trial.
    pub(super) fn new(
        table: &Table,
        stem: &str,
        request: &Request<'_>,
        asset: Option<usize>,
    ) -> Result<Self> {
        let format = request.format;
        let date = if format.layout == Some(Layout::Bare) { None } else { date_column(table, request)? };
        let mut plan = Self { date, publisher: Publisher::of(table), ..Self::default() };
        let is_date = |column: usize| {
            let dated_name =
                key(&table.names[column]).trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
            table.kind(column) == Kind::Date
                && (dated_name.is_empty() || Field::of(&dated_name) == Some(Field::Date))
        };
        let rest =
            || (0..table.width()).filter(|&column| Some(column) != date && !table.is_row_number(column));
        let asset = match format.layout {
            None | Some(Layout::Long) if date.is_some() => {
                table.stated(&format.asset_column)?.or(asset).or_else(|| asset_column(table, request))
            }
            _ => None,
        };
        let numeric: Vec<_> =
            rest().filter(|&column| table.kind(column) == Kind::Number && Some(column) != asset).collect();
        let is_label = |&column: &usize| {
            table.kind(column) == Kind::Text
                || matches!(table.fields[column], Some(Field::Id | Field::Ticker))
        };
        plan.possible_assets
            .extend(rest().filter(is_label).take(3).filter(|_| format.layout.is_none() && asset.is_none()));
        let value = value_column(table, &numeric, request)?;

        let mut series = Vec::new();
        if let Some(key) = asset {
            let value = value.or(if let [only] = numeric[..] { Some(only) } else { None });
            let value = value.ok_or_else(|| no_value_column(table, &numeric))?;
            let ticker =
                table.first_of(&[Field::Ticker]).filter(|_| table.fields[key] == Some(Field::Permno));
            plan.asset = Some(Asset { key, ticker, value });
            plan.description = format!("long layout, column {} by {}", table.label(value), table.label(key));
        } else if format.layout == Some(Layout::Long) {
            return Err(Error::unusable(
                "the long layout needs columns of dates and of assets; give --date-column and --asset-column",
            ));
        } else if let Some((field, grouped)) = grouped(table, &numeric, request) {
            plan.description = format!("wide layout, the columns \"{field}\"");
            series = grouped;
        } else if is_vendor(table, &numeric, request) {
            let value = value.ok_or_else(|| no_value_column(table, &numeric))?;
            plan.description = format!("one asset, column {}", table.label(value));
            if format.value_column.is_none()
                && numeric.iter().any(|&other| other != value && table.names[other] == table.names[value])
            {
                return Err(Error::unusable(format_args!(
                    "several columns are called {}; name each after its asset, or choose one by number with --value-column",
                    table.label(value)
                )));
            }
            series.push((value, ticker_above(table, value).unwrap_or(stem).to_owned()));
        } else {
            plan.description = if date.is_some() { "wide layout" } else { "bare layout" }.into();
            plan.twin_dates = rest().filter(|&column| date.is_some() && is_date(column)).collect();
            let may_be_series = |&column: &usize| {
                let is_volume = table.fields[column] == Some(Field::Volume) && table.names[column].len() > 4;
                !is_volume
                    && table.kind(column) != Kind::Date
                    && (table.kind(column) == Kind::Number || !table.names[column].is_empty())
            };
            let name = |column: usize| match table.names[column].as_str() {
                "" if numeric.len() == 1 => stem.to_owned(),
                "" => (column + 1).to_string(),
                name => name.to_owned(),
            };
            series = rest().filter(may_be_series).map(|column| (column, name(column))).collect();
            if numeric.len() > 1 && numeric.iter().any(|&column| table.names[column].is_empty()) {
                let message =
                    "columns without a header are each taken as an asset, and named by their numbers";
                plan.warnings.extend(request.all.then(|| Warning::new(WarningKind::DataQuality, message)));
            }
        }
        let is_calendar = |column: usize| {
            table.fields[column] == Some(Field::Time) && table.sample().all(|row| row.cell(column).len() <= 4)
        };
        if date.is_some_and(is_calendar)
            && (0..table.width()).filter(|&column| is_calendar(column)).count() > 1
        {
            return Err(Error::unusable(
                "the year and the month are in separate columns; join them into one column of dates",
            ));
        }
        if date.is_none() && format.layout != Some(Layout::Bare) {
            check_bare(table, &numeric, request)?;
        }
        // Any other column of numbers is there for the asking, as CRSP's market return is. Among several
        // files, though, LOW is a ticker.
        let taken: HashSet<_> = series.iter().map(|(_, name)| name.to_lowercase()).collect();
        let asked_for = |&&column: &&usize| {
            let name = &table.names[column];
            request.names(name)
                && !taken.contains(&name.to_lowercase())
                && (request.alone || table.fields[column].is_none())
        };
        series.extend(numeric.iter().filter(asked_for).map(|&column| (column, table.names[column].clone())));
        let (wanted, others): (Vec<_>, Vec<_>) =
            series.into_iter().partition(|(_, name)| request.wants(name));
        (plan.columns, plan.others) = (wanted, others.into_iter().map(|(_, name)| name).collect());

        let mut seen = HashMap::new();
        for (column, name) in plan.columns.iter().filter(|(column, _)| table.kind(*column) != Kind::Text) {
            if let Some(first) = seen.insert(name, column) {
                let reason =
                    format!("the name \"{name}\" is also that of column {}; names must differ", first + 1);
                return Err(Error::parse(table.header_line.unwrap_or(1), Some(column + 1), reason));
            }
        }
        Ok(plan)
    }
}

fn date_column(table: &Table, request: &Request<'_>) -> Result<Option<usize>> {
    let columns = || 0..table.width();
    let called = |column: usize, field| table.fields[column] == Some(field) && table.width() > 1;
    let dated = |column: usize| table.kind(column) == Kind::Date;
    let counts_days = |column: usize| table.sample().all(|row| date::numeric(row.cell(column)).is_some());
    let unnamed_serial = || {
        let days: Option<Vec<_>> = table
            .sample()
            .map(|row| date::whole(row.cell(0)).filter(|days| (10_000..60_000).contains(days)))
            .collect();
        let steady = |days: Vec<u32>| days.is_sorted() || days.iter().rev().is_sorted();
        table.width() > 1 && table.names[0].is_empty() && days.is_some_and(steady)
    };
    Ok((table.stated(&request.format.date_column)?)
        .or_else(|| columns().find(|&column| dated(column) && called(column, Field::Date)))
        .or_else(|| columns().find(|&column| called(column, Field::Date) && counts_days(column)))
        .or_else(|| columns().find(|&column| dated(column)))
        .or_else(|| columns().find(|&column| called(column, Field::Date)))
        .or_else(|| columns().find(|&column| called(column, Field::Time) && counts_days(column)))
        .or_else(|| unnamed_serial().then_some(0)))
}

fn asset_column(table: &Table, request: &Request<'_>) -> Option<usize> {
    let stated = request.format.layout == Some(Layout::Long);
    // A wide table may have a column of prices called CODE or FUND, but not one of whole numbers beside a close.
    let beside_quotes = table.fields.iter().flatten().any(|field| VALUES.contains(field));
    let labels = |column: usize| {
        table.kind(column) == Kind::Text
            || ((stated || beside_quotes)
                && table.sample().all(|row| date::whole(row.cell(column)).is_some()))
    };
    let called =
        |field| (0..table.width()).find(|&column| table.fields[column] == Some(field) && labels(column));
    (table.first_of(&[Field::Permno]))
        .or_else(|| called(Field::Ticker))
        .or_else(|| called(Field::Name))
        .or_else(|| (0..table.width()).find(|&column| stated && table.kind(column) == Kind::Text))
}

fn value_column(table: &Table, numeric: &[usize], request: &Request<'_>) -> Result<Option<usize>> {
    let returns_first = match request.purpose {
        Purpose::Returns(None) => {
            table.first_of(&[Field::Permno]).is_some() || table.names.iter().any(|name| name == "RET")
        }
        Purpose::Returns(Some(input)) => input != InputKind::Prices,
        Purpose::Levels | Purpose::Rates => false,
    };
    // The first rows of a column may all be missing, or be CRSP's letter codes.
    let holding = |field| {
        let called = |&column: &usize| table.fields[column] == Some(field);
        numeric.iter().copied().find(called).or_else(|| {
            (0..table.width()).find(called).filter(|&column| {
                table.kind(column) != Kind::Date
                    && (field == Field::Return && returns_first || has_a_number(table, column))
            })
        })
    };
    let preferred = returns_first.then_some(Field::Return).into_iter().chain(VALUES).find_map(holding);
    Ok(table.stated(&request.format.value_column)?.or(preferred))
}

fn has_a_number(table: &Table, column: usize) -> bool {
    use std::ops::ControlFlow::{Break, Continue};
    matches!(
        table.scan(|row| if Kind::of(row.cell(column)) == Kind::Number { Break(()) } else { Continue(()) }),
        Ok(Some(()))
    )
}

fn no_value_column(table: &Table, numeric: &[usize]) -> Error {
    let names: Vec<_> = numeric.iter().map(|&column| table.label(column)).collect();
    Error::unusable(format_args!(
        "no column is known as the close, the price or the return; give --value-column ({}), or --layout wide",
        if names.is_empty() { "none holds numbers".into() } else { a_few(&names) }
    ))
}

/// Whether the columns are quotes of one asset. A wide table may have tickers such as LOW and OPEN.
fn is_vendor(table: &Table, numeric: &[usize], request: &Request<'_>) -> bool {
    if let Some(layout) = request.format.layout {
        return layout == Layout::Vendor;
    }
    let quotes: Vec<_> =
        numeric.iter().filter_map(|&column| table.fields[column]).filter(|field| field.is_quote()).collect();
    let has = |field| quotes.contains(&field);
    let range = has(Field::High) && has(Field::Low);
    request.format.value_column.is_some()
        || (range && has(Field::Open) && numeric.len() < 20)
        || (VALUES.iter().any(|&field| has(field))
            && (range || quotes.len() == numeric.len() || (quotes.len() > 1 && numeric.len() < 20)))
}

/// The ticker in a header row that is labelled as holding tickers.
fn ticker_above(table: &Table, column: usize) -> Option<&str> {
    let labelled =
        |row: &&Vec<String>| row.first().is_some_and(|label| Field::of(label) == Some(Field::Ticker));
    let ticker = table.other_headers.iter().find(labelled)?.get(column)?;
    (!ticker.is_empty()).then_some(ticker)
}

/// The best field and each asset's column of it, where the header gives an asset and a field for each
/// column: in two rows, or in one cell such as `IBM.Close`.
fn grouped(
    table: &Table,
    numeric: &[usize],
    request: &Request<'_>,
) -> Option<(String, Vec<(usize, String)>)> {
    if request.format.layout.is_some_and(|layout| layout != Layout::Wide) {
        return None;
    }
    let quote = |text: &str| Field::of(text).filter(|field| field.is_quote());
    let names = std::iter::once(&table.names);
    // A merged cell holds its text in its first column only.
    let spread = |row: &Vec<String>| -> Vec<String> {
        let carry = |last: &mut String, column: usize| {
            last.clone_from(row.get(column).filter(|text| !text.is_empty()).unwrap_or(&last.clone()));
            Some(last.clone())
        };
        (0..table.width()).scan(String::new(), carry).collect()
    };
    let rows: Vec<_> = names
        .chain(&table.other_headers)
        .take(6)
        .filter(|_| !table.other_headers.is_empty())
        .map(spread)
        .collect();
    let columns =
        || (0..table.width()).filter(|&column| matches!(table.kind(column), Kind::Number | Kind::Missing));
    let choose = |cells: Vec<(usize, &str, &str)>| {
        let stated = request.format.value_column.as_deref().map(key);
        let of_field = |is_it: &dyn Fn(&str) -> bool| {
            cells.iter().filter(|cell| is_it(cell.1)).copied().collect::<Vec<_>>()
        };
        let chosen = match stated {
            Some(stated) => of_field(&|field| key(field) == stated),
            None => VALUES
                .iter()
                .map(|&best| of_field(&|field| quote(field) == Some(best)))
                .find(|found| !found.is_empty())?,
        };
        let assets: HashSet<_> = chosen.iter().map(|cell| cell.2).collect();
        (assets.len() == chosen.len() && !assets.contains("")).then_some(())?;
        Some((
            chosen.first()?.1.to_owned(),
            chosen.iter().map(|cell| (cell.0, cell.2.to_owned())).collect::<Vec<_>>(),
        ))
    };
    let mostly = |count: usize| count * 2 > numeric.len();
    if let Some(fields) = rows
        .iter()
        .find(|row| mostly(numeric.iter().filter(|&&column| quote(&row[column]).is_some()).count()))
    {
        let named = |column: &usize| table.kind(*column) == Kind::Number || !table.names[*column].is_empty();
        let by_row = |assets: &Vec<String>| {
            choose(
                columns().filter(named).map(|column| (column, &*fields[column], &*assets[column])).collect(),
            )
        };
        return rows
            .iter()
            .filter(|row| *row != fields)
            .filter_map(by_row)
            .find(|(_, series)| series.len() > 1);
    }
    let split = |column: usize| {
        let name = table.names[column].as_str();
        table.fields[column].is_none().then_some(())?;
        let cuts = || {
            name.match_indices(['.', '_', ' ', ':', ','])
                .take(8)
                .map(|(at, _)| (&name[..at], &name[at + 1..]))
        };
        let suffix = cuts().find(|(_, field)| quote(field).is_some()).map(|(asset, field)| (field, asset));
        let (field, asset) = suffix.or_else(|| cuts().filter(|(field, _)| quote(field).is_some()).last())?;
        Some((column, field, asset.trim_matches([' ', '(', ')', '\'', ','])))
    };
    let cells: Vec<_> = columns().filter_map(split).collect();
    let fields: std::collections::BTreeSet<_> = cells.iter().filter_map(|cell| quote(cell.1)).collect();
    let assets: HashSet<_> = cells.iter().map(|cell| cell.2).collect();
    (mostly(cells.len()) && fields.len() > 1 && assets.len() * 2 <= cells.len()).then(|| choose(cells))?
}

/// Refuses a table without dates that is probably not meant to be read as bare columns.
fn check_bare(table: &Table, numeric: &[usize], request: &Request<'_>) -> Result<()> {
    let dates_across = table
        .names
        .iter()
        .filter(|name| Kind::of(name.as_bytes()) == Kind::Date || date::compact(name.as_bytes()).is_some());
    let reason = if dates_across.count() > 1 {
        "the dates run across the header; transpose the table so that each row is a date".into()
    } else if !matches!(request.purpose, Purpose::Returns(_)) || request.format.layout == Some(Layout::Wide) {
        "no column holds dates; give --date-column".into()
    } else if let Some(column) = (0..table.width()).find(|&column| table.kind(column) == Kind::Text) {
        format!(
            "no column holds dates, and column {} holds text; give --date-column, or --layout bare to read the numbers without dates",
            table.label(column)
        )
    } else if table.header_line.is_none() && numeric.len() > 1 {
        "the table has neither dates nor a header; add a header, or give --layout bare to read each column as a series".into()
    } else {
        return Ok(());
    };
    Err(Error::unusable(reason))
}
