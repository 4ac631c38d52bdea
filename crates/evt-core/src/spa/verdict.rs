//! The p-values, from each rival's advantage on the data and on the resamples.

use super::advantage::Advantage;
use crate::display::{PValue, Summary};
use crate::internal::Stored;
use crate::internal::sampling::resample::simulated_p_value;
use crate::{TestResult, Warning, WarningKind};
use std::fmt;

/// Whether a rival beats the benchmark. A small p-value says that one does.
#[derive(Debug, Clone, PartialEq, Stored)]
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

impl SpaFit {
    /// The tests for advantages that are not means, from `n` periods. Their one standard error is their
    /// spread over the resamples. Like `internal`, this is for the tailrisk crates alone.
    #[doc(hidden)]
    pub fn from_statistics(observed: &[f64], resampled: &[Vec<f64>], n: usize) -> Self {
        let mut errors = Vec::new();
        for (rival, advantage) in observed.iter().enumerate() {
            let squares: f64 = resampled.iter().map(|draw| (draw[rival] - advantage).powi(2)).sum();
            errors.push((squares / resampled.len() as f64).sqrt());
        }
        let resampled: Vec<_> = resampled.iter().map(|draw| with_errors(draw, &errors)).collect();
        Self::new(&with_errors(observed, &errors), &resampled, n)
    }

    /// The tests from each rival's advantage on `n` periods, and its advantage on each resample of them.
    pub(super) fn new(observed: &[Advantage], resampled: &[Vec<Advantage>], n: usize) -> Self {
        // A rival that never differs from the benchmark is the benchmark, and says nothing.
        let rivals =
            (0..observed.len()).filter(|&j| observed[j].error > 0.0 || observed[j].mean != 0.0).collect();
        let contest = Contest { observed, resampled, rivals };
        let consistent_margin = (2.0 * (n as f64).ln().ln()).sqrt();
        let consistent = contest.test(Statistic::Studentised, consistent_margin);
        let mut warnings = Vec::new();
        if contest.rivals.is_empty() {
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
            p_value_lower: contest.test(Statistic::Studentised, 0.0).p_value,
            p_value_upper: contest.test(Statistic::Studentised, f64::INFINITY).p_value,
            reality_check: contest.test(Statistic::Plain, f64::INFINITY),
            warnings,
        }
    }
}

fn with_errors(means: &[f64], errors: &[f64]) -> Vec<Advantage> {
    means.iter().zip(errors).map(|(&mean, &error)| Advantage { mean, error }).collect()
}

#[derive(Clone, Copy)]
enum Statistic {
    /// White's: the advantage itself.
    Plain,
    /// Hansen's: the advantage over its standard error.
    Studentised,
}

impl Statistic {
    fn of(self, advantage: f64, error: f64) -> f64 {
        match self {
            Self::Studentised if advantage != 0.0 => advantage / error,
            _ => advantage,
        }
    }
}

struct Contest<'a> {
    observed: &'a [Advantage],
    resampled: &'a [Vec<Advantage>],
    /// The rivals that ever differ from the benchmark.
    rivals: Vec<usize>,
}

/// A resample's error below this share of the data's is mere rounding.
const ROUNDING: f64 = 1e-8;

impl Contest<'_> {
    /// Under the null, a rival more than `margin` errors behind keeps its deficit; the others are level.
    fn test(&self, statistic: Statistic, margin: f64) -> TestResult {
        let observed = self.best(|rival| statistic.of(self.observed[rival].mean, self.observed[rival].error));
        let mut reaching = 0;
        for draw in self.resampled {
            let drawn = self.best(|rival| under_null(statistic, self.observed[rival], draw[rival], margin));
            reaching += usize::from(drawn >= observed);
        }
        let p_value = simulated_p_value(reaching, self.resampled.len());
        TestResult::new(observed, p_value, "no rival has a lower expected loss than the benchmark")
    }

    fn best(&self, score: impl Fn(usize) -> f64) -> f64 {
        self.rivals.iter().copied().map(score).reduce(f64::max).unwrap_or(0.0)
    }
}

/// One rival's statistic on a resample, centred as the null demands.
fn under_null(statistic: Statistic, observed: Advantage, drawn: Advantage, margin: f64) -> f64 {
    let is_behind = observed.mean < -margin * observed.error;
    let centre = if is_behind { 0.0 } else { observed.mean };
    // A resample that misses every period in which the two differ has no error of its own.
    let error = if drawn.error > ROUNDING * observed.error { drawn.error } else { observed.error };
    statistic.of(drawn.mean - centre, error)
}

crate::impl_warned!(SpaFit);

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
