//! The weighting of the GMM moments, as a change of coordinates that makes them uncorrelated.

use super::moments::MOMENTS;
use evt_core::internal::numerics::linalg::Matrix;

/// The factors of a covariance `L D L'`. Weighting by its inverse is multiplying by `D^(-1/2) L^-1`, which
/// costs a fraction of forming that inverse.
pub(super) struct Whitener {
    /// Row `j` is column `j` of `L`, with zeros on and before the diagonal.
    multipliers: Matrix<MOMENTS>,
    /// `D^(-1/2)`.
    scales: [f64; MOMENTS],
}

evt_core::vectorised! {
    /// Turns a copy of the covariance into its factors, or says that it has none.
    fn factorise(whitener: &mut Whitener, ridge: f64) -> bool {
        for j in 0..MOMENTS {
            let (done, later) = whitener.multipliers.split_at_mut(j + 1);
            let (column, pivot) = (&mut done[j], j);
            let variance = column[pivot] + ridge;
            if variance.is_nan() || variance <= 0.0 {
                return false;
            }
            let (covariances, precision) = (*column, variance.recip());
            whitener.scales[j] = precision.sqrt();
            for (i, multiplier) in column.iter_mut().enumerate() {
                *multiplier = if i > pivot { covariances[i] * precision } else { 0.0 };
            }
            for (row, multiplier) in later.iter_mut().zip(&column[pivot + 1..]) {
                // Whole rows vectorise; what this leaves before the diagonal is never read.
                for (cell, covariance) in row.iter_mut().zip(&covariances) {
                    *cell -= multiplier * covariance;
                }
            }
        }
        true
    }
}

impl Whitener {
    /// For the covariance with `ridge` added to its diagonal. `None` unless that is positive definite.
    pub(super) fn new(covariance: &Matrix<MOMENTS>, ridge: f64) -> Option<Self> {
        let mut whitener = Self { multipliers: *covariance, scales: [0.0; MOMENTS] };
        factorise(&mut whitener, ridge).then_some(whitener)
    }

    /// Whitens `N` vectors at once. Each entry of `moments` has one moment of them all.
    #[inline(always)]
    pub(super) fn apply<const N: usize>(&self, moments: &mut [[f64; N]; MOMENTS]) {
        for j in 0..MOMENTS {
            let known = moments[j];
            for (later, multiplier) in moments[j + 1..].iter_mut().zip(&self.multipliers[j][j + 1..]) {
                for (cell, known) in later.iter_mut().zip(&known) {
                    *cell -= multiplier * known;
                }
            }
            for (cell, known) in moments[j].iter_mut().zip(&known) {
                *cell = known * self.scales[j];
            }
        }
    }

    /// The same for one vector, along which the lanes then run.
    #[inline(always)]
    pub(super) fn apply_to_one(&self, moments: &mut [f64; MOMENTS]) {
        for (j, multipliers) in self.multipliers.iter().enumerate() {
            let known = moments[j];
            for (moment, multiplier) in moments.iter_mut().zip(multipliers) {
                *moment -= multiplier * known;
            }
        }
        for (moment, scale) in moments.iter_mut().zip(&self.scales) {
            *moment *= scale;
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
        let (mut alone, whitener) =
            (from_fn(|i| (i as f64).sin()), Whitener::new(&covariance(0.0), 0.3).unwrap());
        let mut among = alone.map(|moment| [moment]);
        whitener.apply_to_one(&mut alone);
        whitener.apply(&mut among);
        assert_eq!(alone[..], *among.as_flattened());
        assert!(Whitener::new(&covariance(0.0), -2.0).is_none());
    }
}
