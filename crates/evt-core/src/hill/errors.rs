//! The errors of a Hill fit. Every figure is a function of two estimates: the log of the share of losses above
//! the threshold, called the rate here, and the shape.

use crate::internal::numerics::{optimize, special};
use crate::tail_sample::TailSample;
use crate::{BlockSums, Error, Interval, Result, StandardErrors};
use ndarray::ArrayRef1;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Influence {
    n: usize,
    k: usize,
    shape: f64,
    clustered: Option<Clustered>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Clustered {
    rate: BlockSums,
    shape: BlockSums,
}

impl Influence {
    pub(super) fn new(
        losses: &ArrayRef1<f64>,
        sample: &TailSample,
        shape: f64,
        errors: StandardErrors,
    ) -> Self {
        let (n, k, threshold) = (sample.n, sample.k(), sample.threshold());
        if errors == StandardErrors::Independent {
            return Self { n, k, shape, clustered: None };
        }
        let on_shape = |&loss: &f64| if loss > threshold { (loss / threshold).ln() - shape } else { 0.0 };
        let clustered = Clustered {
            rate: sample.rate_sums(losses),
            shape: BlockSums::of(losses.iter().map(on_shape)) * (k as f64).recip(),
        };
        Self { n, k, shape, clustered: Some(clustered) }
    }

    /// The standard error of a figure that has these slopes in the rate and the shape.
    pub(super) fn standard_error(&self, by_rate: f64, by_shape: f64) -> f64 {
        let independent = self.independent_error(by_rate, by_shape);
        self.sums(by_rate, by_shape).map_or(independent, |sums| sums.printed_error(independent))
    }

    /// The confidence interval of such a figure.
    pub(super) fn interval(&self, estimate: f64, by_rate: f64, by_shape: f64, level: f64) -> Interval {
        let independent = Interval::normal(estimate, self.independent_error(by_rate, by_shape), level);
        self.sums(by_rate, by_shape)
            .map_or(independent, |sums| sums.interval(estimate, level).hull(independent))
    }

    /// The interval of a loss whose log has this slope in the shape. Its slope in the rate is the shape itself.
    pub(super) fn loss_interval(&self, loss: f64, by_shape: f64, level: f64) -> Interval {
        let independent =
            Interval::normal(loss.ln(), self.independent_error(self.shape, by_shape), level).map(f64::exp);
        self.sums(self.shape, by_shape)
            .map_or(independent, |sums| (sums * loss).loss_interval(loss, 0.0, independent))
    }

    pub(super) fn alpha_interval(&self, level: f64) -> Result<Interval> {
        let alpha = self.shape.recip();
        let exact = mean_of_exponentials(self.k as f64, level)?.map(|mean| alpha * mean);
        let of_log_alpha = self.sums(0.0, -alpha);
        Ok(of_log_alpha.map_or(exact, |sums| sums.interval(alpha.ln(), level).map(f64::exp).hull(exact)))
    }

    /// On independent days the two estimates are independent, with variances `(1 - k / n) / k` and `shape^2 / k`.
    fn independent_error(&self, by_rate: f64, by_shape: f64) -> f64 {
        let k = self.k as f64;
        (((1.0 - k / self.n as f64) * by_rate.powi(2) + (self.shape * by_shape).powi(2)) / k).sqrt()
    }

    fn sums(&self, by_rate: f64, by_shape: f64) -> Option<BlockSums> {
        self.clustered.map(|sums| sums.rate * by_rate + sums.shape * by_shape)
    }
}

/// The central interval of the mean of `count` unit exponentials: the distribution of alpha over its estimate.
fn mean_of_exponentials(count: f64, level: f64) -> Result<Interval> {
    let quantile = |above: f64| {
        optimize::root(|mean| special::gamma_survival(count, count * mean) - above, 0.0, 50.0, 1e-12)
            .ok_or_else(|| Error::no_convergence("the interval of alpha", 300))
    };
    Ok(Interval::new(quantile((1.0 + level) / 2.0)?, quantile((1.0 - level) / 2.0)?, level))
}
