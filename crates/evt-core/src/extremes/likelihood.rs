//! The negative log-likelihoods of the GEV and the GPD, with analytic derivatives, in vector lanes.
//!
//! With `z = (x - location) / scale` and `y = ln(1 + shape z) / shape`, an observation costs
//! `ln scale + (1 + shape) y`, and under the GEV also `exp(-y)`.

use crate::display::Number;
use crate::internal::numerics::optimize::{Curvature, Descent};
use crate::internal::numerics::vector::{self, TILE};
use crate::{Error, Result};

/// Below -1 both likelihoods are unbounded. Far above 5 the GEV's is too, in small samples.
const SHAPES: std::ops::Range<f64> = -1.0..5.0;

/// `y` and its first two derivatives in the shape, and `1 / (1 + shape z)`.
struct Reduced {
    y: f64,
    by_shape: f64,
    by_shape_twice: f64,
    by_z: f64,
}

/// From this shape up, in size, the closed forms lose too few digits to matter.
const NEAR_ZERO: f64 = 0.02;

/// `log` is `ln(1 + shape z)`.
#[inline(always)]
fn reduce<const SERIES: bool>(z: f64, log: f64, shape: f64, inverse_shape: f64) -> Reduced {
    let w = shape * z;
    let by_z = 1.0 / (1.0 + w);
    let y = log * inverse_shape;
    let by_shape = (z * by_z - y) * inverse_shape;
    let by_shape_twice = (-(z * by_z) * (z * by_z) - 2.0 * by_shape) * inverse_shape;
    // Those differences cancel near w = 0. There the series of g'' for g = ln(1 + w) / w gives all three.
    let w2 = w * w;
    let g2 = (2.0 / 3.0 - w * (6.0 / 4.0))
        + w2 * ((12.0 / 5.0 - w * (20.0 / 6.0)) + w2 * (30.0 / 7.0 - w * (42.0 / 8.0)));
    let g1 = -0.5 * (by_z * by_z + w * g2);
    let small = SERIES && w.abs() < 0.01;
    Reduced {
        y: if small { z * (by_z - w * g1) } else { y },
        by_shape: if small { z * z * g1 } else { by_shape },
        by_shape_twice: if small { z * z * z * g2 } else { by_shape_twice },
        by_z,
    }
}

/// The sums of an observation's cost f, and of its derivatives in z and in the shape s.
#[inline(always)]
fn sum_terms<const MAXIMA: bool, const SERIES: bool>(
    data: &[f64],
    location: f64,
    rate: f64,
    shape: f64,
) -> [f64; 10] {
    let (inverse_shape, mut totals) = (shape.recip(), [0.0; 10]);
    let [mut logs, mut hazards] = [[0.0; TILE]; 2];
    for tile in data.chunks(TILE) {
        let logs = vector::stage(
            &mut logs,
            [tile],
            #[inline(always)]
            |[x]| vector::ln(1.0 + shape * ((x - location) * rate)),
        );
        let hazards = vector::stage(
            &mut hazards,
            [tile, logs],
            #[inline(always)]
            |[x, log]| {
                if MAXIMA {
                    vector::exp(-reduce::<SERIES>((x - location) * rate, log, shape, inverse_shape).y)
                } else {
                    0.0
                }
            },
        );
        let sums = vector::sums(
            [tile, logs, hazards],
            #[inline(always)]
            |[x, log, t]| {
                let z = (x - location) * rate;
                let Reduced { y, by_shape, by_shape_twice, by_z } =
                    reduce::<SERIES>(z, log, shape, inverse_shape);
                let f_y = 1.0 + shape - t;
                let f_z = f_y * by_z;
                let f_zz = (t - f_y * shape) * by_z * by_z;
                let f_zs = by_z * (1.0 + t * by_shape - f_z * z);
                let f_ss = by_shape * (2.0 + t * by_shape) + f_y * by_shape_twice;
                let cost = if shape * z > -1.0 { (1.0 + shape) * y + t } else { f64::INFINITY };
                [cost, f_z, z * f_z, y + f_y * by_shape, f_zz, z * f_zz, z * z * f_zz, f_zs, z * f_zs, f_ss]
            },
        );
        totals.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
    }
    totals
}

