//! One day's cost, minus its log-density, as a function of its shock e and its variance h.

use super::lanes::Lanes;
use crate::garch::innovations::SkewedStudent;

/// The cost is `ln(h) / 2 + weight ln(factor) + plain`, less a constant. Logs are left to the caller, who
/// takes one for many days.
pub(super) struct Day {
    pub(super) factor: Lanes,
    pub(super) plain: Lanes,
    pub(super) by_h: Lanes,
    pub(super) by_h_twice: Lanes,
    pub(super) by_e: Lanes,
    pub(super) by_e_twice: Lanes,
    pub(super) by_e_and_h: Lanes,
}

pub(super) trait Density: Copy {
    /// The weight of the log of [`Day::factor`], if there is such a term.
    fn weight(&self) -> Option<f64>;

    /// `real` is 1 for a day and 0 for padding, whose derivatives must be 0.
    fn day(&self, e: Lanes, h: Lanes, real: Lanes) -> Day;
}

/// The cost `(ln h + e^2 / h) / 2`.
#[derive(Clone, Copy)]
pub(super) struct Gaussian;

impl Density for Gaussian {
    #[inline(always)]
    fn weight(&self) -> Option<f64> {
        None
    }

    #[inline(always)]
    fn day(&self, e: Lanes, h: Lanes, real: Lanes) -> Day {
        let over_h = real / h;
        let by_e = e * over_h;
        let square = e * by_e;
        Day {
            factor: Lanes::ONE,
            plain: square * 0.5,
            by_h: over_h * (square * -0.5 + 0.5),
            by_h_twice: over_h * over_h * (square - 0.5),
            by_e,
            by_e_twice: over_h,
            by_e_and_h: by_e * over_h * -1.0,
        }
    }
}

/// The cost `weight ln(h + narrowing e^2) - (weight - 1/2) ln h`, which needs no square root.
#[derive(Clone, Copy)]
pub(super) struct Student {
    /// `(degrees + 1) / 2`.
    pub(super) weight: f64,
    /// `1 / (degrees - 2)`.
    pub(super) narrowing: f64,
}

impl Student {
    pub(super) fn new(degrees: f64) -> Self {
        Self { weight: (degrees + 1.0) / 2.0, narrowing: (degrees - 2.0).recip() }
    }
}

impl Density for Student {
    #[inline(always)]
    fn weight(&self) -> Option<f64> {
        Some(self.weight)
    }

    #[inline(always)]
    fn day(&self, e: Lanes, h: Lanes, real: Lanes) -> Day {
        let narrowed = e * self.narrowing;
        let total = h + narrowed * e;
        let over_both = real / (h * total);
        let (over_h, over_total) = (over_both * total, over_both * h);
        let (of_total, of_h) = (over_total * self.weight, over_h * (self.weight - 0.5));
        let by_e = of_total * narrowed * 2.0;
        Day {
            factor: total * over_h,
            plain: Lanes::ZERO,
            by_h: of_total - of_h,
            by_h_twice: of_h * over_h - of_total * over_total,
            by_e,
            by_e_twice: (of_total * self.narrowing - by_e * narrowed * over_total) * 2.0,
            by_e_and_h: by_e * over_total * -1.0,
        }
    }
}

/// The cost `ln(h) / 2 + g(z)`, where `z = e / sqrt(h)`, `g = weight ln(1 + narrowing t^2)`, and t is linear
/// in z on each side of the mode.
#[derive(Clone, Copy)]
pub(super) struct Skewed {
    student: Student,
    mode: f64,
    left_slope: f64,
    right_slope: f64,
}

impl Skewed {
    pub(super) fn new(law: &SkewedStudent) -> Self {
        Self {
            student: Student::new(law.degrees),
            mode: -law.shift / law.stretch,
            left_slope: law.stretch / (1.0 - law.skew),
            right_slope: law.stretch / (1.0 + law.skew),
        }
    }
}

impl Density for Skewed {
    #[inline(always)]
    fn weight(&self) -> Option<f64> {
        Some(self.student.weight)
    }

    #[inline(always)]
    fn day(&self, e: Lanes, h: Lanes, real: Lanes) -> Day {
        let Student { weight, narrowing } = self.student;
        let over_root = real / h.map(f64::sqrt);
        let (over_h, z) = (over_root * over_root, e * over_root);
        let slope = z.map(|z| if z < self.mode { self.left_slope } else { self.right_slope });
        let t = (z - self.mode) * slope;
        let factor = t * t * narrowing + 1.0;
        let damped = slope / factor;
        // The first two derivatives of g.
        let once = t * damped * (2.0 * weight * narrowing);
        let twice = damped * damped * (factor - 2.0) * (-2.0 * weight * narrowing);
        Day {
            factor,
            plain: Lanes::ZERO,
            by_h: over_h * (z * once - 1.0) * -0.5,
            by_h_twice: over_h * over_h * (z * (once * 3.0 + z * twice) - 2.0) * 0.25,
            by_e: once * over_root,
            by_e_twice: twice * over_h,
            by_e_and_h: (once + z * twice) * over_h * over_root * -0.5,
        }
    }
}
