//! The linear limits on the parameters.

use crate::garch::point::{ALPHA, BETA, GAMMA, OMEGA, PARAMETERS, Point, SKEW, TAIL, Variant};
use evt_core::internal::numerics::linalg::dot;

/// Student's t has a variance above 2 degrees, and cannot be told from the normal at 500.
pub(in crate::garch) const DEGREES: std::ops::RangeInclusive<f64> = 2.05..=500.0;
/// At a skew of 1 one side of the distribution is gone.
const LARGEST_SKEW: f64 = 0.95;
/// It keeps every variance positive.
const SMALLEST_OMEGA: f64 = 1e-9;
/// A point this near to a limit sits on it.
const TOUCHING: f64 = 1e-10;

/// The rule `normal . point >= floor`.
#[derive(PartialEq)]
pub(super) struct Limit {
    pub(super) normal: Point,
    floor: f64,
    /// The limit applies when this parameter is estimated.
    parameter: usize,
    /// What it means to sit on it.
    name: &'static str,
}

impl Limit {
    const fn at_least(parameter: usize, floor: f64, name: &'static str) -> Self {
        Self { normal: [0.0; PARAMETERS], floor, parameter, name }.with(parameter, 1.0)
    }

    const fn at_most(parameter: usize, ceiling: f64, name: &'static str) -> Self {
        Self::at_least(parameter, -ceiling, name).with(parameter, -1.0)
    }

    const fn with(mut self, parameter: usize, weight: f64) -> Self {
        self.normal[parameter] = weight;
        self
    }

    /// How far the point is inside.
    pub(super) fn slack(&self, point: &Point) -> f64 {
        dot(&self.normal, point) - self.floor
    }

    pub(super) fn touches(&self, point: &Point) -> bool {
        self.slack(point) < TOUCHING
    }
}

const ALL: [Limit; 9] = [
    Limit::at_least(OMEGA, SMALLEST_OMEGA, "omega is 0"),
    Limit::at_least(ALPHA, 0.0, "alpha is 0"),
    Limit::at_least(BETA, 0.0, "beta is 0"),
    Limit::at_most(BETA, 1.0, "the persistence is 1").with(ALPHA, -1.0).with(GAMMA, -0.5),
    Limit::at_least(GAMMA, 0.0, "alpha + gamma is 0").with(ALPHA, 1.0),
    Limit::at_least(TAIL, 1.0 / *DEGREES.end(), "the degrees are 500, as for normal shocks"),
    Limit::at_most(TAIL, 1.0 / *DEGREES.start(), "the degrees are 2.05, where the variance barely exists"),
    Limit::at_least(SKEW, -LARGEST_SKEW, "the skew is -0.95"),
    Limit::at_most(SKEW, LARGEST_SKEW, "the skew is 0.95"),
];

/// The limits of one variant. None of them moves a parameter that it does not estimate.
pub(super) fn of(variant: Variant) -> Vec<Limit> {
    let applying = ALL.into_iter().filter(|limit| variant.estimates(limit.parameter));
    applying.map(|limit| if variant.gjr { limit } else { limit.with(GAMMA, 0.0) }).collect()
}

/// The names of the limits on which the point sits.
pub(in crate::garch) fn touched(variant: Variant, point: &Point) -> Vec<&'static str> {
    of(variant).iter().filter(|limit| limit.touches(point)).map(|limit| limit.name).collect()
}

/// Undoes the rounding by which a step onto a floor may end just under it.
pub(super) fn lifted(mut point: Point) -> Point {
    point[OMEGA] = point[OMEGA].max(SMALLEST_OMEGA);
    point[ALPHA] = point[ALPHA].max(0.0);
    point[BETA] = point[BETA].max(0.0);
    point
}
