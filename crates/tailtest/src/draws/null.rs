//! Draws from the null distribution of the statistics, straight from the sparse exceedance matrix.
//!
//! A draw gives each day a random multiplier, and sums each series' multipliers over its exceedances.
//! Sixteen draws share a cache line, and one table of multipliers serves every matrix.

use super::matrix::ExceedanceMatrix;
use crate::statistics::Pair;
use evt_core::rand::Rng;
use evt_core::rand_distr::Distribution;

/// The draws of one round.
pub(super) const LANES: usize = 16;

/// One number for each draw of a round. Single precision is far finer than the simulation error.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes(pub(super) [f32; LANES]);

/// A longer table starts with a shorter one, so a window's draws do not depend on its neighbours.
pub(super) fn multipliers(law: impl Distribution<f32>, rows: usize, mut rng: impl Rng) -> Vec<Lanes> {
    (0..rows).map(|_| Lanes(std::array::from_fn(|_| rng.sample(&law)))).collect()
}

#[inline(always)]
fn column_sum(column: &[u32], table: &[Lanes]) -> [f32; LANES] {
    #[inline(always)]
    fn add(sum: &mut [f32; LANES], terms: &[f32; LANES]) {
        for lane in 0..LANES {
            sum[lane] += terms[lane];
        }
    }
    // Two running sums hide the latency of an addition.
    let (mut even, mut odd) = ([0.0; LANES], [0.0; LANES]);
    let (fours, rest) = column.as_chunks::<4>();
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
    range: [f32; LANES],
    mean: [f32; LANES],
    distance: [f32; LANES],
    market: [f32; LANES],
}

#[inline(always)]
fn dispersion(matrix: &ExceedanceMatrix, table: &[Lanes], weight: impl Fn(&[u32]) -> f32) -> Dispersion {
    let mut market = [1.0; LANES];
    if let Some(column) = &matrix.market {
        market = column_sum(column, table).map(|sum| sum * weight(column));
    }
    let (mut least, mut most) = ([f32::INFINITY; LANES], [f32::NEG_INFINITY; LANES]);
    let (mut total, mut distance) = ([0.0; LANES], [0.0; LANES]);
    for column in &matrix.assets {
        let (sums, weight) = (column_sum(column, table), weight(column));
        for lane in 0..LANES {
            let value = sums[lane] * weight;
            least[lane] = if value < least[lane] { value } else { least[lane] };
            most[lane] = if value > most[lane] { value } else { most[lane] };
            total[lane] += value;
            distance[lane] += (value - market[lane]) * (value - market[lane]);
        }
    }
    let range = std::array::from_fn(|lane| most[lane] - least[lane]);
    Dispersion { range, mean: total.map(|total| total / matrix.assets.len() as f32), distance, market }
}

evt_core::vectorised! {
    /// The limit: the sums over sqrt(k) are normal with covariance tau.
    pub(super) fn gaussian_null(matrix: &ExceedanceMatrix, normal: &[Lanes]) -> Pair<Lanes> {
        let weight = (matrix.k as f32).sqrt().recip();
        let spread = dispersion(matrix, normal, |_| weight);
        Pair { minmax: Lanes(spread.range), benchmark: Lanes(spread.distance) }
    }
}

evt_core::vectorised! {
    /// The shape statistics of means of exponentials, which is what Hill's gammas are under Pareto tails.
    pub(super) fn finite_null(matrix: &ExceedanceMatrix, exponential: &[Lanes]) -> Pair<Lanes> {
        let k = matrix.k as f32;
        let spread = dispersion(matrix, exponential, |column| (column.len() as f32).recip());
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
    use crate::exceedances::Exceedances;
    use approx::assert_relative_eq;
    use evt_core::internal::numerics::stats;
    use evt_core::internal::sampling::random;
    use evt_core::rand_distr::Exp1;
    use ndarray::{Array1, Array2};

    #[test]
    fn sparse_draws_match_the_dense_product() {
        let panel = SimulationDesign::shared_index(3.0, 0.3).assets(9).days(300).generate(1).unwrap();
        let matrix = ExceedanceMatrix::new(&Exceedances::new(&panel, 0..300, Some(9), 23.into()).unwrap());
        let columns: Vec<_> = matrix.assets.iter().chain(&matrix.market).collect();
        let dense = Array2::from_shape_fn((matrix.rows, 10), |(day, j)| {
            f64::from(columns[j].contains(&(day as u32)))
        });
        let table = multipliers(Exp1, matrix.rows, random::stream(1, 0));
        let (gaussian, finite) = (gaussian_null(&matrix, &table), finite_null(&matrix, &table));
        for lane in 0..LANES {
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
