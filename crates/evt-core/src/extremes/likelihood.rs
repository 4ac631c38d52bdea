//! The negative log-likelihoods of the GEV and the GPD, with analytic derivatives, in vector lanes.
//!
//! With `z = (x - location) / scale` and `y = ln(1 + shape z) / shape`, an observation costs
//! `ln scale + (1 + shape) y`, and under the GEV also `exp(-y)`.

use crate::internal::numerics::optimize::Curvature;
use crate::internal::numerics::real::{Precision, Real};
use crate::internal::numerics::vector::{self, TILE, stage};
use crate::laws::shape_log_each;

/// Below -1 both likelihoods are unbounded. Far above 5 the GEV's is too, in small samples.
const SHAPES: std::ops::Range<f64> = -1.0..5.0;

/// `y` and its first two derivatives in the shape, and `1 / (1 + shape z)`.
struct Reduced<T> {
    y: T,
    by_shape: T,
    by_shape_twice: T,
    by_z: T,
}

/// From this shape up, in size, the closed forms lose too few digits to matter.
const NEAR_ZERO: f64 = 0.02;

/// `log` is `ln(1 + shape z)`.
#[inline(always)]
fn reduce<T: Real, const SERIES: bool>(z: T, log: T, shape: T, inverse_shape: T) -> Reduced<T> {
    let w = shape * z;
    let by_z = T::ONE / (T::ONE + w);
    let y = log * inverse_shape;
    let by_shape = (z * by_z - y) * inverse_shape;
    let by_shape_twice = (-(z * by_z) * (z * by_z) - T::TWO * by_shape) * inverse_shape;
    // Those differences cancel near w = 0. There the series of g'' for g = ln(1 + w) / w gives all three.
    let (w2, c) = (w * w, T::of);
    let g2 = (c(2.0 / 3.0) - w * c(6.0 / 4.0))
        + w2 * ((c(12.0 / 5.0) - w * c(20.0 / 6.0)) + w2 * (c(30.0 / 7.0) - w * c(42.0 / 8.0)));
    let g1 = c(-0.5) * (by_z * by_z + w * g2);
    let small = SERIES && w.size() < c(0.01);
    Reduced {
        y: if small { z * (by_z - w * g1) } else { y },
        by_shape: if small { z * z * g1 } else { by_shape },
        by_shape_twice: if small { z * z * z * g2 } else { by_shape_twice },
        by_z,
    }
}

/// An observation's cost f, less `ln scale`, with its derivatives in z and in the shape s.
struct Terms<T> {
    z: T,
    f: T,
    f_z: T,
    f_s: T,
    f_zz: T,
    f_zs: T,
    f_ss: T,
    /// `exp(-y)`, and its derivatives in the log of the scale and in the shape.
    survival: [T; 3],
}

impl<T: Real> Terms<T> {
    /// For the cost `(1 + shape) y + weight exp(-y)`.
    #[inline(always)]
    fn new(z: T, shape: T, reduced: Reduced<T>, survival: T, weight: Option<T>) -> Self {
        let Reduced { y, by_shape, by_shape_twice, by_z } = reduced;
        // Without a weight the terms in the survival fall away as the function is compiled.
        let plus_t = |rest: T, factor: T| weight.map_or(rest, |weight| rest + weight * survival * factor);
        let f_y = plus_t(T::ONE + shape, -T::ONE);
        let f_z = f_y * by_z;
        Self {
            z,
            f: if shape * z > -T::ONE { plus_t((T::ONE + shape) * y, T::ONE) } else { T::of(f64::INFINITY) },
            f_z,
            f_s: y + f_y * by_shape,
            f_zz: plus_t(-f_y * shape, T::ONE) * by_z * by_z,
            f_zs: by_z * plus_t(T::ONE - f_z * z, by_shape),
            f_ss: by_shape * plus_t(T::TWO, by_shape) + f_y * by_shape_twice,
            survival: [survival, survival * z * by_z, -survival * by_shape],
        }
    }

    /// The cost, its gradient and the lower triangle of its Hessian, over (ln scale, shape).
    #[inline(always)]
    fn by_scale_and_shape(&self) -> [T; 6] {
        let Self { z, f, f_z, f_s, f_zz, f_zs, f_ss, .. } = *self;
        [f, -z * f_z, f_s, z * (z * f_zz + f_z), -z * f_zs, f_ss]
    }

    /// Those, and then what the derivatives in the location need.
    #[inline(always)]
    fn with_location(self) -> [T; 10] {
        let ([a, b, c, d, e, f], Self { z, f_z, f_zz, f_zs, .. }) = (self.by_scale_and_shape(), self);
        [a, b, c, d, e, f, f_z, f_zz, z * f_zz + f_z, f_zs]
    }

