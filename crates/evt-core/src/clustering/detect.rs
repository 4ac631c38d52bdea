//! Whether large moves come in spells.

use crate::internal::numerics::{special, stats};
use crate::order::descending_top;
use crate::{Warning, WarningKind};
use std::fmt::Display;

/// A trading month: long enough to hold several large moves, and short beside a spell of volatility.
const BLOCK: usize = 20;
/// A move is large when it is among this share of the largest, which puts four in an average block.
const LARGE_SHARE: f64 = 0.2;
/// The chi-squared approximation needs about this many blocks.
const FEWEST_BLOCKS: usize = 10;
/// Low, so that a panel of independent series seldom draws a warning.
const SIGNIFICANCE: f64 = 0.001;

/// The p-value of "large moves are spread evenly in time", for finite values in time order.
///
/// It is the chi-squared test that every block has the same share of them. Too short a series gives 1.
pub fn p_value(values: &[f64]) -> f64 {
    let blocks = values.len() / BLOCK;
    if blocks < FEWEST_BLOCKS {
        return 1.0;
    }
    let centre = stats::mean(values);
    let sizes: Vec<_> = values[..blocks * BLOCK].iter().map(|value| (value - centre).abs()).collect();
    let rank = (LARGE_SHARE * sizes.len() as f64) as usize;
    let threshold = descending_top(&sizes, rank + 1)[rank];
    let count_large = |block: &[f64]| block.iter().filter(|&&size| size > threshold).count() as f64;
    let counts: Vec<_> = sizes.chunks(BLOCK).map(count_large).collect();
    let mean = stats::mean(&counts);
    if mean == 0.0 {
        return 1.0;
    }
    let degrees = (blocks - 1) as f64;
    let binomial_variance = mean * (1.0 - mean / BLOCK as f64);
    special::chi_squared_survival(degrees * stats::variance(&counts) / binomial_variance, degrees)
}

/// Whether the volatility of these values clearly clusters.
pub fn clusters(values: &[f64]) -> bool {
    p_value(values) < SIGNIFICANCE
}

/// A warning if it does. `consequence` completes "volatility clusters, so".
pub fn doubt(values: &[f64], consequence: impl Display) -> Option<Warning> {
    clusters(values).then(|| {
        Warning::new(WarningKind::DoubtfulInference, format_args!("volatility clusters, so {consequence}"))
    })
}
