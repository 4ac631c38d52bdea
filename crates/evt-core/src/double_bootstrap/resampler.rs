//! The double bootstrap's criterion over many resamples, in vector lanes and without a sort.

use crate::internal::numerics::vector;
use crate::internal::sampling::random::{self, child_seed, counted_bits, open_unit};
use crate::tail_sample::SMALL_K;
use crate::{Cancel, Result};
use ndarray_rand::rand_distr::{Distribution, Gamma};
use rayon::prelude::*;

/// Resamples that advance together, one in each vector lane.
const BATCH: usize = 16;
/// Batches in one task. It is fixed, so that sums are taken in the same order on any number of threads.
const TASK: usize = 8;

/// Draws resamples in sorted order: the partial sums of exponentials, over their total, are sorted uniforms.
pub(super) struct Resampler<'a> {
    /// The descending logs of the positive losses, then NaN.
    pub(super) logs: &'a [f64],
    pub(super) n: usize,
    pub(super) size: usize,
    pub(super) seed: u64,
}

impl Resampler<'_> {
    /// The order statistics to draw: the expected number of positive ones. Some resample runs out before.
    fn depth(&self) -> usize {
        (self.size * (self.logs.len() - 1)).div_ceil(self.n).min(self.size)
    }

    pub(super) fn best_k(&self, resamples: usize) -> Result<Option<usize>> {
        let task = |task: usize| {
            let mut criterion = vec![0.0; self.depth()];
            let mut sums = vec![[0.0; BATCH]; self.depth()];
            for first in (task * TASK * BATCH..resamples).step_by(BATCH).take(TASK) {
                let to_rank = self.draw(first, &mut sums);
                add_criterion(self.logs, &sums, &to_rank, (resamples - first).min(BATCH), &mut criterion);
            }
            criterion
        };
        let mut total = vec![0.0; self.depth()];
        let tasks: Vec<_> = (0..resamples.div_ceil(TASK * BATCH)).collect();
        for wave in tasks.chunks(64) {
            Cancel::check()?;
            for part in wave.par_iter().map(|&index| task(index)).collect::<Vec<_>>() {
                total.iter_mut().zip(part).for_each(|(total, part)| *total += part);
            }
        }
        Ok((SMALL_K..total.len())
            .take_while(|&k| !total[k].is_nan())
            .min_by(|&a, &b| total[a].total_cmp(&total[b])))
    }

    /// Fills in the partial sums of a batch, and gives the factors that turn them into ranks.
    fn draw(&self, first: usize, sums: &mut [[f64; BATCH]]) -> [f64; BATCH] {
        let key = child_seed(self.seed, first as u64);
        let drawn = exponential_sums(key, sums);
        let mut rng = random::stream(key, 0);
        let undrawn = Gamma::new((self.size + 1 - sums.len()) as f64, 1.0).ok();
        std::array::from_fn(|lane| {
            let rest = undrawn.map_or(0.0, |law| law.sample(&mut rng));
            self.n as f64 / (drawn[lane] + rest)
        })
    }
}

crate::vectorised! {
    /// Fills each lane with partial sums of unit exponentials, and gives the last ones.
    fn exponential_sums(key: u64, sums: &mut [[f64; BATCH]]) -> [f64; BATCH] {
        let mut spacings = [0f32; STRIP * BATCH];
        let mut total = [0.0; BATCH];
        for (strip, sums) in sums.chunks_mut(STRIP).enumerate() {
            // Each half of a 64-bit word gives a spacing, in single precision.
            let (low, high) = spacings.split_at_mut(STRIP * BATCH / 2);
            for (index, (low, high)) in low.iter_mut().zip(high).enumerate() {
                let bits = counted_bits(key, (strip * STRIP * BATCH + index) as u64);
                (*low, *high) = (open_unit(bits as u32), open_unit((bits >> 32) as u32));
            }
            spacings.iter_mut().for_each(|spacing| *spacing = -vector::ln_single(*spacing));
            let mut running = total;
            for (row, spacings) in sums.iter_mut().zip(spacings.as_chunks::<BATCH>().0) {
                for ((sum, running), &spacing) in row.iter_mut().zip(&mut running).zip(spacings) {
                    *running += f64::from(spacing);
                    *sum = *running;
                }
            }
            total = running;
        }
        total
    }
}

/// Order statistics that are drawn or looked up at a time, few enough to stay in the nearest cache.
const STRIP: usize = 32;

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
    /// Adds (M2 - 2 M1^2)^2 of the first `used` lanes at each k.
    fn add_criterion(logs: &[f64], sums: &[[f64; BATCH]], to_rank: &[f64; BATCH], used: usize, criterion: &mut [f64]) {
        let (last, to_rank) = ((logs.len() - 1) as u32, [*to_rank; STRIP]);
        let (mut first, mut second) = ([0.0; BATCH], [0.0; BATCH]);
        let (mut ranks, mut thresholds) = ([[0; BATCH]; STRIP], [[0.0; BATCH]; STRIP]);
        for (strip, (sums, criterion)) in sums.chunks(STRIP).zip(criterion.chunks_mut(STRIP)).enumerate() {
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
                *criterion += vector::total(squares);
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

    /// The sorted draws must have the law of a resample that is drawn plainly and then sorted.
    #[test]
    fn the_criterion_matches_plain_resampling() {
        const RESAMPLES: usize = 8000;
        let (n, size) = (400, 200);
        let logs: Vec<_> = (1..=200)
            .map(|rank| -f64::from(rank).ln() / 3.0 - f64::from(rank) / 200.0)
            .chain([f64::NAN])
            .collect();
        let resampler = Resampler { logs: &logs, n, size, seed: 5 };
        let mut fast = vec![0.0; resampler.depth()];
        let mut sums = vec![[0.0; BATCH]; resampler.depth()];
        for first in (0..RESAMPLES).step_by(BATCH) {
            let to_rank = resampler.draw(first, &mut sums);
            add_criterion(&logs, &sums, &to_rank, BATCH, &mut fast);
        }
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
