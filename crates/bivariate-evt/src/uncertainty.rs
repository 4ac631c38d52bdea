//! Intervals for chi: from a standard error, from resampled blocks, and from long stretches left out.

use crate::dependence;
use crate::margin::Margin;
use evt_core::internal::fitting::GevRefit;
use evt_core::internal::numerics::special;
use evt_core::internal::sampling::random;
use evt_core::internal::sampling::resample::{percentile_interval, stationary_rows, successes};
use evt_core::{BlockSums, Cancel, Error, Interval, Result, Warning, WarningKind};
use rayon::prelude::*;

/// An estimate's textbook error, and the error that allows for clustering if that was requested.
/// The less certain of the two stands.
#[derive(Clone, Copy)]
pub(crate) struct Uncertainty {
    pub(crate) independent: f64,
    pub(crate) clustered: Option<BlockSums>,
}

impl Uncertainty {
    pub(crate) fn standard_error(self) -> f64 {
        self.clustered.map_or(self.independent, |sums| sums.printed_error(self.independent))
    }

    pub(crate) fn interval(self, estimate: f64, level: f64) -> Interval {
        let half = special::normal_upper_quantile((1.0 - level) / 2.0) * self.independent;
        widened(Interval::new(estimate - half, estimate + half, level), estimate, self.clustered)
    }
}

/// The smallest interval that contains `interval` and the clustered one.
pub(crate) fn widened(interval: Interval, estimate: f64, clustered: Option<BlockSums>) -> Interval {
    let Some(sums) = clustered else { return interval };
    let other = sums.interval(estimate, interval.level);
    Interval::new(interval.lower.min(other.lower), interval.upper.max(other.upper), interval.level)
}

/// The part of the interval that a probability can reach.
pub(crate) fn as_probability(interval: Interval) -> Interval {
    Interval::new(interval.lower.max(0.0), interval.upper.min(1.0), interval.level)
}

/// The warning for a jackknife that failed.
pub(crate) fn unclustered(what: &str, error: &Error) -> Warning {
    let message = format!(
        "{what} may be too narrow: the allowance for clustering refits without each fifth of the history, and that fails ({error})"
    );
    Warning::new(WarningKind::DoubtfulInference, message)
}

/// Repeats all three steps of the estimator on other sets of blocks.
pub(crate) struct Refitter<'a> {
    margins: &'a [Margin; 2],
    refits: [GevRefit; 2],
}

impl<'a> Refitter<'a> {
    pub(crate) fn new(margins: &'a [Margin; 2]) -> Self {
        Self { margins, refits: margins.each_ref().map(Margin::refit) }
    }

    fn blocks(&self) -> usize {
        self.margins[0].maxima.len()
    }

    fn chi_of(&self, blocks: impl Iterator<Item = usize>) -> Result<f64> {
        Cancel::check()?;
        let [own, market] = self.margins;
        let (mut x, mut y): (Vec<_>, Vec<_>) =
            blocks.map(|block| (own.maxima[block], market.maxima[block])).unzip();
        self.refits[0].to_log_frechet(&mut x)?;
        self.refits[1].to_log_frechet(&mut y)?;
        dependence::fit(&x, &y).map(dependence::chi)
    }

    /// The percentile interval of the stationary bootstrap.
    pub(crate) fn bootstrap(
        &self,
        resampling: Resampling,
        level: f64,
        warnings: &mut Vec<Warning>,
    ) -> Result<Interval> {
        let replicate = |index: usize| {
            let mut rng = random::stream(resampling.seed, index as u64);
            self.chi_of(stationary_rows(self.blocks(), resampling.mean_block, &mut rng))
        };
        let replicates = (0..resampling.resamples).into_par_iter().map(replicate).collect();
        Ok(percentile_interval(&successes(replicates, warnings)?, level))
    }

    pub(crate) fn jackknife(&self) -> Result<BlockSums> {
        let [sums] = BlockSums::jackknife(self.blocks(), |left_out| {
            Ok([self.chi_of((0..left_out.start).chain(left_out.end..self.blocks()))?])
        })?;
        Ok(sums)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Resampling {
    pub(crate) resamples: usize,
    pub(crate) mean_block: f64,
    pub(crate) seed: u64,
}
