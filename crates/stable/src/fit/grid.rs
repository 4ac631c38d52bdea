//! McCulloch's four functions of alpha and beta, interpolated in a table of the distribution's own quantiles.

use evt_core::internal::numerics::linalg::dot;
use std::sync::LazyLock;

/// The probabilities of the five quantiles.
pub(super) const PROBABILITIES: [f64; 5] = [0.05, 0.25, 0.5, 0.75, 0.95];

/// Alpha runs from 0.5 to 2 and beta from 0 to 1, both in this step.
const STEP: f64 = 0.05;
const ALPHAS: usize = 31;
const BETAS: usize = 21;

/// Written by the example `mcculloch_grid`: alpha, beta and the five quantiles, with beta running fastest.
const QUANTILES: &str = include_str!("grid.csv");

static GRID: LazyLock<Vec<[f64; 4]>> =
    LazyLock::new(|| rows().map(|(_, _, quantiles)| summarise(quantiles)).collect());

pub(super) const LOG_WIDTH_RATIO: usize = 0;
pub(super) const SKEW_RATIO: usize = 1;
pub(super) const LOG_QUARTILE_RANGE: usize = 2;
pub(super) const MEDIAN: usize = 3;

/// The four statistics that the constants above index.
pub(super) fn summarise([q05, q25, q50, q75, q95]: [f64; 5]) -> [f64; 4] {
    [((q95 - q05) / (q75 - q25)).ln(), ((q95 - q50) + (q05 - q50)) / (q95 - q05), (q75 - q25).ln(), q50]
}

fn rows() -> impl Iterator<Item = (f64, f64, [f64; 5])> {
    QUANTILES.lines().skip(1).map(|line| {
        let mut cells = line.split(',').map(|cell| cell.parse().ok());
        let [alpha, beta, quantiles @ ..]: [f64; 7] =
            std::array::from_fn(|_| cells.next().flatten().expect("the grid is seven numbers a line"));
        (alpha, beta, quantiles)
    })
}

/// The first of the four nodes around `position`, and their weights in the cubic through them.
fn stencil(position: f64, nodes: usize) -> (usize, [f64; 4]) {
    let first = (position as usize).saturating_sub(1).min(nodes - 4);
    let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|node| position - first as f64 - node);
    (first, [b * c * d * (-1.0 / 6.0), a * c * d * 0.5, a * b * d * -0.5, a * b * c * (1.0 / 6.0)])
}

/// One statistic of the standard distribution.
pub(super) fn statistic(which: usize, alpha: f64, beta: f64) -> f64 {
    let (row, row_weights) = stencil((alpha - 0.5) / STEP, ALPHAS);
    let (column, column_weights) = stencil(beta.abs() / STEP, BETAS);
    let along = |row: &[[f64; 4]]| -> f64 {
        row[column..].iter().zip(column_weights).map(|(cell, weight)| weight * cell[which]).sum()
    };
    let value: f64 = GRID[row * BETAS..].chunks(BETAS).zip(row_weights).map(|(row, w)| w * along(row)).sum();
    if beta < 0.0 && matches!(which, SKEW_RATIO | MEDIAN) { -value } else { value }
}

/// A statistic with its derivatives.
#[derive(Clone, Copy, Default)]
pub(super) struct Tangent {
    pub(super) value: f64,
    pub(super) by_alpha: f64,
    pub(super) by_beta: f64,
}

/// The derivatives of the weights of a `stencil`, by its parameter.
fn stencil_slopes(position: f64, first: usize) -> [f64; 4] {
    let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|node| position - first as f64 - node);
    let pairs = |x: f64, y: f64, z: f64| (x * y + y * z + z * x) / STEP;
    [pairs(b, c, d) / -6.0, pairs(a, c, d) / 2.0, pairs(a, b, d) / -2.0, pairs(a, b, c) / 6.0]
}

/// The log of the width ratio and the skew ratio, for a beta that is not negative.
pub(super) fn ratio_tangents(alpha: f64, beta: f64) -> [Tangent; 2] {
    let (down, across) = ((alpha - 0.5) / STEP, beta / STEP);
    let ((row, row_weights), (column, column_weights)) = (stencil(down, ALPHAS), stencil(across, BETAS));
    let (row_slopes, column_slopes) = (stencil_slopes(down, row), stencil_slopes(across, column));
    let mut tangents = [Tangent::default(); 2];
    for (tangent, which) in tangents.iter_mut().zip([LOG_WIDTH_RATIO, SKEW_RATIO]) {
        for i in 0..4 {
            let cells = &GRID[(row + i) * BETAS + column..];
            let cells = [cells[0][which], cells[1][which], cells[2][which], cells[3][which]];
            let along = dot(&cells, &column_weights);
            tangent.value += row_weights[i] * along;
            tangent.by_alpha += row_slopes[i] * along;
            tangent.by_beta += row_weights[i] * dot(&cells, &column_slopes);
        }
    }
    tangents
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stable;
    use approx::assert_abs_diff_eq;
    use evt_core::Law;

    fn quantiles(alpha: f64, beta: f64) -> [f64; 5] {
        let law = Stable::new(alpha, beta, 1.0, 0.0).unwrap();
        PROBABILITIES.map(|p| law.quantile(p).unwrap())
    }

    #[test]
    fn the_table_holds_the_quantiles_of_the_law() {
        assert_eq!(rows().count(), ALPHAS * BETAS);
        for (index, (alpha, beta, stored)) in rows().enumerate() {
            assert_abs_diff_eq!(alpha, 0.5 + STEP * (index / BETAS) as f64, epsilon = 1e-12);
            assert_abs_diff_eq!(beta, STEP * (index % BETAS) as f64, epsilon = 1e-12);
            let law = Stable::new(alpha, beta, 1.0, 0.0).unwrap();
            for (quantile, p) in stored.into_iter().zip(PROBABILITIES) {
                assert_abs_diff_eq!(law.cdf(quantile), p, epsilon = 1e-8);
            }
        }
    }

    #[test]
    fn interpolation_is_accurate_between_the_nodes() {
        for alpha in [0.525, 0.675, 0.975, 1.325, 1.675, 1.825, 1.975] {
            for beta in [-0.975, -0.525, 0.025, 0.325, 0.875] {
                for (which, exact) in summarise(quantiles(alpha, beta)).into_iter().enumerate() {
                    assert_abs_diff_eq!(statistic(which, alpha, beta), exact, epsilon = 5e-4);
                }
            }
        }
    }
}
