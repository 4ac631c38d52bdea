//! The order of the markets on one draw, and its spread over the resamples.

use super::FiveNumbers;
use super::market::Score;
use crate::PerMeasure;
use evt_core::internal::numerics::stats;
use evt_core::{Cancel, Interval, Result, SpaFit};
use rayon::prelude::*;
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
    /// Each market's ranks, less those of the markets that are surely heavier or surely lighter.
    ///
    /// The percentiles of a market's own resampled ranks would be too narrow where markets are nearly tied,
    /// because noise spreads their estimates and the resamples take that spread for real.
    pub(super) fn rank_intervals(&self, level: f64) -> Result<Vec<Interval>> {
        let ranks = &self.observed.ranks;
        // Ranks are halves of small integers, which single precision holds exactly.
        let resampled_ranks = |market| self.resampled.iter().map(|draw| draw.ranks[market] as f32).collect();
        let resampled: Vec<Vec<f32>> = (0..ranks.len()).map(resampled_ranks).collect();
        let most_reversals = ((1.0 - level) / 2.0 * self.resampled.len() as f64) as u32;
        let surely_precedes = |first: usize, second: usize| {
            ranks[first] < ranks[second] && reversals(&resampled[first], &resampled[second]) <= most_reversals
        };
        let interval = |market: usize| {
            Cancel::check()?;
            let heavier = (0..ranks.len()).filter(|&other| surely_precedes(other, market)).count();
            let lighter = (0..ranks.len()).filter(|&other| surely_precedes(market, other)).count();
            Ok(Interval::new((1 + heavier) as f64, (ranks.len() - lighter) as f64, level))
        };
        (0..ranks.len()).into_par_iter().map(interval).collect()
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

/// The resamples in which the first market does not precede the second.
fn reversals(first: &[f32], second: &[f32]) -> u32 {
    first.iter().zip(second).map(|(first, second)| u32::from(first >= second)).sum()
}
