//! A fitted model and its methods.

use crate::job::{self, raise};
use numpy::{IntoPyArray, PyArray2};
use pyo3::prelude::*;
use tailrisk::store;
use tailrisk_commands::{FittedModel, as_keywords};

#[pyclass(module = "pytailrisk._native", frozen)]
pub(crate) struct Model(FittedModel);

impl From<FittedModel> for Model {
    fn from(model: FittedModel) -> Self {
        Self(model)
    }
}

#[pymethods]
impl Model {
    #[new]
    fn load(stored: &str) -> PyResult<Self> {
        FittedModel::from_json(stored).map(Self).map_err(raise)
    }

    fn stored(&self) -> PyResult<String> {
        store::to_json(&self.0).map_err(raise)
    }

    /// Pickles as the library's stored format, which later releases open.
    fn __getnewargs__(&self) -> PyResult<(String,)> {
        Ok((self.stored()?,))
    }

    fn fields(&self) -> PyResult<String> {
        self.0.fields().map_err(raise)
    }

    fn summary(&self) -> String {
        as_keywords(&self.0.to_string())
    }

    fn value_at_risk(&self, p: f64) -> PyResult<f64> {
        self.0.measures().value_at_risk(p).map_err(raise)
    }

    fn expected_shortfall(&self, p: f64) -> PyResult<f64> {
        self.0.measures().expected_shortfall(p).map_err(raise)
    }

    /// The model after these returns. Over a horizon each one simulates paths, so this may be a long job.
    fn updated(&self, py: Python<'_>, returns: Vec<f64>) -> PyResult<Self> {
        let mut model = self.0.clone();
        job::run(py, move |cancel| {
            cancel.run_on(0, || returns.iter().try_for_each(|&today| model.update(today)))?;
            Ok(Self(model))
        })
    }

    fn simulate<'py>(
        &self,
        py: Python<'py>,
        days: usize,
        paths: usize,
        seed: u64,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let model = self.0.clone();
        let returns = job::run(py, move |cancel| cancel.run_on(0, || model.simulate(days, paths, seed)))?;
        Ok(returns.into_pyarray(py))
    }
}
