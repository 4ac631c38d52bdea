//! The generalised method of moments on the characteristic function.

use super::moments::{self, FREQUENCIES, MOMENTS, SPACING};
use super::{Method, Parameters, StableFit};
use crate::law::{Stable, skew_phase, tan_half_pi};
use crate::sample::Sample;
use evt_core::display::PValue;
use evt_core::internal::numerics::linalg::{Cholesky, Matrix, dot, quadratic_form};
use evt_core::internal::numerics::special;
use evt_core::{Error, Estimator, Result, TestResult, Warning, WarningKind};
use ndarray::ArrayRef1;
use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI};

/// Two-step GMM for the stable law, from returns.
///
/// The returns are centred at their median and divided by half their interquartile range. The moments
/// are the real and imaginary parts of the characteristic function at 0.2, 0.4, ..., 2. The first step
/// weights them equally; the second by the inverse of their covariance under the first fit, with
/// `1 / n` added to its diagonal. Alpha is held from 0.2 to 2.
///
/// The result has Hansen's J test, and a warning if that rejects the stable law at 1%.
///
/// # Errors
/// A return is not finite, there are fewer than 20, their interquartile range is zero, or the search
/// does not converge.
///
/// ```
/// use evt_core::{Estimator, ndarray::Array1, rand::prelude::*};
/// use stable::{Gmm, Stable};
///
/// let law = Stable::new(1.5, 0.3, 0.01, 0.0)?;
/// let returns: Array1<f64> = law.sample_iter(StdRng::seed_from_u64(1)).take(5000).collect();
/// let fit = Gmm::new().fit(&returns)?;
/// assert!((fit.alpha - 1.5).abs() < 0.1);
/// assert!(fit.j_test.is_some_and(|test| !test.rejects(0.001)));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
#[must_use]
pub struct Gmm {}

impl Gmm {
    /// The estimator, which has no settings.
    pub fn new() -> Self {
        Self {}
    }

    pub(crate) fn alpha(sample: &Sample) -> Result<f64> {
        Ok(two_steps(sample)?.0.point[0])
    }
}

impl Estimator for Gmm {
    type Data = ArrayRef1<f64>;
    type Fit = StableFit;

