//! Weibull's law above a threshold, with Pareto's as its limit.

use crate::internal::numerics::{optimize, stats};
use crate::laws::{shape_exp, shape_log};
use crate::{Error, Result};

/// The law of `t = ln(x / threshold)` with cumulative hazard `rate (exp(shape t) - 1) / shape`.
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
        let (n, mean) = (log_excesses.len() as f64, stats::mean(log_excesses));
        // The cost's slope at shape 0 is positive when the tail is at least as heavy as Pareto's.
        if log_excesses.iter().map(|t| t * t).sum::<f64>() / n >= 2.0 * mean * mean * (1.0 - 1e-6) {
            return Ok(Self::pareto(log_excesses));
        }
        let profile = |&[shape]: &[f64; 1]| {
            let add = |[h, first, second]: [f64; 3], &t: &f64| {
                let grown = (shape * t).exp_m1();
                [h + grown, first + t * (grown + 1.0), second + t * t * (grown + 1.0)]
            };
            let [h, first, second] = log_excesses.iter().fold([0.0; 3], add);
            (shape > 0.0).then(|| optimize::Curvature {
                cost: (h / shape).ln() - shape * mean,
                gradient: [first / h - 1.0 / shape - mean],
                hessian: [[second / h - (first / h).powi(2) + 1.0 / (shape * shape)]],
            })
        };
        let descent = optimize::newton(profile, [1.0 / stats::extremes(log_excesses).1], 1e-9)
            .filter(|descent| descent.converged);
        let [shape] = descent
            .ok_or_else(|| Error::no_convergence("the Weibull fit", optimize::NEWTON_ITERATIONS))?
            .point;
        let shape = shape.max(0.0);
        Ok(Self { rate: n / log_excesses.iter().map(|&t| shape_exp(t, shape)).sum::<f64>(), shape })
    }

    pub(super) fn hazard(&self, log_excess: f64) -> f64 {
        self.rate * shape_exp(log_excess, self.shape)
    }

    pub(super) fn at_hazard(&self, hazard: f64) -> f64 {
        shape_log(hazard / self.rate, self.shape)
    }
}
