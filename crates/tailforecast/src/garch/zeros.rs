//! Returns of exactly zero that mean "no trade" and not "no news".
//!
//! Taken as calm days they drive the variance to zero, and the next real move then looks like a huge shock.
//! So the model's clock stops on them: they enter no likelihood, and leave the variance where it was.

use evt_core::{Warning, WarningKind};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::ops::Range;

/// A trading week. Shorter runs are ordinary holidays, and lower a volatility by about a tenth at most.
const SHORTEST_HALT: usize = 5;
/// A run of zeros is a halt when chance gives one so long in fewer than this share of samples.
const CHANCE: f64 = 0.01;
/// Ticks and filled weekends give fewer zeros than this share; more mean that the asset seldom trades.
const ILLIQUID_SHARE: f64 = 1.0 / 3.0;

/// Which zeros of a series stop the clock.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct ZeroRule {
    /// The length from which a run of zeros is a halt.
    halt: usize,
    /// For an illiquid asset, the share of days with a move, halts aside. All its zeros stop the clock.
    pub(crate) traded_share: Option<f64>,
}

impl ZeroRule {
    fn new(runs: &[Range<usize>], days: usize) -> Self {
        let moves = days - total_length(runs);
        let halt = shortest_halt(runs.len(), moves);
        let ordinary_zeros: usize = runs.iter().map(Range::len).filter(|&length| length < halt).sum();
        let traded_share = moves as f64 / (moves + ordinary_zeros).max(1) as f64;
        Self { halt, traded_share: (traded_share < 1.0 - ILLIQUID_SHARE).then_some(traded_share) }
    }

    /// Whether a run of zeros of this length leaves the variance as it was before the run.
    pub(super) fn stops_clock(&self, length: usize) -> bool {
        self.traded_share.is_some() || self.is_halt(length)
    }

    pub(super) fn is_halt(&self, length: usize) -> bool {
        length >= self.halt
    }
}

/// The runs of zeros in one series, and the rule that judges them.
pub(super) struct Zeros {
    pub(super) rule: ZeroRule,
    runs: Vec<Range<usize>>,
    days: usize,
}

impl Zeros {
    /// Under the rule that suits these returns.
    pub(super) fn of(returns: &[f64]) -> Self {
        let runs = zero_runs(returns);
        Self { rule: ZeroRule::new(&runs, returns.len()), runs, days: returns.len() }
    }

    pub(super) fn under(rule: ZeroRule, returns: &[f64]) -> Self {
        Self { rule, runs: zero_runs(returns), days: returns.len() }
    }

    pub(super) fn halts(&self) -> Vec<Range<usize>> {
        self.runs.iter().filter(|run| self.rule.is_halt(run.len())).cloned().collect()
    }

    /// The days on which the clock stands.
    pub(super) fn stops(&self) -> Vec<Range<usize>> {
        self.runs.iter().filter(|run| self.rule.stops_clock(run.len())).cloned().collect()
    }

    pub(super) fn warnings(&self) -> Vec<Warning> {
        let mut messages = Vec::new();
        if let Some(share) = self.rule.traded_share {
            messages.push(format!(
                "{:.0}% of the returns are zero, as for an illiquid asset; the volatility is that of the days \
                 with a move, and stale prices may hide losses",
                100.0 * (1.0 - share)
            ));
        }
        let mut halts = self.halts();
        if let Some(last) = halts.pop_if(|halt| halt.end == self.days) {
            messages.push(format!(
                "the last {} returns fitted are zero, as in a trading halt; the forecast keeps the volatility of \
                 the last day traded, and the first move after a halt may be larger",
                last.len()
            ));
        }
        if !halts.is_empty() {
            messages.push(format!(
                "{} returns lie in runs of {} or more zeros, as in a trading halt, and are left out of the \
                 volatility model",
                total_length(&halts),
                self.rule.halt
            ));
        }
        messages.into_iter().map(|message| Warning::new(WarningKind::DataQuality, message)).collect()
    }
}

fn shortest_halt(runs: usize, moves: usize) -> usize {
    /// Keeps the length finite when every move is followed by a zero.
    const LIKELIEST_ZERO: f64 = 0.95;
    if runs == 0 {
        return SHORTEST_HALT;
    }
    // The chance of a zero is taken from the days after a move, so that a halt does not raise it.
    let zero = (runs as f64 / moves as f64).min(LIKELIEST_ZERO);
    let length = 1.0 + (CHANCE / runs as f64).ln() / zero.ln();
    (length.ceil() as usize).max(SHORTEST_HALT)
}

fn zero_runs(returns: &[f64]) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for day in (0..returns.len()).filter(|&day| returns[day] == 0.0) {
        match runs.last_mut() {
            Some(run) if run.end == day => run.end += 1,
            _ => runs.push(day..day + 1),
        }
    }
    runs
}

fn total_length(runs: &[Range<usize>]) -> usize {
    runs.iter().map(Range::len).sum()
}

/// The values outside these runs, which are in order.
pub(super) fn without<'a>(values: &'a [f64], runs: &[Range<usize>]) -> Cow<'a, [f64]> {
    if runs.is_empty() {
        return Cow::Borrowed(values);
    }
    let (mut kept, mut start) = (Vec::new(), 0);
    for run in runs {
        kept.extend(&values[start..run.start]);
        start = run.end;
    }
    kept.extend(&values[start..]);
    Cow::Owned(kept)
}

/// The position among all values of the one at `index` in [`without`].
pub(crate) fn position(index: usize, runs: &[Range<usize>]) -> usize {
    runs.iter()
        .fold(index, |position, run| if run.start <= position { position + run.len() } else { position })
}
