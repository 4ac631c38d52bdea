//! Where to start descending: at the dips of the cost's profile in beta.

use crate::garch::likelihood::profile::{self, BETAS, Weights};
use crate::garch::likelihood::{Cost, SINGLES, Sample, Singles};
use crate::garch::point::Point;
use evt_core::internal::numerics::vector;
use evt_core::{Cancel, Result};

/// A dip this near to the lowest may lie above a lower minimum.
const RIVAL_MARGIN: f64 = 5.0;
/// Scoring ends when no step that matters promises more than this.
const SCORED: f64 = 1.0;
const MOST_PASSES: usize = 8;
/// Typical of daily returns.
const STARTING_DEGREES: f64 = 7.0;
/// A return with this share of the sum of squares gives the likelihood peaks of its own. In 1,000 days it is a
/// move of ten deviations.
const DOMINANT: f64 = 0.1;
/// An outlier may also be explained by a huge reaction to the day before it. Such a peak of the normal likelihood
/// moves the mean, which the profile holds at zero, so it is looked for from these points.
const HUGE_REACTIONS: [Point; 2] =
    [[0.0, 0.3, 0.85, 0.1, 0.0, 0.0, 0.0], [0.0, 0.1, 0.35, 0.62, 0.0, 0.0, 0.0]];
/// The same, mainly after losses and mainly after gains.
const ONE_SIDED_REACTIONS: [Point; 4] = [
    [0.0, 0.3, 0.15, 0.0, 1.65, 0.0, 0.0],
    [0.0, 0.1, 0.0, 0.62, 0.7, 0.0, 0.0],
    [0.0, 0.3, 1.8, 0.0, -1.65, 0.0, 0.0],
    [0.0, 0.1, 0.7, 0.62, -0.7, 0.0, 0.0],
];

/// A point to descend from, and the profile's cost there.
struct Dip {
    point: Point,
    cost: f64,
}

/// The points from which to look for the highest maximum, the most promising first.
pub(super) fn starts(cost: &Cost) -> Result<Vec<Point>> {
    let has_outlier = dominant_share(cost.sample).is_some();
    let mut dips = Profile::new(cost, Reaction::Usual)?.dips();
    if has_outlier {
        // Without any reaction, the calm days after an outlier cost nothing.
        dips.extend(Profile::new(cost, Reaction::None)?.dips());
    }
    dips.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let ceiling = dips.first().map_or(0.0, |lowest| lowest.cost + RIVAL_MARGIN);
    let mut starts: Vec<_> = dips.iter().take_while(|dip| dip.cost <= ceiling).map(|dip| dip.point).collect();
    if has_outlier && cost.variant.is_normal() {
        starts.extend(HUGE_REACTIONS);
        if cost.variant.gjr {
            starts.extend(ONE_SIDED_REACTIONS);
        }
    }
    Ok(starts)
}

/// The share of the sum of squares that the largest return holds, if it is dominant.
pub(in crate::garch) fn dominant_share(sample: &Sample) -> Option<f64> {
    let share = sample.largest.powi(2) / (sample.returns.len() - 1) as f64;
    (share > DOMINANT).then_some(share)
}

/// The reaction to shocks from which scoring sets out.
#[derive(Clone, Copy)]
enum Reaction {
    Usual,
    None,
}

impl Reaction {
    /// Weights under which the variance reverts to `level`.
    fn weights(self, level: f32) -> Weights {
        /// Daily returns have a persistence near 1, so alpha takes most of what beta leaves, up to a point.
        const USUAL_SHARE: f32 = 0.7;
        const LARGEST_USUAL: f32 = 0.2;
        let room = Singles::ONE - BETAS;
        let alpha = match self {
            Self::Usual => room.map(|room| (USUAL_SHARE * room).min(LARGEST_USUAL)),
            Self::None => Singles::ZERO,
        };
        [(room - alpha) * level, alpha, alpha]
    }
}

