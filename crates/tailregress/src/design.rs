//! The data of a regression.

use crate::qr::Qr;
use evt_core::{Cause, Error, Result, check};
use ndarray::{Array1, Array2};

/// A regressor is collinear when those before it leave less than this share of its length.
const COLLINEAR: f64 = 1e-9;

/// A response and its named regressors, in time order where the order matters.
///
/// An intercept named `intercept` comes first. The estimator that reads the design checks it.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Design {
    response: Array1<f64>,
    regressors: Vec<(String, Array1<f64>)>,
}

/// A design that has passed its checks.
pub(crate) struct Checked<'a> {
    pub(crate) names: Vec<&'a str>,
    pub(crate) y: &'a Array1<f64>,
    pub(crate) x: Array2<f64>,
    pub(crate) qr: Qr,
}

impl Design {
    /// The regression of `response` on an intercept alone.
    pub fn new(response: Array1<f64>) -> Self {
        let regressors = vec![("intercept".to_owned(), Array1::ones(response.len()))];
        Self { response, regressors }
    }

    /// Adds a regressor.
    pub fn with_regressor(mut self, name: impl Into<String>, values: Array1<f64>) -> Self {
        self.regressors.push((name.into(), values));
        self
    }

    pub(crate) fn checked(&self) -> Result<Checked<'_>> {
        let (n, k) = (self.response.len(), self.regressors.len());
        check::sample("responses", &self.response, k + 1)?;
        let mut names = Vec::new();
        for (name, values) in &self.regressors {
            check::same_length(&format!("values of \"{name}\""), values.len(), n)?;
            check::finite(&format!("the values of \"{name}\""), values)?;
            if names.contains(&name.as_str()) {
                let reason = format!("two regressors are named \"{name}\"; rename one");
                return Err(Error::because(Cause::Repeated, reason).about(name));
            }
            names.push(name.as_str());
        }
        let x = Array2::from_shape_fn((n, k), |(row, column)| self.regressors[column].1[row]);
        let qr = Qr::new(&x, Array1::ones(n), COLLINEAR).map_err(|column| Error::collinear(names[column]))?;
        Ok(Checked { names, y: &self.response, x, qr })
    }
}
