//! The double bootstrap's criterion over many resamples, in vector lanes and without a sort.

use super::spacings::{self, BATCH, STRIP};
use crate::internal::numerics::vector;
use crate::internal::sampling::random::{self, child_seed};
use crate::tail_sample::SMALL_K;
use crate::{Cancel, Result};
use ndarray_rand::rand_distr::{Distribution, Gamma};
use rayon::prelude::*;
use std::ops::Range;

/// The most batches whose criteria are in memory at once.
const WAVE: usize = 64;
/// The best k usually lies in the first of this many parts of the positive losses.
const PARTS: usize = 8;

/// Draws resamples in sorted order: the partial sums of exponentials, over their total, are sorted uniforms.
pub(super) struct Resampler<'a> {
    /// The descending logs of the positive losses, then NaN.
    pub(super) logs: &'a [f64],
    pub(super) n: usize,
    pub(super) size: usize,
    pub(super) resamples: usize,
    pub(super) seed: u64,
}

impl Resampler<'_> {
    /// The order statistics to draw: the expected number of positive ones. Some resample runs out before.
    fn depth(&self) -> usize {
        (self.size * (self.logs.len() - 1)).div_ceil(self.n).min(self.size)
    }

    /// The k at which the criterion, summed over all resamples, is least.
    ///
    /// The small k get every resample first. A sum of squares only grows, so a larger k drops out as soon as
    /// its sum passes their best, which for most takes one batch.
    pub(super) fn best_k(&self) -> Result<Option<usize>> {
        let (depth, batches) = (self.depth(), self.resamples.div_ceil(BATCH));
        let mut near = vec![0.0; (depth / PARTS).max(SMALL_K + 1).min(depth)];
        self.add_batches(0..batches, &mut near)?;
        let Some(best) = least(&near) else { return Ok(None) };

        let (mut all, mut done) = (vec![0.0; depth], 0);
        while done < batches {
            let next = (done + 1 + done / 2).min(batches);
            self.add_batches(done..next, &mut all)?;
            match all[near.len()..].iter().rposition(|&sum| sum < near[best]) {
                Some(last_rival) => all.truncate(near.len() + last_rival + 1),
                None => return Ok(Some(best)),
            }
            done = next;
        }
        Ok(least(&all))
    }

    /// Adds the batches in their order, so that the number of threads changes nothing.
    fn add_batches(&self, batches: Range<usize>, total: &mut [f64]) -> Result<()> {
        for wave in Vec::from_iter(batches).chunks(WAVE) {
            Cancel::check()?;
            let parts: Vec<_> = wave.par_iter().map(|&batch| self.criterion(batch, total.len())).collect();
            for part in parts {
                total.iter_mut().zip(part).for_each(|(total, part)| *total += part);
            }
        }
        Ok(())
    }

    /// One batch's criterion at each k below `count`.
    fn criterion(&self, batch: usize, count: usize) -> Vec<f64> {
        let first = batch * BATCH;
        let key = child_seed(self.seed, first as u64);
        let mut criterion = vec![0.0; count];
        write_criterion(
            self.logs,
            key,
            &self.rank_factors(key),
            (self.resamples - first).min(BATCH),
            &mut criterion,
        );
        criterion
    }

    /// What turns each resample's partial sums into ranks.
    fn rank_factors(&self, key: u64) -> [f64; BATCH] {
        let mut rng = random::stream(key, 0);
        let undrawn = Gamma::new((self.size + 1 - self.depth()) as f64, 1.0).ok();
        spacings::totals(key, self.depth()).map(|drawn| {
            let rest = undrawn.map_or(0.0, |gamma| gamma.sample(&mut rng));
            self.n as f64 / (drawn + rest)
        })
    }
}

/// Among the k whose threshold is positive in every resample.
fn least(criterion: &[f64]) -> Option<usize> {
    let candidates = (SMALL_K..criterion.len()).take_while(|&k| !criterion[k].is_nan());
    candidates.min_by(|&a, &b| criterion[a].total_cmp(&criterion[b]))
}

/// Processors load scattered values faster one by one than with their gather instructions, which a
/// vectorised function would use.
#[inline(never)]
fn look_up(logs: &[f64], ranks: &[[u32; BATCH]; STRIP], values: &mut [[f64; BATCH]; STRIP]) {
    for (values, ranks) in values.iter_mut().zip(ranks) {
        for lane in 0..BATCH {
            values[lane] = logs[ranks[lane] as usize];
        }
    }
}

