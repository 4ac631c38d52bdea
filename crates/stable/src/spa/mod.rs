//! White's reality check and Hansen's test of superior predictive ability.

mod advantage;

use advantage::{Advantage, Kernel};
use evt_core::display::{PValue, Summary};
use evt_core::internal::sampling::random;
use evt_core::internal::sampling::resample::stationary_rows;
use evt_core::limits::{MAX_RESAMPLES, MAX_SIMULATED_VALUES};
use evt_core::{DEFAULT_SEED, Error, Estimator, Progress, Result, TestResult, Warning, WarningKind, check};
use ndarray::ArrayRef2;
use rayon::prelude::*;
use serde::Serialize;
use std::fmt;

/// Tests whether any rival has a lower expected loss than a benchmark, from a matrix of losses.
///
/// Rows are periods and columns are models. With `d` a rival's mean advantage over the benchmark,
/// White's (2000) statistic is the largest `d`, and Hansen's (2005) the largest `d` over its standard
/// error. The null laws come from the stationary bootstrap, and each resample is studentised by its own
/// errors, as in version 9 of Python's arch.
///
/// # Errors
/// A loss is not finite, there are fewer than 10 rows or 2 columns, or a setting is out of range.
///
/// ```
/// use evt_core::{Estimator, ndarray::Array2};
/// use stable::Spa;
///
/// // The second model's losses are lower by 0.3 on average.
/// let losses = Array2::from_shape_fn((500, 2), |(t, model)| ((t * t * (model + 1)) as f64).sin() - 0.3 * model as f64);
/// assert!(Spa::new().fit(&losses)?.test.rejects(0.01));
/// assert!(!Spa::new().benchmark(1).fit(&losses)?.test.rejects(0.1));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Spa {
    benchmark: usize,
    resamples: usize,
    mean_block: f64,
    seed: u64,
    progress: Progress,
}

