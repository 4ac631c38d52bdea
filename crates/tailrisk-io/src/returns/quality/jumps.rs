//! Splits, spikes and leaps among the log returns of a price.

use evt_core::internal::numerics::stats::sorted;
use std::ops::Range;

/// The smallest log return that is examined as a split or a spike.
const JUMP: f64 = 0.15;
/// The returns on each side of a jump that show what is usual.
const NEIGHBOURS: usize = 20;
/// The fewest of them by which a spike or a leap is judged.
const FEWEST_NEIGHBOURS: usize = 5;
/// How many times the usual return a spike is, and a split or a leap.
const SPIKE_SIZE: f64 = 20.0;
const LEAP_SIZE: f64 = 15.0;
/// The share of a spike that may remain after the next return.
const SPIKE_REMAINDER: f64 = 0.2;
/// After a crash the usual return grows by more than this factor, from at least a quiet stock's.
const CRASH_GROWTH: f64 = 2.5;
const QUIET_RETURN: f64 = 0.006;
/// New shares for old in the usual splits.
const SPLITS: [(u32, u32); 17] = [
    (3, 2),
    (2, 1),
    (3, 1),
    (4, 1),
    (5, 1),
    (6, 1),
    (7, 1),
    (8, 1),
    (10, 1),
    (12, 1),
    (15, 1),
    (20, 1),
    (25, 1),
    (30, 1),
    (40, 1),
    (50, 1),
    (100, 1),
];
/// The returns that are looked through at once for any jump at all.
const BLOCK: usize = 64;

/// The position of each suspect return.
#[derive(Default)]
pub(super) struct Jumps {
    pub splits: Vec<Split>,
    pub spikes: Vec<usize>,
    pub leaps: Vec<usize>,
}

/// `new` shares for `old`.
pub(super) struct Split {
    pub at: usize,
    pub new: u32,
    pub old: u32,
}

impl Jumps {
    /// Examines each large return, unless it `is_explained`.
    pub(super) fn find(returns: &[f64], is_explained: impl Fn(usize) -> bool) -> Self {
        let mut jumps = Self::default();
        for (number, block) in returns.chunks(BLOCK).enumerate() {
            if !block.iter().fold(false, |any, r| any | (r.abs() > JUMP)) {
                continue;
            }
            for at in (number * BLOCK..).take(block.len()).filter(|&at| returns[at].abs() > JUMP) {
                if is_explained(at) || jumps.spikes.last().is_some_and(|spike| spike + 1 == at) {
                    continue;
                }
                if is_spike(returns, at) {
                    jumps.spikes.push(at);
                } else if let Some(split) = split_at(returns, at) {
                    jumps.splits.push(split);
                } else if is_leap(returns, at) {
                    jumps.leaps.push(at);
                }
            }
        }
        jumps
    }
}

/// The mean size of the returns, without the largest fifth: damage often comes in clusters.
fn usual_size(returns: &[f64]) -> f64 {
    let sizes = sorted(&returns.iter().map(|r| r.abs()).collect::<Vec<_>>());
    sizes[..sizes.len() - sizes.len() / 5].iter().sum::<f64>() / (sizes.len() - sizes.len() / 5).max(1) as f64
}

/// Up to [`NEIGHBOURS`] returns on each side of a jump.
struct Neighbours<'a> {
    before: &'a [f64],
    after: &'a [f64],
}

impl<'a> Neighbours<'a> {
    fn of(returns: &'a [f64], jump: Range<usize>) -> Self {
        Self {
            before: &returns[jump.start.saturating_sub(NEIGHBOURS)..jump.start],
            after: &returns[jump.end..returns.len().min(jump.end + NEIGHBOURS)],
        }
    }

    fn count(&self) -> usize {
        self.before.len() + self.after.len()
    }

    /// That of the wilder side.
    fn usual_size(&self) -> f64 {
        usual_size(self.before).max(usual_size(self.after))
    }

    fn are_dwarfed_by(&self, size: f64, factor: f64) -> bool {
        self.count() >= FEWEST_NEIGHBOURS && size > factor * self.usual_size()
    }

    /// Whether the next three days move by less than `calm` on average, and the next weeks much as before.
    fn stay_calm(&self, calm: f64) -> bool {
        let next_days = self.after.iter().take(3).map(|r| r.abs()).sum::<f64>() / 3.0;
        let most = CRASH_GROWTH * usual_size(self.before).max(QUIET_RETURN);
        next_days < calm && (self.before.len() < FEWEST_NEIGHBOURS || usual_size(self.after) < most)
    }
}

/// Whether the next return undoes this one, and both dwarf their neighbours.
fn is_spike(returns: &[f64], at: usize) -> bool {
    let size = returns[at].abs();
    returns.get(at + 1).is_some_and(|next| (returns[at] + next).abs() < SPIKE_REMAINDER * size)
        && Neighbours::of(returns, at..at + 2).are_dwarfed_by(size, SPIKE_SIZE)
}

/// Whether the price changes threefold or more, which dwarfs the neighbouring returns.
fn is_leap(returns: &[f64], at: usize) -> bool {
    let size = returns[at].abs();
    size > 3f64.ln() && Neighbours::of(returns, at..at + 1).are_dwarfed_by(size, LEAP_SIZE)
}

/// What a split may leave unexplained.
struct Tolerance {
    /// The move that is left over on its day.
    leftover: f64,
    /// The mean move of the next three days.
    calm: f64,
}

impl Tolerance {
    /// Few crashes take three quarters of a price in a day, so the larger splits need less proof.
    fn of(ratio: (u32, u32)) -> Self {
        match ratio {
            (3, 2) => Self { leftover: 0.02, calm: 0.025 },
            (2 | 3, 1) => Self { leftover: 0.06, calm: 0.04 },
            _ => Self { leftover: 0.12, calm: 0.1 },
        }
    }
}

/// The split that explains a jump: what is left over is an ordinary day's move, and, unlike after a crash,
/// the days that follow are calm.
fn split_at(returns: &[f64], at: usize) -> Option<Split> {
    let (size, rises) = (returns[at].abs(), returns[at] > 0.0);
    let miss_of = |&(new, old): &(u32, u32)| (size - (f64::from(new) / f64::from(old)).ln()).abs();
    let nearest = SPLITS.into_iter().min_by(|a, b| miss_of(a).total_cmp(&miss_of(b)))?;
    let (miss, Tolerance { leftover, calm }) = (miss_of(&nearest), Tolerance::of(nearest));
    // Nobody merges three shares into two, but takeover bids of 50% are common.
    if miss > leftover || (rises && nearest == (3, 2)) {
        return None;
    }
    let neighbours = Neighbours::of(returns, at..at + 1);
    let usual = neighbours.usual_size();
    let stands_out = neighbours.count() >= 2 && size > LEAP_SIZE * usual;
    let leaves_ordinary_move = miss < (6.0 * usual).max(leftover / 2.0);
    let is_exact = miss < leftover / 20.0;
    let (new, old) = nearest;
    let split = if rises { Split { at, new: old, old: new } } else { Split { at, new, old } };
    (stands_out && leaves_ordinary_move && (is_exact || neighbours.stay_calm(calm))).then_some(split)
}
