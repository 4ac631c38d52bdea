//! The data behind the Hill plot and the log-log tail plot.

use super::HillFit;
use crate::Result;
use crate::check;
use crate::order::descending_top;
use ndarray::ArrayRef1;
use serde::{Deserialize, Serialize};

/// Hill's estimate at one k.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HillPoint {
    /// The number of losses in the tail.
    pub k: usize,
    /// X(k+1).
    pub threshold: f64,
    /// The tail index.
    pub alpha: f64,
    /// Its standard error for independent days, which is too small where volatility clusters.
    pub alpha_se: f64,
}

/// Hill's estimate at every k up to `max_k` whose threshold is positive, in one pass.
///
/// # Errors
/// A loss is not finite, or fewer than two are positive.
pub fn hill_plot(losses: &ArrayRef1<f64>, max_k: usize) -> Result<Vec<HillPoint>> {
    let top = positive_top(losses, max_k.saturating_add(1))?;
    let mut excess = 0.0;
    let point = |k: usize| {
        // Lowering the threshold by one rank adds the same gap to all k excesses.
        excess += k as f64 * (top[k - 1].ln() - top[k].ln());
        let alpha = k as f64 / excess;
        (excess > 0.0).then(|| HillPoint { k, threshold: top[k], alpha, alpha_se: alpha / (k as f64).sqrt() })
    };
    Ok((1..top.len()).filter_map(point).collect())
}

fn positive_top(losses: &ArrayRef1<f64>, most: usize) -> Result<Vec<f64>> {
    let losses = check::sample("losses", losses, 2)?;
    let positive = losses.iter().filter(|&&loss| loss > 0.0).count();
    check::enough("positive losses", positive, 2)?;
    Ok(descending_top(&losses, positive.min(most)))
}

/// One loss on the log-log tail plot.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TailPoint {
    /// The loss.
    pub loss: f64,
    /// The share of the observations at or above it.
    pub empirical: f64,
    /// The fitted probability of exceeding it.
    pub fitted: f64,
}

impl HillFit {
    /// The `count` largest positive losses, with their observed and fitted tail probabilities.
    ///
    /// # Errors
    /// A loss is not finite, or fewer than two are positive.
    pub fn tail_plot(&self, losses: &ArrayRef1<f64>, count: usize) -> Result<Vec<TailPoint>> {
        let point = |(rank, loss): (usize, f64)| {
            Ok(TailPoint {
                loss,
                empirical: (rank + 1) as f64 / losses.len() as f64,
                fitted: self.tail_probability(loss)?,
            })
        };
        positive_top(losses, count)?.into_iter().enumerate().map(point).collect()
    }
}
