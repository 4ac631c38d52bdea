//! How many of the largest losses count as the tail.

use crate::internal::{Number, check};
use crate::order::descending_top;
use crate::{DoubleBootstrap, Error, Result, Warning, WarningKind};
use ndarray::ArrayRef1;
use std::str::FromStr;

/// The choice of k, the number of losses above the threshold. It parses from `100`, `3.5%` or `auto`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum TailSize {
    /// Exactly this many.
    Count(usize),
    /// This fraction of all observations, rounded to the nearest count.
    Fraction(f64),
    /// The count that the double bootstrap picks.
    Auto(DoubleBootstrap),
}

/// 3.5% of the observations, as in Moore, Sun, de Vries and Zhou.
impl Default for TailSize {
    fn default() -> Self {
        Self::Fraction(Self::USUAL_FRACTION)
    }
}

impl From<usize> for TailSize {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl From<DoubleBootstrap> for TailSize {
    fn from(bootstrap: DoubleBootstrap) -> Self {
        Self::Auto(bootstrap)
    }
}

impl FromStr for TailSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.eq_ignore_ascii_case("auto") {
            return Ok(Self::Auto(DoubleBootstrap::new()));
        }
        let parsed = match text.strip_suffix('%') {
            Some(percent) => {
                percent.trim().parse::<f64>().ok().map(|percent| Self::Fraction(percent / 100.0))
            }
            None => text.parse().ok().map(Self::Count),
        };
        parsed.ok_or_else(|| {
            Error::unusable(format_args!(
                "\"{text}\" is not a count such as 100, a share such as 3.5%, or auto"
            ))
        })
    }
}

impl TailSize {
    /// The default share of the observations.
    pub const USUAL_FRACTION: f64 = 0.035;

    /// The k that a count or a fraction means among `n` observations.
    ///
    /// # Errors
    /// k is not from 1 to `n - 1`, or the size is [`Auto`](Self::Auto), which belongs to one series.
    pub fn count(&self, n: usize) -> Result<usize> {
        check::enough("observations", n, 2)?;
        match *self {
            Self::Count(k) => check::count("k", k, 1..=n - 1),
            Self::Fraction(fraction) => {
                check::probability("k as a fraction", fraction)?;
                // The nudge keeps 3.5% of 100 a half, however the fraction was rounded.
                let k = (fraction * n as f64 * (1.0 + 4.0 * f64::EPSILON)).round() as usize;
                check::count(&format!("k ({}% of {n} observations)", Number(100.0 * fraction)), k, 1..=n - 1)
            }
            Self::Auto(_) => Err(Error::unusable(
                "k must be a count or a fraction here, because all series share it; auto chooses for one series",
            )),
        }
    }
}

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
        let (k, warnings) = match size {
            TailSize::Auto(bootstrap) => {
                bootstrap.choose(&losses).map(|choice| (choice.k, choice.warnings))?
            }
            fixed => (fixed.count(losses.len())?, Vec::new()),
        };
        let sample = Self { n: losses.len(), top: descending_top(&losses, k + 1), warnings };
        check::varies(&format!("the {} largest losses", k + 1), &sample.top)?;
        Ok(sample)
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

    /// ln(X(i) / X(k+1)) for i up to k.
    pub(crate) fn log_excesses(&self) -> impl Iterator<Item = f64> {
        self.top[..self.k()].iter().map(|loss| (loss / self.threshold()).ln())
    }
}

/// Refuses k + 1 largest losses, in any order, whose smallest is not positive.
pub fn require_positive_threshold(top: &[f64]) -> Result<()> {
    let (threshold, largest) = crate::internal::stats::extremes(top);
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
