//! How exceedances cluster in time: the extremal index, and declustering.

use crate::display::Summary;
use crate::internal::Stored;
use crate::tail_sample::TailSample;
use crate::{Estimator, Result, TailSize, Warning, check};
use ndarray::{Array1, ArrayRef1};
use serde::{Deserialize, Serialize};
use std::fmt;

/// Estimates the extremal index of losses in time order, and splits their exceedances into clusters.
///
/// The index is 1 when exceedances come alone; otherwise its reciprocal is the mean size of a cluster.
///
/// # Errors
/// A loss is not finite, k is out of range, or there are under two exceedances.
///
/// ```
/// use evt_core::{Estimator, ExtremalIndex, ndarray::array};
///
/// let losses = array![5.0, 6.0, 0.0, 0.0, 0.0, 7.0, 4.0, 0.0];
/// let fit = ExtremalIndex::new().k(4).run_length(2).fit(&losses)?;
/// assert_eq!(fit.runs, 0.5);
/// assert_eq!(fit.peaks(), array![6.0, 7.0]);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default, Stored)]
#[stored(settings)]
#[must_use]
pub struct ExtremalIndex {
    size: TailSize,
    run_length: Option<usize>,
}

impl ExtremalIndex {
    /// The largest 3.5% of the observations, with the run length that the intervals estimate implies.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of losses in the tail.
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { size: size.into(), ..self }
    }

    /// The number of quiet days that ends a cluster.
    pub fn run_length(self, days: usize) -> Self {
        Self { run_length: Some(days), ..self }
    }
}

/// Exceedances with fewer quiet days between them than the run length.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cluster {
    /// The index of the first exceedance.
    pub first: usize,
    /// The index of the last.
    pub last: usize,
    /// The number of exceedances.
    pub size: usize,
    /// The largest loss.
    pub peak: f64,
}

/// Two estimates of the extremal index, and the clusters.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct ExtremalIndexFit {
    /// X(k+1).
    pub threshold: f64,
    /// The losses above it.
    pub exceedances: usize,
    /// Ferro and Segers's intervals estimate, which needs no run length.
    pub intervals: f64,
    /// The runs estimate: clusters over exceedances.
    pub runs: f64,
    /// The number of quiet days that ends a cluster.
    pub run_length: usize,
    /// The clusters, in time order.
    pub clusters: Vec<Cluster>,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl ExtremalIndexFit {
    /// The declustered exceedances: the largest loss of each cluster.
    pub fn peaks(&self) -> Array1<f64> {
        self.clusters.iter().map(|cluster| cluster.peak).collect()
    }
}

impl Estimator for ExtremalIndex {
    type Data = ArrayRef1<f64>;
    type Fit = ExtremalIndexFit;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<ExtremalIndexFit> {
        let sample = TailSample::new(losses, self.size)?;
        let threshold = sample.threshold();
        let days: Vec<_> = (0..losses.len()).filter(|&day| losses[day] > threshold).collect();
        check::enough("losses above the threshold", days.len(), 2)?;
        let mut gaps: Vec<_> = days.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_unstable_by(|a, b| b.cmp(a));
        let intervals = intervals_estimate(&gaps);
        // The widest gaps separate as many clusters as the intervals estimate expects.
        let implied = gaps.get((intervals * days.len() as f64) as usize).copied().unwrap_or(0);
        let run_length = self.run_length.unwrap_or(implied);
        let cluster = |days: &[usize]| Cluster {
            first: days[0],
            last: days[days.len() - 1],
            size: days.len(),
            peak: days.iter().map(|&day| losses[day]).fold(threshold, f64::max),
        };
        let clusters: Vec<_> = days.chunk_by(|a, b| b - a <= run_length).map(cluster).collect();
        let runs = clusters.len() as f64 / days.len() as f64;
        Ok(ExtremalIndexFit {
            threshold,
            exceedances: days.len(),
            intervals,
            runs,
            run_length,
            clusters,
            warnings: sample.warnings,
        })
    }
}

fn intervals_estimate(descending_gaps: &[usize]) -> f64 {
    // Shifting the gaps removes a first-order bias, but needs a gap above 2.
    let shift = f64::from(descending_gaps[0] > 2);
    let shifted = || descending_gaps.iter().map(|&gap| gap as f64 - shift);
    let squares: f64 = shifted().map(|gap| gap * (gap - shift)).sum();
    (2.0 * shifted().sum::<f64>().powi(2) / (descending_gaps.len() as f64 * squares)).min(1.0)
}

crate::impl_warned!(ExtremalIndexFit);

impl fmt::Display for ExtremalIndexFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new(format_args!("Extremal index, {} exceedances", self.exceedances))
            .number("intervals estimate", self.intervals)
            .number("runs estimate", self.runs)
            .text("run length", self.run_length)
            .text("clusters", self.clusters.len())
            .finish(&self.warnings, f)
    }
}
