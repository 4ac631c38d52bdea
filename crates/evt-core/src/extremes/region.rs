//! A profile interval found directly: its ends are the extremes of a figure over the likelihood's confidence region.
//!
//! Each step replaces the region by the ellipsoid of the cost's quadratic model, and moves to that one's extreme.
//! It takes a few evaluations where [`Profile`](super::profile::Profile) takes hundreds, and gives up unless
//! the cost is convex on the way.

use super::profile::half_chi_squared;
use crate::Interval;
use crate::internal::numerics::linalg::{Cholesky, dot};
use crate::internal::numerics::optimize::Curvature;
use std::array::from_fn;

/// On fewer values the region may have several extremes.
const FEWEST: usize = 30;
const MOST_STEPS: usize = 30;
/// The error of an end is about the square of the last move.
const SETTLED: f64 = 2e-5;

/// A cost and a figure over the same coordinates, which are of order 1.
pub(super) struct Region<C, F> {
    pub(super) cost: C,
    pub(super) figure: F,
    pub(super) observations: usize,
}

impl<C, F> Region<C, F> {
    pub(super) fn interval<const N: usize>(&self, best: [f64; N], level: f64) -> Option<Interval>
    where
        C: Fn(&[f64; N]) -> Option<Curvature<N>>,
        F: Fn(&[f64; N]) -> f64,
    {
        if self.observations < FEWEST {
            return None;
        }
        let ceiling = (self.cost)(&best)?.cost + half_chi_squared(level);
        let lower = -highest(&self.cost, |point| -(self.figure)(point), best, ceiling)?;
        Some(Interval::new(lower, highest(&self.cost, &self.figure, best, ceiling)?, level))
    }
}

/// The largest value of the figure at which the cost is within the ceiling.
fn highest<const N: usize>(
    cost: impl Fn(&[f64; N]) -> Option<Curvature<N>>,
    figure: impl Fn(&[f64; N]) -> f64,
    best: [f64; N],
    ceiling: f64,
) -> Option<f64> {
    let (mut last_good, mut point) = (best, best);
    for _ in 0..MOST_STEPS {
        let Some(ellipsoid) = cost(&point).and_then(|at| Ellipsoid::new(&point, &at, ceiling)) else {
            point = from_fn(|i| 0.5 * (last_good[i] + point[i]));
            continue;
        };
        // The figure bends, so its slope is taken again at the first guess.
        let guess = ellipsoid.farthest_along(slope(&figure, &point));
        let target = ellipsoid.farthest_along(slope(&figure, &guess));
        if !target.iter().all(|coordinate| coordinate.is_finite()) {
            return None;
        }
        if (0..N).all(|i| (target[i] - point[i]).abs().max((guess[i] - point[i]).abs()) < SETTLED) {
            return Some(figure(&target));
        }
        (last_good, point) = (point, target);
    }
    None
}

/// The points at which a quadratic model of the cost is within a ceiling.
struct Ellipsoid<const N: usize> {
    centre: [f64; N],
    hessian: Cholesky<N>,
    /// How far the ceiling lies above the model's minimum.
    room: f64,
}

impl<const N: usize> Ellipsoid<N> {
    fn new(point: &[f64; N], at: &Curvature<N>, ceiling: f64) -> Option<Self> {
        let hessian = Cholesky::new(&at.hessian)?;
        let step = hessian.solve(at.gradient);
        let room = ceiling - at.cost + 0.5 * dot(&at.gradient, &step);
        (room > 0.0).then(|| Self { centre: from_fn(|i| point[i] - step[i]), hessian, room })
    }

    fn farthest_along(&self, slope: [f64; N]) -> [f64; N] {
        let direction = self.hessian.solve(slope);
        let length = (2.0 * self.room / dot(&slope, &direction)).sqrt();
        from_fn(|i| self.centre[i] + length * direction[i])
    }
}

/// In proportion to the figure's gradient.
fn slope<const N: usize>(figure: impl Fn(&[f64; N]) -> f64, point: &[f64; N]) -> [f64; N] {
    const STEP: f64 = 1e-7;
    let here = figure(point);
    from_fn(|i| {
        let mut moved = *point;
        moved[i] += STEP;
        figure(&moved) - here
    })
}
