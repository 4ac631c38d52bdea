//! The search for the likelihood's highest maximum: a grid, then Newton steps that respect the limits.

pub(super) mod limits;
mod starts;
mod step;

pub(super) use starts::dominant_share;

use super::likelihood::Cost;
use super::point::{PARAMETERS, Point};
use evt_core::internal::numerics::linalg::dot;
use evt_core::internal::numerics::optimize::Curvature;
use evt_core::{Cancel, Error, Result};
use limits::Limit;

const ITERATIONS: usize = 200;
/// An exact Newton step squares the error, so one that promises less than this need not be checked.
const SETTLED_EXACTLY: f64 = 1e-5;
/// Any other step ends the descent when it promises less than this.
const SETTLED: f64 = 1e-8;

/// A local minimum of the cost.
#[derive(Clone, Copy)]
pub(super) struct Minimum {
    pub(super) point: Point,
    pub(super) cost: f64,
}

pub(super) fn minimise(cost: &Cost) -> Result<Minimum> {
    lowest_from(cost, &starts::starts(cost))
}

fn lowest_from(cost: &Cost, starts: &[Point]) -> Result<Minimum> {
    let limits = limits::of(cost.variant);
    let mut minima = Vec::new();
    for &start in starts {
        Cancel::check()?;
        minima.extend(descend(cost, &limits, start));
    }
    let lowest = minima.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
    lowest.ok_or_else(|| Error::no_convergence("the GARCH fit", ITERATIONS))
}

/// A point on the way down.
struct Visit {
    point: Point,
    at: Curvature<PARAMETERS>,
}

fn descend(cost: &Cost, limits: &[Limit], start: Point) -> Option<Minimum> {
    let mut here = Visit { point: start, at: cost.curvature(&start) };
    for _ in 0..ITERATIONS {
        let step = step::newton_step(&here.at, &here.point, limits)?;
        let gain = -0.5 * dot(&here.at.gradient, &step.change);
        if gain < if step.is_exact { SETTLED_EXACTLY } else { SETTLED } {
            return Some(Minimum { point: moved(&here.point, &step.change, 1.0), cost: here.at.cost - gain });
        }
        here = backtrack(cost, &here, &step.change)?;
    }
    None
}

/// The first point that is lower, among ever shorter parts of the step.
fn backtrack(cost: &Cost, here: &Visit, change: &Point) -> Option<Visit> {
    const SHORTENING: f64 = 0.3;
    const TRIALS: i32 = 20;
    for trial in 0..TRIALS {
        let point = moved(&here.point, change, SHORTENING.powi(trial));
        let at = cost.curvature(&point);
        if at.cost < here.at.cost {
            return Some(Visit { point, at });
        }
    }
    None
}

fn moved(point: &Point, change: &Point, length: f64) -> Point {
    limits::lifted(std::array::from_fn(|i| point[i] + length * change[i]))
}
