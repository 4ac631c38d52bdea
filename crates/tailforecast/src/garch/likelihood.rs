//! The Gaussian quasi-likelihood of standardised returns, with exact first and second derivatives.
//!
//! A point is (mean, omega, alpha, beta), and for the GJR variant also gamma.

use evt_core::internal::linalg::Matrix;
use evt_core::internal::optimize::Curvature;
use evt_core::internal::vector;

pub(super) const MEAN: usize = 0;
pub(super) const OMEGA: usize = 1;
pub(super) const ALPHA: usize = 2;
pub(super) const BETA: usize = 3;
pub(super) const GAMMA: usize = 4;

pub(super) struct Sample {
    /// Returns with mean 0 and variance 1.
    pub(super) returns: Vec<f64>,
    /// The variance, and the squared shock, that stand in for the day before the first.
    pub(super) backcast: f64,
}

impl Sample {
    pub(super) fn new(returns: Vec<f64>) -> Self {
        // The first 75 squares with weights that fall by 0.94 a day, as in Python's arch.
        let weights =
            || std::iter::successors(Some(1.0), |weight| Some(weight * 0.94)).take(returns.len().min(75));
        let backcast =
            weights().zip(&returns).map(|(weight, r)| weight * r * r).sum::<f64>() / weights().sum::<f64>();
        Self { returns, backcast }
    }
}

/// A product of this many variances cannot leave floating point, so one log serves them all.
const RUN: usize = 16;

/// The negative log-likelihood without its constant, and if `SCORES` the outer product of the daily scores.
#[inline(always)]
fn accumulate<const N: usize, const SCORES: bool>(
    sample: &Sample,
    point: &[f64; N],
) -> (Curvature<N>, Matrix<N>) {
    let (mean, omega, alpha, beta) = (point[MEAN], point[OMEGA], point[ALPHA], point[BETA]);
    let gamma = point.get(GAMMA).copied().unwrap_or(0.0);
    let first = |values: [f64; 5]| -> [f64; N] { std::array::from_fn(|i| values[i]) };
    let b = sample.backcast;
    // The variance, its gradient, and the only two rows of its Hessian that are not zero.
    let mut h = omega + (alpha + beta + 0.5 * gamma) * b;
    let mut slope = first([0.0, 1.0, b, b, 0.5 * b]);
    let (mut by_beta, mut by_mean) = ([0.0; N], [0.0; N]);
    let (mut cost, mut gradient, mut outer, mut scores) = (0.0, [0.0; N], [[0.0; N]; N], [[0.0; N]; N]);
    let (mut beta_row, mut mean_row, mut direct, mut precision) = ([0.0; N], [0.0; N], 0.0, 0.0);
    for run in sample.returns.chunks(RUN) {
        let mut product = 1.0;
        for r in run {
            let (e, u) = (r - mean, 1.0 / h);
            let z2 = e * e * u;
            // The day's cost differentiated in h, twice in h, and in h and the mean.
            let (w, ww, wm) = (0.5 * u * (1.0 - z2), u * u * (z2 - 0.5), e * u * u);
            product *= h;
            cost += z2;
            direct -= e * u;
            precision += u;
            for i in 0..N {
                gradient[i] += w * slope[i];
                beta_row[i] += w * by_beta[i];
                mean_row[i] += w * by_mean[i] + wm * slope[i];
                for j in 0..N {
                    outer[i][j] += (ww * slope[i]) * slope[j];
                }
            }
            if SCORES {
                let mut score = slope.map(|slope| w * slope);
                score[MEAN] -= e * u;
                for i in 0..N {
                    (0..N).for_each(|j| scores[i][j] += score[i] * score[j]);
                }
            }
            let down = if N > GAMMA && e < 0.0 { 1.0 } else { 0.0 };
            let reaction = alpha + gamma * down;
            let push = first([-2.0 * reaction * e, 1.0, e * e, h, e * e * down]);
            // Diagonal entries are kept at half their size, because each row is added as a column too.
            let push_by_mean = first([reaction, 0.0, -2.0 * e, 0.0, -2.0 * e * down]);
            for i in 0..N {
                by_beta[i] = beta * by_beta[i] + slope[i];
                by_mean[i] = beta * by_mean[i] + push_by_mean[i];
                slope[i] = beta * slope[i] + push[i];
            }
            h = (omega + reaction * e * e) + beta * h;
        }
        cost += vector::ln(product);
    }
    gradient[MEAN] += direct;
    outer[MEAN][MEAN] += precision;
    for (row, entries) in [(BETA, beta_row), (MEAN, mean_row)] {
        for (i, entry) in entries.into_iter().enumerate() {
            outer[row][i] += entry;
            outer[i][row] += entry;
        }
    }
    (Curvature { cost: 0.5 * cost, gradient, hessian: outer }, scores)
}

