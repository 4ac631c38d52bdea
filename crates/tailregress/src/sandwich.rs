//! The covariance of estimates that solve `X' scores = 0`.

use crate::StandardErrors;
use crate::qr::Qr;
use evt_core::{Cause, Error, Result, check};
use ndarray::{Array1, Array2, Axis, s};

/// A coefficient rests on one window when the other rows have less than this share of its information.
const LEAST_INFORMATION: f64 = 1e-8;

pub(crate) struct Sandwich<'a> {
    pub(crate) x: &'a Array2<f64>,
    /// The factors of `X'WX`, which is the slope of `X' scores` in the estimates.
    pub(crate) slope: &'a Qr,
    pub(crate) scores: &'a Array1<f64>,
}

impl Sandwich<'_> {
    /// `classical` gives the model's own covariance from the inverse of the slope.
    pub(crate) fn covariance(
        &self,
        errors: StandardErrors,
        classical: impl FnOnce(Array2<f64>) -> Array2<f64>,
    ) -> Result<Array2<f64>> {
        let (n, k) = self.x.dim();
        let checked = |lags| check::count("the number of Newey-West lags", lags, 0..=n - 1);
        match errors {
            StandardErrors::Classical => Ok(classical(self.slope.inverse_gram())),
            StandardErrors::Hc1 => Ok(self.newey_west(0) * (n as f64 / (n - k) as f64)),
            StandardErrors::NeweyWest(lags) => Ok(self.newey_west(checked(lags)?)),
            StandardErrors::Jackknife(lags) => self.jackknife(checked(lags)?),
        }
    }

    /// Two rows j apart share `lags + 1 - j` moving windows, so the windows' squared sums carry
    /// Bartlett's weights, at a cost that does not grow with the lags.
    fn newey_west(&self, lags: usize) -> Array2<f64> {
        let (n, k) = self.x.dim();
        let influence = self.x.dot(&self.slope.inverse_gram()) * self.scores.view().insert_axis(Axis(1));
        let mut sums = Array2::zeros((n + lags, k));
        sums.slice_mut(s![..n, ..]).assign(&influence);
        let mut leaving = sums.slice_mut(s![lags + 1.., ..]);
        leaving -= &influence.slice(s![..n - 1, ..]);
        sums.accumulate_axis_inplace(Axis(0), |before, sum| *sum += before);
        sums.t().dot(&sums) / (lags + 1) as f64
    }

    /// The same windows, each with the Newton step that leaving it out would cause in place of its sum.
    /// The share of rows that remain scales each square, which makes the variance of a mean unbiased.
    fn jackknife(&self, lags: usize) -> Result<Array2<f64>> {
        let (n, k) = self.x.dim();
        // In these coordinates the whole sample's slope is the identity, whatever the units.
        let to_estimates = self.slope.inverse_triangle();
        let rows = self.x.dot(&to_estimates).as_standard_layout().into_owned();
        let rows: Vec<&[f64]> = rows.as_slice().unwrap_or_default().chunks(k).collect();
        let (mut window, mut squares) = (Window::empty(k), vec![0.0; k * k]);
        for entering in 0..n + lags {
            if entering < n {
                window.add(rows[entering], self.slope.weight(entering), self.scores[entering], 1.0);
            }
            if let Some(leaving) = entering.checked_sub(lags + 1) {
                window.add(rows[leaving], self.slope.weight(leaving), self.scores[leaving], -1.0);
            }
            let remaining = 1.0 - window.rows / n as f64;
            let step = window.step_without().ok_or_else(|| rests_on_one_window(lags + 1))?;
            add_outer(&mut squares, step, remaining);
        }
        let squares = Array2::from_shape_fn((k, k), |(i, j)| squares[i * k + j]);
        Ok(to_estimates.dot(&squares).dot(&to_estimates.t()) / (lags + 1) as f64)
    }
}

fn rests_on_one_window(rows: usize) -> Error {
    let reason = format!("a coefficient rests on one stretch of {rows} rows, so it has no standard error");
    Error::because(Cause::Degenerate, reason)
}

/// Adds `weight` times the outer product of `vector` to a square matrix that is stored by rows.
fn add_outer(matrix: &mut [f64], vector: &[f64], weight: f64) {
    for (row, left) in matrix.chunks_mut(vector.len()).zip(vector) {
        for (entry, right) in row.iter_mut().zip(vector) {
            *entry += weight * left * right;
        }
    }
}

/// A moving window of rows. It is solved for every row of the sample, so it keeps its scratch space.
struct Window {
    rows: f64,
    score: Vec<f64>,
    /// The slope of the rows outside the window.
    outside: Vec<f64>,
    triangle: Vec<f64>,
    step: Vec<f64>,
}

impl Window {
    fn empty(k: usize) -> Self {
        let identity: Vec<f64> = (0..k * k).map(|entry| f64::from(entry / k == entry % k)).collect();
        Self {
            rows: 0.0,
            score: vec![0.0; k],
            triangle: identity.clone(),
            outside: identity,
            step: vec![0.0; k],
        }
    }

    /// Takes a row in if `sign` is 1, and out if it is -1.
    fn add(&mut self, row: &[f64], weight: f64, score: f64, sign: f64) {
        self.rows += sign;
        for (sum, x) in self.score.iter_mut().zip(row) {
            *sum += sign * score * x;
        }
        add_outer(&mut self.outside, row, -sign * weight);
    }

    /// Solves `outside step = score` by elimination, unless the other rows leave a direction unknown.
    fn step_without(&mut self) -> Option<&[f64]> {
        let k = self.score.len();
        let (triangle, step) = (&mut self.triangle, &mut self.step);
        triangle.copy_from_slice(&self.outside);
        step.copy_from_slice(&self.score);
        for i in 0..k {
            let pivot = triangle[i * k + i];
            if pivot < LEAST_INFORMATION {
                return None;
            }
            for below in i + 1..k {
                let factor = triangle[i * k + below] / pivot;
                step[below] -= factor * step[i];
                for j in below..k {
                    triangle[below * k + j] -= factor * triangle[i * k + j];
                }
            }
        }
        for i in (0..k).rev() {
            let known: f64 = (i + 1..k).map(|j| triangle[i * k + j] * step[j]).sum();
            step[i] = (step[i] - known) / triangle[i * k + i];
        }
        Some(step)
    }
}
