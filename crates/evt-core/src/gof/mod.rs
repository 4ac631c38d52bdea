//! Which law fits a tail: Tables 1 and 2 of Groslambert and Lai.

mod anderson_darling;
mod stretched;

pub use anderson_darling::AndersonDarling;

use crate::internal::resample::{simulated_p_value, successes};
use crate::internal::{GevRefit, Number, PValue, Stored, Summary, check, random, stats};
use crate::laws::log_one_minus_exp;
use crate::limits::MAX_RESAMPLES;
use crate::{BlockMaxima, DEFAULT_SEED, Estimator, Result, TestResult, Warning, WarningKind};
use anderson_darling::{ascending_exponentials, of_hazards, statistic};
use ndarray::{ArrayRef1, aview1};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::fmt;
use stretched::Stretched;

/// Fits the Pareto, Weibull and GEV laws to the largest positive losses, and tests each fit.
///
/// The Pareto and Weibull laws are conditioned on exceeding the threshold. Each Anderson-Darling
/// p-value comes from a parametric bootstrap that refits the law. For the right tail, pass returns.
///
/// # Errors
/// A loss is not finite, or under ten distinct losses lie above the threshold.
///
/// ```
/// use evt_core::{Estimator, GoodnessOfFit, ndarray::Array1};
///
/// // Exponential quantiles: a Weibull law, and no power law.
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
}

impl GoodnessOfFit {
    /// The highest tenth of the positive losses, with 500 resamples.
    pub fn new() -> Self {
        Self { above: 0.9, resamples: 500, seed: DEFAULT_SEED }
    }

    /// The quantile of the positive losses at which the tail starts; 0 takes all above the smallest.
    pub fn above(self, quantile: f64) -> Self {
        Self { above: quantile, ..self }
    }

    /// The number of bootstrap samples for each law.
    pub fn resamples(self, resamples: usize) -> Self {
        Self { resamples, ..self }
    }

    /// The seed of the bootstrap.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

impl Default for GoodnessOfFit {
    fn default() -> Self {
        Self::new()
    }
}

/// One law's maximum likelihood fit, and its Anderson-Darling test.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LawTest {
    /// Pareto's alpha, Weibull's exponent, or the GEV's shape.
    pub shape: f64,
    /// Pareto's minimum, or the law's scale; none for a Weibull fit at its Pareto limit.
    pub scale: Option<f64>,
    /// The GEV's location.
    pub location: Option<f64>,
    /// The test, whose fields serialise beside the parameters.
    #[serde(flatten)]
    pub test: TestResult,
}

/// The three fits to one tail. A law that could not be fitted is absent, with a warning.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct LawTests {
    /// The loss at which the tail starts.
    pub threshold: f64,
    /// The losses above it.
    pub exceedances: usize,
    /// Pareto's law.
    pub pareto: LawTest,
    /// Weibull's law.
    pub weibull: Option<LawTest>,
    /// The GEV law.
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
        let mut positive = stats::sorted(&check::sample("losses", losses, 2)?);
        positive.retain(|&loss| loss > 0.0);
        check::enough("positive losses", positive.len(), FEWEST_EXCEEDANCES + 1)?;
        // An observation as threshold leaves the excesses above it independent, as the bootstrap assumes.
        let threshold = positive[(self.above * positive.len() as f64) as usize];
        let tail = &positive[positive.partition_point(|&loss| loss <= threshold)..];
        let distinct = tail.chunk_by(|a, b| a == b).count();
        check::enough("distinct losses above the threshold", distinct, FEWEST_EXCEEDANCES)?;
        let log_excesses: Vec<_> = tail.iter().map(|loss| ((loss - threshold) / threshold).ln_1p()).collect();
        check::finite_slice("the log excesses", &log_excesses)?;

        let mut warnings = Vec::new();
        if 4 * distinct < 3 * tail.len() {
            let message = format!(
                "only {distinct} of the {} tail losses are distinct, which counts against every law",
                tail.len()
            );
            warnings.push(Warning::new(WarningKind::DataQuality, message));
        }
        let (law, test) =
            self.test_stretched("Pareto", &log_excesses, |t| Ok(Stretched::pareto(t)), &mut warnings)?;
        let pareto = LawTest { shape: law.rate, scale: Some(threshold), location: None, test };
        let weibull = self.test_stretched("Weibull", &log_excesses, Stretched::weibull, &mut warnings).map(
            |(law, test)| {
                if law.shape == 0.0 {
                    warnings.push(Warning::new(
                        WarningKind::AtBound,
                        "the Weibull exponent is 0, where that law becomes Pareto's",
                    ));
                }
                let scale = threshold * (law.shape / law.rate).powf(law.shape.recip());
                LawTest { shape: law.shape, scale: scale.is_normal().then_some(scale), location: None, test }
            },
        );
        let gev = self.test_gev(tail, &mut warnings);
        let [weibull, gev] = [("Weibull", weibull), ("GEV", gev)].map(|(name, outcome)| {
            let note = |error| {
                warnings.push(Warning::new(
                    WarningKind::LeftOut,
                    format_args!("the {name} law is left out: {error}"),
                ))
            };
            outcome.map_err(note).ok()
        });
        Ok(LawTests { threshold, exceedances: tail.len(), pareto, weibull, gev, warnings })
    }
}

