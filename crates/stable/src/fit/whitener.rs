//! The weighting of the GMM moments, as a change of coordinates that makes them uncorrelated.

use super::moments::MOMENTS;
use evt_core::internal::numerics::linalg::Matrix;

/// The factors of a covariance `L D L'`. Weighting by its inverse is multiplying by `D^(-1/2) L^-1`, which
/// costs a fraction of forming that inverse.
pub(super) struct Whitener {
    /// Above the diagonal, row `j` holds column `j` of `L`.
    multipliers: Matrix<MOMENTS>,
    /// `D^(-1/2)`.
    scales: [f64; MOMENTS],
}

impl Whitener {
    /// For the covariance with `ridge` added to its diagonal. `None` unless that is positive definite.
    pub(super) fn new(covariance: &Matrix<MOMENTS>, ridge: f64) -> Option<Self> {
        let mut whitener = Self { multipliers: *covariance, scales: [0.0; MOMENTS] };
        for j in 0..MOMENTS {
            let (done, later) = whitener.multipliers.split_at_mut(j + 1);
            let pivot = done[j];
            let variance = pivot[j] + ridge;
            if variance.is_nan() || variance <= 0.0 {
                return None;
            }
            whitener.scales[j] = variance.sqrt().recip();
            done[j] = pivot.map(|cell| cell / variance);
            for (row, multiplier) in later.iter_mut().zip(&done[j][j + 1..]) {
                // Whole rows vectorise; what this leaves below the diagonal is never read.
                for (cell, above) in row.iter_mut().zip(&pivot) {
                    *cell -= multiplier * above;
                }
            }
        }
        Some(whitener)
    }

    /// Whitens `N` vectors at once. Each entry of `moments` holds one moment of them all.
    pub(super) fn apply<const N: usize>(&self, moments: &mut [[f64; N]; MOMENTS]) {
        for j in 0..MOMENTS {
            let known = moments[j];
            for (later, multiplier) in moments[j + 1..].iter_mut().zip(&self.multipliers[j][j + 1..]) {
                for (cell, known) in later.iter_mut().zip(&known) {
                    *cell -= multiplier * known;
                }
            }
            moments[j] = known.map(|cell| cell * self.scales[j]);
        }
    }

    /// The covariance of whitened moments, if theirs was this.
    pub(super) fn whitened(&self, covariance: &Matrix<MOMENTS>) -> Matrix<MOMENTS> {
        let mut half = *covariance;
        self.apply(&mut half);
        let mut both = std::array::from_fn(|i| std::array::from_fn(|j| half[j][i]));
        self.apply(&mut both);
        both
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;
    use std::array::from_fn;

    #[test]
    fn the_covariance_with_its_ridge_becomes_the_identity() {
        let covariance = |ridge: f64| -> Matrix<MOMENTS> {
            from_fn(|i| from_fn(|j| (i.min(j) + 1) as f64 + ridge * f64::from(i == j)))
        };
        let whitened = Whitener::new(&covariance(0.0), 0.3).unwrap().whitened(&covariance(0.3));
        for (index, cell) in whitened.as_flattened().iter().enumerate() {
            assert_abs_diff_eq!(*cell, f64::from(index / MOMENTS == index % MOMENTS), epsilon = 1e-12);
        }
        assert!(Whitener::new(&covariance(0.0), -2.0).is_none());
    }
}
