//! A command's answer, and its forms: tables, JSON, CSV and HTML.

pub(crate) mod csv;
pub(crate) mod file;
pub(crate) mod html;
pub(crate) mod table;
pub(crate) mod terminal;
pub(crate) mod words;

use crate::FittedModel;
use crate::spelling::as_flags;
use serde::Serialize;
use serde_json::Value;
use std::fmt::Write;
use table::Table;
use tailrisk::store::Printed;
use tailrisk::{Cause, Error, Named, Result, Warned, Warning};

/// What a command found.
pub(crate) struct Answer {
    pub(crate) json: Value,
    /// The keys that lead to the list whose items are the rows of the CSV form.
    pub(crate) rows: &'static [&'static str],
    pub(crate) tables: Vec<Table>,
    pub(crate) meaning: String,
    pub(crate) warnings: Vec<Warning>,
    /// The report's HTML.
    pub(crate) page: Option<String>,
    pub(crate) models: Vec<(String, FittedModel)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Tables,
    Json,
    Csv,
}

/// Rewrites the settings that a message names as one front's user would type them.
type Spelling = fn(&str) -> String;

pub(crate) fn unwritable(error: impl std::fmt::Display) -> Error {
    Error::because(Cause::Output, error)
}

fn printed(value: &impl Serialize) -> Result<Value> {
    serde_json::to_value(Printed::new(value)).map_err(unwritable)
}

/// Respells the warnings and notes at any depth.
fn respell(json: &mut Value, spelling: Spelling) {
    match json {
        Value::Array(items) => items.iter_mut().for_each(|item| respell(item, spelling)),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field) {
                    ("warnings" | "input", Value::Array(lines)) => respell_lines(lines, spelling),
                    (_, field) => respell(field, spelling),
                }
            }
        }
        _ => {}
    }
}

fn respell_lines(lines: &mut [Value], spelling: Spelling) {
    for line in lines {
        if let Value::String(text) = line {
            *text = spelling(text);
        }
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
        Ok(Self {
            json,
            rows,
            tables: Vec::new(),
            meaning: String::new(),
            warnings: Vec::new(),
            page: None,
            models: Vec::new(),
        })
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

    /// Keeps each series' fit, for a program that goes on to use its methods.
    pub(crate) fn keeping<F>(self, series: Vec<Named<F>>, model: fn(Box<F>) -> FittedModel) -> Self {
        let models = series.into_iter().map(|series| (series.name, model(Box::new(series.fit))));
        Self { models: models.collect(), ..self }
    }

    /// Adds the warnings to the JSON, and `understood`, which says how each input was read.
    pub(crate) fn complete(&mut self, understood: &[String], spelling: Spelling) {
        self.json["input"] = understood.into();
        self.json["warnings"] = self.warnings.iter().map(Warning::message).collect();
        respell(&mut self.json, spelling);
    }

    pub(crate) fn summary(&self) -> String {
        let mut text = String::new();
        for table in &self.tables {
            _ = writeln!(text, "{table}");
        }
        text + &terminal::wrap(&self.meaning)
    }

    pub(crate) fn render(mut self, form: Form, understood: &[String]) -> Result<String> {
        match form {
            Form::Json => {
                self.complete(understood, as_flags);
                Ok(serde_json::to_string_pretty(&self.json).map_err(unwritable)? + "\n")
            }
            Form::Csv => csv::render(&self.json, self.rows),
            Form::Tables => Ok(self.summary()),
        }
    }
}
