//! The Gaussian quasi-likelihood of standardised returns, with exact first and second derivatives.
//!
//! A point is (mean, omega, alpha, beta), and for the GJR variant also gamma. The sample is cut into
//! stretches of time that advance together, one in each vector lane.

use super::lanes::Lanes;
use evt_core::internal::linalg::Matrix;
use evt_core::internal::optimize::Curvature;
use evt_core::internal::vector::{self, LANES};

pub(super) const MEAN: usize = 0;
pub(super) const OMEGA: usize = 1;
pub(super) const ALPHA: usize = 2;
pub(super) const BETA: usize = 3;
pub(super) const GAMMA: usize = 4;

pub(super) struct Sample {
    /// Returns with mean 0 and variance 1.
    returns: Vec<f64>,
    /// The same, cut into one stretch of time for each lane, beside 1 for a real day and 0 for padding.
    stretches: Vec<(Lanes, Lanes)>,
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
        let length = returns.len().div_ceil(LANES);
        let row = |day: usize| {
            let on = |lane: usize| returns.get(lane * length + day);
            (
                Lanes::from_fn(|lane| on(lane).copied().unwrap_or(1.0)),
                Lanes::from_fn(|lane| f64::from(on(lane).is_some())),
            )
        };
        Self { stretches: (0..length).map(row).collect(), returns, backcast }
    }
}

/// A product of this many variances cannot leave floating point, so one log serves them all.
const RUN: usize = 16;

/// The variance, its gradient, and the only two rows of its Hessian that are not zero. Their diagonal
/// entries are kept at half size, because each row is later added as a column too.
#[derive(Clone, Copy)]
struct State<const N: usize> {
    h: Lanes,
    slope: [Lanes; N],
    by_beta: [Lanes; N],
    by_mean: [Lanes; N],
}

impl<const N: usize> State<N> {
    const ZERO: Self = Self {
        h: Lanes::ZERO,
        slope: [Lanes::ZERO; N],
        by_beta: [Lanes::ZERO; N],
        by_mean: [Lanes::ZERO; N],
    };

    /// Moves past a day with the shock `e`.
    #[inline(always)]
    fn advance(&mut self, e: Lanes, point: &[f64; N]) {
        let (beta, square) = (point[BETA], e * e);
        let down = e.map(|e| if e < 0.0 { 1.0 } else { 0.0 });
        let reaction =
            if N > GAMMA { down * point[N - 1] + point[ALPHA] } else { Lanes::ZERO + point[ALPHA] };
        let push = [reaction * e * -2.0, Lanes::ZERO + 1.0, square, self.h, square * down];
        let push_by_mean = [Some(reaction), None, Some(e * -2.0), None, Some(e * down * -2.0)];
        for i in 0..N {
            self.by_beta[i] = self.by_beta[i] * beta + self.slope[i];
            self.slope[i] = self.slope[i] * beta + push[i];
            if let Some(push) = push_by_mean[i] {
                self.by_mean[i] = self.by_mean[i] * beta + push;
            }
        }
        self.h = (reaction * square + point[OMEGA]) + self.h * beta;
    }

    /// The state at the start of each stretch.
    ///
    /// The recursions are linear, so a stretch ends where it would from zero, plus its start decayed.
    #[inline(always)]
    fn starts(sample: &Sample, point: &[f64; N]) -> Self {
        let mut from_zero = Self::ZERO;
        for &(returns, _) in &sample.stretches {
            from_zero.advance(returns + -point[MEAN], point);
        }
        let (beta, b, days) = (point[BETA], sample.backcast, sample.stretches.len() as f64);
        // Beta^days, and its first derivative and half its second.
        let [decay, once, twice] = [(1.0, 0.0), (days, 1.0), (days * (days - 1.0) / 2.0, 2.0)]
            .map(|(factor, less)| factor * beta.powf(days - less));
        let mut start = Self::ZERO;
        for (i, slope) in [0.0, 1.0, b, b, 0.5 * b].into_iter().enumerate().take(N) {
            start.slope[i].0[0] = slope;
            start.h.0[0] += slope * point[i];
        }
        for (past, next) in (0..LANES - 1).zip(1..) {
            let h = start.h.0[past];
            start.h.0[next] = from_zero.h.0[past] + decay * h;
            for i in 0..N {
                let (slope, through_beta) = (start.slope[i].0[past], if i == BETA { h } else { 0.0 });
                start.slope[i].0[next] = from_zero.slope[i].0[past] + decay * slope + once * through_beta;
                start.by_beta[i].0[next] = from_zero.by_beta[i].0[past]
                    + decay * start.by_beta[i].0[past]
                    + once * slope
                    + twice * through_beta;
                start.by_mean[i].0[next] = from_zero.by_mean[i].0[past] + decay * start.by_mean[i].0[past];
            }
        }
        start
    }
}

/// The negative log-likelihood without its constant, and if `SCORES` the outer product of the daily scores.
#[inline(always)]
fn accumulate<const N: usize, const SCORES: bool>(
    sample: &Sample,
    point: &[f64; N],
) -> (Curvature<N>, Matrix<N>) {
    let mut state = State::starts(sample, point);
    let (mut cost, mut gradient) = (Lanes::ZERO, [Lanes::ZERO; N]);
    // Lower triangles.
    let (mut hessian, mut scores) = ([[Lanes::ZERO; N]; N], [[Lanes::ZERO; N]; N]);
    for run in sample.stretches.chunks(RUN) {
        let mut product = Lanes::ZERO + 1.0;
        for &(returns, real) in run {
            let State { h, slope, by_beta, by_mean } = state;
            let (e, u) = (returns + -point[MEAN], real.zip(h, |real, h| real / h));
            let (eu, z2) = (e * u, e * e * u);
            // The day's cost differentiated in h, twice in h, and in h and the mean.
            let (w, ww, wm) = (u * (z2 * -0.5 + 0.5), u * u * (z2 + -0.5), eu * u);
            product = product * real.zip(h, |real, h| if real > 0.0 { h } else { 1.0 });
            cost += z2;
            let mut score = slope;
            for i in 0..N {
                score[i] = if i == MEAN { w * slope[i] + eu * -1.0 } else { w * slope[i] };
                gradient[i] += score[i];
            }
            for i in 0..N {
                for j in 0..N {
                    if j > i {
                        continue;
                    }
                    let mut entry = ww * slope[i] * slope[j];
                    for (row, column) in [(i, j), (j, i)] {
                        match row {
                            BETA => entry += w * by_beta[column],
                            MEAN => entry += w * by_mean[column] + wm * slope[column],
                            _ => {}
                        }
                    }
                    hessian[i][j] += if i == MEAN { entry + u } else { entry };
                    if SCORES {
                        scores[i][j] += score[i] * score[j];
                    }
                }
            }
            state.advance(e, point);
        }
        cost += product.map(vector::ln);
    }
    let symmetric = |lower: [[Lanes; N]; N]| {
        std::array::from_fn(|i| std::array::from_fn(|j| lower[i.max(j)][i.min(j)].total()))
    };
    (
        Curvature {
            cost: 0.5 * cost.total(),
            gradient: gradient.map(Lanes::total),
            hessian: symmetric(hessian),
        },
        symmetric(scores),
    )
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
