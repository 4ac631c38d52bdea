//! The data behind the diagnostic plots of GEV and GPD fits.

use super::PeaksOverThreshold;
use crate::order::descending_top;
use crate::{Cancel, Error, Estimator, Law, Result, check};
use ndarray::ArrayRef1;
use serde::{Deserialize, Serialize};

/// One observation beside the fitted distribution.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct QuantilePoint {
    /// The observed loss.
    pub observed: f64,
    /// The fitted quantile at the same rank.
    pub fitted: f64,
    /// The mean wait for a loss of this rank, in blocks for a GEV and in days for a GPD.
    pub return_period: f64,
}

pub(super) fn quantile_plot(
    ascending: impl ExactSizeIterator<Item = f64>,
    law: &impl Law,
    offset: f64,
    rate: f64,
) -> Vec<QuantilePoint> {
    let n = ascending.len();
    let point = |(rank, value): (usize, f64)| {
        let p = (n - rank) as f64 / (n + 1) as f64;
        Some(QuantilePoint {
            observed: offset + value,
            fitted: offset + law.upper_quantile(p).ok()?,
            return_period: (p * rate).recip(),
        })
    };
    ascending.enumerate().filter_map(point).collect()
}

/// The mean excess over one threshold. It is linear in the threshold where the GPD holds.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MeanExcessPoint {
    /// The losses above the threshold.
    pub k: usize,
    /// X(k+1).
    pub threshold: f64,
    /// The mean of their excesses.
    pub mean_excess: f64,
    /// Its standard error for independent days.
    pub mean_excess_se: f64,
}

/// The mean excess at every distinct threshold with 2 to `max_k` losses above it.
///
/// # Errors
/// A loss is not finite, there are under three, or they are constant.
pub fn mean_excess_plot(losses: &ArrayRef1<f64>, max_k: usize) -> Result<Vec<MeanExcessPoint>> {
    let top = descending_top(&check::sample("losses", losses, 3)?, max_k.saturating_add(1));
    let (mut mean, mut squares) = (0.0, 0.0);
    let point = |k: usize| {
        // Welford's update, with the k-th largest loss.
        let (count, gap) = (k as f64, top[k - 1] - mean);
        mean += gap / count;
        squares += gap * (top[k - 1] - mean);
        (k > 1 && top[k] < top[k - 1]).then(|| MeanExcessPoint {
            k,
            threshold: top[k],
            mean_excess: mean - top[k],
            mean_excess_se: (squares.max(0.0) / (count * (count - 1.0))).sqrt(),
        })
    };
    Ok((1..top.len()).filter_map(point).collect())
}

/// The GPD fit at one threshold. Both estimates are flat in the threshold where the GPD holds.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StabilityPoint {
    /// The rank that sets the threshold.
    pub k: usize,
    /// X(k+1).
    pub threshold: f64,
    /// The shape.
    pub shape: f64,
    /// Its standard error for independent days.
    pub shape_se: Option<f64>,
    /// `scale - shape * threshold`.
    pub modified_scale: f64,
}

/// The GPD's likelihood fit at each of `ks`. A k whose likelihood has no interior maximum has no point.
///
/// # Errors
/// A loss is not finite, or a k is out of range.
pub fn stability_plot(
    losses: &ArrayRef1<f64>,
    ks: impl IntoIterator<Item = usize>,
) -> Result<Vec<StabilityPoint>> {
    let point = |k: usize| match Cancel::check().and_then(|()| PeaksOverThreshold::new().k(k).fit(losses)) {
        Err(Error::NoInteriorMaximum { .. }) => None,
        outcome => Some(outcome.map(|fit| StabilityPoint {
            k,
            threshold: fit.threshold,
            shape: fit.shape,
            shape_se: fit.shape_se,
            modified_scale: fit.scale - fit.shape * fit.threshold,
        })),
    };
    ks.into_iter().filter_map(point).collect()
}
