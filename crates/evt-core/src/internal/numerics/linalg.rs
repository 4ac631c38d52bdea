//! Cholesky solves for the few-parameter systems of Newton steps, without allocation.

pub type Matrix<const N: usize> = [[f64; N]; N];

/// The factor of a symmetric positive definite matrix.
pub struct Cholesky<const N: usize>(Matrix<N>);

impl<const N: usize> Cholesky<N> {
    /// Reads the lower triangle. `None` unless the matrix is positive definite.
    pub fn new(matrix: &Matrix<N>) -> Option<Self> {
        let mut lower = [[0.0; N]; N];
        for i in 0..N {
            for j in 0..=i {
                let rest = matrix[i][j] - (0..j).map(|k| lower[i][k] * lower[j][k]).sum::<f64>();
                if i > j {
                    lower[i][j] = rest / lower[j][j];
                } else if rest > 1e-14 * matrix[i][i].abs() && rest.is_finite() {
                    lower[i][i] = rest.sqrt();
                } else {
                    return None;
                }
            }
        }
        Some(Self(lower))
    }

    pub fn solve(&self, mut x: [f64; N]) -> [f64; N] {
        let lower = &self.0;
        for i in 0..N {
            x[i] = (x[i] - (0..i).map(|k| lower[i][k] * x[k]).sum::<f64>()) / lower[i][i];
        }
        for i in (0..N).rev() {
            x[i] = (x[i] - (i + 1..N).map(|k| lower[k][i] * x[k]).sum::<f64>()) / lower[i][i];
        }
        x
    }

    pub fn inverse(&self) -> Matrix<N> {
        std::array::from_fn(|i| self.solve(std::array::from_fn(|j| f64::from(i == j))))
    }
}

pub fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `v' M v`.
pub fn quadratic_form<const N: usize>(matrix: &Matrix<N>, v: &[f64; N]) -> f64 {
    dot(v, &matrix.map(|row| dot(&row, v)))
}
