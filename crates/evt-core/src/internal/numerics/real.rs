//! Either precision, for likelihoods whose first Newton steps are taken in the single one, at twice the lanes.

use super::vector;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

pub trait Real:
    Copy
    + PartialOrd
    + Into<f64>
    + AddAssign
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    const ZERO: Self;
    const ONE: Self;
    const TWO: Self;

    fn of(value: f64) -> Self;
    fn size(self) -> Self;
    /// As [`vector::exp`].
    fn vector_exp(self) -> Self;
    /// As [`vector::ln`].
    fn vector_ln(self) -> Self;
}

macro_rules! real {
    ($type:ty, $exp:path, $ln:path) => {
        impl Real for $type {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const TWO: Self = 2.0;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn size(self) -> Self {
                self.abs()
            }

            #[inline(always)]
            fn vector_exp(self) -> Self {
                $exp(self)
            }

            #[inline(always)]
            fn vector_ln(self) -> Self {
                $ln(self)
            }
        }
    };
}

real!(f32, vector::exp_single, vector::ln_single);
real!(f64, vector::exp, vector::ln);

/// The precision in which to evaluate a likelihood.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    Single,
    Double,
}
