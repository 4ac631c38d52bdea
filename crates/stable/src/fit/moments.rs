//! The empirical characteristic function at equally spaced frequencies, and its covariance.

use super::Parameters;
use super::wave::{Wave, cos_sin};
use crate::sample::Sample;
use evt_core::internal::numerics::linalg::Matrix;
use evt_core::internal::numerics::vector;
use std::array::from_fn;
use std::f64::consts::TAU;

pub(super) const FREQUENCIES: usize = 10;
/// The first frequency and the step between them, on standardised returns.
pub(super) const SPACING: f64 = 0.2;
/// A cosine and then a sine for each frequency.
pub(super) const MOMENTS: usize = 2 * FREQUENCIES;
const BLOCK: usize = 32;

/// The moments of the standardised sample.
pub(super) fn means(sample: &Sample) -> [f64; MOMENTS] {
    let (centre, spread) = sample.centre_and_spread();
    let (highest_frequency, turns) = (FREQUENCIES as f64 * SPACING / spread, SPACING / (TAU * spread));
    let (values, counts) = (sample.values(), sample.counts());
    let sums = match sample.bins().and_then(|bins| bins.condense(values, counts, highest_frequency)) {
        Some(condensed) => harmonic_sums(&condensed.points, &condensed.weights, centre, turns),
        None => harmonic_sums(values, counts, centre, turns),
    };
    from_fn(|i| sums[i / 2][i % 2] / sample.len() as f64)
}

evt_core::vectorised! {
    /// The covariance of the moments of one draw from this stable distribution.
    pub(super) fn stable_covariance(point: Parameters) -> Matrix<MOMENTS> {
        let wave = Wave::<{ 2 * FREQUENCIES }>::new(point);
        covariance(from_fn(|k| if k == 0 { [1.0, 0.0] } else { [wave.real[k - 1], wave.imaginary[k - 1]] }))
    }
}

/// The same for any distribution, from its characteristic function at each multiple of the spacing.
fn covariance(at: [[f64; 2]; 2 * FREQUENCIES + 1]) -> Matrix<MOMENTS> {
    // A product of two sines or cosines is a sum of two, at the sum and the gap of their frequencies.
    let mut covariance = [[0.0; MOMENTS]; MOMENTS];
    for high in 0..FREQUENCIES {
        for low in 0..=high {
            let ([cos_sum, sin_sum], [cos_gap, sin_gap]) = (at[high + low + 2], at[high - low]);
            let twice_products =
                [[cos_gap + cos_sum, sin_sum - sin_gap], [sin_sum + sin_gap, cos_gap - cos_sum]];
            for (first, second) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let cell = 0.5 * twice_products[first][second] - at[high + 1][first] * at[low + 1][second];
                covariance[2 * high + first][2 * low + second] = cell;
                covariance[2 * low + second][2 * high + first] = cell;
            }
        }
    }
    covariance
}

evt_core::vectorised! {
    /// The weighted sums of cosines and sines, each harmonic from the two before it.
    fn harmonic_sums(values: &[f64], counts: &[f64], centre: f64, turns: f64) -> [[f64; 2]; FREQUENCIES] {
        let mut sums = [[[0.0; BLOCK]; 2]; FREQUENCIES];
        for (values, counts) in values.chunks(BLOCK).zip(counts.chunks(BLOCK)) {
            let (mut twice_cos, mut before, mut now) = ([0.0; BLOCK], [[0.0; BLOCK]; 2], [[0.0; BLOCK]; 2]);
            for (lane, (value, &count)) in values.iter().zip(counts).enumerate() {
                let (cos, sin) = cos_sin((value - centre) * turns);
                (twice_cos[lane], before[0][lane]) = (2.0 * cos, count);
                (now[0][lane], now[1][lane]) = (count * cos, count * sin);
            }
            for part in 0..2 {
                let (mut even, mut odd) = (before[part], now[part]);
                for [odd_sum, even_sum] in sums.as_chunks_mut().0 {
                    for lane in 0..BLOCK {
                        odd_sum[part][lane] += odd[lane];
                        even[lane] = twice_cos[lane] * odd[lane] - even[lane];
                        even_sum[part][lane] += even[lane];
                        odd[lane] = twice_cos[lane] * even[lane] - odd[lane];
                    }
                }
            }
        }
        let mut totals = [[0.0; 2]; FREQUENCIES];
        for (total, lanes) in totals.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
            *total = vector::total(*lanes);
        }
        totals
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;
    use evt_core::internal::numerics::stats;
    use ndarray::Array1;

    #[test]
    fn the_recurrence_gives_the_plain_means_and_covariance() {
        let returns = Array1::from_shape_fn(333, |i| (i as f64).tan());
        let sample = Sample::new(&returns).unwrap();
        let (centre, spread) = sample.centre_and_spread();
        let columns: [Vec<f64>; MOMENTS] = from_fn(|i| {
            let angles = returns.iter().map(|x| (i / 2 + 1) as f64 * SPACING * (x - centre) / spread);
            angles.map(if i % 2 == 0 { f64::cos } else { f64::sin }).collect()
        });
        let mean_of =
            |wave: fn(f64) -> f64, t: f64| returns.mapv(|x| wave(t * (x - centre) / spread)).sum() / 333.0;
        for (i, row) in
            covariance(from_fn(|k| [f64::cos, f64::sin].map(|wave| mean_of(wave, k as f64 * SPACING))))
                .iter()
                .enumerate()
        {
            assert_abs_diff_eq!(means(&sample)[i], stats::mean(&columns[i]), epsilon = 1e-12);
            for (cell, other) in row.iter().zip(&columns) {
                assert_abs_diff_eq!(
                    *cell,
                    stats::covariance(&columns[i], other) * 332.0 / 333.0,
                    epsilon = 1e-12
                );
            }
        }
    }
}
