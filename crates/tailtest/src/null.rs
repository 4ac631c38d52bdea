//! Draws from the null law of the statistics, straight from the sparse exceedance matrix.
//!
//! A draw gives each day a random multiplier, and sums each series' multipliers over its exceedances.
//! Sixteen draws share a cache line, and one block of multipliers serves every window.

use crate::Calibration;
use crate::exceedances::{Column, Exceedances};
use crate::statistics::{Pair, Tests};
use evt_core::internal::sampling::random;
use evt_core::rand::Rng;
use evt_core::rand_distr::{Distribution, Exp1, StandardNormal};
use rayon::prelude::*;

pub(crate) const BLOCK: usize = 16;

/// One number for each draw of a block. Single precision is far finer than the simulation error.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f32; BLOCK]);

/// For each window, how many of the draws reach each observed statistic. `finished` is called for each block.
pub(crate) fn count_exceeding(
    windows: &[(&Exceedances, Tests<f64>)],
    calibration: Calibration,
    draws: usize,
    seed: u64,
    finished: &(impl Fn() + Sync),
) -> Vec<Tests<usize>> {
    let days = windows.iter().map(|(window, _)| window.active_days).max().unwrap_or(0);
    let none = || vec![Tests::<usize>::default(); windows.len()];
    let add_block = |mut counts: Vec<Tests<usize>>, block: usize| {
        let used = (draws - block * BLOCK).min(BLOCK);
        let normal = multipliers(StandardNormal, days, seed, 2 * block);
        let exponential =
            (calibration == Calibration::Finite).then(|| multipliers(Exp1, days, seed, 2 * block + 1));
        let tally = |counts: &mut Pair<usize>, null: &Pair<Lanes>, observed: Pair<f64>| {
            let reaching = |null: &Lanes, observed| {
                null.0[..used].iter().filter(|&&draw| f64::from(draw) >= observed).count()
            };
            counts.minmax += reaching(&null.minmax, observed.minmax);
            counts.benchmark += reaching(&null.benchmark, observed.benchmark);
        };
        // One table at a time, so that it stays in the nearest cache.
        for (counts, (window, observed)) in counts.iter_mut().zip(windows) {
            let null = gaussian_null(window, &normal);
            tally(&mut counts.risk, &null, observed.risk);
            if exponential.is_none() {
                tally(&mut counts.shape, &null, observed.shape);
            }
        }
        if let Some(exponential) = &exponential {
            for (counts, (window, observed)) in counts.iter_mut().zip(windows) {
                tally(&mut counts.shape, &finite_null(window, exponential), observed.shape);
            }
        }
        finished();
        counts
    };
    let merge = |mut totals: Vec<Tests<usize>>, parts: Vec<Tests<usize>>| {
        for (total, part) in totals.iter_mut().zip(parts) {
            for (total, part) in [(&mut total.shape, part.shape), (&mut total.risk, part.risk)] {
                total.minmax += part.minmax;
                total.benchmark += part.benchmark;
            }
        }
        totals
    };
    (0..draws.div_ceil(BLOCK)).into_par_iter().fold(none, add_block).reduce(none, merge)
}

/// A longer table starts with a shorter one, so a window's draws do not depend on its neighbours.
fn multipliers(law: impl Distribution<f32>, days: usize, seed: u64, stream: usize) -> Vec<Lanes> {
    let mut rng = random::stream(seed, stream as u64);
    (0..days).map(|_| Lanes(std::array::from_fn(|_| rng.sample(&law)))).collect()
}

#[inline(always)]
fn column_sum(column: &Column, table: &[Lanes]) -> [f32; BLOCK] {
    #[inline(always)]
    fn add(sum: &mut [f32; BLOCK], terms: &[f32; BLOCK]) {
        for lane in 0..BLOCK {
            sum[lane] += terms[lane];
        }
    }
    // Two running sums hide the latency of an addition.
    let (mut even, mut odd) = ([0.0; BLOCK], [0.0; BLOCK]);
    let (fours, rest) = column.days.as_chunks::<4>();
    for days in fours {
        add(&mut even, &table[days[0] as usize].0);
        add(&mut odd, &table[days[1] as usize].0);
        add(&mut even, &table[days[2] as usize].0);
        add(&mut odd, &table[days[3] as usize].0);
    }
    for &day in rest {
        add(&mut odd, &table[day as usize].0);
    }
    add(&mut even, &odd);
    even
}

