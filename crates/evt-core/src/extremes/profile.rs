//! Profile-likelihood intervals of any one quantity, by a walk along the profile that copes with any shape of it.

use crate::Interval;
use crate::internal::numerics::optimize::{self, differentiate};
use crate::internal::numerics::special;
use std::cell::Cell;

/// A likelihood rewritten over the quantity of interest and `N` nuisance parameters, the last of them the shape.
pub(super) struct Profile<F, const N: usize> {
    /// The negative log-likelihood; not finite outside the domain.
    pub(super) cost: F,
    pub(super) estimate: f64,
    pub(super) nuisance: [f64; N],
    /// A move of the quantity that is well inside its interval.
    pub(super) step: f64,
}

/// An end that has not closed after this many doubling steps is infinite.
const MOST_STEPS: usize = 40;

/// How far the cost may rise above its minimum within an interval of this level.
pub(super) fn half_chi_squared(level: f64) -> f64 {
    0.5 * special::normal_upper_quantile((1.0 - level) / 2.0).powi(2)
}

impl<F: Fn(f64, &[f64; N]) -> f64, const N: usize> Profile<F, N> {
    pub(super) fn interval(&self, level: f64) -> Interval {
        let ceiling = (self.cost)(self.estimate, &self.nuisance) + half_chi_squared(level);
        Interval::new(self.end(-self.step, ceiling), self.end(self.step, ceiling), level)
    }

    /// Walks outward, each fit starting from the last one inside, and then closes in on the crossing.
    fn end(&self, mut step: f64, ceiling: f64) -> f64 {
        let warm = Cell::new(self.nuisance);
        let excess = |value: f64| match self.least_cost(value, warm.get()) {
            Some((cost, nuisance)) if cost <= ceiling => {
                warm.set(nuisance);
                cost - ceiling
            }
            Some((cost, _)) => (cost - ceiling).min(10.0),
            None => 10.0,
        };
        let mut inside = self.estimate;
        for _ in 0..MOST_STEPS {
            let next = inside + step;
            if excess(next) > 0.0 {
                // Brent's points lie nearer to the fits inside, so a crossing that was only a poor start vanishes.
                let end = optimize::root(excess, inside, next, 1e-7 * step.abs()).unwrap_or(next);
                if excess(end + 1e-4 * step) > 0.0 {
                    return end;
                }
                inside = end;
            } else {
                inside = next;
                step *= 2.0;
            }
        }
        step * f64::INFINITY
    }

    fn least_cost(&self, value: f64, warm: [f64; N]) -> Option<(f64, [f64; N])> {
        let cost = |nuisance: &[f64; N]| (self.cost)(value, nuisance);
        // At shape 0 the support holds any data.
        let unbounded = std::array::from_fn(|i| if i + 1 == N { 0.0 } else { warm[i] });
        let start = [warm, unbounded].into_iter().find(|start| cost(start).is_finite())?;
        let descent = optimize::newton(|point| differentiate(cost, point, 1e-4), start, 1e-7);
        if let Some(descent) = descent.filter(|descent| descent.converged) {
            return Some((descent.cost, descent.point));
        }
        let as_array = |point: &[f64]| std::array::from_fn(|i| point[i]);
        let start = descent.map_or(start, |descent| descent.point);
        let simplex = optimize::minimize(|point| cost(&as_array(point)), &start, 0.02, 1e-9);
        Some(simplex.map_or((cost(&start), start), |(point, cost)| (cost, as_array(&point))))
    }
}
