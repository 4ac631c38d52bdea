//! The Minmax and Benchmark tests, on one sample or on rolling windows.

use crate::exceedances::Exceedances;
use crate::jansen_de_vries::chi_squared_test;
use crate::null::{BLOCK, count_exceeding};
use crate::window::{Outcome, WindowFit, period};
use evt_core::display::{Number, PValue, Summary};
use evt_core::internal::fitting::{gather_periods, windows};
use evt_core::limits::MAX_DRAWS;
use evt_core::{
    DEFAULT_SEED, Estimator, Panel, Progress, Result, Span, TailSize, TestResult, Warning, WarningKind, check,
};
use rayon::prelude::*;
use serde::Serialize;
use std::fmt;
use std::ops::Range;

/// What the shape tests compare, and against which null law. The risk tests always use Gaussian draws.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Calibration {
    /// Alpha against Gaussian draws, as the paper prints it. It rejects too often.
    Alpha,
    /// `1 / alpha` against Gaussian draws.
    Gamma,
    /// `1 / alpha` against draws that give each estimate its exact law under Pareto tails.
    #[default]
    Finite,
}

/// Tests whether assets share a tail index ("shape"), and whether they share index and scale ("risk").
///
/// The Minmax statistic is the range of the assets' estimates; the Benchmark statistic is their squared
/// distance from the market's. Both null laws allow for the assets' tail dependence.
///
/// An asset with under 80% non-zero returns in a window is left out of it, with a warning.
///
/// # Errors
/// The market is unknown, k or the draws are out of range, or no window holds two usable assets.
///
/// ```
/// use evt_core::Estimator;
/// use tailtest::{Equivalence, SimulationDesign};
///
/// // One tail index, but half of the assets have twice the spread.
/// let panel = SimulationDesign::shared_index(3.0, 0.1).assets(20).generate(1)?;
/// let fit = Equivalence::new().market("market").draws(2000).fit(&panel)?;
/// assert!(!fit.windows[0].minmax_shape.rejects(0.01));
/// assert!(fit.windows[0].minmax_risk.rejects(0.01));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Equivalence {
    size: TailSize,
    market: Option<String>,
    calibration: Calibration,
    draws: usize,
    seed: u64,
    rolling: Option<(Span, Span)>,
    null_alpha: Option<f64>,
    progress: Progress,
}

impl Equivalence {
    /// The whole sample, k at 3.5%, the finite calibration and 10,000 draws.
    pub fn new() -> Self {
        Self {
            size: TailSize::default(),
            market: None,
            calibration: Calibration::default(),
            draws: 10_000,
            seed: DEFAULT_SEED,
            rolling: None,
            null_alpha: None,
            progress: Progress::default(),
        }
    }

    /// The number of losses in each tail: a count or a fraction.
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { size: size.into(), ..self }
    }

    /// The column that is the market. Without one there are no Benchmark tests.
    pub fn market(self, name: impl Into<String>) -> Self {
        Self { market: Some(name.into()), ..self }
    }

    /// The calibration of the shape tests.
    pub fn calibration(self, calibration: Calibration) -> Self {
        Self { calibration, ..self }
    }

    /// The number of draws from the null law.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// The seed of the draws.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Tests each calendar window of length `window`, every `step`.
    ///
    /// The results are those of [`Rolling`](evt_core::Rolling), but the windows share their random draws.
    pub fn rolling(self, window: Span, step: Span) -> Self {
        Self { rolling: Some((window, step)), ..self }
    }

    /// Adds the [Jansen-de Vries test](crate::jansen_de_vries()) that every asset has this tail index.
    pub fn null_alpha(self, alpha: f64) -> Self {
        Self { null_alpha: Some(alpha), ..self }
    }

    /// Reports the draws as they are made.
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }
}

impl Default for Equivalence {
    fn default() -> Self {
        Self::new()
    }
}

/// The tests on each window; without rolling windows there is exactly one.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EquivalenceFit {
    /// The calibration of the shape tests.
    pub calibration: Calibration,
    /// The number of draws from the null law.
    pub draws: usize,
    /// The windows, in time order.
    pub windows: Vec<WindowFit>,
    /// What was left out, with the window named.
    pub warnings: Vec<Warning>,
}

