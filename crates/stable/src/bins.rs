//! Thousands of returns grouped into a few weighted points, for sums of slow waves over many resamples.
//!
//! Over a narrow bin a wave is nearly a polynomial, so its sum over the returns there is a weighted sum over a
//! few Chebyshev points. The bins are found once; a resample only changes the weights.

use evt_core::internal::numerics::linalg::dot;
use evt_core::internal::numerics::vector;
use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::LazyLock;

const POINTS: usize = 8;
/// Half the width of a bin, as a share of half the interquartile range.
const HALF_WIDTH: f64 = 0.4;
/// The most radians that a wave may turn in half a bin. It then errs by under 2e-6 at any return, and the
/// errors largely cancel in a sum.
const MOST_TURN: f64 = 1.3;
/// A bin with no more returns than this saves nothing.
const FEW: usize = 2 * POINTS;

static NODES: LazyLock<[f64; POINTS]> =
    LazyLock::new(|| from_fn(|node| (PI * (node as f64 + 0.5) / POINTS as f64).cos()));

/// The coefficients of the polynomial that is 1 at one node and 0 at the others, for each node.
static LAGRANGE: LazyLock<[[f64; POINTS]; POINTS]> = LazyLock::new(|| from_fn(lagrange_polynomial));

fn lagrange_polynomial(node: usize) -> [f64; POINTS] {
    let mut coefficients: [f64; POINTS] = from_fn(|power| f64::from(power == 0));
    for other in (0..POINTS).filter(|&other| other != node) {
        let times_x = |power: usize| if power == 0 { 0.0 } else { coefficients[power - 1] };
        coefficients = from_fn(|power| {
            (times_x(power) - NODES[other] * coefficients[power]) / (NODES[node] - NODES[other])
        });
    }
    coefficients
}

/// Runs of ascending returns, each within one bin's width of its first.
pub(crate) struct Bins {
    half_width: f64,
    runs: Vec<Range<usize>>,
}

/// Points, and the weight of each.
pub(crate) struct Weighted {
    pub(crate) points: Vec<f64>,
    pub(crate) weights: Vec<f64>,
}

impl Bins {
    /// `spread` is half the interquartile range of the returns.
    pub(crate) fn new(ascending: &[f64], spread: f64) -> Self {
        let (half_width, mut runs, mut start) = (HALF_WIDTH * spread, Vec::new(), 0);
        while let Some(first) = ascending.get(start) {
            let length = ascending[start..].partition_point(|value| value - first <= 2.0 * half_width);
            runs.push(start..start + length);
            start += length;
        }
        Self { half_width, runs }
    }

    /// The points that stand for the counted returns, if the bins are narrow enough for waves of this frequency.
    pub(crate) fn condense(&self, ascending: &[f64], counts: &[f64], frequency: f64) -> Option<Weighted> {
        if frequency * self.half_width > MOST_TURN {
            return None;
        }
        let most = self.runs.iter().map(|run| run.len().min(FEW)).sum();
        let mut condensed = Weighted { points: Vec::with_capacity(most), weights: Vec::with_capacity(most) };
        for run in &self.runs {
            let (values, counts) = (&ascending[run.clone()], &counts[run.clone()]);
            if run.len() <= FEW {
                condensed.points.extend(values);
                condensed.weights.extend(counts);
                continue;
            }
            let middle = values[0] + self.half_width;
            let sums = power_sums(values, counts, middle, self.half_width.recip());
            condensed.points.extend(NODES.map(|node| middle + self.half_width * node));
            condensed.weights.extend(LAGRANGE.iter().map(|polynomial| dot(polynomial, &sums)));
        }
        Some(condensed)
    }
}

evt_core::vectorised! {
    /// The counted sums of the powers of `(value - middle) * factor`, from the 0th.
    fn power_sums(values: &[f64], counts: &[f64], middle: f64, factor: f64) -> [f64; POINTS] {
        vector::sums([values, counts], #[inline(always)] |[value, count]| {
            // By squares, which shortens the chain of dependent products.
            let offset = (value - middle) * factor;
            let square = offset * offset;
            let (once, fourth) = (count * offset, square * square);
            let [twice, thrice] = [count * square, once * square];
            [count, once, twice, thrice, count * fourth, once * fourth, twice * fourth, thrice * fourth]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;
    use evt_core::internal::numerics::stats;

    #[test]
    fn a_wave_has_the_same_mean_over_the_condensed_points() {
        let values = stats::sorted(&(0..3000).map(|i| f64::from(i).tan()).collect::<Vec<_>>());
        let counts: Vec<_> = (0..3000).map(|i| f64::from(i * i % 3)).collect();
        let bins = Bins::new(&values, 1.0);
        for frequency in [0.2, 2.0, 3.2] {
            let mean = |points: &[f64], weights: &[f64]| {
                points
                    .iter()
                    .zip(weights)
                    .map(|(x, weight)| weight * (frequency * x + 1.0).sin())
                    .sum::<f64>()
                    / 2000.0
            };
            let Weighted { points, weights } = bins.condense(&values, &counts, frequency).unwrap();
            assert!(points.len() < 600);
            assert_abs_diff_eq!(mean(&points, &weights), mean(&values, &counts), epsilon = 5e-8);
        }
        assert!(bins.condense(&values, &counts, 4.0).is_none());
    }
}
