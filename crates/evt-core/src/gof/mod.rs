//! Which distribution fits a tail: Tables 1 and 2 of Groslambert and Lai.

mod anderson_darling;
mod conditioned;
mod gev_tail;
mod paper;
mod stretched;

pub use anderson_darling::AndersonDarling;

use crate::display::{Number, PValue, Summary};
use crate::internal::Stored;
use crate::internal::fitting::plausibility;
use crate::internal::numerics::stats;
use crate::limits::MAX_RESAMPLES;
use crate::{Cancel, DEFAULT_SEED, Estimator, Result, TestResult, Warning, WarningKind, check};
use conditioned::Conditioned;
use ndarray::ArrayRef1;
use paper::AsInPaper;
use serde::{Deserialize, Serialize};
use std::fmt;

/// Fits the Pareto, Weibull and GEV distributions to the largest positive losses, and tests each fit.
///
/// All three are conditioned on exceeding the threshold. Each Anderson-Darling
/// p-value comes from a parametric bootstrap that refits the distribution. For the right tail, pass returns.
///
/// # Errors
/// A loss is not finite, or under ten distinct losses lie above the threshold.
///
/// ```
/// use evt_core::{Estimator, GoodnessOfFit, ndarray::Array1};
///
/// // Exponential quantiles: a Weibull distribution, and no power law.
/// let losses = Array1::from_shape_fn(400, |i| -((i as f64 + 0.5) / 400.0).ln());
/// let fit = GoodnessOfFit::new().above(0.0).resamples(99).fit(&losses)?;
/// assert!(fit.pareto.test.rejects(0.05));
/// assert!(fit.weibull.is_some_and(|weibull| !weibull.test.rejects(0.05)));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct GoodnessOfFit {
    above: f64,
    resamples: usize,
    seed: u64,
    paper: bool,
}

impl GoodnessOfFit {
    /// The highest tenth of the positive losses, with 500 resamples.
    pub fn new() -> Self {
        Self { above: 0.9, resamples: 500, seed: DEFAULT_SEED, paper: false }
    }

    /// The quantile of the positive losses at which the tail starts; 0 takes all above the smallest.
    pub fn above(self, quantile: f64) -> Self {
        Self { above: quantile, ..self }
    }

    /// The number of bootstrap samples for each distribution.
    pub fn resamples(self, resamples: usize) -> Self {
        Self { resamples, ..self }
    }

    /// The seed of the bootstrap.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Whether to follow the paper's tables instead: no distribution allows for the threshold, and no p-value
    /// for the fitted parameters. Such p-values are not valid, and the result says so.
    pub fn paper(self, paper: bool) -> Self {
        Self { paper, ..self }
    }
}

impl Default for GoodnessOfFit {
    fn default() -> Self {
        Self::new()
    }
}

/// One distribution's maximum likelihood fit, and its Anderson-Darling test.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LawTest {
    /// Pareto's alpha, Weibull's exponent, or the GEV's shape.
    pub shape: f64,
    /// Pareto's minimum, or the distribution's scale; none for a Weibull fit at its Pareto limit.
    pub scale: Option<f64>,
    /// The GEV's location; the threshold for a GEV at its GPD limit.
    pub location: Option<f64>,
    /// The test, whose fields serialise beside the parameters.
    #[serde(flatten)]
    pub test: TestResult,
}

/// The three fits to one tail. A distribution that could not be fitted is absent, with a warning.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct LawTests {
    /// The loss at which the tail starts.
    pub threshold: f64,
    /// The losses above it.
    pub exceedances: usize,
    /// Pareto's distribution.
    pub pareto: LawTest,
    /// Weibull's distribution.
    pub weibull: Option<LawTest>,
    /// The GEV distribution.
    pub gev: Option<LawTest>,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

const FEWEST_EXCEEDANCES: usize = 10;

impl Estimator for GoodnessOfFit {
    type Data = ArrayRef1<f64>;
    type Fit = LawTests;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<LawTests> {
        check::that("the quantile", self.above, (0.0..1.0).contains(&self.above), "from 0 to below 1")?;
        check::count("the number of resamples", self.resamples, 1..=MAX_RESAMPLES)?;
        let losses = check::sample("losses", losses, 2)?;
        let mut positive = stats::sorted(&losses);
        positive.retain(|&loss| loss > 0.0);
        check::enough("positive losses", positive.len(), FEWEST_EXCEEDANCES + 1)?;
        // An observation as threshold leaves the excesses above it independent, as the bootstrap assumes.
        let threshold = positive[(self.above * positive.len() as f64) as usize];
        let tail = &positive[positive.partition_point(|&loss| loss <= threshold)..];
        let distinct = tail.chunk_by(|a, b| a == b).count();
        check::enough("distinct losses above the threshold", distinct, FEWEST_EXCEEDANCES)?;

        let mut warnings = Vec::from_iter(plausibility::prices_as_returns(&losses));
        warnings.extend(doubt_ties(distinct, tail.len()));
        let Self { resamples, seed, .. } = *self;
        let tests: &dyn TailTests = if self.paper {
            warnings.push(Warning::new(WarningKind::DoubtfulInference, paper::CAVEAT));
            &AsInPaper { tail, resamples, seed }
        } else {
            &Conditioned::new(threshold, tail, resamples, seed)
        };
        let pareto = tests.pareto(&mut warnings)?;
        let weibull = or_left_out("Weibull", tests.weibull(&mut warnings), &mut warnings);
        let gev = or_left_out("GEV", tests.gev(&mut warnings), &mut warnings);
        Cancel::check()?;
        Ok(LawTests { threshold, exceedances: tail.len(), pareto, weibull, gev, warnings })
    }
}

/// One way to fit and test the three distributions on a tail.
trait TailTests {
    fn pareto(&self, warnings: &mut Vec<Warning>) -> Result<LawTest>;
    fn weibull(&self, warnings: &mut Vec<Warning>) -> Result<LawTest>;
    fn gev(&self, warnings: &mut Vec<Warning>) -> Result<LawTest>;
}

fn rescale(values: &mut [f64], factor: f64) {
    values.iter_mut().for_each(|value| *value *= factor);
}

fn null(name: &str) -> String {
    format!("the tail follows a {name} distribution")
}

fn or_left_out(name: &str, outcome: Result<LawTest>, warnings: &mut Vec<Warning>) -> Option<LawTest> {
    if let Err(error) = &outcome {
        warnings
            .push(Warning::new(WarningKind::LeftOut, format_args!("the {name} fit is left out: {error}")));
    }
    outcome.ok()
}

fn doubt_ties(distinct: usize, all: usize) -> Option<Warning> {
    (4 * distinct < 3 * all).then(|| {
        let message = format!(
            "only {distinct} of the {all} tail losses are distinct, which counts against every distribution"
        );
        Warning::new(WarningKind::DataQuality, message)
    })
}

crate::impl_warned!(LawTests);

impl fmt::Display for LawTests {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = Summary::new(format_args!("Anderson-Darling tests, {} losses", self.exceedances))
            .row("distribution", ["shape", "statistic", "p-value"]);
        for (name, law) in
            [("Pareto", Some(&self.pareto)), ("Weibull", self.weibull.as_ref()), ("GEV", self.gev.as_ref())]
        {
            let cells = |law: &LawTest| {
                [
                    Number(law.shape).to_string(),
                    Number(law.test.statistic).to_string(),
                    PValue(law.test.p_value).to_string(),
                ]
            };
            summary = summary.row(name, law.into_iter().flat_map(cells));
        }
        summary.finish(&self.warnings, f)
    }
}