    #[inline(always)]
    fn with_survival(self) -> [T; 9] {
        let ([a, b, c, d, e, f], [g, h, i]) = (self.by_scale_and_shape(), self.survival);
        [a, b, c, d, e, f, g, h, i]
    }
}

/// Where a cost is taken, and the weight of its term in `exp(-y)`: 1 for the GEV, and none for the GPD.
#[derive(Clone, Copy)]
struct At {
    location: f64,
    log_scale: f64,
    shape: f64,
    weight: Option<f64>,
}

impl At {
    /// The sums of what `pick` takes from each observation's terms; `None` outside the support or the shapes.
    #[inline(always)]
    fn sums<T: Real, const M: usize>(
        self,
        data: &[f64],
        pick: impl Fn(Terms<T>) -> [T; M],
    ) -> Option<[f64; M]> {
        if !SHAPES.contains(&self.shape) {
            return None;
        }
        let sums = if self.shape.abs() < NEAR_ZERO {
            self.sums_by::<T, true, M>(data, pick)
        } else {
            self.sums_by::<T, false, M>(data, pick)
        };
        sums.iter().sum::<f64>().is_finite().then_some(sums)
    }

    #[inline(always)]
    fn sums_by<T: Real, const SERIES: bool, const M: usize>(
        self,
        data: &[f64],
        pick: impl Fn(Terms<T>) -> [T; M],
    ) -> [f64; M] {
        let (rate, weight) = ((-self.log_scale).exp(), self.weight.map(T::of));
        let (shape, inverse_shape) = (T::of(self.shape), T::of(self.shape.recip()));
        let ([mut standard, mut logs, mut survivals], mut totals) = ([[T::ZERO; TILE]; 3], [0.0; M]);
        for tile in data.chunks(TILE) {
            let standard = stage(
                &mut standard,
                [tile],
                #[inline(always)]
                |[x]| T::of((x - self.location) * rate),
            );
            let logs = stage(
                &mut logs,
                [standard],
                #[inline(always)]
                |[z]| (T::ONE + shape * z).vector_ln(),
            );
            let survivals = match weight {
                Some(_) => stage(
                    &mut survivals,
                    [standard, logs],
                    #[inline(always)]
                    |[z, log]| (-reduce::<T, SERIES>(z, log, shape, inverse_shape).y).vector_exp(),
                ),
                // Never read.
                None => logs,
            };
            let sums = vector::sums(
                [standard, logs, survivals],
                #[inline(always)]
                |[z, log, survival]| {
                    pick(Terms::new(
                        z,
                        shape,
                        reduce::<T, SERIES>(z, log, shape, inverse_shape),
                        survival,
                        weight,
                    ))
                },
            );
            totals.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum.into());
        }
        totals
    }

    /// From the sums of [`Terms::by_scale_and_shape`] over `n` observations.
    #[inline(always)]
    fn curvature(self, n: usize, sums: [f64; 6]) -> Curvature<2> {
        let [cost, by_scale, by_shape, by_scale_twice, across, by_shape_twice] = sums;
        Curvature {
            cost: n as f64 * self.log_scale + cost,
            gradient: [n as f64 + by_scale, by_shape],
            hessian: [[by_scale_twice, 0.0], [across, by_shape_twice]],
        }
    }
}

/// A cost over three parameters, from that over the last two and the derivatives that involve the first.
pub(crate) fn bordered(rest: Curvature<2>, slope: f64, bends: [f64; 3]) -> Curvature<3> {
    let Curvature { cost, gradient, hessian } = rest;
    Curvature {
        cost,
        gradient: [slope, gradient[0], gradient[1]],
        hessian: [
            [bends[0], 0.0, 0.0],
            [bends[1], hessian[0][0], 0.0],
            [bends[2], hessian[1][0], hessian[1][1]],
        ],
    }
}

/// The GEV's cost over (location, ln scale, shape).
pub(crate) fn gev(maxima: &[f64], point: &[f64; 3]) -> Option<Curvature<3>> {
    gev_in(maxima, point, Precision::Double)
}

