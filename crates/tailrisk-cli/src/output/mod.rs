//! A command's answer, and its three forms: tables, JSON and CSV.

mod csv;
pub(crate) mod file;
pub(crate) mod table;
pub(crate) mod terminal;

use serde::Serialize;
use serde_json::Value;
use std::fmt::Write;
use table::Table;
use tailrisk::store::Printed;
use tailrisk::{Error, Result, Warned, Warning};

/// What a command found.
pub(crate) struct Answer {
    json: Value,
    /// The keys that lead to the list whose items are the rows of the CSV form.
    rows: &'static [&'static str],
    tables: Vec<Table>,
    meaning: String,
    pub(crate) warnings: Vec<Warning>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Tables,
    Json,
    Csv,
}

fn printed(value: &impl Serialize) -> Result<Value> {
    serde_json::to_value(Printed::new(value)).map_err(Error::unusable)
}

/// Turns the settings that warnings and notes name, at any depth, into flags.
fn respell(json: &mut Value) {
    match json {
        Value::Array(items) => items.iter_mut().for_each(respell),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field) {
                    ("warnings" | "input", Value::Array(lines)) => lines.iter_mut().for_each(respell_line),
                    (_, field) => respell(field),
                }
            }
        }
        _ => {}
    }
}

fn respell_line(line: &mut Value) {
    if let Value::String(text) = line {
        *text = crate::spelling::as_flags(text);
    }
}

impl Answer {
    /// The answer whose JSON is `fit` itself.
    pub(crate) fn new(fit: &(impl Serialize + Warned), rows: &'static [&'static str]) -> Result<Self> {
        Ok(Self { warnings: fit.warnings().to_vec(), ..Self::plain(fit, rows)? })
    }

    /// The same for a value without warnings of its own.
    pub(crate) fn plain(value: &impl Serialize, rows: &'static [&'static str]) -> Result<Self> {
        let json = printed(value)?;
        Ok(Self { json, rows, tables: Vec::new(), meaning: String::new(), warnings: Vec::new() })
    }

    /// Adds a further fit under `key`, and those of its warnings that are new.
    pub(crate) fn with(mut self, key: &str, fit: &(impl Serialize + Warned)) -> Result<Self> {
        self.json[key] = printed(fit)?;
        let new: Vec<_> =
            fit.warnings().iter().filter(|warning| !self.warnings.contains(warning)).cloned().collect();
        self.warnings.extend(new);
        Ok(self)
    }

    pub(crate) fn rows(self, rows: &'static [&'static str]) -> Self {
        Self { rows, ..self }
    }

    pub(crate) fn table(mut self, table: Table) -> Self {
        self.tables.push(table);
        self
    }

    /// The sentence under the tables.
    pub(crate) fn meaning(self, meaning: impl Into<String>) -> Self {
        Self { meaning: meaning.into(), ..self }
    }

    /// `understood` says how each input was read.
    pub(crate) fn render(mut self, form: Form, understood: &[String]) -> Result<String> {
        match form {
            Form::Json => {
                self.json["input"] = understood.into();
                self.json["warnings"] = self.warnings.iter().map(Warning::message).collect();
                respell(&mut self.json);
                Ok(serde_json::to_string_pretty(&self.json).map_err(Error::unusable)? + "\n")
            }
            Form::Csv => {
                respell(&mut self.json);
                csv::render(&self.json, self.rows)
            }
            Form::Tables => {
                let mut text = String::new();
                for table in &self.tables {
                    _ = writeln!(text, "{table}");
                }
                Ok(text + &terminal::wrap(&self.meaning))
            }
        }
    }
}
