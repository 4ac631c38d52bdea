//! Where to start descending. Rival maxima differ mostly in persistence, so the grid has a row for each.

use crate::garch::likelihood::{Cost, GRID, Grid, Sample};
use crate::garch::point::Point;
use evt_core::internal::numerics::stats;
use std::array::from_fn;

const PERSISTENCES: [f64; 8] = [0.2, 0.55, 0.8, 0.92, 0.97, 0.988, 0.996, 0.999];
/// The shares of the persistence that are alpha.
const SHARES: [f64; 4] = [0.012, 0.045, 0.12, 0.4];
/// A short memory is that of nearly pure ARCH, so in the first rows the shares reach almost 1.
const SHORT_MEMORIES: usize = 2;
const SHORT_MEMORY_FACTOR: f64 = 2.4;
/// A grid point this near to the best one's log-likelihood may lie below a higher maximum.
const RIVAL_MARGIN: f64 = 15.0;
/// Typical of daily returns.
const STARTING_DEGREES: f64 = 7.0;

/// The points from which to look for the highest maximum, the most promising first.
pub(super) fn starts(cost: &Cost) -> Vec<Point> {
    let ranked = RankedGrid::new(cost);
    // The grid has no asymmetry and no outlier in mind, and the normal likelihood is sensitive to both.
    if cost.variant.is_normal() && (cost.variant.gjr || dominant_share(cost.sample).is_some()) {
        ranked.everywhere(cost)
    } else {
        ranked.rivals()
    }
}

/// The share of the sum of squares that the largest return holds, if that is enough to give the normal
/// likelihood peaks of its own: a tenth, which in 1,000 days is a move of ten deviations.
pub(in crate::garch) fn dominant_share(sample: &Sample) -> Option<f64> {
    let (lowest, highest) = stats::extremes(&sample.returns);
    let share = highest.max(-lowest).powi(2) / (sample.returns.len() - 1) as f64;
    (share > 0.1).then_some(share)
}

pub(super) struct RankedGrid {
    grid: Grid,
    costs: [f64; GRID],
    /// From the lowest cost up.
    lanes: [usize; GRID],
    /// The variance to which every start reverts.
    level: f64,
    degrees: Option<f64>,
}

fn row(lane: usize) -> usize {
    lane / SHARES.len()
}

impl RankedGrid {
    pub(super) fn new(cost: &Cost) -> Self {
        let is_normal = cost.variant.is_normal();
        let degrees = (!is_normal).then(|| cost.variant.fixed_degrees.unwrap_or(STARTING_DEGREES));
        let level = if is_normal { 1.0 } else { robust_variance(cost.sample) };
        let alpha = from_fn(|lane| {
            let factor = if row(lane) < SHORT_MEMORIES { SHORT_MEMORY_FACTOR } else { 1.0 };
            PERSISTENCES[row(lane)] * SHARES[lane % SHARES.len()] * factor
        });
        let grid = Grid {
            omega: from_fn(|lane| level * (1.0 - PERSISTENCES[row(lane)])),
            beta: from_fn(|lane| PERSISTENCES[row(lane)] - alpha[lane]),
            alpha,
        };
        let costs = grid.costs(cost.sample, degrees);
        let mut lanes = from_fn(|lane| lane);
        lanes.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        Self { grid, costs, lanes, level, degrees }
    }

    /// The best point, and those nearly as good whose rows are not next to one already taken.
    fn rivals(&self) -> Vec<Point> {
        let ceiling = self.costs[self.lanes[0]] + RIVAL_MARGIN;
        let mut taken: Vec<usize> = Vec::new();
        for &lane in self.lanes.iter().take_while(|&&lane| self.costs[lane] <= ceiling) {
            if taken.iter().all(|&earlier| row(earlier).abs_diff(row(lane)) > 1) {
                taken.push(lane);
            }
        }
        taken.into_iter().map(|lane| self.point(row(lane), self.grid.alpha[lane], 0.0)).collect()
    }

    /// In every row the best point, and the reactions that the grid lacks.
    pub(super) fn everywhere(&self, cost: &Cost) -> Vec<Point> {
        let has_outlier = dominant_share(cost.sample).is_some();
        let mut starts = Vec::new();
        let mut is_taken = [false; PERSISTENCES.len()];
        for lane in self.lanes {
            if std::mem::replace(&mut is_taken[row(lane)], true) {
                continue;
            }
            let persistence = PERSISTENCES[row(lane)];
            starts.push(self.point(row(lane), self.grid.alpha[lane], 0.0));
            if cost.variant.gjr {
                // A strong reaction to losses alone.
                starts.push(self.point(row(lane), 0.0, 0.2 * persistence));
            }
            if has_outlier {
                // An outlier is best explained by no reaction at all, or by a huge one to the day before it.
                starts.push(self.point(row(lane), 0.0, 0.0));
                starts.push(self.point(row(lane), 0.7 * persistence, 0.0));
            }
        }
        starts
    }

    fn point(&self, row: usize, alpha: f64, gamma: f64) -> Point {
        let persistence = PERSISTENCES[row];
        let (omega, beta) = (self.level * (1.0 - persistence), persistence - alpha - 0.5 * gamma);
        [0.0, omega, alpha, beta, gamma, self.degrees.map_or(0.0, f64::recip), 0.0]
    }
}

/// The variance that the mean absolute return implies under heavy tails. An outlier moves it little.
fn robust_variance(sample: &Sample) -> f64 {
    /// The mean size of a t variable with six degrees and unit variance.
    const MEAN_SIZE: f64 = 0.75;
    let sizes = evt_core::internal::numerics::vector::sums([&sample.returns], |[r]| [r.abs()]);
    (sizes[0] / sample.returns.len() as f64 / MEAN_SIZE).powi(2)
}
