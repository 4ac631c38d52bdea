//! How far a stable distribution's characteristic function is from the sample's, and the search for the nearest.

use super::moments::{FREQUENCIES, MOMENTS};
use super::wave::{Wave, frequency};
use super::whitener::Whitener;
use super::{Method, Parameters};
use evt_core::internal::numerics::linalg::{Cholesky, Matrix, dot};
use evt_core::{Error, Result};
use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI};

/// The ranges of alpha, beta, the log of the scale and the location, on standardised returns.
const LOWER: Parameters = [Method::Gmm.least_alpha(), -1.0, -20.0, -1e3];
const UPPER: Parameters = [2.0, 1.0, 20.0, 1e3];
const ITERATIONS: usize = 2000;

/// The damping of a Gauss-Newton step: none to speak of, the least after a poor step, and hopeless.
const UNDAMPED: f64 = 1e-9;
const DAMPED: f64 = 1e-4;
const STUCK: f64 = 1e30;

/// The sample's moments, and their weighting; equal if there is none.
pub(super) struct Objective<'a> {
    pub(super) means: &'a [f64; MOMENTS],
    pub(super) whitener: Option<&'a Whitener>,
}

/// The weighted sum of squared gaps `g' W g` at one point, with `G' W g` and `G' W G` for the slopes `G`.
pub(super) struct Misfit {
    pub(super) point: Parameters,
    pub(super) cost: f64,
    gradient: Parameters,
    curvature: Matrix<4>,
}

impl Objective<'_> {
    /// Gauss-Newton steps within the bounds, until one promises less than `tolerance`.
    pub(super) fn descend(&self, start: Parameters, tolerance: f64) -> Result<Misfit> {
        let (mut here, mut damping) = (misfit(self, start), UNDAMPED);
        let mut steps = 0;
        while steps < ITERATIONS && damping <= STUCK {
            if let Some(Step { point, promise }) = here.step(damping) {
                if promise < tolerance {
                    return Ok(here);
                }
                let there = misfit(self, point);
                if there.cost < here.cost {
                    let kept_promise = here.cost - there.cost > 0.25 * promise;
                    damping = if kept_promise {
                        (0.2 * damping).max(UNDAMPED)
                    } else {
                        (4.0 * damping).max(DAMPED)
                    };
                    (here, steps) = (there, steps + 1);
                    continue;
                }
            }
            damping = (8.0 * damping).max(DAMPED);
        }
        Err(Error::no_convergence("the GMM fit", ITERATIONS))
    }

    /// Each moment's gap and slopes, weighted.
    #[inline(always)]
    pub(super) fn gaps(&self, point: Parameters) -> Gaps {
        let mut gaps = Gaps::new(self.means, point);
        if let Some(whitener) = self.whitener {
            whitener.apply(&mut gaps.slopes);
            whitener.apply_to_one(&mut gaps.values);
        }
        gaps
    }
}

evt_core::vectorised! {
    fn misfit(objective: &Objective, point: Parameters) -> Misfit {
        let gaps = objective.gaps(point);
        let (mut cost, mut gradient, mut curvature) = (0.0, [0.0; 4], [[0.0; 4]; 4]);
        for (gap, slopes) in gaps.values.iter().zip(&gaps.slopes) {
            cost += gap * gap;
            for i in 0..4 {
                gradient[i] += slopes[i] * gap;
                for j in 0..4 {
                    curvature[i][j] += slopes[i] * slopes[j];
                }
            }
        }
        Misfit { point, cost, gradient, curvature }
    }
}

/// Each of the distribution's moments less the sample's, and its derivatives by the four parameters.
pub(super) struct Gaps {
    values: [f64; MOMENTS],
    pub(super) slopes: [Parameters; MOMENTS],
}

impl Gaps {
    #[inline(always)]
    fn new(means: &[f64; MOMENTS], point: Parameters) -> Self {
        /// Whole vectors are faster than the exact number.
        const LANES: usize = FREQUENCIES.next_multiple_of(4);
        let ([alpha, beta, ..], wave) = (point, Wave::<LANES>::new(point));
        let mut gaps = Self { values: [0.0; MOMENTS], slopes: [[0.0; 4]; MOMENTS] };
        for k in 0..FREQUENCIES {
            let (tangent, s, log_s, power, skew) =
                (wave.tangent, wave.s[k], wave.log_s[k], wave.power[k], wave.skew[k]);
            // The derivatives of `skew` by alpha and by the log of the scale; their terms cancel at alpha = 1.
            let (by_alpha, by_scale) = if (alpha - 1.0).abs() < 1e-6 {
                (-s * log_s * log_s / PI, skew - s / FRAC_PI_2)
            } else {
                let by_tangent = FRAC_PI_2 * (1.0 + tangent * tangent) * (power - s);
                (by_tangent + tangent * power * log_s, skew + tangent * (alpha - 1.0) * power)
            };
            // The derivatives of the log of the modulus, and of the angle.
            let radial = [-power * log_s, 0.0, -alpha * power, 0.0];
            let angular = [beta * by_alpha, skew, beta * by_scale, frequency(k)];
            let (real, imaginary) = (wave.real[k], wave.imaginary[k]);
            for i in 0..4 {
                gaps.slopes[2 * k][i] = real * radial[i] - imaginary * angular[i];
                gaps.slopes[2 * k + 1][i] = imaginary * radial[i] + real * angular[i];
            }
            gaps.values[2 * k] = real - means[2 * k];
            gaps.values[2 * k + 1] = imaginary - means[2 * k + 1];
        }
        gaps
    }
}

/// Where a step leads, and the fall in the cost that it promises.
struct Step {
    point: Parameters,
    promise: f64,
}

impl Misfit {
    /// A parameter stays on a bound that it is pushed against, and none moves by more than 1.
    fn step(&self, damping: f64) -> Option<Step> {
        let free = from_fn(|i| self.point[i] != if self.gradient[i] > 0.0 { LOWER[i] } else { UPPER[i] });
        let pull: Parameters = from_fn(|i| if free[i] { self.gradient[i] } else { 0.0 });
        let step = self.factor(free, damping)?.solve(pull);
        let point = from_fn(|i| (self.point[i] - step[i].clamp(-1.0, 1.0)).clamp(LOWER[i], UPPER[i]));
        Some(Step { point, promise: dot(&step, &pull) })
    }

    /// The damped `G' W G`, with the identity in place of the parameters that are not free.
    pub(super) fn factor(&self, free: [bool; 4], damping: f64) -> Option<Cholesky<4>> {
        let mut curvature = self.curvature;
        for (i, row) in curvature.iter_mut().enumerate() {
            for j in (0..4).filter(|&j| !free[i] || !free[j]) {
                row[j] = f64::from(i == j);
            }
            row[i] += damping;
        }
        Cholesky::new(&curvature)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn the_slopes_match_differences() {
        let objective = Objective { means: &[0.0; MOMENTS], whitener: None };
        for alpha in [0.6, 1.0, 1.000_01, 1.7] {
            let point = [alpha, 0.6, 0.2, -0.3];
            for i in 0..4 {
                let [up, here, down] = [1e-5, 0.0, -1e-5]
                    .map(|by| objective.gaps(from_fn(|j| point[j] + f64::from(i == j) * by)));
                for m in 0..MOMENTS {
                    assert_abs_diff_eq!(
                        here.slopes[m][i],
                        (up.values[m] - down.values[m]) / 2e-5,
                        epsilon = 1e-5
                    );
                }
            }
        }
    }
}
