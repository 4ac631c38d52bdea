//! The stationary bootstrap, written once over [`Estimator`].

use crate::clustering::detect;
use crate::display::Summary;
use crate::internal::Stored;
use crate::internal::sampling::random;
use crate::internal::sampling::resample::{long_mean_block, percentile_interval, stationary_rows, successes};
use crate::limits::MAX_RESAMPLES;
use crate::{Cancel, DEFAULT_SEED, Estimator, Interval, Progress, Result, Warning, check};
use ndarray::{Array1, ArrayRef1};
use rayon::prelude::*;
use std::fmt;

/// Refits any one-series estimator on stationary-bootstrap resamples, which keep dependence within their blocks.
///
/// Its percentile intervals miss part of the error where volatility clusters, and the fit then warns.
///
/// ```
/// use evt_core::{Bootstrap, Estimator, Hill, ndarray::Array1};
///
/// let losses = Array1::from_shape_fn(2000, |i| ((i * 7919 % 2000 + 1) as f64 / 2001.0).powf(-1.0 / 3.0));
/// let resampled = Bootstrap::new(Hill::new().k(200)).resamples(200).fit(&losses)?;
/// assert!(resampled.interval(|fit| fit.alpha, 0.95)?.contains(3.0));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Stored)]
#[stored(settings)]
#[must_use]
pub struct Bootstrap<E> {
    estimator: E,
    resamples: usize,
    mean_block: Option<f64>,
    seed: u64,
    #[serde(skip)]
    progress: Progress,
}

impl<E> Bootstrap<E> {
    /// 1,000 resamples whose mean block is a twentieth of the observations, and at least 6.
    pub fn new(estimator: E) -> Self {
        Self {
            estimator,
            resamples: 1000,
            mean_block: None,
            seed: DEFAULT_SEED,
            progress: Progress::default(),
        }
    }

    /// The number of resamples.
    pub fn resamples(self, resamples: usize) -> Self {
        Self { resamples, ..self }
    }

    /// The mean block length; 1 gives the ordinary bootstrap.
    pub fn mean_block(self, mean_block: f64) -> Self {
        Self { mean_block: Some(mean_block), ..self }
    }

    /// The seed of the resamples.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports each finished resample.
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }
}

/// A fit on the data, and on each resample.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct BootstrapFit<T> {
    /// The fit on the data themselves.
    pub original: T,
    /// The fits on the resamples that could be fitted.
    pub replicates: Vec<T>,
    /// Failed resamples, and clustering.
    pub warnings: Vec<Warning>,
}

impl<T> BootstrapFit<T> {
    /// The percentile interval of any statistic of the fit.
    ///
    /// # Errors
    /// `level` is not between 0 and 1, or the statistic is not finite.
    pub fn interval(&self, statistic: impl Fn(&T) -> f64, level: f64) -> Result<Interval> {
        let values: Vec<_> = self.replicates.iter().map(statistic).collect();
        check::finite_slice("the bootstrap statistics", &values)?;
        check::enough("replicates", values.len(), 1)?;
        Ok(percentile_interval(&values, check::probability("the level", level)?))
    }
}

impl<E> Estimator for Bootstrap<E>
where
    E: Estimator<Data = ArrayRef1<f64>, Fit: Send> + Sync,
{
    type Data = ArrayRef1<f64>;
    type Fit = BootstrapFit<E::Fit>;

    fn fit(&self, data: &ArrayRef1<f64>) -> Result<Self::Fit> {
        check::count("the number of resamples", self.resamples, 2..=MAX_RESAMPLES)?;
        let original = self.estimator.fit(data)?;
        let mean_block = self.mean_block.unwrap_or(long_mean_block(data.len()));
        check::within("the mean block", mean_block, 1.0..=data.len() as f64)?;
        let finished = self.progress.start(self.resamples);
        let refit = |replicate: usize| {
            Cancel::check()?;
            let mut rng = random::stream(self.seed, replicate as u64);
            let resample: Array1<f64> =
                stationary_rows(data.len(), mean_block, &mut rng).map(|row| data[row]).collect();
            let outcome = self.estimator.fit(&resample);
            finished();
            outcome
        };
        let too_narrow = "percentile intervals are too narrow; prefer an estimator's own clustered `errors`";
        let mut warnings = Vec::from_iter(detect::doubt(&check::finite("the data", data)?, too_narrow));
        let replicates = successes((0..self.resamples).into_par_iter().map(refit).collect(), &mut warnings)?;
        Ok(BootstrapFit { original, replicates, warnings })
    }
}

impl<T> crate::Warned for BootstrapFit<T> {
    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl<T: fmt::Display> fmt::Display for BootstrapFit<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new(&self.original).text("resamples", self.replicates.len()).finish(&self.warnings, f)
    }
}
