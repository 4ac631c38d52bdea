//! White's reality check and Hansen's test of superior predictive ability.

mod advantage;
mod verdict;

pub use verdict::SpaFit;

use crate::internal::Stored;
use crate::internal::sampling::random;
use crate::internal::sampling::resample::{check_resampling, long_mean_block, stationary_rows};
use crate::{Cancel, DEFAULT_SEED, Estimator, Progress, Result, check};
use advantage::{Advantage, Kernel};
use ndarray::{Array1, ArrayRef2};
use rayon::prelude::*;

/// Tests whether any rival has a lower expected loss than a benchmark, from a matrix of losses.
///
/// Rows are periods and columns are models. With `d` a rival's mean advantage over the benchmark,
/// White's (2000) statistic is the largest `d`, and Hansen's (2005) the largest `d` over its standard
/// error. The null distributions come from the stationary bootstrap, and each resample is studentised by its own
/// errors, as in version 9 of Python's arch.
///
/// # Errors
/// A loss is not finite, there are fewer than 10 rows or 2 columns, or a setting is out of range.
///
/// ```
/// use evt_core::{Estimator, Spa, ndarray::Array2};
///
/// // The second model's losses are lower by 0.3 on average.
/// let losses = Array2::from_shape_fn((500, 2), |(t, model)| ((t * t * (model + 1)) as f64).sin() - 0.3 * model as f64);
/// assert!(Spa::new().fit(&losses)?.test.rejects(0.01));
/// assert!(!Spa::new().benchmark(1).fit(&losses)?.test.rejects(0.1));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Stored)]
#[stored(settings)]
#[must_use]
pub struct Spa {
    benchmark: usize,
    resamples: usize,
    mean_block: Option<f64>,
    seed: u64,
    #[serde(skip)]
    progress: Progress,
}

impl Spa {
    /// The first column as the benchmark, and 1,000 resamples whose mean block is a twentieth of the rows.
    pub fn new() -> Self {
        Self {
            benchmark: 0,
            resamples: 1000,
            mean_block: None,
            seed: DEFAULT_SEED,
            progress: Progress::default(),
        }
    }

    /// The benchmark's column, from 0.
    pub fn benchmark(self, benchmark: usize) -> Self {
        Self { benchmark, ..self }
    }

    /// The number of resamples.
    pub fn resamples(self, resamples: usize) -> Self {
        Self { resamples, ..self }
    }

    /// The mean block length; 1 suits independent rows. Daily losses cluster for months, and need long blocks.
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

impl Default for Spa {
    fn default() -> Self {
        Self::new()
    }
}

impl Estimator for Spa {
    type Data = ArrayRef2<f64>;
    type Fit = SpaFit;

    fn fit(&self, losses: &ArrayRef2<f64>) -> Result<SpaFit> {
        let (n, models) = losses.dim();
        check::enough("models (columns of losses)", models, 2)?;
        check::enough("periods (rows of losses)", n, 10)?;
        check::count("the benchmark's column", self.benchmark, 0..=models - 1)?;
        let mean_block = self.mean_block.unwrap_or_else(|| long_mean_block(n));
        check_resampling(self.resamples, mean_block, n, 2 * models)?;
        for (model, column) in losses.columns().into_iter().enumerate() {
            check::finite("the losses", &column)
                .map_err(|error| error.within(format_args!("column {model}")))?;
        }
        let rivals = (0..models).filter(|&model| model != self.benchmark);
        let differences: Vec<_> =
            rivals.map(|rival| &losses.column(self.benchmark) - &losses.column(rival)).collect();
        let kernel = Kernel::new(n, mean_block);
        let finished = self.progress.start(self.resamples);
        let resample = |replicate: usize| {
            Cancel::check()?;
            let mut rng = random::stream(self.seed, replicate as u64);
            let drawn = advantages(&differences, stationary_rows(n, mean_block, &mut rng), &kernel);
            finished();
            Ok(drawn)
        };
        let resampled = (0..self.resamples).into_par_iter().map(resample).collect::<Result<Vec<_>>>()?;
        Ok(SpaFit::new(&advantages(&differences, 0..n, &kernel), &resampled, n))
    }
}

/// Each rival's advantage on these rows.
fn advantages(
    differences: &[Array1<f64>],
    rows: impl Iterator<Item = usize>,
    kernel: &Kernel,
) -> Vec<Advantage> {
    let rows: Vec<_> = rows.collect();
    let drawn = differences.iter().map(|rival| rows.iter().map(|&row| rival[row]).collect::<Vec<_>>());
    drawn.map(|rival| kernel.advantage(&rival)).collect()
}
