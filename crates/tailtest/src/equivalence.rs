//! The Minmax and Benchmark tests, on one sample or on rolling windows.

use crate::blocks;
use crate::draws::Simulation;
use crate::exceedances::Exceedances;
use crate::statistics::Outcome;
use crate::window::{WindowFit, period};
use evt_core::display::{Number, PValue, Summary};
use evt_core::internal::Stored;
use evt_core::internal::calendar::windows;
use evt_core::internal::fitting::gather_periods;
use evt_core::limits::MAX_DRAWS;
use evt_core::{
    Cancel, DEFAULT_SEED, Estimator, Panel, Progress, Result, Span, TailSize, TestResult, Warning,
    WarningKind, check,
};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::Range;

/// What the tests compare, and against which null distribution.
///
/// Only `Blocks` is valid when volatility clusters. The others assume independent days, as the paper does, and
/// warn if the data say otherwise. Their risk tests compare thresholds against Gaussian draws.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Calibration {
    /// Alpha against Gaussian draws, as the paper prints it. It rejects too often.
    Alpha,
    /// `1 / alpha` against Gaussian draws.
    Gamma,
    /// `1 / alpha` against draws that give each estimate its exact distribution under Pareto tails.
    Finite,
    /// `1 / alpha`, and the counts of losses above one threshold, against the sign flips of a few long blocks
    /// of dates. Nothing is drawn. No p-value is below 1/128, nor below 1/32 in the risk tests of a short window.
    #[default]
    Blocks,
}

/// Tests whether assets share a tail index ("shape"), and whether they share index and scale ("risk").
///
/// The Minmax statistic is the range of the assets' estimates; the Benchmark statistic is their squared
/// distance from the market's. Both allow for the assets' tail dependence, and by default for volatility
/// clustering, so the rows must be in time order.
///
/// An asset with under 80% non-zero returns in a window is left out of it, with a warning.
///
/// # Errors
/// The market is unknown, k or the draws are out of range, or no window has two usable assets.
///
/// ```
/// use evt_core::Estimator;
/// use tailtest::{Equivalence, SimulationDesign};
///
/// // One tail index, but half of the assets have twice the spread.
/// let panel = SimulationDesign::shared_index(3.0, 0.1).assets(20).generate(1)?;
/// let fit = Equivalence::new().market("market").fit(&panel)?;
/// assert!(!fit.windows[0].minmax_shape.rejects(0.05));
/// assert!(fit.windows[0].minmax_risk.rejects(0.05));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Stored)]
#[stored(settings)]
#[must_use]
pub struct Equivalence {
    size: TailSize,
    market: Option<String>,
    calibration: Calibration,
    draws: usize,
    seed: u64,
    rolling: Option<Calendar>,
    null_alpha: Option<f64>,
    #[serde(skip)]
    progress: Progress,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Calendar {
    window: Span,
    step: Span,
}

impl Equivalence {
    /// The whole sample, k at 3.5%, and the blocks calibration. The others make 10,000 draws.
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

    /// The calibration of the tests.
    pub fn calibration(self, calibration: Calibration) -> Self {
        Self { calibration, ..self }
    }

    /// The number of draws from the null distribution. [`Calibration::Blocks`] makes none.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// The seed of the draws.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Tests each calendar window of length `window`, every `step`.
    ///
    /// The results are those of [`Rolling`](evt_core::Rolling), but the windows share any random draws.
    pub fn rolling(self, window: Span, step: Span) -> Self {
        Self { rolling: Some(Calendar { window, step }), ..self }
    }

    /// Adds the [Jansen-de Vries test](crate::jansen_de_vries()) that every asset has this tail index.
    ///
    /// Under [`Calibration::Blocks`] it allows for dependent assets and days.
    pub fn null_alpha(self, alpha: f64) -> Self {
        Self { null_alpha: Some(alpha), ..self }
    }

    /// Reports the windows or the draws as they are done.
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
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct EquivalenceFit {
    /// The calibration of the tests.
    pub calibration: Calibration,
    /// The number of draws from the null distribution. [`Calibration::Blocks`] makes none.
    pub draws: usize,
    /// The windows, in time order.
    pub windows: Vec<WindowFit>,
    /// What was left out, and reasons for doubt, with the window named.
    pub warnings: Vec<Warning>,
}

/// Windows are tested in batches of about this many returns, which bounds the memory.
const BATCH_RETURNS: usize = 50_000_000;
/// With fewer losses in a tail, the statistics are far from their limits.
const SMALL_K: usize = 10;
/// With fewer draws, no test can reject at 1%.
const FEW_DRAWS: usize = 100;

impl Estimator for Equivalence {
    type Data = Panel;
    type Fit = EquivalenceFit;

