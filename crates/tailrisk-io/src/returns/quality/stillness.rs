//! Prices that do not move: stale runs and coarse rounding.

use evt_core::internal::numerics::stats::mean;
use std::ops::Range;

/// The shortest run of zero returns that counts as stale.
const STALE_RUN: usize = 10;
/// The returns that are judged together for rounding.
const YEAR: usize = 250;

pub(super) fn stale_runs(returns: &[f64]) -> Vec<Range<usize>> {
    let is_zero = |&&value: &&f64| value == 0.0;
    let (mut runs, mut at) = (Vec::new(), 0);
    // No long run fits between two probes.
    while at < returns.len() {
        if returns[at] == 0.0 {
            let start = at - returns[..at].iter().rev().take_while(is_zero).count();
            at += returns[at..].iter().take_while(is_zero).count();
            runs.extend((at - start >= STALE_RUN).then_some(start..at));
        }
        at += STALE_RUN;
    }
    runs
}

/// The years in which one tick is about a usual day's move.
#[derive(Clone, Copy)]
pub(super) struct Coarse {
    pub tick: f64,
    /// The positions of the first and the last price.
    pub first: usize,
    pub last: usize,
    zeros: usize,
    returns: usize,
}

impl Coarse {
    pub(super) fn find(prices: &[f64], returns: &[f64]) -> Option<Self> {
        let years = returns
            .chunks(YEAR)
            .enumerate()
            .filter_map(|(number, year)| Self::of_year(prices, number * YEAR, year));
        years.reduce(|all, year| Self {
            last: year.last,
            zeros: all.zeros + year.zeros,
            returns: all.returns + year.returns,
            ..all
        })
    }

    /// A quarter of the returns are zero, and the other moves average under three ticks.
    fn of_year(prices: &[f64], first: usize, returns: &[f64]) -> Option<Self> {
        let zeros = returns.iter().filter(|&&value| value == 0.0).count();
        if returns.len() < YEAR / 5 || zeros * 4 < returns.len() {
            return None;
        }
        let last = first + returns.len();
        let moves = prices[first..=last].windows(2).map(|pair| (pair[1] - pair[0]).abs());
        let moves: Vec<f64> = moves.filter(|&size| size > 0.0).collect();
        let tick = moves.iter().copied().reduce(f64::min)?;
        (moves.len() >= 5 && mean(&moves) < 3.0 * tick).then_some(Self {
            tick,
            first,
            last,
            zeros,
            returns: returns.len(),
        })
    }

    pub(super) fn share_of_zeros(self) -> f64 {
        self.zeros as f64 / self.returns as f64
    }
}