crate::vectorised! {
    pub(crate) fn gev_in(maxima: &[f64], point: &[f64; 3], precision: Precision) -> Option<Curvature<3>> {
        let [location, log_scale, shape] = *point;
        let at = At { location, log_scale, shape, weight: Some(1.0) };
        let [rest @ .., f_z, f_zz, across, f_zs] = match precision {
            Precision::Single => at.sums(maxima, #[inline(always)] |terms: Terms<f32>| terms.with_location())?,
            Precision::Double => at.sums(maxima, #[inline(always)] |terms: Terms<f64>| terms.with_location())?,
        };
        let rate = (-log_scale).exp();
        let bends = [rate * rate * f_zz, rate * across, -rate * f_zs];
        Some(bordered(at.curvature(maxima.len(), rest), -rate * f_z, bends))
    }
}

/// The GPD's cost over (ln scale, shape).
pub(crate) fn gpd(excesses: &[f64], point: &[f64; 2]) -> Option<Curvature<2>> {
    gpd_in(excesses, point, Precision::Double)
}

crate::vectorised! {
    pub(crate) fn gpd_in(excesses: &[f64], point: &[f64; 2], precision: Precision) -> Option<Curvature<2>> {
        let at = At { location: 0.0, log_scale: point[0], shape: point[1], weight: None };
        let sums = match precision {
            Precision::Single => at.sums(excesses, #[inline(always)] |terms: Terms<f32>| terms.by_scale_and_shape())?,
            Precision::Double => at.sums(excesses, #[inline(always)] |terms: Terms<f64>| terms.by_scale_and_shape())?,
        };
        Some(at.curvature(excesses.len(), sums))
    }
}

crate::vectorised! {
    /// The GPD's cost plus `weight` times the sum of its survival function; and that sum with its gradient.
    pub(crate) fn gpd_plus_survivals(
        excesses: &[f64],
        point: &[f64; 2],
        weight: f64,
        precision: Precision,
    ) -> Option<(Curvature<2>, [f64; 3])> {
        let at = At { location: 0.0, log_scale: point[0], shape: point[1], weight: Some(weight) };
        let [rest @ .., survival, by_scale, by_shape] = match precision {
            Precision::Single => at.sums(excesses, #[inline(always)] |terms: Terms<f32>| terms.with_survival())?,
            Precision::Double => at.sums(excesses, #[inline(always)] |terms: Terms<f64>| terms.with_survival())?,
        };
        Some((at.curvature(excesses.len(), rest), [survival, by_scale, by_shape]))
    }
}

/// Replaces each maximum by its `y`, the log of its unit Frechet value.
pub(super) fn to_log_frechet(maxima: &mut [f64], &[location, log_scale, shape]: &[f64; 3]) {
    let rate = (-log_scale).exp();
    maxima.iter_mut().for_each(|x| *x = (*x - location) * rate);
    shape_log_each(maxima, shape);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::internal::numerics::optimize::differentiate;
    use crate::{Gev, Gpd, Law};
    use approx::assert_relative_eq;

    fn assert_same<const N: usize>(fast: Curvature<N>, plain: Curvature<N>) {
        assert_relative_eq!(fast.cost, plain.cost, max_relative = 1e-13);
        for i in 0..N {
            assert_relative_eq!(fast.gradient[i], plain.gradient[i], epsilon = 1e-4, max_relative = 1e-5);
            for j in 0..=i {
                assert_relative_eq!(
                    fast.hessian[i][j],
                    plain.hessian[i][j],
                    epsilon = 1e-3,
                    max_relative = 1e-4
                );
            }
        }
    }

    #[test]
    fn vector_derivatives_match_differences_of_the_plain_density() {
        let data: Vec<_> = (1..=270).map(|i| f64::from(i) / 100.0).collect();
        for shape in [-0.3, -1e-3, 0.0, 1e-12, 0.006, 0.021, 0.4] {
            let cost = |law: &dyn Law| -data.iter().map(|&x| law.log_density(x)).sum::<f64>();
            let plain = |p: &[f64; 3]| cost(&Gev::new(p[0], p[1].exp(), p[2]).unwrap());
            let point = [0.9, 0.1, shape];
            assert_same(gev(&data, &point).unwrap(), differentiate(plain, &point, 1e-4).unwrap());
            let [rough, exact] = [Precision::Single, Precision::Double]
                .map(|precision| gev_in(&data, &point, precision).unwrap());
            assert_relative_eq!(rough.gradient[..], exact.gradient[..], epsilon = 0.02);
            let plain = |p: &[f64; 2]| cost(&Gpd::new(p[0].exp(), p[1]).unwrap());
            assert_same(
                gpd(&data, &[0.3, shape]).unwrap(),
                differentiate(plain, &[0.3, shape], 1e-4).unwrap(),
            );
        }
        assert!(gpd(&data, &[0.0, -0.5]).is_none());
    }
}