/// The cost over (location, ln scale, shape); `None` outside the support or the range of shapes.
#[inline(always)]
fn curvature<const MAXIMA: bool>(
    data: &[f64],
    [location, log_scale, shape]: [f64; 3],
) -> Option<Curvature<3>> {
    if !SHAPES.contains(&shape) {
        return None;
    }
    let rate = (-log_scale).exp();
    let [cost, f_z, z_f_z, f_s, f_zz, z_f_zz, zz_f_zz, f_zs, z_f_zs, f_ss] = if shape.abs() < NEAR_ZERO {
        sum_terms::<MAXIMA, true>(data, location, rate, shape)
    } else {
        sum_terms::<MAXIMA, false>(data, location, rate, shape)
    };
    let n = data.len() as f64;
    let cost = n * log_scale + cost;
    (cost.is_finite() && (f_zz + f_ss + zz_f_zz).is_finite()).then_some(Curvature {
        cost,
        gradient: [-rate * f_z, n - z_f_z, f_s],
        hessian: [
            [rate * rate * f_zz, 0.0, 0.0],
            [rate * (z_f_zz + f_z), zz_f_zz + z_f_z, 0.0],
            [-rate * f_zs, -z_f_zs, f_ss],
        ],
    })
}

crate::vectorised! {
    /// The GEV's cost over (location, ln scale, shape).
    pub(crate) fn gev(maxima: &[f64], point: &[f64; 3]) -> Option<Curvature<3>> {
        curvature::<true>(maxima, *point)
    }
}

crate::vectorised! {
    /// The GPD's cost over (ln scale, shape).
    pub(crate) fn gpd(excesses: &[f64], point: &[f64; 2]) -> Option<Curvature<2>> {
        let Curvature { cost, gradient, hessian } = curvature::<false>(excesses, [0.0, point[0], point[1]])?;
        Some(Curvature { cost, gradient: [gradient[1], gradient[2]], hessian: [[hessian[1][1], 0.0], [hessian[2][1], hessian[2][2]]] })
    }
}

crate::vectorised! {
    /// Replaces each maximum by its `y`, the log of its unit Frechet value.
    pub(super) fn to_log_frechet(maxima: &mut [f64], point: &[f64; 3]) {
        let [location, log_scale, shape] = *point;
        let (rate, inverse_shape) = ((-log_scale).exp(), shape.recip());
        for x in maxima {
            let z = (*x - location) * rate;
            let log = vector::ln(1.0 + shape * z);
            *x = if shape.abs() < NEAR_ZERO { reduce::<true>(z, log, shape, inverse_shape).y } else { log * inverse_shape };
        }
    }
}

/// The best interior minimum among the descents, whose last coordinate is the shape.
///
/// `edge_cost` is the cost's limit at shape -1. A minimum above that, or above a point that a
/// runaway descent reached, is not the maximum of the likelihood.
pub(super) fn best_interior<const N: usize>(
    model: &str,
    descents: impl Iterator<Item = Descent<N>>,
    edge_cost: f64,
) -> Result<Descent<N>> {
    let margin = |descent: &Descent<N>| descent.cost + if descent.converged { 0.0 } else { 1e-6 };
    match descents.min_by(|a, b| margin(a).total_cmp(&margin(b))) {
        Some(best) if best.converged && best.cost < edge_cost => Ok(best),
        Some(best) if best.cost < edge_cost && best.point[N - 1] > 0.0 => {
            let reason = format!(
                "the shape runs upward, past {}; the sample is too small, or holds ties or outliers",
                Number(best.point[N - 1])
            );
            Err(Error::no_interior_maximum(model, reason))
        }
        Some(_) => Err(Error::no_interior_maximum(
            model,
            "the shape runs to -1; the sample is too small, or ends abruptly at its top",
        )),
        None => Err(Error::no_interior_maximum(
            model,
            "no shape from -1 to 5 gives these data a finite likelihood",
        )),
    }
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
            let plain = |p: &[f64; 2]| cost(&Gpd::new(p[0].exp(), p[1]).unwrap());
            assert_same(
                gpd(&data, &[0.3, shape]).unwrap(),
                differentiate(plain, &[0.3, shape], 1e-4).unwrap(),
            );
        }
        assert!(gpd(&data, &[0.0, -0.5]).is_none());
    }
}
