//! The distributions, over arrays.

use crate::job::{self, Error, raise};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use rayon::prelude::*;
use std::sync::Arc;
use tailrisk::rand::SeedableRng;
use tailrisk::rand::distr::Distribution;
use tailrisk::rand::rngs::StdRng;
use tailrisk::stable::Stable;
use tailrisk::{Cancel, Gev, Gpd, Result, check};

/// The most values that one call draws, as for simulated paths.
const MOST_DRAWS: usize = 100_000_000;

trait Sampled: tailrisk::Law + Send + Sync {
    fn draw(&self, generator: &mut StdRng) -> f64;
}

impl<L: tailrisk::Law + Distribution<f64> + Send + Sync> Sampled for L {
    fn draw(&self, generator: &mut StdRng) -> f64 {
        self.sample(generator)
    }
}

type Function = fn(&dyn Sampled, f64) -> Result<f64>;

/// The function that SciPy calls `name`.
fn function(name: &str) -> PyResult<Function> {
    Ok(match name {
        "pdf" => |law, x| Ok(law.density(x)),
        "logpdf" => |law, x| Ok(law.log_density(x)),
        "cdf" => |law, x| Ok(law.cdf(x)),
        "logcdf" => |law, x| Ok(law.log_cdf(x)),
        "sf" => |law, x| Ok(law.survival(x)),
        "logsf" => |law, x| Ok(law.log_survival(x)),
        "ppf" => |law, q| law.quantile(q),
        "isf" => |law, q| law.upper_quantile(q),
        _ => return Err(Error::new_err(format!("a distribution has no function {name}"))),
    })
}

#[pyclass(module = "pytailrisk._native", frozen)]
pub(crate) struct Law(Arc<dyn Sampled>);

impl Law {
    fn of(law: Result<impl Sampled + 'static>) -> PyResult<Self> {
        Ok(Self(Arc::new(law.map_err(raise)?)))
    }
}

#[pymethods]
impl Law {
    #[staticmethod]
    fn stable(alpha: f64, beta: f64, location: f64, scale: f64, s1: bool) -> PyResult<Self> {
        let new = if s1 { Stable::from_s1 } else { Stable::new };
        Self::of(new(alpha, beta, scale, location))
    }

    #[staticmethod]
    fn gev(shape: f64, location: f64, scale: f64) -> PyResult<Self> {
        Self::of(Gev::new(location, scale, shape))
    }

    #[staticmethod]
    fn gpd(shape: f64, scale: f64) -> PyResult<Self> {
        Self::of(Gpd::new(scale, shape))
    }

    fn apply<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        points: PyReadonlyArray1<'_, f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (law, function, points) = (self.0.clone(), function(name)?, points.as_array().to_vec());
        let at = move |point: f64| Cancel::check().and_then(|()| function(&*law, point));
        let values: Vec<f64> =
            job::run(py, move |cancel| cancel.run_on(0, || points.into_par_iter().map(at).collect()))?;
        Ok(values.into_pyarray(py))
    }

    fn draw<'py>(&self, py: Python<'py>, count: usize, seed: u64) -> PyResult<Bound<'py, PyArray1<f64>>> {
        check::count("the number of draws", count, 0..=MOST_DRAWS).map_err(raise)?;
        let (law, mut generator) = (self.0.clone(), StdRng::seed_from_u64(seed));
        let next = move |_| Cancel::check().map(|()| law.draw(&mut generator));
        let values: Vec<f64> =
            job::run(py, move |cancel| cancel.run_on(1, || (0..count).map(next).collect()))?;
        Ok(values.into_pyarray(py))
    }
}
