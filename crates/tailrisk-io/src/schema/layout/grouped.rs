//! Headers that give both an asset and a field for each column.

use super::{Arrangement, SeriesColumn, Survey};
use crate::Layout;
use crate::cell::Kind;
use crate::cell::words::{Field, key};
use crate::schema::value;
use std::collections::{BTreeSet, HashSet};

const MOST_HEADER_ROWS: usize = 6;
/// The places in one header at which it is tried to part the asset from the field.
const MOST_CUTS: usize = 8;

/// What the header says of one column.
#[derive(Clone, Copy)]
struct Label<'a> {
    column: usize,
    asset: &'a str,
    field: &'a str,
}

pub(super) fn arrange(survey: &Survey<'_>) -> Option<Arrangement> {
    if survey.request.format.layout.is_some_and(|layout| layout != Layout::Wide) {
        return None;
    }
    let rows = header_rows(survey);
    match rows.iter().find(|row| names_fields(survey, row)) {
        Some(fields) => in_two_rows(survey, &rows, fields),
        None => in_one_cell(survey),
    }
}

fn quote(text: &str) -> Option<Field> {
    Field::of(text).filter(|field| field.is_quote())
}

/// The columns that contain numbers, or may further down.
fn value_columns<'a>(survey: &'a Survey<'_>) -> impl Iterator<Item = usize> + 'a {
    survey
        .rest
        .iter()
        .copied()
        .filter(|&column| matches!(survey.table.kind(column), Kind::Number | Kind::Missing))
}

/// The rows of a header that has several, with each merged cell's text in all its columns.
fn header_rows<'a>(survey: &Survey<'a>) -> Vec<Vec<&'a str>> {
    let table = survey.table;
    if table.other_headers.is_empty() {
        return Vec::new();
    }
    let rows = std::iter::once(&table.names).chain(&table.other_headers).take(MOST_HEADER_ROWS);
    rows.map(|row| fill_right(row, table.width())).collect()
}

fn fill_right(row: &[String], width: usize) -> Vec<&str> {
    let (mut filled, mut last) = (Vec::with_capacity(width), "");
    for column in 0..width {
        if let Some(text) = row.get(column).filter(|text| !text.is_empty()) {
            last = text;
        }
        filled.push(last);
    }
    filled
}

fn names_fields(survey: &Survey<'_>, row: &[&str]) -> bool {
    survey.numeric.iter().filter(|&&column| quote(row[column]).is_some()).count() * 2 > survey.numeric.len()
}

/// `Close,Close,Volume,Volume` above or below `A,B,A,B`, as yfinance and Bloomberg write it.
fn in_two_rows(survey: &Survey<'_>, rows: &[Vec<&str>], fields: &[&str]) -> Option<Arrangement> {
    let table = survey.table;
    let is_in_use = |&column: &usize| table.kind(column) == Kind::Number || !table.names[column].is_empty();
    for assets in rows.iter().filter(|row| *row != fields) {
        let label = |column| Label { column, asset: assets[column], field: fields[column] };
        let labels: Vec<_> = value_columns(survey).filter(is_in_use).map(label).collect();
        if let Some(found) = best_field(survey, &labels).filter(|found| found.series.len() > 1) {
            return Some(found);
        }
    }
    None
}

/// `IBM.Close,IBM.Volume` as R's quantmod writes it, or `Close_IBM` as pandas flattens it.
fn in_one_cell(survey: &Survey<'_>) -> Option<Arrangement> {
    let table = survey.table;
    let unknown = value_columns(survey).filter(|&column| table.fields[column].is_none());
    let labels: Vec<_> = unknown.filter_map(|column| split(column, &table.names[column])).collect();
    let fields: BTreeSet<_> = labels.iter().filter_map(|label| quote(label.field)).collect();
    let assets: HashSet<_> = labels.iter().map(|label| label.asset).collect();
    // Unless each asset has several fields, `Low Beta` and `High Beta` are just names.
    if labels.len() * 2 <= survey.numeric.len() || fields.len() < 2 || assets.len() * 2 > labels.len() {
        return None;
    }
    best_field(survey, &labels)
}

/// The longest field at the end of a header, else the longest at its start.
fn split(column: usize, header: &str) -> Option<Label<'_>> {
    let cuts = header.match_indices(['.', '_', ' ', ':', ',']).take(MOST_CUTS);
    let halves = cuts.map(|(at, _)| (bare(&header[..at]), bare(&header[at + 1..])));
    let at_end = halves.clone().map(|(asset, field)| Label { column, asset, field });
    let at_start = halves.map(|(field, asset)| Label { column, asset, field });
    let has_field = |label: &Label<'_>| quote(label.field).is_some();
    at_end.into_iter().find(has_field).or_else(|| at_start.filter(has_field).last())
}

/// Without the dress of a Python tuple: `('Close', 'IBM')`.
fn bare(part: &str) -> &str {
    part.trim_matches([' ', '(', ')', '\'', ','])
}

/// The columns of the field that is requested, else of the best, if each has an asset of its own.
fn best_field(survey: &Survey<'_>, labels: &[Label<'_>]) -> Option<Arrangement> {
    let chosen: Vec<_> = match &survey.request.format.value_column {
        Some(stated) => labels.iter().filter(|label| key(label.field) == key(stated)).collect(),
        None => {
            let is_there = |&field: &Field| labels.iter().any(|label| quote(label.field) == Some(field));
            let best = value::preferred(survey.request.purpose).into_iter().find(is_there)?;
            labels.iter().filter(|label| quote(label.field) == Some(best)).collect()
        }
    };
    let assets: HashSet<_> = chosen.iter().map(|label| label.asset).collect();
    if assets.len() < chosen.len() || assets.contains("") {
        return None;
    }
    Some(Arrangement {
        description: format!("wide layout, the columns \"{}\"", chosen.first()?.field),
        series: chosen.iter().map(|label| SeriesColumn::new(label.asset, label.column)).collect(),
        ..Arrangement::default()
    })
}