    fn fit(&self, returns: &ArrayRef1<f64>) -> Result<StableFit> {
        let sample = Sample::new(returns)?;
        let n = sample.len();
        let (best, weight, covariance) = two_steps(&sample)?;
        // The sandwich, because the ridge keeps the weight from being the exact inverse covariance.
        let free = [best.point[0] < 2.0, best.point[0] < 2.0 && best.point[1].abs() < 1.0, true, true];
        let weighted = best.weighted_slopes(Some(&weight));
        let variances = Cholesky::new(&best.curvature(&weighted, free)).map(|factor| {
            let influence = |row: Parameters| from_fn(|m| dot(&row, &weighted.map(|slope| slope[m])));
            factor.inverse().map(|row| quadratic_form(&covariance, &influence(row)) / n as f64)
        });
        let mut fit =
            StableFit::from_standardised(Method::Gmm, n, sample.centre_and_spread(), best.point, variances);
        let statistic = n as f64 * best.cost;
        let p_value = special::chi_squared_survival(statistic, (MOMENTS - 4) as f64);
        if p_value <= 0.01 {
            let message = format!(
                "the J test rejects the stable law (p-value {}), so alpha depends on the method of fitting",
                PValue(p_value)
            );
            fit.warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        fit.j_test = Some(TestResult::new(statistic, p_value, "the returns are independent and stable"));
        Ok(fit)
    }
}

type Vector = [f64; MOMENTS];
type Weight = Matrix<MOMENTS>;

/// The ranges of alpha, beta, the log of the scale and the location, on standardised returns.
const LOWER: Parameters = [Method::Gmm.least_alpha(), -1.0, -20.0, -1e3];
const UPPER: Parameters = [2.0, 1.0, 20.0, 1e3];
const ITERATIONS: usize = 2000;

/// The second-step minimum, its weight matrix, and the covariance of the moments.
fn two_steps(sample: &Sample) -> Result<(Misfit, Weight, Weight)> {
    let n = sample.len() as f64;
    let means = moments::means(sample);
    // A fall of 1 / n in the cost is a move of about one standard error.
    let first = descend(&means, None, [1.5, 0.0, 0.0, 0.0], 1e-4 / n)?;
    // The sample's own covariance errs together with its moments, which would bias alpha upward.
    let [alpha, beta, log_scale, location] = first.point;
    let law = Stable::new(alpha, beta, log_scale.exp(), location)?;
    let covariance = moments::covariance(|t| law.characteristic_function(t));
    // A combination of moments with variance under 1 / n rests on less than one observation.
    let regularised = from_fn(|i| from_fn(|j| covariance[i][j] + f64::from(i == j) / n));
    let weight = Cholesky::new(&regularised)
        .ok_or_else(|| Error::unusable("the covariance of the GMM moments is singular"))?
        .inverse();
    Ok((descend(&means, Some(&weight), first.point, 1e-6 / n)?, weight, covariance))
}

/// Gauss-Newton steps within the bounds, until one promises less than `tolerance`.
fn descend(means: &Vector, weight: Option<&Weight>, start: Parameters, tolerance: f64) -> Result<Misfit> {
    let mut here = Misfit::new(means, weight, start);
    let mut damping = 1e-9;
    for _ in 0..ITERATIONS {
        let weighted = here.weighted_slopes(weight);
        let gradient = weighted.map(|slope| dot(&slope, &here.gaps));
        let free = from_fn(|i| {
            let blocked = if gradient[i] > 0.0 { LOWER[i] } else { UPPER[i] };
            here.point[i] != blocked
        });
        let pull: Parameters = from_fn(|i| if free[i] { gradient[i] } else { 0.0 });
        let curvature = here.curvature(&weighted, free);
        here = loop {
            let damped = from_fn(|i| from_fn(|j| curvature[i][j] + f64::from(i == j) * damping));
            if let Some(step) = Cholesky::new(&damped).map(|factor| factor.solve(pull)) {
                let promise = dot(&step, &pull);
                if promise < tolerance {
                    return Ok(here);
                }
                let point = from_fn(|i| (here.point[i] - step[i].clamp(-1.0, 1.0)).clamp(LOWER[i], UPPER[i]));
                let there = Misfit::new(means, weight, point);
                if there.cost < here.cost {
                    let kept_promise = here.cost - there.cost > 0.25 * promise;
                    damping =
                        if kept_promise { (0.2 * damping).max(1e-9) } else { (4.0 * damping).max(1e-4) };
                    break there;
                }
            }
            damping = (8.0 * damping).max(1e-4);
            if damping > 1e30 {
                return Err(Error::no_convergence("the GMM fit", ITERATIONS));
            }
        };
    }
    Err(Error::no_convergence("the GMM fit", ITERATIONS))
}

/// The law's moments less the sample's, at one point.
struct Misfit {
    point: Parameters,
    gaps: Vector,
    /// The derivatives of the gaps by each parameter.
    slopes: [Vector; 4],
    cost: f64,
}

impl Misfit {
    fn new(means: &Vector, weight: Option<&Weight>, point: Parameters) -> Self {
        let [alpha, beta, log_scale, location] = point;
        let (tangent, scale) = (tan_half_pi(alpha), log_scale.exp());
        let (mut gaps, mut slopes) = ([0.0; MOMENTS], [[0.0; MOMENTS]; 4]);
        for k in 0..FREQUENCIES {
            let t = (k + 1) as f64 * SPACING;
            let (s, log_s) = (scale * t, log_scale + t.ln());
            let power = (alpha * log_s).exp();
            let skew = skew_phase(alpha, tangent, s, log_s);
            // The derivatives of `skew` by alpha and by the log of the scale; their terms cancel at alpha = 1.
            let (by_alpha, by_scale) = if (alpha - 1.0).abs() < 1e-6 {
                (-s * log_s * log_s / PI, skew - s / FRAC_PI_2)
            } else {
                let by_tangent = FRAC_PI_2 * (1.0 + tangent * tangent) * (power - s);
                (by_tangent + tangent * power * log_s, skew + tangent * (alpha - 1.0) * power)
            };
            let (modulus, (sin, cos)) = ((-power).exp(), (beta * skew + location * t).sin_cos());
            let (real, imaginary) = (modulus * cos, modulus * sin);
            (gaps[2 * k], gaps[2 * k + 1]) = (real - means[2 * k], imaginary - means[2 * k + 1]);
            let of_log =
                [(-power * log_s, beta * by_alpha), (0.0, skew), (-alpha * power, beta * by_scale), (0.0, t)];
            for (slope, (radial, angular)) in slopes.iter_mut().zip(of_log) {
                slope[2 * k] = real * radial - imaginary * angular;
                slope[2 * k + 1] = imaginary * radial + real * angular;
            }
        }
        Self { point, gaps, slopes, cost: dot(&gaps, &weigh(weight, &gaps)) }
    }

    fn weighted_slopes(&self, weight: Option<&Weight>) -> [Vector; 4] {
        from_fn(|i| weigh(weight, &self.slopes[i]))
    }

    /// `G' W G`, with the identity in place of the parameters that are not free.
    fn curvature(&self, weighted: &[Vector; 4], free: [bool; 4]) -> Matrix<4> {
        let cell = |i: usize, j: usize| match free[i] && free[j] {
            true => dot(&self.slopes[i], &weighted[j]),
            false => f64::from(i == j),
        };
        from_fn(|i| from_fn(|j| cell(i, j)))
    }
}

/// `W v` as a sum of the rows of the symmetric `W`, which vectorises. No weight means the identity.
fn weigh(weight: Option<&Weight>, vector: &Vector) -> Vector {
    let Some(weight) = weight else { return *vector };
    let mut product = [0.0; MOMENTS];
    for (row, factor) in weight.iter().zip(vector) {
        product.iter_mut().zip(row).for_each(|(sum, cell)| *sum += factor * cell);
    }
    product
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn the_slopes_match_differences() {
        let at = |point| Misfit::new(&[0.0; MOMENTS], None, point);
        for alpha in [0.6, 1.0, 1.000_01, 1.7] {
            let point = [alpha, 0.6, 0.2, -0.3];
            for (i, slope) in at(point).slopes.iter().enumerate() {
                let [up, down] =
                    [1e-5, -1e-5].map(|by| at(from_fn(|j| point[j] + f64::from(i == j) * by)).gaps);
                for m in 0..MOMENTS {
                    assert_abs_diff_eq!(slope[m], (up[m] - down[m]) / 2e-5, epsilon = 1e-5);
                }
            }
        }
    }
}
