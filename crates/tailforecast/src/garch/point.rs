//! The parameters of every variant as one vector, for returns with mean 0 and variance 1.

use super::innovations::{Distribution, Innovations, SkewedStudent};

pub(super) const MEAN: usize = 0;
pub(super) const OMEGA: usize = 1;
pub(super) const ALPHA: usize = 2;
pub(super) const BETA: usize = 3;
pub(super) const GAMMA: usize = 4;
/// One over the degrees of freedom, in which the likelihood is nearly quadratic.
pub(super) const TAIL: usize = 5;
pub(super) const SKEW: usize = 6;
pub(super) const PARAMETERS: usize = 7;

pub(super) type Point = [f64; PARAMETERS];

pub(super) fn persistence(point: &Point) -> f64 {
    point[ALPHA] + point[BETA] + 0.5 * point[GAMMA]
}

/// Which parameters a fit estimates. The others keep the value that they start with.
#[derive(Debug, Clone, Copy)]
pub(super) struct Variant {
    pub(super) gjr: bool,
    pub(super) innovations: Innovations,
    pub(super) fixed_degrees: Option<f64>,
}

impl Variant {
    pub(super) fn is_normal(&self) -> bool {
        self.innovations == Innovations::Normal
    }

    pub(super) fn estimates(&self, parameter: usize) -> bool {
        match parameter {
            GAMMA => self.gjr,
            TAIL => !self.is_normal() && self.fixed_degrees.is_none(),
            SKEW => self.innovations == Innovations::SkewT,
            _ => true,
        }
    }

    pub(super) fn estimates_shape(&self) -> bool {
        self.estimates(TAIL) || self.estimates(SKEW)
    }

    pub(super) fn distribution(&self, point: &Point) -> Distribution {
        if self.is_normal() {
            return Distribution::Normal;
        }
        Distribution::Student(SkewedStudent::new(point[TAIL].recip(), point[SKEW]))
    }
}
