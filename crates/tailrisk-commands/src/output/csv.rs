//! The CSV form: one row for each item of a JSON list, with nested fields joined by dots.

use super::unwritable;
use serde_json::{Map, Value};
use std::borrow::Cow;
use tailrisk::Result;

pub(crate) fn render(json: &Value, path: &[&str]) -> Result<String> {
    let mut rows = Vec::new();
    collect_rows(json, path, &Map::new(), &mut rows);
    let header = header(&rows);
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header.iter().map(|key| inert(key).into_owned())).map_err(unwritable)?;
    for row in &rows {
        let cell = |key: &String| match row.get(key) {
            None | Some(Value::Null) => String::new(),
            Some(Value::String(text)) => inert(text).into_owned(),
            Some(other) => other.to_string(),
        };
        writer.write_record(header.iter().copied().map(cell)).map_err(unwritable)?;
    }
    String::from_utf8(writer.into_inner().map_err(unwritable)?).map_err(unwritable)
}

/// The same table as an object with a list for each column.
pub(crate) fn columns(json: &Value, path: &[&str]) -> Value {
    let mut rows = Vec::new();
    collect_rows(json, path, &Map::new(), &mut rows);
    let cells = |key: &String| rows.iter().map(|row| row.get(key).cloned().unwrap_or_default()).collect();
    Value::Object(header(&rows).into_iter().map(|key| (key.clone(), cells(key))).collect())
}

/// The union of the rows' fields. One that the first rows lack still stands in its own place.
fn header(rows: &[Map<String, Value>]) -> Vec<&String> {
    let mut header: Vec<&String> = Vec::new();
    for row in rows {
        let mut next = 0;
        for key in row.keys() {
            let found = (next..header.len()).chain(0..next).find(|&at| header[at] == key);
            if found.is_none() {
                header.insert(next, key);
            }
            next = found.unwrap_or(next) + 1;
        }
    }
    header
}

/// Follows `path`. An item of a list on the way lends its name to the rows below it.
fn collect_rows(node: &Value, path: &[&str], above: &Map<String, Value>, rows: &mut Vec<Map<String, Value>>) {
    let Some((key, rest)) = path.split_first() else {
        let mut row = above.clone();
        flatten("", node, &mut row);
        rows.push(row);
        return;
    };
    match &node[key] {
        Value::Array(items) => {
            for item in items {
                let mut above = above.clone();
                if !rest.is_empty() {
                    above.insert((*key).to_owned(), item["name"].clone());
                }
                collect_rows(item, rest, &above, rows);
            }
        }
        inner => collect_rows(inner, rest, above, rows),
    }
}

/// Lists, and the wording of null hypotheses, belong to the JSON form only.
fn flatten(prefix: &str, node: &Value, row: &mut Map<String, Value>) {
    match node {
        Value::Object(fields) => {
            for (key, value) in fields.iter().filter(|(key, _)| *key != "null") {
                let path = if prefix.is_empty() { key.clone() } else { format!("{prefix}.{key}") };
                flatten(&path, value, row);
            }
        }
        Value::Array(_) | Value::Null => {}
        scalar => _ = row.insert(prefix.to_owned(), scalar.clone()),
    }
}

/// Text that a spreadsheet would run as a formula gets a leading apostrophe.
fn inert(text: &str) -> Cow<'_, str> {
    let text = super::terminal::printable(text);
    if text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
        format!("'{text}").into()
    } else {
        text
    }
}
