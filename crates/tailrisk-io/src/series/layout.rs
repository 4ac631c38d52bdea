//! Which columns of a table hold the dates, the assets and the values.

use super::grouped::grouped;
use super::publisher::Publisher;
use super::vendor::{self, Verdict};
use super::{Purpose, Request};
use crate::cell::words::{Field, key};
use crate::cell::{Kind, date};
use crate::loaded::a_few;
use crate::table::Table;
use crate::{InputKind, Layout};
use evt_core::{Error, Result, Warning, WarningKind};
use std::collections::{HashMap, HashSet};

/// The fields that give an asset's value, the best first.
pub(super) const VALUES: [Field; 5] =
    [Field::Adjusted, Field::Close, Field::Price, Field::Return, Field::Value];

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

        let (mut series, mut one_asset) = (Vec::new(), false);
        if let Some(key) = asset {
            let value = value.or(if let [only] = numeric[..] { Some(only) } else { None });
            let value = value.ok_or_else(|| no_value_column(table, &numeric))?;
            let ticker =
                table.first_of(&[Field::Ticker]).filter(|_| table.fields[key] == Some(Field::Permno));
            plan.asset = Some(Asset { key, ticker, value });
            plan.warnings.extend(vendor::doubt_adjustment(table, value));
            plan.description = format!("long layout, column {} by {}", table.label(value), table.label(key));
        } else if format.layout == Some(Layout::Long) {
            return Err(Error::unusable(
                "the long layout needs columns of dates and of assets; give --date-column and --asset-column",
            ));
        } else if let Some((field, grouped)) = grouped(table, &numeric, request) {
            plan.description = format!("wide layout, the columns \"{field}\"");
            series = grouped;
        } else if let verdict @ (Verdict::Yes | Verdict::Probably) =
            vendor::is_vendor(table, &numeric, request)
        {
            let value = value.ok_or_else(|| no_value_column(table, &numeric))?;
            one_asset = true;
            plan.warnings
                .extend((verdict == Verdict::Probably).then(|| vendor::doubt_layout(table, &numeric)));
            plan.warnings.extend(vendor::doubt_adjustment(table, value));
            if format.value_column.is_none()
                && numeric.iter().any(|&other| other != value && table.names[other] == table.names[value])
            {
                return Err(Error::unusable(format_args!(
                    "several columns are called {}; name each after its asset, or choose one by number with --value-column",
                    table.label(value)
                )));
            }
            series.push((value, vendor::ticker_above(table, value).unwrap_or(stem).to_owned()));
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
        if one_asset {
            let labels: Vec<_> = plan.columns.iter().map(|&(column, _)| table.label(column)).collect();
            plan.description = format!("one asset, column {}", a_few(&labels));
        }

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
        let in_own_words = || (field == Field::Adjusted).then(|| vendor::adjusted_column(table, numeric))?;
        numeric.iter().copied().find(called).or_else(in_own_words).or_else(|| {
            (0..table.width()).find(called).filter(|&column| {
                table.kind(column) != Kind::Date
                    && (field == Field::Return && returns_first || has_a_number(table, column))
            })
        })
    };
    let preferred =
        returns_first.then_some(Field::Return).into_iter().chain(request.purpose.values()).find_map(holding);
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
