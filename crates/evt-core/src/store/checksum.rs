//! The CRC-32 of a fit's content. Spacing, the order of fields and the spelling of numbers do not enter it,
//! so a fit survives a database or a formatter.

use super::exact::Notes;
use crc32fast::Hasher;
use serde_json::Value;
use std::collections::BTreeMap;

pub(super) fn checksum(json: &Value, notes: &Notes) -> String {
    let mut hasher = Hasher::new();
    add(json, &mut hasher);
    for (pointer, note) in notes {
        add_text(pointer, &mut hasher);
        add_text(note, &mut hasher);
    }
    format!("{:08x}", hasher.finalize())
}

fn add(node: &Value, hasher: &mut Hasher) {
    match node {
        Value::Null => hasher.update(b"0"),
        Value::Bool(flag) => hasher.update(if *flag { b"t" } else { b"f" }),
        Value::Number(number) => {
            hasher.update(b"n");
            // Adding zero turns -0 into 0, as some databases do.
            hasher.update(&(number.as_f64().unwrap_or(f64::NAN) + 0.0).to_le_bytes());
        }
        Value::String(text) => add_text(text, hasher),
        Value::Array(items) => {
            hasher.update(b"[");
            items.iter().for_each(|item| add(item, hasher));
            hasher.update(b"]");
        }
        Value::Object(fields) => {
            hasher.update(b"{");
            for (key, field) in BTreeMap::from_iter(fields) {
                add_text(key, hasher);
                add(field, hasher);
            }
            hasher.update(b"}");
        }
    }
}

fn add_text(text: &str, hasher: &mut Hasher) {
    hasher.update(b"s");
    hasher.update(&(text.len() as u64).to_le_bytes());
    hasher.update(text.as_bytes());
}
