//! The negative log-likelihood of standardised returns, in the coordinates of the search.
//!
//! The search runs on the arcsines of alpha and beta, the log of the scale, and the location. That turns a
//! maximum on a bound into a smooth interior one, and lets central differences straddle it.

use super::condensed::Condensed;
use super::{Method, Parameters};
use crate::law::{LogDensity, Tabulated};
use evt_core::Cancel;
use evt_core::internal::numerics::optimize::{self, Curvature, Descent};
use std::array::from_fn;

const ALPHA_MIDDLE: f64 = 0.5 * (2.0 + Method::MaximumLikelihood.least_alpha());
const ALPHA_RADIUS: f64 = 2.0 - ALPHA_MIDDLE;
/// A log scale below this is running to minus infinity.
pub(super) const COLLAPSED: f64 = -9.0;
/// The step of the differences in the two arcsines.
const STEP: f64 = 1e-4;

/// The point of the standard distribution with this alpha and beta.
pub(super) fn starting_point(alpha: f64, beta: f64) -> Parameters {
    [((alpha - ALPHA_MIDDLE) / ALPHA_RADIUS).asin(), beta.asin(), 0.0, 0.0]
}

/// Alpha, beta, the log of the scale and the location at a point.
pub(super) fn parameters(&[alpha, beta, log_scale, location]: &Parameters) -> Parameters {
    [(ALPHA_MIDDLE + ALPHA_RADIUS * alpha.sin()).min(2.0), beta.sin(), log_scale, location]
}

/// The derivative of each of those by its coordinate.
pub(super) fn parameter_slopes(&[alpha, beta, ..]: &Parameters) -> Parameters {
    [ALPHA_RADIUS * alpha.cos(), beta.cos(), 1.0, 1.0]
}

pub(super) fn log_density(point: &Parameters) -> impl Fn(f64) -> f64 + use<> {
    let [alpha, beta, log_scale, location] = parameters(point);
    let (law, scale) = (Tabulated::new(alpha, beta), log_scale.exp());
    move |x| law.log_density((x - location) / scale) - log_scale
}

/// Infinite where the distribution cannot give the data, and once the job is cancelled, which ends any search.
pub(super) fn cost(data: &Condensed<'_>, point: &Parameters) -> f64 {
    if Cancel::check().is_err() {
        return f64::INFINITY;
    }
    Some(-data.sum(log_density(point))).filter(|cost| cost.is_finite()).unwrap_or(f64::INFINITY)
}

/// Newton's method, with `stiffness` added to the curvature in beta.
pub(super) fn descend(data: &Condensed<'_>, start: Parameters, stiffness: f64) -> Option<Descent<4>> {
    let (mut best, mut least) = (start, f64::INFINITY);
    let evaluate = |point: &Parameters| {
        // A long step would wrap around the sines.
        let is_near = point.iter().zip(best).all(|(new, old)| (new - old).abs() < 1.0);
        let [_, _, log_scale, _] = best;
        if !is_near || log_scale < COLLAPSED {
            return None;
        }
        // A worse point needs no more derivatives.
        let centre = section(data, point).filter(|centre| centre.cost <= least)?;
        let mut local = curvature(data, point, centre)?;
        local.hessian[1][1] += stiffness;
        (best, least) = (*point, local.cost);
        Some(local)
    };
    optimize::newton(evaluate, start, 1e-5)
}

/// The cost with its derivatives by the log of the scale and the location, which one table of the distribution gives.
fn section(data: &Condensed<'_>, point: &Parameters) -> Option<Curvature<2>> {
    Cancel::check().ok()?;
    let [alpha, beta, log_scale, location] = parameters(point);
    let (law, scale) = (Tabulated::new(alpha, beta), log_scale.exp());
    let mut sums = [0.0; 6];
    for &(x, weight) in data.terms() {
        let y = (x - location) / scale;
        let LogDensity { value, slope, bend } = law.log_density_with_derivatives(y);
        let across = -(bend * y + slope);
        let terms = [
            log_scale - value,
            slope * y + 1.0,
            slope / scale,
            across * y,
            across / scale,
            -bend / scale.powi(2),
        ];
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum += weight * term;
        }
    }
    let [cost, by_scale, by_location, scale_twice, across, location_twice] = sums;
    let hessian = [[scale_twice, across], [across, location_twice]];
    sums.iter().all(|sum| sum.is_finite()).then_some(Curvature {
        cost,
        gradient: [by_scale, by_location],
        hessian,
    })
}

/// Adds the derivatives by alpha and beta, from differences between sections.
fn curvature(data: &Condensed<'_>, point: &Parameters, centre: Curvature<2>) -> Option<Curvature<4>> {
    let moved = |by: [f64; 2]| section(data, &from_fn(|i| point[i] + by.get(i).map_or(0.0, |by| by * STEP)));
    let mut all = Curvature { cost: centre.cost, gradient: [0.0; 4], hessian: [[0.0; 4]; 4] };
    for (shape, direction) in [[1.0, 0.0], [0.0, 1.0]].into_iter().enumerate() {
        let (up, down) = (moved(direction)?, moved(direction.map(|by| -by))?);
        all.gradient[shape] = (up.cost - down.cost) / (2.0 * STEP);
        all.hessian[shape][shape] = (up.cost + down.cost - 2.0 * centre.cost) / (STEP * STEP);
        for other in 0..2 {
            let across = (up.gradient[other] - down.gradient[other]) / (2.0 * STEP);
            (all.hessian[shape][2 + other], all.hessian[2 + other][shape]) = (across, across);
        }
    }
    let diagonal = (moved([1.0, 1.0])?.cost + moved([-1.0, -1.0])?.cost - 2.0 * centre.cost) / (STEP * STEP);
    let across = 0.5 * (diagonal - all.hessian[0][0] - all.hessian[1][1]);
    (all.hessian[0][1], all.hessian[1][0]) = (across, across);
    for i in 0..2 {
        all.gradient[2 + i] = centre.gradient[i];
        all.hessian[2 + i][2..].copy_from_slice(&centre.hessian[i]);
    }
    Some(all)
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;
    use evt_core::internal::numerics::stats;

    #[test]
    fn the_derivatives_match_plain_differences() {
        let returns = stats::sorted(&(0..200).map(|i| f64::from(i).tan()).collect::<Vec<_>>());
        for (alpha, beta) in [(0.7, 0.4), (1.005, -0.2), (1.6, 0.8)] {
            let [alpha, beta, ..] = starting_point(alpha, beta);
            let point = [alpha, beta, 0.3, -0.2];
            let data = Condensed::new(&returns, log_density(&point));
            let fast = curvature(&data, &point, section(&data, &point).unwrap()).unwrap();
            let plain = optimize::differentiate(|point| cost(&data, point), &point, 3e-4).unwrap();
            assert_abs_diff_eq!(fast.cost, plain.cost, epsilon = 1e-9);
            assert_abs_diff_eq!(fast.gradient[..], plain.gradient[..], epsilon = 1e-4);
            assert_abs_diff_eq!(fast.hessian.as_flattened(), plain.hessian.as_flattened(), epsilon = 0.02);
        }
    }
}
