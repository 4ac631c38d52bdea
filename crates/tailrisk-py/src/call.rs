//! A command's call, built up from Python's values.

use crate::job::{self, raise};
use crate::model::Model;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use std::ffi::OsString;
use tailrisk::Date;
use tailrisk::io::Frame;

/// NumPy's mark of a missing date.
const NOT_A_TIME: i64 = i64::MIN;

#[derive(FromPyObject)]
enum Column<'py> {
    Numbers(PyReadonlyArray1<'py, f64>),
    /// Days since 1970-01-01.
    Days(PyReadonlyArray1<'py, i64>),
    Texts(Vec<String>),
}

#[pyclass(module = "pytailrisk._native")]
pub(crate) struct Call(tailrisk_commands::Call);

#[pyclass(module = "pytailrisk._native", frozen, get_all)]
pub(crate) struct Outcome {
    json: String,
    rows_path: Vec<String>,
    summary: String,
    html: String,
    page: Option<String>,
    warnings: Vec<String>,
    models: Vec<(String, Py<Model>)>,
}

#[pymethods]
impl Call {
    #[new]
    fn new(command: &str) -> Self {
        Self(tailrisk_commands::Call::new(command))
    }

    fn hold(&mut self, name: String, columns: Vec<(String, Column<'_>)>) -> PyResult<String> {
        let mut frame = Frame::new(name);
        for (header, column) in columns {
            frame = match column {
                Column::Numbers(values) => frame.numbers(header, values.as_array().to_vec()),
                Column::Days(days) => frame.dates(header, dates(&days).map_err(raise)?),
                Column::Texts(texts) => frame.texts(header, texts),
            };
        }
        Ok(self.0.hold(frame))
    }

    fn file(&mut self, name: OsString) {
        self.0.file(name);
    }

    fn switch(&mut self, keyword: &str) {
        self.0.switch(keyword);
    }

    fn value(&mut self, keyword: &str, value: OsString) {
        self.0.value(keyword, value);
    }

    fn values(&mut self, keyword: &str, values: Vec<OsString>) {
        self.0.list(keyword, values);
    }

    fn run(&self, py: Python<'_>) -> PyResult<Outcome> {
        let call = self.0.clone();
        let outcome = job::run(py, move |cancel| call.run(cancel))?;
        let mut models = Vec::new();
        for (name, model) in outcome.models {
            models.push((name, Py::new(py, Model::from(model))?));
        }
        let tailrisk_commands::Outcome { json, rows_path, summary, html, page, warnings, .. } = outcome;
        Ok(Outcome { json, rows_path, summary, html, page, warnings, models })
    }
}

fn dates(days: &PyReadonlyArray1<'_, i64>) -> tailrisk::Result<Vec<Option<Date>>> {
    let epoch = Date::new(1970, 1, 1)?;
    let date = |&day: &i64| {
        let date = epoch.add_days(day.clamp(i32::MIN.into(), i32::MAX.into()) as i32);
        // Adding days stops at the ends of the calendar.
        let in_calendar = i64::from(date.days_since(epoch)) == day;
        let year = (1970.0 + day as f64 / 365.25).floor();
        tailrisk::check::that("a date's year", year, in_calendar, "from 1 to 9999").map(|_| date)
    };
    days.as_array().iter().map(|day| (*day != NOT_A_TIME).then(|| date(day)).transpose()).collect()
}

/// What `--csv` prints.
#[pyfunction]
pub(crate) fn csv(json: &str, rows_path: Vec<String>) -> PyResult<String> {
    tailrisk_commands::Outcome::csv(json, &rows_path).map_err(raise)
}

/// The same table as JSON, with a list for each column.
#[pyfunction]
pub(crate) fn columns(json: &str, rows_path: Vec<String>) -> PyResult<String> {
    tailrisk_commands::Outcome::columns(json, &rows_path).map_err(raise)
}
