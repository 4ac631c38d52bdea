//! What a call found, in every form that a program may want.

use super::as_keywords;
use crate::FittedModel;
use crate::output::html::Html;
use crate::output::{self, Answer, csv};
use serde_json::Value;
use tailrisk::{Cause, Error, Result};

/// A command's answer. Its messages name keywords, not flags.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// The object that `--json` prints.
    pub json: String,
    /// The keys that lead to the list whose items are the rows of `--csv`.
    pub rows_path: Vec<String>,
    /// The tables and their meaning, as the binary prints them.
    pub summary: String,
    /// The same as a fragment of HTML.
    pub html: String,
    /// The report's whole page.
    pub page: Option<String>,
    /// The reasons for doubt.
    pub warnings: Vec<String>,
    /// Each series' name and fit, if the command's fits have methods.
    pub models: Vec<(String, FittedModel)>,
}

impl Outcome {
    pub(super) fn new(mut answer: Answer, understood: &[String]) -> Result<Self> {
        answer.meaning = as_keywords(&answer.meaning);
        answer.complete(understood, as_keywords);
        let tables = answer.tables.iter().map(Html::table);
        Ok(Self {
            json: serde_json::to_string(&answer.json).map_err(output::unwritable)?,
            rows_path: answer.rows.iter().map(|&key| key.to_owned()).collect(),
            summary: answer.summary(),
            html: Html::join(tables.chain([Html::leaf("p", &answer.meaning)])).into_string(),
            page: answer.page,
            warnings: answer.warnings.iter().map(|warning| as_keywords(warning.message())).collect(),
            models: answer.models,
        })
    }

    /// What `--csv` prints, from an outcome's `json` and `rows_path`.
    ///
    /// # Errors
    /// `json` is not JSON.
    pub fn csv(json: &str, rows_path: &[String]) -> Result<String> {
        csv::render(&parse(json)?, &keys(rows_path))
    }

    /// The same table as a JSON object with a list for each column, whose text is left as it is.
    ///
    /// # Errors
    /// `json` is not JSON.
    pub fn columns(json: &str, rows_path: &[String]) -> Result<String> {
        Ok(csv::columns(&parse(json)?, &keys(rows_path)).to_string())
    }
}

fn parse(json: &str) -> Result<Value> {
    serde_json::from_str(json).map_err(|error| Error::because(Cause::Damaged, error))
}

fn keys(path: &[String]) -> Vec<&str> {
    path.iter().map(String::as_str).collect()
}
