//! The order of the markets on one draw, and its spread over the resamples.

use super::FiveNumbers;
use super::market::Score;
use crate::PerMeasure;
use evt_core::internal::numerics::stats;
use evt_core::internal::sampling::resample::percentile_interval;
use evt_core::{Interval, SpaFit};
use std::array::from_fn;

/// What is kept of one draw.
pub(super) struct Standings {
    /// Each market's, by the benchmark.
    pub(super) ranks: Vec<f64>,
    /// For each entrant and measure.
    pub(super) correlations: Vec<[Option<f64>; 3]>,
}

impl Standings {
    pub(super) fn new(scores: &[Score]) -> Self {
        let by_measure: [_; 3] = from_fn(|measure| ranks_by(scores, |score| score.measures[measure]));
        let entrants = 0..scores[0].alphas.len();
        let mut by_entrant: Vec<_> =
            entrants.map(|entrant| ranks_by(scores, |score| score.alphas[entrant])).collect();
        let correlate = |ranks: &Vec<f64>| from_fn(|measure| stats::correlation(ranks, &by_measure[measure]));
        Self { correlations: by_entrant.iter().map(correlate).collect(), ranks: by_entrant.swap_remove(0) }
    }

    /// The benchmark's loss less each rival's. An estimator that cannot tell markets apart tracks nothing.
    fn advantages(&self, measure: usize) -> Vec<f64> {
        let loss = |rho: &[Option<f64>; 3]| (1.0 - rho[measure].unwrap_or(0.0).abs()).powi(2);
        self.correlations[1..].iter().map(|rival| loss(&self.correlations[0]) - loss(rival)).collect()
    }
}

fn ranks_by(scores: &[Score], value: impl Fn(&Score) -> f64) -> Vec<f64> {
    stats::ranks(&scores.iter().map(value).collect::<Vec<_>>())
}

/// The standings on the data and on each resample.
pub(super) struct Replicated {
    pub(super) observed: Standings,
    pub(super) resampled: Vec<Standings>,
}

impl Replicated {
    /// The percentile interval, widened to whole ranks and to include the rank itself.
    pub(super) fn rank_interval(&self, market: usize, level: f64) -> Interval {
        let rank = self.observed.ranks[market];
        let ranks: Vec<_> = self.resampled.iter().map(|draw| draw.ranks[market]).collect();
        let Interval { lower, upper, .. } = percentile_interval(&ranks, level);
        Interval::new(lower.min(rank).floor(), upper.max(rank).ceil(), level)
    }

    pub(super) fn correlation_spread(&self, entrant: usize) -> PerMeasure<Option<FiveNumbers>> {
        PerMeasure::from_array(from_fn(|measure| {
            let defined = self.resampled.iter().filter_map(|draw| draw.correlations[entrant][measure]);
            FiveNumbers::of(&defined.collect::<Vec<_>>())
        }))
    }

    /// Whether any rival tracks each measure better than the benchmark, on a panel of this many rows.
    pub(super) fn spa_tests(&self, rows: usize) -> PerMeasure<SpaFit> {
        PerMeasure::from_array(from_fn(|measure| {
            let draws: Vec<_> = self.resampled.iter().map(|draw| draw.advantages(measure)).collect();
            SpaFit::from_statistics(&self.observed.advantages(measure), &draws, rows)
        }))
    }
}