impl GoodnessOfFit {
    fn test_stretched(
        &self,
        name: &str,
        log_excesses: &[f64],
        fit: fn(&[f64]) -> Result<Stretched>,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Stretched, TestResult)> {
        let distance = |law: Stretched, sample: &[f64]| of_hazards(sample.iter().map(|&t| law.hazard(t)));
        let law = fit(log_excesses)?;
        let replicate = |hazards: Vec<f64>| {
            let sample: Vec<_> = hazards.into_iter().map(|hazard| law.at_hazard(hazard)).collect();
            Ok(distance(fit(&sample)?, &sample))
        };
        Ok((law, self.bootstrap(name, distance(law, log_excesses), log_excesses.len(), replicate, warnings)?))
    }

    fn test_gev(&self, tail: &[f64], warnings: &mut Vec<Warning>) -> Result<LawTest> {
        let law = BlockMaxima::new().block(1).fit(&aview1(tail))?.law();
        let refit = GevRefit::near(&law, tail);
        let distance = |log_frechet: &[f64]| {
            statistic(log_frechet.iter().map(|y| (-y).exp()).map(|t| (-t, log_one_minus_exp(t))))
        };
        let replicate = |exponentials: Vec<f64>| {
            let mut sample: Vec<_> = exponentials.iter().rev().map(|e| law.at_log_frechet(-e.ln())).collect();
            refit.to_log_frechet(&mut sample)?;
            Ok(distance(&sample))
        };
        let observed = distance(&tail.iter().map(|&loss| law.log_frechet(loss)).collect::<Vec<_>>());
        let test = self.bootstrap("GEV", observed, tail.len(), replicate, warnings)?;
        Ok(LawTest { shape: law.shape(), scale: Some(law.scale()), location: Some(law.location()), test })
    }

    /// `replicate` turns `n` ascending exponentials into a sample of the law, refits it, and gives its statistic.
    fn bootstrap(
        &self,
        name: &str,
        observed: f64,
        n: usize,
        replicate: impl Fn(Vec<f64>) -> Result<f64> + Sync,
        warnings: &mut Vec<Warning>,
    ) -> Result<TestResult> {
        let draw = |index: usize| {
            replicate(ascending_exponentials(n, &mut random::stream(self.seed, index as u64)).collect())
        };
        let statistics = successes((0..self.resamples).into_par_iter().map(draw).collect(), warnings)?;
        let exceeding = statistics.iter().filter(|&&statistic| statistic >= observed).count();
        Ok(TestResult::new(
            observed,
            simulated_p_value(exceeding, statistics.len()),
            format_args!("the tail follows a {name} law"),
        ))
    }
}

crate::impl_warned!(LawTests);

impl fmt::Display for LawTests {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = Summary::new(format_args!("Anderson-Darling tests, {} losses", self.exceedances))
            .row("law", ["shape", "statistic", "p-value"]);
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
