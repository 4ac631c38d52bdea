//! The choice of k by the double bootstrap of Danielsson, de Haan, Peng and de Vries.

mod resampler;
mod spacings;

use crate::display::Summary;
use crate::internal::Stored;
use crate::internal::sampling::random::child_seed;
use crate::limits::MAX_RESAMPLES;
use crate::order::descending_top;
use crate::tail_sample::SMALL_K;
use crate::{Cause, DEFAULT_SEED, Error, Estimator, Result, Warning, WarningKind, check};
use ndarray::ArrayRef1;
use resampler::Resampler;
use std::fmt;
use std::ops::RangeInclusive;

/// Chooses the k that minimises the asymptotic mean squared error of Hill's estimator.
///
/// At the resample sizes `n1 = n / 2` and `n2 = n1^2 / n` it finds the k, from 10 up, with the least
/// mean of `(M2 - 2 M1^2)^2`, where M1 and M2 are the moments of the log excesses, and extrapolates
/// the two to the whole sample. It looks only at k whose threshold is positive in every resample.
///
/// On real returns that rule alone sometimes picks a handful of losses, or a third of all. By default the
/// choice is kept between 1% and 5% of the observations and at 20 or more, with a warning when that binds.
///
/// # Errors
/// A loss is not finite, or too few are positive: it takes about 100.
///
/// ```
/// use evt_core::{DoubleBootstrap, Estimator, Hill, ndarray::Array1};
///
/// let losses = Array1::from_shape_fn(4000, |i| ((i + 1) as f64 / 4001.0).powf(-1.0 / 3.0) - 0.2);
/// let fit = Hill::new().k(DoubleBootstrap::new().resamples(200)).fit(&losses)?;
/// assert!((fit.alpha - 3.0).abs() < 0.6);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Stored)]
#[stored(settings)]
#[must_use]
pub struct DoubleBootstrap {
    resamples: usize,
    seed: u64,
    safeguards: bool,
}

impl DoubleBootstrap {
    /// 1,000 resamples of each size, with the safeguards.
    pub fn new() -> Self {
        Self { resamples: 1000, seed: DEFAULT_SEED, safeguards: true }
    }

    /// The number of resamples of each size.
    pub fn resamples(self, resamples: usize) -> Self {
        Self { resamples, ..self }
    }

    /// The seed of the resamples.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Whether to keep k in its safe range. Without, this is the paper's rule.
    pub fn safeguards(self, safeguards: bool) -> Self {
        Self { safeguards, ..self }
    }
}

impl Default for DoubleBootstrap {
    fn default() -> Self {
        Self::new()
    }
}

/// The k that the double bootstrap chose, and the steps to it.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct DoubleBootstrapFit {
    /// The choice for the whole sample.
    pub k: usize,
    /// The choice of the paper's rule, before any safeguard.
    pub unguarded_k: usize,
    /// The larger resample size.
    pub n1: usize,
    /// The best k at that size.
    pub k1: usize,
    /// The smaller resample size.
    pub n2: usize,
    /// The best k at that size.
    pub k2: usize,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl Estimator for DoubleBootstrap {
    type Data = ArrayRef1<f64>;
    type Fit = DoubleBootstrapFit;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<DoubleBootstrapFit> {
        self.choose(&check::sample("losses", losses, 2)?)
    }
}