evt_core::vectorised! {
    pub(super) fn curvature<const N: usize>(sample: &Sample, point: &[f64; N]) -> Curvature<N> {
        accumulate::<N, false>(sample, point).0
    }
}

evt_core::vectorised! {
    /// The curvature, and the outer product of the daily scores.
    pub(super) fn with_scores<const N: usize>(sample: &Sample, point: &[f64; N]) -> (Curvature<N>, Matrix<N>) {
        accumulate::<N, true>(sample, point)
    }
}

pub(super) const GRID: usize = 32;

evt_core::vectorised! {
    /// The cost of many symmetric zero-mean models at once, one in each lane.
    pub(super) fn grid_costs(sample: &Sample, omega: &[f64; GRID], alpha: &[f64; GRID], beta: &[f64; GRID]) -> [f64; GRID] {
        let (mut h, mut square, mut costs) = ([sample.backcast; GRID], sample.backcast, [0.0; GRID]);
        for run in sample.returns.chunks(RUN) {
            // The sum of squares over variances is kept as one fraction, which saves a division a day.
            let (mut numerator, mut product) = ([0.0; GRID], [1.0; GRID]);
            for r in run {
                for lane in 0..GRID {
                    h[lane] = (omega[lane] + alpha[lane] * square) + beta[lane] * h[lane];
                    numerator[lane] = numerator[lane] * h[lane] + r * r * product[lane];
                    product[lane] *= h[lane];
                }
                square = r * r;
            }
            for lane in 0..GRID {
                costs[lane] += 0.5 * (vector::ln(product[lane]) + numerator[lane] / product[lane]);
            }
        }
        costs
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;
    use evt_core::internal::optimize::differentiate;

    fn plain_cost(sample: &Sample, &[mean, omega, alpha, beta, gamma]: &[f64; 5]) -> f64 {
        let mut h = omega + (alpha + beta + gamma / 2.0) * sample.backcast;
        let day = |r: &f64| {
            let e = r - mean;
            let cost = 0.5 * (h.ln() + e * e / h);
            h = omega + (alpha + if e < 0.0 { gamma } else { 0.0 }) * e * e + beta * h;
            cost
        };
        sample.returns.iter().map(day).sum()
    }

    #[test]
    fn fast_recursions_match_the_plain_one() {
        let sample = Sample::new(
            (0..203).map(|day| (f64::from(day) * 1.7).sin() * (1.5 + (f64::from(day) / 9.0).cos())).collect(),
        );
        let point = [0.05, 0.1, 0.08, 0.8, 0.1];
        let (fast, plain) = (
            curvature(&sample, &point),
            differentiate(|point| plain_cost(&sample, point), &point, 2e-5).unwrap(),
        );
        assert_relative_eq!(fast.cost, plain.cost, max_relative = 1e-13);
        for i in 0..5 {
            assert_relative_eq!(fast.gradient[i], plain.gradient[i], max_relative = 1e-5);
            (0..5).for_each(|j| {
                assert_relative_eq!(
                    fast.hessian[i][j],
                    plain.hessian[i][j],
                    epsilon = 1e-2,
                    max_relative = 1e-4
                )
            });
        }
        let symmetric = plain_cost(&sample, &[0.0, 0.1, 0.08, 0.8, 0.0]);
        assert_relative_eq!(curvature(&sample, &[0.0, 0.1, 0.08, 0.8]).cost, symmetric, max_relative = 1e-13);
        assert_relative_eq!(
            grid_costs(&sample, &[0.1; GRID], &[0.08; GRID], &[0.8; GRID])[3],
            symmetric,
            max_relative = 1e-13
        );
    }
}
