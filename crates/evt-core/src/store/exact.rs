//! What the JSON of a fit cannot say in place: an infinity is `null` there, and a warning is only its message.
//! Notes, keyed by JSON pointer, keep the rest.

use super::tree::Tree;
use serde_json::Value;
use std::collections::BTreeMap;
use std::fmt::{Display, Write};

pub(super) type Notes = BTreeMap<String, String>;

/// The fields of a warning inside a sealed value.
const WARNING_KIND: &str = "warning_kind";
const WARNING_MESSAGE: &str = "message";

/// A walk between a tree and its JSON, which knows the pointer of the place that it is at.
pub(super) struct Walk {
    pointer: String,
    pub(super) notes: Notes,
}

impl Walk {
    pub(super) fn new(notes: Notes) -> Self {
        Self { pointer: String::new(), notes }
    }

    /// The JSON of the tree. What that loses is noted.
    pub(super) fn lower(&mut self, tree: Tree) -> Value {
        match tree {
            Tree::Null => Value::Null,
            Tree::Bool(flag) => flag.into(),
            Tree::Unsigned(number) => number.into(),
            Tree::Signed(number) => number.into(),
            Tree::Float(number) if number.is_finite() => number.into(),
            Tree::Float(number) => self.noted(Value::Null, number),
            Tree::Text(text) => text.into(),
            Tree::List(items) => {
                items.into_iter().enumerate().map(|(index, item)| self.at(index, Self::lower, item)).collect()
            }
            Tree::Object(fields) => match fields.as_slice() {
                [(key, Tree::Text(kind)), (_, Tree::Text(message))] if key == WARNING_KIND => {
                    self.noted(message.as_str().into(), kind)
                }
                _ => fields.into_iter().map(|(key, field)| self.field(key, Self::lower, field)).collect(),
            },
        }
    }

    /// The inverse of `lower`.
    pub(super) fn raise(&mut self, json: Value) -> Tree {
        match json {
            Value::Null => self.note().and_then(|note| note.parse().ok()).map_or(Tree::Null, Tree::Float),
            Value::Bool(flag) => Tree::Bool(flag),
            Value::Number(number) => match (number.as_u64(), number.as_i64()) {
                (Some(whole), _) => Tree::Unsigned(whole),
                (_, Some(whole)) => Tree::Signed(whole),
                _ => number.as_f64().map_or(Tree::Null, Tree::Float),
            },
            Value::String(text) => match self.note() {
                Some(kind) => Tree::Object(vec![
                    (WARNING_KIND.to_owned(), Tree::Text(kind.clone())),
                    (WARNING_MESSAGE.to_owned(), Tree::Text(text)),
                ]),
                None => Tree::Text(text),
            },
            Value::Array(items) => Tree::List(
                items
                    .into_iter()
                    .enumerate()
                    .map(|(index, item)| self.at(index, Self::raise, item))
                    .collect(),
            ),
            Value::Object(fields) => Tree::Object(
                fields.into_iter().map(|(key, field)| self.field(key, Self::raise, field)).collect(),
            ),
        }
    }

    fn note(&self) -> Option<&String> {
        self.notes.get(&self.pointer)
    }

    fn noted(&mut self, json: Value, note: impl Display) -> Value {
        self.notes.insert(self.pointer.clone(), note.to_string());
        json
    }

    fn field<From, To>(
        &mut self,
        key: String,
        convert: fn(&mut Self, From) -> To,
        child: From,
    ) -> (String, To) {
        let converted = self.at(key.replace('~', "~0").replace('/', "~1"), convert, child);
        (key, converted)
    }

    fn at<From, To>(&mut self, step: impl Display, convert: fn(&mut Self, From) -> To, child: From) -> To {
        let length = self.pointer.len();
        _ = write!(self.pointer, "/{step}");
        let converted = convert(self, child);
        self.pointer.truncate(length);
        converted
    }
}
