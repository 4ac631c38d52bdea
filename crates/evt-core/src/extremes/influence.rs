//! The clustered errors of a GEV's or a GPD's parameters, and of what follows from them.

use crate::BlockSums;
use crate::internal::numerics::linalg::{Matrix, dot};
use std::ops::Range;

/// The errors of a likelihood's maximum, each block's being the Newton step that its own data ask for.
///
/// `gradient(rows)` is that of the cost of those rows among `n`, and `covariance` the inverse Hessian of all.
pub(super) fn of_likelihood<const N: usize>(
    n: usize,
    covariance: &Matrix<N>,
    gradient: impl Fn(Range<usize>) -> [f64; N],
) -> [BlockSums; N] {
    covariance.map(|row| BlockSums::by_block(n, |rows| -dot(&row, &gradient(rows))))
}

/// The error of `figure` at `point`, from the errors of the point's coordinates, which must be of order 1.
pub(super) fn of_figure<const N: usize>(
    errors: &[BlockSums; N],
    point: [f64; N],
    figure: impl Fn([f64; N]) -> f64,
) -> BlockSums {
    const STEP: f64 = 1e-6;
    let through = |coordinate: usize| {
        // A step down never leaves the shapes for which the ES is finite.
        let mut lower = point;
        lower[coordinate] -= STEP;
        errors[coordinate] * ((figure(point) - figure(lower)) / STEP)
    };
    (1..N).fold(through(0), |total, coordinate| total + through(coordinate))
}

/// The independent error, or the clustered one where that is larger.
pub(super) fn larger_error(independent: f64, clustered: Option<BlockSums>) -> f64 {
    clustered.map_or(independent, |sums| sums.printed_error(independent))
}
