//! Newton's descent from one start to a local minimum of the cost.

use super::limits::{self, Limit};
use super::step::{self, Step};
use crate::garch::likelihood::Cost;
use crate::garch::point::{PARAMETERS, Point};
use evt_core::internal::numerics::linalg::{Matrix, dot, quadratic_form};
use evt_core::internal::numerics::optimize::Curvature;
use std::array::from_fn;

pub(super) const ITERATIONS: usize = 200;
/// An exact Newton step squares the error, so one that promises less than this need not be checked.
const SETTLED_EXACTLY: f64 = 1e-5;
/// Any other step ends the descent when it promises less than this.
const SETTLED: f64 = 1e-8;
/// A point that a minimum's own quadratic model puts this little above it lies in its basin: about one
/// standard error away.
const BASIN: f64 = 0.5;

/// Where a descent ended.
#[derive(Clone, Copy)]
pub(in crate::garch) struct Minimum {
    pub(in crate::garch) point: Point,
    pub(in crate::garch) cost: f64,
    /// False if the descent stuck or ran out of iterations.
    pub(in crate::garch) is_settled: bool,
    /// The Hessian, if it is positive definite.
    bowl: Option<Matrix<PARAMETERS>>,
}

impl Minimum {
    fn attracts(&self, point: &Point) -> bool {
        let offset = from_fn(|i| point[i] - self.point[i]);
        self.bowl.as_ref().is_some_and(|hessian| 0.5 * quadratic_form(hessian, &offset) < BASIN)
    }
}

/// A point on the way down.
struct Visit {
    point: Point,
    at: Curvature<PARAMETERS>,
}

pub(super) struct Descent<'a> {
    cost: &'a Cost<'a>,
    limits: Vec<Limit>,
}

impl<'a> Descent<'a> {
    pub(super) fn new(cost: &'a Cost<'a>) -> Self {
        Self { cost, limits: limits::of(cost.variant) }
    }

    /// `None` if the descent heads for one of the `known` minima, or the cost is not finite.
    pub(super) fn run(&self, start: Point, known: &[Minimum]) -> Option<Minimum> {
        let mut here = self.visit(start);
        for _ in 0..ITERATIONS {
            let Some(step) = step::newton_step(&here.at, &here.point, &self.limits) else { break };
            let target = moved(&here.point, &step.change, 1.0);
            if known.iter().any(|minimum| minimum.cost <= here.at.cost && minimum.attracts(&target)) {
                return None;
            }
            let gain = -0.5 * dot(&here.at.gradient, &step.change);
            if gain < if step.is_exact { SETTLED_EXACTLY } else { SETTLED } {
                let (cost, bowl) = (here.at.cost - gain, step.is_convex.then_some(here.at.hessian));
                return Some(Minimum { point: target, cost, is_settled: true, bowl });
            }
            let Some(lower) = self.backtrack(&here, &step) else { break };
            here = lower;
        }
        let Visit { point, at: Curvature { cost, .. } } = here;
        cost.is_finite().then_some(Minimum { point, cost, is_settled: false, bowl: None })
    }

    fn visit(&self, point: Point) -> Visit {
        Visit { point, at: self.cost.curvature(&point) }
    }

    /// The first point that is lower, among ever shorter parts of the step.
    fn backtrack(&self, here: &Visit, step: &Step) -> Option<Visit> {
        const SHORTENING: f64 = 0.3;
        const TRIALS: i32 = 20;
        (0..TRIALS)
            .map(|trial| self.visit(moved(&here.point, &step.change, SHORTENING.powi(trial))))
            .find(|there| there.at.cost < here.at.cost)
    }
}

fn moved(point: &Point, change: &Point, length: f64) -> Point {
    limits::lifted(from_fn(|i| point[i] + length * change[i]))
}
