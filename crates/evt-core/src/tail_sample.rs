//! The largest losses of a checked sample, with the doubts that they raise.

use crate::internal::fitting::plausibility;
use crate::order::descending_top;
use crate::{BlockSums, Error, Result, TailSize, Warning, WarningKind, check};
use ndarray::ArrayRef1;

/// The k + 1 largest losses of a checked sample.
pub(crate) struct TailSample {
    pub(crate) n: usize,
    /// Descending; the last is the threshold.
    pub(crate) top: Vec<f64>,
    pub(crate) warnings: Vec<Warning>,
}

/// Below this k, the normal approximation of a tail estimate is poor.
pub(crate) const SMALL_K: usize = 10;

impl TailSample {
    pub(crate) fn new(losses: &ArrayRef1<f64>, size: TailSize) -> Result<Self> {
        let losses = check::sample("losses", losses, 2)?;
        let (k, mut warnings) = match size {
            TailSize::Auto(bootstrap) => {
                bootstrap.choose(&losses).map(|choice| (choice.k, choice.warnings))?
            }
            fixed => (fixed.count(losses.len())?, Vec::new()),
        };
        let top = descending_top(&losses, k + 1);
        check::varies(&format!("the {} largest losses", k + 1), &top)?;
        warnings.extend(plausibility::prices_as_returns(&losses));
        warnings.extend(plausibility::piled_at_limit(&top));
        Ok(Self { n: losses.len(), top, warnings })
    }

    /// As `new`, for estimators that take logs and so need a positive threshold.
    pub(crate) fn positive(losses: &ArrayRef1<f64>, size: TailSize) -> Result<Self> {
        let mut sample = Self::new(losses, size)?;
        require_positive_threshold(&sample.top)?;
        let k = sample.k();
        if k < SMALL_K {
            let message = format!("k is only {k}, so the estimate is rough; use at least {SMALL_K}");
            sample.warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        let tied = sample.top[..k].iter().filter(|&&loss| loss == sample.top[k]).count();
        if 10 * tied > k {
            let message = format!(
                "{tied} of the {k} tail losses tie with the threshold, which makes the tail look lighter"
            );
            sample.warnings.push(Warning::new(WarningKind::DataQuality, message));
        }
        Ok(sample)
    }

    pub(crate) fn k(&self) -> usize {
        self.top.len() - 1
    }

    pub(crate) fn threshold(&self) -> f64 {
        self.top[self.k()]
    }

    /// The error of the log of the share of `losses` above the threshold.
    pub(crate) fn rate_sums(&self, losses: &ArrayRef1<f64>) -> BlockSums {
        let threshold = self.threshold();
        BlockSums::of(losses.iter().map(|&loss| f64::from(loss > threshold))) * (self.k() as f64).recip()
    }

    /// ln(X(i) / X(k+1)) for i up to k.
    pub(crate) fn log_excesses(&self) -> impl Iterator<Item = f64> {
        self.top[..self.k()].iter().map(|loss| (loss / self.threshold()).ln())
    }
}

/// Refuses k + 1 largest losses, in any order, whose smallest is not positive.
pub fn require_positive_threshold(top: &[f64]) -> Result<()> {
    let (threshold, largest) = crate::internal::numerics::stats::extremes(top);
    if threshold > 0.0 && (largest / threshold).is_finite() {
        return Ok(());
    }
    let positive = top.iter().filter(|&&loss| loss > 0.0 && (largest / loss).is_finite()).count();
    Err(Error::out_of_range(
        format_args!("the threshold at k = {}", top.len() - 1),
        threshold,
        format_args!("positive: only {positive} losses are positive, and k must be below that"),
    ))
}