impl Spa {
    /// The first column as the benchmark, and 1,000 resamples with a mean block of 6 rows.
    pub fn new() -> Self {
        Self {
            benchmark: 0,
            resamples: 1000,
            mean_block: 6.0,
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

    /// The mean block length; 1 suits independent rows.
    pub fn mean_block(self, mean_block: f64) -> Self {
        Self { mean_block, ..self }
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

/// Whether a rival beats the benchmark. A small p-value says that one does.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SpaFit {
    /// Hansen's test with his consistent p-value. It serialises beside the other fields.
    #[serde(flatten)]
    pub test: TestResult,
    /// His lower p-value, which takes every rival that looks worse to be worse.
    pub p_value_lower: f64,
    /// His upper p-value, which takes every rival to be as good as the benchmark.
    pub p_value_upper: f64,
    /// White's reality check, which is the upper test without studentising.
    pub reality_check: TestResult,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl Estimator for Spa {
    type Data = ArrayRef2<f64>;
    type Fit = SpaFit;

    fn fit(&self, losses: &ArrayRef2<f64>) -> Result<SpaFit> {
        let (n, models) = losses.dim();
        check::enough("models (columns of losses)", models, 2)?;
        check::enough("periods (rows of losses)", n, 10)?;
        check::count("the benchmark's column", self.benchmark, 0..=models - 1)?;
        check_resampling(self.resamples, self.mean_block, n, 2 * models)?;
        for (model, column) in losses.columns().into_iter().enumerate() {
            check::finite("the losses", &column)
                .map_err(|error| error.within(format_args!("column {model}")))?;
        }
        let rivals = (0..models).filter(|&model| model != self.benchmark);
        let differences: Vec<_> =
            rivals.map(|rival| &losses.column(self.benchmark) - &losses.column(rival)).collect();
        let kernel = Kernel::new(n, self.mean_block);
        let advantages = |rows: Vec<usize>| -> Vec<_> {
            let drawn =
                differences.iter().map(|rival| rows.iter().map(|&row| rival[row]).collect::<Vec<_>>());
            drawn.map(|rival| kernel.advantage(&rival)).collect()
        };
        let finished = self.progress.start(self.resamples);
        let resample = |replicate: usize| {
            let mut rng = random::stream(self.seed, replicate as u64);
            let drawn = advantages(stationary_rows(n, self.mean_block, &mut rng).collect());
            finished();
            drawn
        };
        let resampled: Vec<_> = (0..self.resamples).into_par_iter().map(resample).collect();
        Ok(SpaFit::new(&advantages((0..n).collect()), &resampled, n))
    }
}

/// Checks the settings of a bootstrap that keeps `kept` numbers from each resample of `rows` rows.
pub(crate) fn check_resampling(resamples: usize, mean_block: f64, rows: usize, kept: usize) -> Result<()> {
    check::count("the number of resamples", resamples, 2..=MAX_RESAMPLES)?;
    check::within("the mean block", mean_block, 1.0..=rows as f64)?;
    if resamples.saturating_mul(kept) > MAX_SIMULATED_VALUES {
        let what = format!("keeping {kept} values from each of {resamples} resamples");
        return Err(Error::limit_exceeded(what, MAX_SIMULATED_VALUES as u64));
    }
    Ok(())
}

const NULL: &str = "no rival has a lower expected loss than the benchmark";

impl SpaFit {
    /// The tests for advantages that are not means. Their one standard error is their spread over the resamples.
    pub(crate) fn from_statistics(observed: &[f64], resampled: &[Vec<f64>], n: usize) -> Self {
        let error_of = |(rival, &advantage): (usize, &f64)| {
            let squares: f64 = resampled.iter().map(|draw| (draw[rival] - advantage).powi(2)).sum();
            (squares / resampled.len() as f64).sqrt()
        };
        let errors: Vec<_> = observed.iter().enumerate().map(error_of).collect();
        let with_errors = |draw: &[f64]| -> Vec<_> {
            draw.iter().zip(&errors).map(|(&mean, &error)| Advantage { mean, error }).collect()
        };
        Self::new(
            &with_errors(observed),
            &resampled.iter().map(|draw| with_errors(draw)).collect::<Vec<_>>(),
            n,
        )
    }

    /// The tests from each rival's advantage on `n` periods, and its advantage on each resample of them.
    fn new(observed: &[Advantage], resampled: &[Vec<Advantage>], n: usize) -> Self {
        // A rival that never differs from the benchmark is the benchmark, and says nothing.
        let rivals: Vec<_> =
            (0..observed.len()).filter(|&j| observed[j].error > 0.0 || observed[j].mean != 0.0).collect();
        // Under the null, a rival more than `margin` errors behind keeps its deficit; the others are level.
        let test = |studentised: bool, margin: f64| {
            let largest = |draw: &[Advantage], centred: bool| {
                let score = |&j: &usize| {
                    let Advantage { mean, error } = observed[j];
                    let behind = mean < -margin * error;
                    let excess = draw[j].mean - if centred && !behind { mean } else { 0.0 };
                    // A resample that misses every period in which the two differ has no error of its own.
                    let error = if draw[j].error > 1e-8 * error { draw[j].error } else { error };
                    if studentised && excess != 0.0 { excess / error } else { excess }
                };
                rivals.iter().map(score).reduce(f64::max).unwrap_or(0.0)
            };
            let statistic = largest(observed, false);
            let beyond = resampled.iter().filter(|draw| largest(draw, true) >= statistic).count();
            TestResult::new(statistic, (beyond + 1) as f64 / (resampled.len() + 1) as f64, NULL)
        };
        let consistent = test(true, (2.0 * (n as f64).ln().ln()).sqrt());
        let mut warnings = Vec::new();
        if rivals.is_empty() {
            let message = "every rival has the benchmark's losses, so there is nothing to test";
            warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        if consistent.statistic.is_infinite() {
            let message =
                "a rival's losses differ from the benchmark's by a constant, so the statistic is infinite";
            warnings.push(Warning::new(WarningKind::Undefined, message));
        }
        Self {
            test: consistent,
            p_value_lower: test(true, 0.0).p_value,
            p_value_upper: test(true, f64::INFINITY).p_value,
            reality_check: test(false, f64::INFINITY),
            warnings,
        }
    }
}

evt_core::impl_warned!(SpaFit);

impl fmt::Display for SpaFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new("Superior predictive ability, by the stationary bootstrap")
            .text("Hansen", &self.test)
            .text(
                "lower and upper p",
                format_args!("{}, {}", PValue(self.p_value_lower), PValue(self.p_value_upper)),
            )
            .text("White", &self.reality_check)
            .finish(&self.warnings, f)
    }
}
