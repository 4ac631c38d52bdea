//! Weighted least squares by modified Gram-Schmidt.

use ndarray::{Array1, Array2};
use ndarray_linalg::Norm;
use ndarray_linalg::krylov::{AppendResult, MGS, Orthogonalizer};

/// Weights leave a column nothing of its own when under this share of its length remains.
pub(crate) const SINGULAR: f64 = 1e-13;

/// The factors of `sqrt(W) X`.
pub(crate) struct Qr {
    basis: MGS<f64>,
    triangle: Array2<f64>,
    root_weights: Array1<f64>,
}

impl Qr {
    /// Fails with the first column of which those before it leave under `tolerance` of its length.
    pub(crate) fn new(x: &Array2<f64>, weights: Array1<f64>, tolerance: f64) -> Result<Self, usize> {
        let root_weights = weights.mapv_into(f64::sqrt);
        let mut basis = MGS::new(x.nrows(), tolerance);
        let mut triangle = Array2::zeros((x.ncols(), x.ncols()));
        for (j, column) in x.columns().into_iter().enumerate() {
            let column = &column * &root_weights;
            let length = column.norm_l2();
            if !length.is_normal() {
                return Err(j);
            }
            // At unit length the tolerance does not depend on the units.
            let AppendResult::Added(parts) = basis.append(column / length) else { return Err(j) };
            for (i, part) in parts.iter().enumerate() {
                triangle[[i, j]] = part * length;
            }
        }
        Ok(Self { basis, triangle, root_weights })
    }

    /// The coefficients of `y`. Sweeping `y` like one more column is stable where `Q'y` is not.
    pub(crate) fn solve(&self, y: &Array1<f64>) -> Array1<f64> {
        let parts = self.basis.coeff(y * &self.root_weights);
        self.back_substitute(|i| parts[i])
    }

    pub(crate) fn weight(&self, row: usize) -> f64 {
        self.root_weights[row].powi(2)
    }

    /// `R^-1`, where `R'R = X'WX`.
    pub(crate) fn inverse_triangle(&self) -> Array2<f64> {
        let mut inverse = Array2::zeros(self.triangle.dim());
        for (j, mut column) in inverse.columns_mut().into_iter().enumerate() {
            column.assign(&self.back_substitute(|i| f64::from(i == j)));
        }
        inverse
    }

    /// `(X'WX)^-1`.
    pub(crate) fn inverse_gram(&self) -> Array2<f64> {
        let inverse = self.inverse_triangle();
        inverse.dot(&inverse.t())
    }

    fn back_substitute(&self, right: impl Fn(usize) -> f64) -> Array1<f64> {
        let mut solution = Array1::zeros(self.triangle.nrows());
        for i in (0..solution.len()).rev() {
            solution[i] = (right(i) - self.triangle.row(i).dot(&solution)) / self.triangle[[i, i]];
        }
        solution
    }
}