/// At each beta, the best of the other weights that scoring has found.
struct Profile {
    gjr: bool,
    degrees: Option<f64>,
    best: Weights,
    costs: [f64; SINGLES],
    /// What to try next, and the fall in the cost that it promises.
    trial: Weights,
    gains: [f64; SINGLES],
}

impl Profile {
    fn new(cost: &Cost, reaction: Reaction) -> Result<Self> {
        let variant = cost.variant;
        let degrees = (!variant.is_normal()).then(|| variant.fixed_degrees.unwrap_or(STARTING_DEGREES));
        let level = if variant.is_normal() { 1.0 } else { robust_variance(cost.sample) };
        let first = reaction.weights(level as f32);
        let costs = [f64::INFINITY; SINGLES];
        let mut profile = Self { gjr: variant.gjr, degrees, best: first, costs, trial: first, gains: costs };
        for _ in 0..MOST_PASSES {
            Cancel::check()?;
            profile.improve(cost.sample);
            if profile.is_scored() {
                break;
            }
        }
        Ok(profile)
    }

    /// One step in each lane. Where the last one overshot, half of it is taken back.
    fn improve(&mut self, sample: &Sample) {
        let scored =
            profile::score(sample, &self.trial, self.gjr, self.degrees.map(|degrees| degrees as f32));
        for lane in 0..SINGLES {
            let is_better = scored.cost[lane] < self.costs[lane] && scored.gain[lane].is_finite();
            for ((best, trial), next) in self.best.iter_mut().zip(&mut self.trial).zip(&scored.next) {
                if is_better {
                    (best[lane], trial[lane]) = (trial[lane], next[lane]);
                } else {
                    trial[lane] = 0.5 * (best[lane] + trial[lane]);
                }
            }
            if is_better {
                (self.costs[lane], self.gains[lane]) = (scored.cost[lane], scored.gain[lane].into());
            } else {
                self.gains[lane] *= 0.5;
            }
        }
    }

    /// Whether every lane is either near its minimum or out of the race, even if it gains twice its promise.
    fn is_scored(&self) -> bool {
        let ceiling = self.costs.into_iter().fold(f64::INFINITY, f64::min) + RIVAL_MARGIN;
        self.costs.iter().zip(self.gains).all(|(cost, gain)| gain < SCORED || cost - 2.0 * gain > ceiling)
    }

    fn dips(&self) -> Vec<Dip> {
        let hoped = |lane: usize| self.costs[lane] - self.gains[lane].min(SCORED);
        let is_dip = |&lane: &usize| {
            (lane == 0 || hoped(lane) <= hoped(lane - 1))
                && (lane + 1 == SINGLES || hoped(lane) <= hoped(lane + 1))
        };
        (0..SINGLES).filter(is_dip).map(|lane| Dip { point: self.point(lane), cost: hoped(lane) }).collect()
    }

    fn point(&self, lane: usize) -> Point {
        let weights = if self.gains[lane] < SCORED { &self.trial } else { &self.best };
        let [omega, to_gain, to_loss] = weights.map(|weight| f64::from(weight[lane]));
        let gamma = if self.gjr { to_loss - to_gain } else { 0.0 };
        // Rounding to single precision may have taken the persistence just past 1.
        let beta = f64::from(BETAS[lane]).min(1.0 - to_gain - 0.5 * gamma).max(0.0);
        [0.0, omega, to_gain, beta, gamma, self.degrees.map_or(0.0, f64::recip), 0.0]
    }
}

/// The variance that the mean absolute return implies under heavy tails. An outlier moves it little.
fn robust_variance(sample: &Sample) -> f64 {
    /// The mean size of a t variable with six degrees and unit variance.
    const MEAN_SIZE: f64 = 0.75;
    let sizes = vector::sums([&sample.returns], |[r]| [r.abs()]);
    (sizes[0] / sample.returns.len() as f64 / MEAN_SIZE).powi(2)
}
