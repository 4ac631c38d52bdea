//! Headers that give both an asset and a field for each column.

use super::Request;
use crate::Layout;
use crate::cell::Kind;
use crate::cell::words::{Field, key};
use crate::table::Table;
use std::collections::HashSet;

/// The best field and each asset's column of it, where the header gives an asset and a field for each
/// column: in two rows, or in one cell such as `IBM.Close`.
pub(super) fn grouped(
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
            None => request
                .purpose
                .values()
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
        let [field, asset] = [field, asset].map(|part| part.trim_matches([' ', '(', ')', '\'', ',']));
        Some((column, field, asset))
    };
    let cells: Vec<_> = columns().filter_map(split).collect();
    let fields: std::collections::BTreeSet<_> = cells.iter().filter_map(|cell| quote(cell.1)).collect();
    let assets: HashSet<_> = cells.iter().map(|cell| cell.2).collect();
    (mostly(cells.len()) && fields.len() > 1 && assets.len() * 2 <= cells.len()).then(|| choose(cells))?
}