impl DoubleBootstrap {
    pub(crate) fn choose(&self, losses: &[f64]) -> Result<DoubleBootstrapFit> {
        check::count("the number of resamples", self.resamples, 1..=MAX_RESAMPLES)?;
        let n = losses.len();
        let top = descending_top(losses, losses.iter().filter(|&&loss| loss > 0.0).count());
        check::enough("positive losses for the double bootstrap", top.len(), 4 * (SMALL_K + 2))?;
        // A loss that is not positive has no log: NaN marks it, and spoils the criterion from there on.
        let logs: Vec<_> = top.iter().map(|loss| loss.ln() - top[0].ln()).chain([f64::NAN]).collect();
        let n1 = n / 2;
        let n2 = n1 * n1 / n;
        let best = |size: usize, stage: u64| {
            let resampler = Resampler {
                logs: &logs,
                n,
                size,
                resamples: self.resamples,
                seed: child_seed(self.seed, stage),
            };
            resampler.best_k()?.ok_or_else(|| {
                Error::because(Cause::Degenerate, format_args!(
                    "too few positive losses for the double bootstrap: of {}, some resample has under {}; give `k` as a count",
                    top.len(),
                    SMALL_K + 1
                )).settled_by("k")
            })
        };
        let (k1, k2) = (best(n1, 1)?, best(n2, 2)?);
        let (log_k1, log_n1) = ((k1 as f64).ln(), (n1 as f64).ln());
        let correction = (log_k1 / (2.0 * log_n1 - log_k1)).powf(2.0 * (log_n1 - log_k1) / log_n1);
        let wanted = ((k1 * k1) as f64 / k2 as f64 * correction).round() as usize;
        let allowed = if self.safeguards { safe_range(n) } else { 2..=usize::MAX };
        let k = wanted.clamp(*allowed.start(), *allowed.end()).min(top.len() - 1);

        let mut fit = DoubleBootstrapFit { k, unguarded_k: wanted, n1, k1, n2, k2, warnings: Vec::new() };
        fit.warnings.extend(if self.safeguards {
            fit.note_safeguard(&allowed)
        } else {
            fit.doubt_extreme(top.len())
        });
        fit.warnings.extend(fit.doubt_order());
        fit.warnings.extend(doubt_ties(&top[..top.len().min(k.max(2 * k1))]));
        Ok(fit)
    }
}

/// Under 1% the usual VaR would lie outside the fitted tail, and under 20 losses the estimate is too rough;
/// over 5% the centre of the distribution biases it.
fn safe_range(n: usize) -> RangeInclusive<usize> {
    const FEWEST: usize = 20;
    n.div_ceil(100).max(FEWEST)..=(n / 20).max(FEWEST)
}

impl DoubleBootstrapFit {
    fn note_safeguard(&self, allowed: &RangeInclusive<usize>) -> Option<Warning> {
        (self.k != self.unguarded_k).then(|| {
            let message = format!(
                "the double bootstrap chooses k = {}; a safeguard keeps k from {} to {}, so it is {}",
                self.unguarded_k,
                allowed.start(),
                allowed.end(),
                self.k
            );
            Warning::new(WarningKind::AtBound, message)
        })
    }

    fn doubt_extreme(&self, positive: usize) -> Option<Warning> {
        (self.k < SMALL_K || self.k != self.unguarded_k).then(|| {
            let message = format!(
                "the double bootstrap chooses k = {}, which is extreme for {positive} positive losses; check the Hill plot",
                self.unguarded_k
            );
            Warning::new(WarningKind::DoubtfulInference, message)
        })
    }

    fn doubt_order(&self) -> Option<Warning> {
        let Self { k1, k2, .. } = self;
        (k2 >= k1).then(|| {
            let message = format!(
                "the double bootstrap found k2 = {k2}, not below k1 = {k1}, against its theory; check the Hill plot"
            );
            Warning::new(WarningKind::DoubtfulInference, message)
        })
    }
}

fn doubt_ties(searched: &[f64]) -> Option<Warning> {
    let repeats = searched.windows(2).filter(|pair| pair[0] == pair[1]).count();
    (4 * repeats > searched.len()).then(|| {
        let message = format!(
            "{repeats} of the {} largest losses are ties, which mislead the double bootstrap",
            searched.len()
        );
        Warning::new(WarningKind::DataQuality, message)
    })
}

crate::impl_warned!(DoubleBootstrapFit);

impl fmt::Display for DoubleBootstrapFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new("Double bootstrap")
            .text("k", self.k)
            .text(format_args!("k1 at n1 = {}", self.n1), self.k1)
            .text(format_args!("k2 at n2 = {}", self.n2), self.k2)
            .finish(&self.warnings, f)
    }
}
