//! The quantile regression's linear programme, by Mehrotra's primal-dual method.
//!
//! The dual problem maximises `y'a` over `0 <= a <= 1` with `X'a = (1 - q) X'1`. Each step keeps that,
//! and `y - X b = above - below`, while it drives the products `a below` and `(1 - a) above` to zero.

use crate::design::Checked;
use crate::qr::Qr;
use evt_core::{Cancel, Error, Result};
use ndarray::{Array1, Array2};

const MOST_STEPS: usize = 200;
/// The duality gap at which to stop, as a share of the loss.
const TOLERANCE: f64 = 1e-12;
/// A step goes this share of the way to the boundary.
const TO_BOUNDARY: f64 = 0.9995;

pub(crate) struct Solution {
    pub(crate) estimates: Array1<f64>,
    /// `q` for an observation above the line, `q - 1` for one below, and between those for one on it.
    pub(crate) scores: Array1<f64>,
}

/// An interior point, or a step between two.
struct Point {
    estimates: Array1<f64>,
    a: Array1<f64>,
    /// `1 - a`, kept apart so that it stays exact near 0.
    rest: Array1<f64>,
    above: Array1<f64>,
    below: Array1<f64>,
}

/// The weighted least-squares problem that gives every step from one point.
struct NewtonSystem<'a> {
    point: &'a Point,
    x: &'a Array2<f64>,
    weights: Array1<f64>,
    qr: Qr,
}

pub(crate) fn solve(design: &Checked<'_>, q: f64) -> Result<Solution> {
    let n = design.y.len();
    let estimates = design.qr.solve(design.y);
    let residuals = design.y - design.x.dot(&estimates);
    let size = (residuals.abs().sum() / n as f64).max(1e-14 * design.y.std(0.0));
    let mut point = Point {
        estimates,
        a: Array1::from_elem(n, 1.0 - q),
        rest: Array1::from_elem(n, q),
        above: residuals.mapv(|u| u.max(0.0) + size),
        below: residuals.mapv(|u| (-u).max(0.0) + size),
    };
    for _ in 0..MOST_STEPS {
        Cancel::check()?;
        if point.gap() < TOLERANCE * size * n as f64 * q.min(1.0 - q) {
            return Ok(Solution { estimates: point.estimates, scores: point.a - (1.0 - q) });
        }
        let Some(system) = NewtonSystem::at(&point, &design.x) else { break };
        point = point.moved(&system.corrected_step());
    }
    Err(Error::no_convergence("the quantile regression", MOST_STEPS))
}

impl Point {
    fn gap(&self) -> f64 {
        self.a.dot(&self.below) + self.rest.dot(&self.above)
    }

    fn moved(&self, step: &Self) -> Self {
        Self {
            estimates: &self.estimates + &step.estimates,
            a: &self.a + &step.a,
            rest: &self.rest + &step.rest,
            above: &self.above + &step.above,
            below: &self.below + &step.below,
        }
    }
}

impl<'a> NewtonSystem<'a> {
    fn at(point: &'a Point, x: &'a Array2<f64>) -> Option<Self> {
        let weights = (&point.above / &point.rest + &point.below / &point.a).recip();
        let qr = Qr::new(x, weights.clone(), 1e-15).ok()?;
        Some(Self { point, x, weights, qr })
    }

    /// A trial step aims at products of zero. The less it achieves, the further inside the real one aims.
    fn corrected_step(&self) -> Point {
        let (n, gap) = (self.weights.len(), self.point.gap());
        let trial = self.step_towards(Array1::zeros(n), Array1::zeros(n));
        let goal = (self.point.moved(&trial).gap() / gap).powi(3) * gap / (2 * n) as f64;
        self.step_towards(goal - &trial.a * &trial.below, goal - &trial.rest * &trial.above)
    }

    /// Newton's step towards these values of `a below` and `rest above`, shortened to stay inside.
    fn step_towards(&self, goal_below: Array1<f64>, goal_above: Array1<f64>) -> Point {
        let point = self.point;
        let pull_below = goal_below / &point.a - &point.below;
        let pull_above = goal_above / &point.rest - &point.above;
        let pull = &pull_below - &pull_above;
        let estimates = self.qr.solve(&pull);
        let a = (pull - self.x.dot(&estimates)) * &self.weights;
        let rest = -&a;
        let below = pull_below - &point.below / &point.a * &a;
        let above = pull_above - &point.above / &point.rest * &rest;
        let dual = longest_step(&point.a, &a).min(longest_step(&point.rest, &rest));
        let primal = longest_step(&point.below, &below).min(longest_step(&point.above, &above));
        Point {
            estimates: estimates * primal,
            a: a * dual,
            rest: rest * dual,
            above: above * primal,
            below: below * primal,
        }
    }
}

/// The longest step, up to 1, that keeps the values positive.
fn longest_step(values: &Array1<f64>, changes: &Array1<f64>) -> f64 {
    let falling = values.iter().zip(changes).filter(|(_, change)| **change < 0.0);
    falling.fold(1.0, |length, (value, change)| length.min(-TO_BOUNDARY * value / change))
}
