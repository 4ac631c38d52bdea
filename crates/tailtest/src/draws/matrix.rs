//! The sparse matrix that marks the days on which each series exceeds its threshold.

use crate::exceedances::{Column, Exceedances};
use crate::statistics::Pair;
use evt_core::internal::sampling::random::counted_bits;

/// Each column lists its marked rows, ascending. Days on which nothing exceeds have no row.
pub(super) struct ExceedanceMatrix {
    pub(super) k: usize,
    pub(super) rows: usize,
    pub(super) assets: Vec<Vec<u32>>,
    pub(super) market: Option<Vec<u32>>,
}

impl ExceedanceMatrix {
    /// The rows are ordered by who exceeds on them, so the order of the days cannot change a simulated p-value.
    pub(super) fn new(window: &Exceedances<'_>) -> Self {
        let mut patterns = vec![None; window.n];
        for (index, column) in window.columns().enumerate() {
            let mark = counted_bits(0, index as u64);
            for &day in &column.days {
                *patterns[day as usize].get_or_insert(0) ^= mark;
            }
        }
        let mut active: Vec<_> = (0..window.n).filter(|&day| patterns[day].is_some()).collect();
        active.sort_unstable_by_key(|&day| patterns[day]);
        let mut row_of_day = vec![0; window.n];
        for (&day, row) in active.iter().zip(0..) {
            row_of_day[day] = row;
        }
        let marked_rows = |column: &Column| {
            let mut rows: Vec<u32> = column.days.iter().map(|&day| row_of_day[day as usize]).collect();
            rows.sort_unstable();
            rows
        };
        Self {
            k: window.k,
            rows: active.len(),
            assets: window.assets.iter().map(marked_rows).collect(),
            market: window.market.as_ref().map(marked_rows),
        }
    }

    /// An upper bound on the chance that one Gaussian draw reaches either of these statistics.
    pub(super) fn gaussian_chance(&self, statistics: Pair<f64>) -> f64 {
        // A range is a difference of two of the d normals, and each difference has a variance of at most 2.
        let pairs = (self.assets.len() as f64).powi(2);
        let of_range = pairs * (-statistics.minmax.powi(2) / 4.0).exp();
        let Some(market) = &self.market else { return of_range };
        // Chernoff's bound: a sum Q of squared normals with mean m has E exp(0.45 Q / m) <= sqrt(10).
        let unshared = |asset: &Vec<u32>| {
            let together = asset.iter().filter(|row| market.binary_search(row).is_ok()).count();
            asset.len() + market.len() - 2 * together
        };
        let mean = self.assets.iter().map(unshared).sum::<usize>().max(1) as f64 / self.k as f64;
        of_range + 10f64.sqrt() * (-0.45 * statistics.benchmark / mean).exp()
    }
}
