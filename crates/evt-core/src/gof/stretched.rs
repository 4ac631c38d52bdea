//! Weibull's distribution above a threshold, with Pareto's as its limit.

use super::anderson_darling::of_simulated_hazards;
use super::rescale;
use crate::internal::numerics::vector::{TILE, stage};
use crate::internal::numerics::{optimize, stats, vector};
use crate::laws::{shape_exp, shape_exp_each, shape_log_each};
use crate::{Error, Result};

/// The distribution of `t = ln(x / threshold)` with cumulative hazard `rate (exp(shape t) - 1) / shape`.
///
/// That is a Weibull variable given that it exceeds the threshold; at shape 0, a Pareto one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stretched {
    pub(super) rate: f64,
    pub(super) shape: f64,
}

impl Stretched {
    pub(super) fn pareto(log_excesses: &[f64]) -> Self {
        Self { rate: stats::mean(log_excesses).recip(), shape: 0.0 }
    }

    /// Maximum likelihood over shapes from 0 up. With the rate profiled out, the cost is convex.
    pub(super) fn weibull(log_excesses: &[f64]) -> Result<Self> {
        let n = log_excesses.len() as f64;
        let [mean, second, third] =
            vector::sums([log_excesses], |[t]| [t, t * t, t * t * t]).map(|sum| sum / n);
        // The cost's slope at shape 0 is positive when the tail is at least as heavy as Pareto's.
        if second >= 2.0 * mean * mean * (1.0 - 1e-6) {
            return Ok(Self::pareto(log_excesses));
        }
        let mut last = (0.0, [0.0; 3]);
        let profile = |&[shape]: &[f64; 1]| {
            let [h, first, second] = growth_sums(log_excesses, shape);
            last = (shape, [h, first, second]);
            (shape > 0.0).then(|| optimize::Curvature {
                cost: (h / shape).ln() - shape * mean,
                gradient: [first / h - 1.0 / shape - mean],
                hessian: [[second / h - (first / h).powi(2) + 1.0 / (shape * shape)]],
            })
        };
        // The moments give Newton's step from shape 0. With little spread it is far too long.
        let lean = second / (2.0 * mean);
        let first_step = (mean - lean) / (third / (3.0 * mean) - lean * lean);
        let start = first_step.min(mean.recip());
        let descent = optimize::newton(profile, [start], 1e-9).filter(|descent| descent.converged);
        let [shape] = descent
            .ok_or_else(|| Error::no_convergence("the Weibull fit", optimize::NEWTON_ITERATIONS))?
            .point;
        if shape <= 0.0 {
            return Ok(Self::pareto(log_excesses));
        }
        // The last step is tiny, so the sum follows from its derivatives.
        let (before, [h, first, second]) = last;
        let step = shape - before;
        Ok(Self { rate: n * shape / (h + step * (first + 0.5 * step * second)), shape })
    }

    pub(super) fn hazard(&self, log_excess: f64) -> f64 {
        self.rate * shape_exp(log_excess, self.shape)
    }

    /// The statistic of the sample with these cumulative hazards, under its own `fit`.
    pub(super) fn replicate(&self, hazards: &[f64], fit: fn(&[f64]) -> Result<Self>) -> Result<f64> {
        let mut values = hazards.to_vec();
        rescale(&mut values, self.rate.recip());
        shape_log_each(&mut values, self.shape);
        let refit = fit(&values)?;
        shape_exp_each(&mut values, refit.shape);
        rescale(&mut values, refit.rate);
        Ok(of_simulated_hazards(&values))
    }
}

crate::vectorised! {
    /// The sum of `exp(shape t) - 1`, and its first two derivatives in the shape.
    fn growth_sums(log_excesses: &[f64], shape: f64) -> [f64; 3] {
        let (mut totals, mut grown) = ([0.0; 3], [0.0; TILE]);
        for tile in log_excesses.chunks(TILE) {
            let grown = stage(&mut grown, [tile], #[inline(always)] |[t]| vector::exp_m1(shape * t));
            let sums = vector::sums([tile, grown], #[inline(always)] |[t, grown]| [grown, t * (grown + 1.0), t * t * (grown + 1.0)]);
            totals.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
        }
        totals
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gof::anderson_darling::{ascending_exponentials, of_hazards};
    use crate::internal::sampling::random;
    use crate::laws::shape_log;
    use approx::assert_abs_diff_eq;

    #[test]
    fn the_fit_and_a_replicate_are_those_of_a_plain_search() {
        for (seed, shape) in (0..).zip([0.0, 0.3, 1.0, 8.0].repeat(5)) {
            let hazards = ascending_exponentials(150, &mut random::stream(seed, 0));
            let sample: Vec<_> = hazards.iter().map(|hazard| shape_log(hazard / 3.0, shape)).collect();
            let mean_growth = |shape| sample.iter().map(|&t| shape_exp(t, shape)).sum::<f64>() / 150.0;
            let cost = |shape: f64| mean_growth(shape).ln() - shape * stats::mean(&sample);
            let (best, _) = optimize::minimize_scalar(cost, 0.0, 30.0, 1e-9).unwrap();
            let plain = Stretched { rate: mean_growth(best).recip(), shape: best };
            assert_abs_diff_eq!(Stretched::weibull(&sample).unwrap().shape, best, epsilon = 1e-5);
            let fast = Stretched { rate: 3.0, shape }.replicate(&hazards, Stretched::weibull).unwrap();
            assert_abs_diff_eq!(fast, of_hazards(sample.iter().map(|&t| plain.hazard(t))), epsilon = 1e-5);
        }
    }
}