/// Windows are tested in batches of about this many returns, which bounds the memory.
const BATCH_RETURNS: usize = 50_000_000;

impl Estimator for Equivalence {
    type Data = Panel;
    type Fit = EquivalenceFit;

    fn fit(&self, panel: &Panel) -> Result<EquivalenceFit> {
        check::count("the number of draws", self.draws, 1..=MAX_DRAWS)?;
        check::enough("dates", panel.rows(), 2)?;
        self.null_alpha.map(|alpha| check::positive("alpha", alpha)).transpose()?;
        let market = self.market.as_deref().map(|name| panel.position(name)).transpose()?;
        let spans = match self.rolling {
            Some((window, step)) => windows(panel.dates()?, window, step)?,
            None => std::iter::once(0..panel.rows()).collect(),
        };
        let batches = spans.chunks((BATCH_RETURNS / (spans[0].len() * panel.names().len())).max(1));
        let finished = self.progress.start(batches.len() * self.draws.div_ceil(BLOCK));
        let outcomes = batches.flat_map(|batch| self.test_batch(panel, batch, market, &finished));
        let (windows, warnings) =
            gather_periods(spans.iter().map(|rows| period(panel, (rows.start, rows.end - 1))).zip(outcomes))?;
        let mut fit = EquivalenceFit { calibration: self.calibration, draws: self.draws, windows, warnings };
        if let Some(k) = fit.windows.iter().map(|window| window.k).min().filter(|&k| k < 10) {
            fit.warnings.push(Warning::new(
                WarningKind::DoubtfulInference,
                format_args!("k is only {k}, so the tests are rough; use at least 10"),
            ));
        }
        if self.draws < 100 {
            let message = format!(
                "with {0} draws no p-value can be below 1/{1}; use at least 100",
                self.draws,
                self.draws + 1
            );
            fit.warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        Ok(fit)
    }
}

impl Equivalence {
    fn test_batch(
        &self,
        panel: &Panel,
        batch: &[Range<usize>],
        market: Option<usize>,
        finished: &(impl Fn() + Sync),
    ) -> Vec<Result<WindowFit>> {
        let tails: Vec<_> =
            batch.par_iter().map(|rows| Exceedances::new(panel, rows.clone(), market, self.size)).collect();
        let usable: Vec<_> =
            tails.iter().flatten().map(|window| (window, window.statistics(self.calibration))).collect();
        let counts = count_exceeding(&usable, self.calibration, self.draws, self.seed, finished);
        let mut fits = usable.iter().zip(counts).map(|(&(window, observed), exceeding)| {
            let estimates = window.assets.iter().map(|asset| (window.k, asset.gamma.recip()));
            let outcome = Outcome {
                calibration: self.calibration,
                observed,
                exceeding,
                draws: self.draws,
                jansen_de_vries: self.null_alpha.map(|alpha| chi_squared_test(estimates, alpha)),
                list_series: self.rolling.is_none(),
            };
            WindowFit::new(panel, window, outcome)
        });
        tails
            .iter()
            .filter_map(|window| window.as_ref().map(|_| fits.next()).map_err(Clone::clone).transpose())
            .collect()
    }
}

evt_core::impl_warned!(EquivalenceFit);

impl fmt::Display for EquivalenceFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heads =
            ["assets", "mean alpha", "Minmax shape", "Benchmark shape", "Minmax risk", "Benchmark risk"];
        let mut summary = Summary::new(format_args!("Tail equivalence p-values, {} draws", self.draws))
            .row("window", heads);
        for window in &self.windows {
            let p = |test: Option<&TestResult>| {
                test.map_or("-".to_owned(), |test| PValue(test.p_value).to_string())
            };
            let tests = [
                Some(&window.minmax_shape),
                window.benchmark_shape.as_ref(),
                Some(&window.minmax_risk),
                window.benchmark_risk.as_ref(),
            ];
            summary = summary.row(
                &window.period,
                [window.assets.to_string(), Number(window.mean_alpha).to_string()]
                    .into_iter()
                    .chain(tests.map(p)),
            );
        }
        summary.finish(&self.warnings, f)
    }
}