    fn fit(&self, panel: &Panel) -> Result<EquivalenceFit> {
        check::count("the number of draws", self.draws, 1..=MAX_DRAWS)?;
        check::enough("dates", panel.rows(), 2)?;
        self.null_alpha.map(|alpha| check::positive("alpha", alpha)).transpose()?;
        let market = self.market.as_deref().map(|name| panel.position(name)).transpose()?;
        let spans = match self.rolling {
            Some(Calendar { window, step }) => windows(panel.dates()?, window, step)?,
            None => std::iter::once(0..panel.rows()).collect(),
        };
        let outcomes = match self.calibration {
            Calibration::Blocks => self.test_by_blocks(panel, &spans, market),
            _ => self.test_by_draws(panel, &spans, market)?,
        };
        Cancel::check()?;
        let periods = spans.iter().map(|rows| period(panel, (rows.start, rows.end - 1)));
        let (windows, mut warnings) = gather_periods(periods.zip(outcomes))?;
        // Doubts come and go from one window to the next, so a count says more than a list.
        warnings.retain(|warning| !is_doubt(warning));
        warnings.extend(counted_doubts(&windows));
        warnings.extend(self.doubts(&windows));
        Ok(EquivalenceFit { calibration: self.calibration, draws: self.draws, windows, warnings })
    }
}

impl Equivalence {
    fn test_by_blocks(
        &self,
        panel: &Panel,
        spans: &[Range<usize>],
        market: Option<usize>,
    ) -> Vec<Result<WindowFit>> {
        let finished = self.progress.start(spans.len());
        let test = |rows: &Range<usize>| {
            Cancel::check()?;
            let window = Exceedances::new(panel, rows.clone(), market, self.size)?;
            Ok(self.window_fit(panel, &window, blocks::test(&window, self.null_alpha)))
        };
        spans.par_iter().map(test).inspect(|_| finished()).collect()
    }

    fn test_by_draws(
        &self,
        panel: &Panel,
        spans: &[Range<usize>],
        market: Option<usize>,
    ) -> Result<Vec<Result<WindowFit>>> {
        let Self { calibration, draws, seed, null_alpha, .. } = *self;
        let simulation = Simulation { calibration, draws, seed, null_alpha };
        let batches = spans.chunks((BATCH_RETURNS / (spans[0].len() * panel.names().len())).max(1));
        let finished = self.progress.start(batches.len() * simulation.rounds());
        let mut fits = Vec::with_capacity(spans.len());
        for batch in batches {
            let windows: Vec<_> = batch
                .par_iter()
                .map(|rows| Exceedances::new(panel, rows.clone(), market, self.size))
                .collect();
            let usable: Vec<_> = windows.iter().flatten().collect();
            let mut outcomes = simulation.test(&usable, &finished)?.into_iter();
            for window in windows {
                match window {
                    Ok(window) => fits
                        .extend(outcomes.next().map(|outcome| Ok(self.window_fit(panel, &window, outcome)))),
                    Err(error) => fits.push(Err(error)),
                }
            }
        }
        Ok(fits)
    }

    fn window_fit(&self, panel: &Panel, window: &Exceedances<'_>, outcome: Outcome) -> WindowFit {
        let mut fit = WindowFit::new(panel, window, self.calibration, outcome);
        if self.rolling.is_some() {
            fit.series = Vec::new();
        }
        fit
    }

    fn doubts(&self, windows: &[WindowFit]) -> Vec<Warning> {
        let mut messages = Vec::new();
        if let Some(k) = windows.iter().map(|window| window.k).min().filter(|&k| k < SMALL_K) {
            messages.push(format!("k is only {k}, so the tests are rough; use at least {SMALL_K}"));
        }
        if self.calibration != Calibration::Blocks && self.draws < FEW_DRAWS {
            let (draws, outcomes) = (self.draws, self.draws + 1);
            messages.push(format!(
                "with {draws} draws no p-value can be below 1/{outcomes}; use at least {FEW_DRAWS}"
            ));
        }
        messages.into_iter().map(|message| Warning::new(WarningKind::DoubtfulInference, message)).collect()
    }
}

fn is_doubt(warning: &Warning) -> bool {
    matches!(warning.kind(), WarningKind::AtBound | WarningKind::DoubtfulInference)
}

/// Each doubt once, with the number of windows that raise it if there are several.
fn counted_doubts(windows: &[WindowFit]) -> Vec<Warning> {
    let all = || windows.iter().flat_map(|window| &window.warnings).filter(|warning| is_doubt(warning));
    let mut distinct: Vec<&Warning> = Vec::new();
    for doubt in all() {
        if !distinct.contains(&doubt) {
            distinct.push(doubt);
        }
    }
    let counted = |doubt: &Warning| match windows.len() {
        1 => doubt.clone(),
        total => {
            let raised = all().filter(|&other| other == doubt).count();
            doubt.within(format_args!("{raised} of {total} windows"))
        }
    };
    distinct.into_iter().map(counted).collect()
}

evt_core::impl_warned!(EquivalenceFit);

impl fmt::Display for EquivalenceFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heads =
            ["assets", "mean alpha", "Minmax shape", "Benchmark shape", "Minmax risk", "Benchmark risk"];
        let method = match self.calibration {
            Calibration::Blocks => "by sign flips of blocks".to_owned(),
            _ => format!("{} draws for independent days", self.draws),
        };
        let mut summary =
            Summary::new(format_args!("Tail equivalence p-values, {method}")).row("window", heads);
        for window in &self.windows {
            let tests = [
                Some(&window.minmax_shape),
                window.benchmark_shape.as_ref(),
                Some(&window.minmax_risk),
                window.benchmark_risk.as_ref(),
            ];
            let sample = [window.assets.to_string(), Number(window.mean_alpha).to_string()];
            summary = summary.row(&window.period, sample.into_iter().chain(tests.map(p_value_cell)));
        }
        summary.finish(&self.warnings, f)
    }
}

fn p_value_cell(test: Option<&TestResult>) -> String {
    test.map_or("-".to_owned(), |test| PValue(test.p_value).to_string())
}
