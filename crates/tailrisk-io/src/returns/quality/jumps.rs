//! Splits, spikes and leaps among the log returns of a price.

use evt_core::internal::numerics::stats::sorted;

/// The smallest log return that is examined as a split or a spike.
const JUMP: f64 = 0.15;
/// The returns on each side of a jump that show what is usual.
const NEIGHBOURS: usize = 20;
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

/// Up to [`NEIGHBOURS`] returns before `start`, and as many from `end` on.
fn around(returns: &[f64], start: usize, end: usize) -> (&[f64], &[f64]) {
    (&returns[start.saturating_sub(NEIGHBOURS)..start], &returns[end..returns.len().min(end + NEIGHBOURS)])
}

/// Whether the next return undoes this one, and both dwarf their neighbours.
fn is_spike(returns: &[f64], at: usize) -> bool {
    let size = returns[at].abs();
    returns.get(at + 1).is_some_and(|next| (returns[at] + next).abs() < 0.2 * size) && {
        let (before, after) = around(returns, at, at + 2);
        before.len() + after.len() >= 5 && size > 20.0 * usual_size(before).max(usual_size(after))
    }
}

/// Whether the price changes threefold or more, which dwarfs the neighbouring returns.
fn is_leap(returns: &[f64], at: usize) -> bool {
    let (size, (before, after)) = (returns[at].abs(), around(returns, at, at + 1));
    size > 3f64.ln()
        && before.len() + after.len() >= 5
        && size > 15.0 * usual_size(before).max(usual_size(after))
}

/// The split that explains a jump: what is left over is an ordinary day's move, and, unlike after a crash,
/// the days that follow are calm.
fn split_at(returns: &[f64], at: usize) -> Option<Split> {
    let size = returns[at].abs();
    let miss = |&(new, old): &(u32, u32)| (size - (f64::from(new) / f64::from(old)).ln()).abs();
    let nearest = SPLITS.into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
    // The largest move left over, and the largest mean move of the next three days. Few crashes take
    // three quarters of a price in a day, so the larger splits need less proof.
    let (leftover, calm) = match nearest {
        (3, 2) => (0.02, 0.025),
        (2 | 3, 1) => (0.06, 0.04),
        _ => (0.12, 0.1),
    };
    let rises = returns[at] > 0.0;
    // Nobody merges three shares into two, but takeover bids of 50% are common.
    if miss(&nearest) > leftover || (rises && nearest == (3, 2)) {
        return None;
    }
    let (before, after) = around(returns, at, at + 1);
    let (earlier, later) = (usual_size(before), usual_size(after));
    let next_days = after.iter().take(3).map(|r| r.abs()).sum::<f64>() / 3.0;
    let exact = miss(&nearest) < leftover / 20.0;
    let settled = exact || (next_days < calm && (before.len() < 5 || later < 2.5 * earlier.max(0.006)));
    let usual = earlier.max(later);
    let explained = miss(&nearest) < (6.0 * usual).max(leftover / 2.0) && size > 15.0 * usual;
    let (new, old) = nearest;
    let split = if rises { Split { at, new: old, old: new } } else { Split { at, new, old } };
    (explained && settled && before.len() + after.len() >= 2).then_some(split)
}
