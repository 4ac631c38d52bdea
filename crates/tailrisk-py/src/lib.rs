//! The extension module behind `pytailrisk`. The package's Python files give it its public shape.
#![cfg(feature = "python")]

mod call;
mod job;
mod law;
mod model;

use pyo3::prelude::*;
use std::ffi::OsString;

/// The commands and their options, as JSON.
#[pyfunction]
fn catalogue() -> String {
    tailrisk_commands::catalogue().to_string()
}

/// Runs a command line, and gives its exit status.
#[pyfunction]
fn shell(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| tailrisk_commands::shell(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("DEFAULT_SEED", tailrisk::DEFAULT_SEED)?;
    module.add("Error", module.py().get_type::<job::Error>())?;
    module.add_class::<call::Call>()?;
    module.add_class::<call::Outcome>()?;
    module.add_class::<law::Law>()?;
    module.add_class::<model::Model>()?;
    module.add_function(wrap_pyfunction!(call::csv, module)?)?;
    module.add_function(wrap_pyfunction!(call::columns, module)?)?;
    module.add_function(wrap_pyfunction!(catalogue, module)?)?;
    module.add_function(wrap_pyfunction!(shell, module)?)
}