crate::vectorised! {
    /// Writes the sum of (M2 - 2 M1^2)^2 over the first `used` lanes at each k.
    fn write_criterion(logs: &[f64], key: u64, to_rank: &[f64; BATCH], used: usize, criterion: &mut [f64]) {
        let (last, to_rank) = ((logs.len() - 1) as u32, [*to_rank; STRIP]);
        let (mut first, mut second) = ([0.0; BATCH], [0.0; BATCH]);
        let (mut ranks, mut thresholds, mut sums) = ([[0; BATCH]; STRIP], [[0.0; BATCH]; STRIP], [[0.0; BATCH]; STRIP]);
        for (strip, criterion) in criterion.chunks_mut(STRIP).enumerate() {
            spacings::advance(key, strip, &mut sums);
            for ((rank, sum), factor) in ranks.as_flattened_mut().iter_mut().zip(sums.as_flattened()).zip(to_rank.as_flattened()) {
                *rank = vector::floor_index(sum * factor).min(last);
            }
            look_up(logs, &ranks, &mut thresholds);
            for (offset, (thresholds, criterion)) in thresholds.iter().zip(criterion).enumerate() {
                let share = 1.0 / (strip * STRIP + offset).max(1) as f64;
                let mut squares = [0.0; BATCH];
                for lane in 0..BATCH {
                    let (threshold, mean) = (thresholds[lane], first[lane] * share);
                    // M2 is the variance of the logs plus M1 squared.
                    let gap = second[lane] * share - mean * mean - (mean - threshold) * (mean - threshold);
                    squares[lane] = if lane < used { gap * gap } else { 0.0 };
                    first[lane] += threshold;
                    second[lane] += threshold * threshold;
                }
                *criterion = vector::total(squares);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::internal::numerics::stats;
    use crate::rand::Rng;

    fn plain_criterion(descending: &[f64], k: usize) -> f64 {
        let moment =
            |power| descending[..k].iter().map(|x| (x - descending[k]).powi(power)).sum::<f64>() / k as f64;
        (moment(2) - 2.0 * moment(1).powi(2)).powi(2)
    }

    #[test]
    fn dropping_rivals_early_finds_the_least_of_the_whole_criterion() {
        let mut found = Vec::new();
        // The less the logs bend, the larger the best k.
        for (seed, bend) in (0..).zip([0.0, 0.1, 1.0, 4.0].repeat(5)) {
            let log = |rank: i32| -f64::from(rank).ln() / 3.0 - bend * f64::from(rank) / 900.0;
            let logs: Vec<_> = (1..=900).map(log).chain([f64::NAN]).collect();
            let resampler = Resampler { logs: &logs, n: 2000, size: 1000, resamples: 210, seed };
            let mut whole = vec![0.0; resampler.depth()];
            resampler.add_batches(0..14, &mut whole).unwrap();
            assert_eq!(resampler.best_k().unwrap(), least(&whole));
            found.push(least(&whole).is_some_and(|k| k > whole.len() / PARTS));
        }
        assert!(found.contains(&true) && found.contains(&false));
    }

    /// The sorted draws must have the distribution of a resample that is drawn plainly and then sorted.
    #[test]
    fn the_criterion_matches_plain_resampling() {
        const RESAMPLES: usize = 8000;
        let (n, size) = (400, 200);
        let logs: Vec<_> = (1..=200)
            .map(|rank| -f64::from(rank).ln() / 3.0 - f64::from(rank) / 200.0)
            .chain([f64::NAN])
            .collect();
        let resampler = Resampler { logs: &logs, n, size, resamples: RESAMPLES, seed: 5 };
        let mut fast = vec![0.0; resampler.depth()];
        resampler.add_batches(0..RESAMPLES / BATCH, &mut fast).unwrap();
        let mut rng = random::stream(6, 0);
        for k in [10, 25, 60] {
            let mut one = || {
                let ranks = (0..size).map(|_| rng.random_range(0..n)).filter(|&rank| rank < 200);
                let mut resample = stats::sorted(&ranks.map(|rank| logs[rank]).collect::<Vec<_>>());
                resample.reverse();
                plain_criterion(&resample, k)
            };
            let plain: Vec<_> = (0..RESAMPLES).map(|_| one()).collect();
            let error = stats::deviation(&plain) * (2.0 / RESAMPLES as f64).sqrt();
            assert!((fast[k] / RESAMPLES as f64 - stats::mean(&plain)).abs() < 4.0 * error, "k = {k}");
        }
    }
}
