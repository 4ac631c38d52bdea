//! Arithmetic on a vector's worth of numbers at once.

use evt_core::internal::numerics::vector::LANES;
use std::ops::{Add, AddAssign, Div, Index, IndexMut, Mul, Sub};

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(in crate::garch) struct Vector<T, const N: usize>(pub(in crate::garch) [T; N]);

pub(super) type Lanes = Vector<f64, LANES>;

/// Single precision gives twice the lanes.
pub(in crate::garch) const SINGLES: usize = 2 * LANES;
pub(in crate::garch) type Singles = Vector<f32, SINGLES>;

impl<T: Copy + Default, const N: usize> Vector<T, N> {
    #[inline(always)]
    pub(in crate::garch) fn from_fn(value: impl Fn(usize) -> T) -> Self {
        let mut lanes = Self([T::default(); N]);
        for lane in 0..N {
            lanes.0[lane] = value(lane);
        }
        lanes
    }

    #[inline(always)]
    pub(in crate::garch) fn map(self, f: impl Fn(T) -> T) -> Self {
        Self::from_fn(
            #[inline(always)]
            |lane| f(self.0[lane]),
        )
    }

    #[inline(always)]
    pub(in crate::garch) fn zip(self, other: Self, f: impl Fn(T, T) -> T) -> Self {
        Self::from_fn(|lane| f(self.0[lane], other.0[lane]))
    }
}

macro_rules! arithmetic {
    ($number:ty, $lanes:expr) => {
        impl Vector<$number, $lanes> {
            pub(in crate::garch) const ZERO: Self = Self([0.0; $lanes]);
            pub(in crate::garch) const ONE: Self = Self([1.0; $lanes]);
        }

        impl AddAssign for Vector<$number, $lanes> {
            #[inline(always)]
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }

        arithmetic!($number, $lanes, Add, add);
        arithmetic!($number, $lanes, Div, div);
        arithmetic!($number, $lanes, Mul, mul);
        arithmetic!($number, $lanes, Sub, sub);
    };
    ($number:ty, $lanes:expr, $trait:ident, $method:ident) => {
        impl $trait for Vector<$number, $lanes> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, <$number>::$method)
            }
        }

        impl $trait<$number> for Vector<$number, $lanes> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: $number) -> Self {
                self.map(|lane| lane.$method(other))
            }
        }
    };
}

arithmetic!(f64, LANES);
arithmetic!(f32, SINGLES);

impl<T, const N: usize> Index<usize> for Vector<T, N> {
    type Output = T;

    #[inline(always)]
    fn index(&self, lane: usize) -> &T {
        &self.0[lane]
    }
}

impl<T, const N: usize> IndexMut<usize> for Vector<T, N> {
    #[inline(always)]
    fn index_mut(&mut self, lane: usize) -> &mut T {
        &mut self.0[lane]
    }
}
