//! One Newton step: the minimum of the cost's quadratic model within the limits.

use super::limits::Limit;
use crate::garch::point::{PARAMETERS, Point};
use evt_core::internal::numerics::linalg::{Cholesky, Matrix, dot};
use evt_core::internal::numerics::optimize::Curvature;
use std::array::from_fn;

pub(super) struct Step {
    pub(super) change: Point,
    /// Whether the model had the cost's own curvature in every direction that is open.
    pub(super) is_exact: bool,
    /// Whether the cost curves upward in every direction, open or not.
    pub(super) is_convex: bool,
}

/// `None` if the derivatives are not finite.
pub(super) fn newton_step(at: &Curvature<PARAMETERS>, point: &Point, limits: &[Limit]) -> Option<Step> {
    let plain = Cholesky::new(&at.hessian);
    let is_convex = plain.is_some();
    let Convex { factor, is_exact } = match plain {
        Some(factor) => Convex { factor, is_exact: true },
        None => convex(at, point, limits)?,
    };
    let model = Model { free_step: factor.solve(at.gradient.map(|slope| -slope)), factor, point };
    Some(Step { change: model.minimum_within(limits)?, is_exact, is_convex })
}

/// A positive definite stand-in for the Hessian.
struct Convex {
    factor: Cholesky<PARAMETERS>,
    is_exact: bool,
}

fn convex(at: &Curvature<PARAMETERS>, point: &Point, limits: &[Limit]) -> Option<Convex> {
    let touched: Vec<_> = limits.iter().filter(|limit| limit.touches(point)).collect();
    let stiffened = stiffened(&at.hessian, &pressed(&at.gradient, &touched));
    if let Some(factor) = Cholesky::new(&stiffened) {
        return Some(Convex { factor, is_exact: true });
    }
    // The smallest of these ridges that is enough bends the step least.
    for ridge in (0..30).map(|power| 1e-6 * 4f64.powi(power)) {
        let mut ridged = stiffened;
        for (i, row) in ridged.iter_mut().enumerate() {
            row[i] += ridge * (at.hessian[i][i].abs() + 1.0);
        }
        if let Some(factor) = Cholesky::new(&ridged) {
            return Some(Convex { factor, is_exact: false });
        }
    }
    None
}

/// Those of the touched limits that the slope presses on. In a corner they share the pressure, by least squares.
fn pressed<'a>(gradient: &Point, touched: &[&'a Limit]) -> Vec<&'a Limit> {
    let mut overlap: Matrix<PARAMETERS> = from_fn(|i| from_fn(|j| f64::from(i == j)));
    let mut slopes = [0.0; PARAMETERS];
    for (i, limit) in touched.iter().enumerate() {
        slopes[i] = dot(&limit.normal, gradient);
        for (j, other) in touched.iter().enumerate() {
            overlap[i][j] = dot(&limit.normal, &other.normal);
        }
    }
    let pressures = Cholesky::new(&overlap).map_or(slopes, |factor| factor.solve(slopes));
    touched.iter().zip(pressures).filter(|(_, pressure)| *pressure > 0.0).map(|(limit, _)| *limit).collect()
}

/// Adds curvature across each limit. That changes no step along the limit, and often restores convexity.
fn stiffened(hessian: &Matrix<PARAMETERS>, limits: &[&Limit]) -> Matrix<PARAMETERS> {
    /// Times the curvature that is already there. It outweighs any coupling with the other parameters.
    const STIFFNESS: f64 = 1e5;
    let mut stiffened = *hessian;
    for Limit { normal, .. } in limits {
        let across: f64 = (0..PARAMETERS).map(|i| (hessian[i][i] * normal[i]).abs()).sum();
        stiffened = from_fn(|i| from_fn(|j| stiffened[i][j] + STIFFNESS * across * normal[i] * normal[j]));
    }
    stiffened
}

/// The convex quadratic model around a point.
struct Model<'a> {
    factor: Cholesky<PARAMETERS>,
    point: &'a Point,
    /// The step to its minimum when there are no limits.
    free_step: Point,
}

impl Model<'_> {
    /// Heeds only the limits that a step has crossed, adding to them until it crosses none.
    fn minimum_within(&self, limits: &[Limit]) -> Option<Point> {
        let (mut step, mut heeded) = (self.free_step, Vec::new());
        while let Some(crossed) = self.first_crossed(&step, limits, &heeded) {
            heeded.push(crossed);
            step = self.minimum_heeding(&heeded)?;
        }
        Some(step)
    }

    fn first_crossed<'a>(
        &self,
        step: &Point,
        limits: impl IntoIterator<Item = &'a Limit>,
        except: &[&Limit],
    ) -> Option<&'a Limit> {
        const ROUNDING: f64 = 1e-12;
        let crosses = |limit: &Limit| limit.slack(self.point) + dot(&limit.normal, step) < -ROUNDING;
        limits.into_iter().find(|limit| crosses(limit) && !except.contains(limit))
    }

    /// With so few limits, every set of them can be tried as the one that binds. Each bit of `set` is a limit.
    fn minimum_heeding(&self, heeded: &[&Limit]) -> Option<Point> {
        for set in 1..1usize << heeded.len() {
            let members = (0..heeded.len()).filter(|index| set >> index & 1 == 1);
            let binding: Vec<_> = members.map(|index| heeded[index]).collect();
            if let Some(step) = self.minimum_on(&binding)
                && self.first_crossed(&step, heeded.iter().copied(), &binding).is_none()
            {
                return Some(step);
            }
        }
        None
    }

    /// The minimum on all of these limits. `None` unless each of them has to push to hold the step there.
    fn minimum_on(&self, binding: &[&Limit]) -> Option<Point> {
        if binding.len() > PARAMETERS {
            return None;
        }
        // A unit of force from a limit moves the step by its response. The forces must close every shortfall.
        let responses: Vec<_> = binding.iter().map(|limit| self.factor.solve(limit.normal)).collect();
        let mut coupling: Matrix<PARAMETERS> = from_fn(|i| from_fn(|j| f64::from(i == j)));
        let mut shortfalls = [0.0; PARAMETERS];
        for (i, limit) in binding.iter().enumerate() {
            shortfalls[i] = -limit.slack(self.point) - dot(&limit.normal, &self.free_step);
            for (j, response) in responses.iter().enumerate() {
                coupling[i][j] = dot(&limit.normal, response);
            }
        }
        let forces = Cholesky::new(&coupling)?.solve(shortfalls);
        if forces.iter().any(|&force| force < 0.0) {
            return None;
        }
        let mut step = self.free_step;
        for (force, response) in forces.iter().zip(&responses) {
            step = from_fn(|i| step[i] + force * response[i]);
        }
        Some(step)
    }
}