/// Over the assets' sums, each times its `weight`: the range, the mean, and the squared distance from the market's.
struct Dispersion {
    range: [f32; BLOCK],
    mean: [f32; BLOCK],
    distance: [f32; BLOCK],
    market: [f32; BLOCK],
}

#[inline(always)]
fn dispersion(window: &Exceedances, table: &[Lanes], weight: impl Fn(&Column) -> f32) -> Dispersion {
    let mut market = [1.0; BLOCK];
    if let Some(column) = &window.market {
        market = column_sum(column, table).map(|sum| sum * weight(column));
    }
    let (mut least, mut most) = ([f32::INFINITY; BLOCK], [f32::NEG_INFINITY; BLOCK]);
    let (mut total, mut distance) = ([0.0; BLOCK], [0.0; BLOCK]);
    for column in &window.assets {
        let (sums, weight) = (column_sum(column, table), weight(column));
        for lane in 0..BLOCK {
            let value = sums[lane] * weight;
            least[lane] = if value < least[lane] { value } else { least[lane] };
            most[lane] = if value > most[lane] { value } else { most[lane] };
            total[lane] += value;
            distance[lane] += (value - market[lane]) * (value - market[lane]);
        }
    }
    let range = std::array::from_fn(|lane| most[lane] - least[lane]);
    Dispersion { range, mean: total.map(|total| total / window.assets.len() as f32), distance, market }
}

evt_core::vectorised! {
    /// The limit law: the sums over sqrt(k) are normal with covariance tau.
    fn gaussian_null(window: &Exceedances, normal: &[Lanes]) -> Pair<Lanes> {
        let weight = (window.k as f32).sqrt().recip();
        let spread = dispersion(window, normal, |_| weight);
        Pair { minmax: Lanes(spread.range), benchmark: Lanes(spread.distance) }
    }
}

evt_core::vectorised! {
    /// The shape statistics of means of exponentials, which is what Hill's gammas are under Pareto tails.
    fn finite_null(window: &Exceedances, exponential: &[Lanes]) -> Pair<Lanes> {
        let k = window.k as f32;
        let spread = dispersion(window, exponential, |column| (column.days.len() as f32).recip());
        Pair {
            minmax: Lanes(std::array::from_fn(|lane| k.sqrt() * spread.range[lane] / spread.mean[lane])),
            benchmark: Lanes(std::array::from_fn(|lane| k * spread.distance[lane] / (spread.market[lane] * spread.market[lane]))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SimulationDesign;
    use approx::assert_relative_eq;
    use evt_core::internal::numerics::stats;
    use ndarray::{Array1, Array2};

    #[test]
    fn sparse_draws_match_the_dense_product() {
        let panel = SimulationDesign::shared_index(3.0, 0.3).assets(9).days(300).generate(1).unwrap();
        let window = Exceedances::new(&panel, 0..300, Some(9), 23.into()).unwrap();
        let columns: Vec<_> = window.columns().collect();
        let dense = Array2::from_shape_fn((window.active_days, 10), |(day, j)| {
            f64::from(columns[j].days.contains(&(day as u32)))
        });
        let table = multipliers(Exp1, window.active_days, 1, 0);
        let (gaussian, finite) = (gaussian_null(&window, &table), finite_null(&window, &table));
        for lane in 0..BLOCK {
            let sums =
                table.iter().map(|row| f64::from(row.0[lane])).collect::<Array1<_>>().dot(&dense).to_vec();
            let (least, most) = stats::extremes(&sums[..9]);
            let distance: f64 = sums[..9].iter().map(|sum| (sum - sums[9]).powi(2)).sum();
            for (fast, plain) in [
                (gaussian.minmax, (most - least) / 23f64.sqrt()),
                (gaussian.benchmark, distance / 23.0),
                (finite.minmax, 23f64.sqrt() * (most - least) / stats::mean(&sums[..9])),
                (finite.benchmark, 23.0 * distance / sums[9].powi(2)),
            ] {
                assert_relative_eq!(f64::from(fast.0[lane]), plain, max_relative = 1e-5);
            }
        }
    }
}
