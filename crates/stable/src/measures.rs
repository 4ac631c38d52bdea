//! Measures of tail weight that need no moments, and the rank correlation that compares them.

use crate::sample::Sample;
use evt_core::display::Summary;
use evt_core::internal::Stored;
use evt_core::internal::fitting::plausibility;
use evt_core::internal::numerics::stats;
use evt_core::{Error, Estimator, Result, Warning, WarningKind, check};
use ndarray::ArrayRef1;
use serde::{Deserialize, Serialize};
use std::fmt;

/// One value for each of the three measures of tail weight.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PerMeasure<T> {
    /// For Crow and Siddiqui's kurtosis.
    pub kurtosis: T,
    /// For the left quantile weight.
    pub left_tail: T,
    /// For the right quantile weight.
    pub right_tail: T,
}

pub(crate) const MEASURE_NAMES: [&str; 3] = ["kurtosis", "left tail", "right tail"];

impl<T> PerMeasure<T> {
    pub(crate) fn from_array([kurtosis, left_tail, right_tail]: [T; 3]) -> Self {
        Self { kurtosis, left_tail, right_tail }
    }

    /// The three values, each with its measure's name in words.
    pub fn named(&self) -> [(&'static str, &T); 3] {
        let values = [&self.kurtosis, &self.left_tail, &self.right_tail];
        std::array::from_fn(|i| (MEASURE_NAMES[i], values[i]))
    }
}

/// Three measures of tail weight, from the quantiles of returns. Larger is heavier.
///
/// | Measure | Formula | Normal distribution |
/// |---|---|---|
/// | kurtosis (Crow and Siddiqui) | `(q.975 - q.025) / (q.75 - q.25) - 2.91` | 0 |
/// | left tail (Brys, Hubert and Struyf) | `-(q.45 + q.05 - 2 q.25) / (q.45 - q.05)` | 0.28 |
/// | right tail | `(q.55 + q.95 - 2 q.75) / (q.95 - q.55)` | 0.28 |
///
/// # Errors
/// A return is not finite, there are fewer than 20, or ties make a denominator zero.
///
/// ```
/// use evt_core::{Estimator, ndarray::Array1};
/// use stable::TailMeasures;
///
/// let uniform = TailMeasures::new().fit(&Array1::linspace(-1.0, 1.0, 1000))?;
/// assert!((uniform.measures.kurtosis - (1.9 - 2.91)).abs() < 1e-12);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default, Stored)]
#[stored(settings)]
#[non_exhaustive]
#[must_use]
pub struct TailMeasures {}

/// The tail weight of one series.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct TailMeasuresFit {
    /// The number of returns.
    pub n: usize,
    /// The measures, which serialise beside the other fields.
    #[serde(flatten)]
    pub measures: PerMeasure<f64>,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl TailMeasures {
    /// The estimator, which has no settings.
    pub fn new() -> Self {
        Self {}
    }

    pub(crate) fn of(sample: &Sample) -> Result<[f64; 3]> {
        let [lower_quartile, _, upper_quartile] = sample.quartiles();
        let [q025, q05, q45, q55, q95, q975] =
            [0.025, 0.05, 0.45, 0.55, 0.95, 0.975].map(|p| sample.quantile(p));
        sample.require_spread("the range from the 5% to the 45% quantile", 40.0, q05, q45)?;
        sample.require_spread("the range from the 55% to the 95% quantile", 40.0, q55, q95)?;
        let weight =
            |inner: f64, middle: f64, outer: f64| ((outer - middle) - (middle - inner)) / (outer - inner);
        let kurtosis = (q975 - q025) / (upper_quartile - lower_quartile) - 2.91;
        Ok([kurtosis, weight(q45, lower_quartile, q05), weight(q55, upper_quartile, q95)])
    }
}

impl Estimator for TailMeasures {
    type Data = ArrayRef1<f64>;
    type Fit = TailMeasuresFit;

    fn fit(&self, returns: &ArrayRef1<f64>) -> Result<TailMeasuresFit> {
        let measures = PerMeasure::from_array(Self::of(&Sample::new(returns)?)?);
        let mut warnings = Vec::from_iter(plausibility::prices_as_returns(&returns.to_vec()));
        if returns.len() < 40 {
            let message =
                format!("with only {} returns the kurtosis rests on the two extremes", returns.len());
            warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        Ok(TailMeasuresFit { n: returns.len(), measures, warnings })
    }
}

evt_core::impl_warned!(TailMeasuresFit);

impl fmt::Display for TailMeasuresFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = Summary::new(format_args!("Tail weight of {} returns", self.n));
        let rows = self.measures.named().into_iter();
        rows.fold(title, |summary, (name, &value)| summary.number(name, value)).finish(&self.warnings, f)
    }
}

/// Spearman's rank correlation. Tied values share their mean rank.
///
/// # Errors
/// The lengths differ or are below 2, a value is not finite, or either side is constant.
///
/// ```
/// use evt_core::ndarray::array;
///
/// let rho = stable::spearman(&array![1.0, 2.0, 2.0, 4.0], &array![1.0, 3.0, 2.0, 4.0])?;
/// assert!((rho - 0.9_f64.sqrt()).abs() < 1e-12);
/// # Ok::<(), evt_core::Error>(())
/// ```
pub fn spearman(x: &ArrayRef1<f64>, y: &ArrayRef1<f64>) -> Result<f64> {
    check::same_length("values of y", y.len(), x.len())?;
    let (x, y) = (check::sample("values of x", x, 2)?, check::sample("values of y", y, 2)?);
    stats::rank_correlation(&x, &y).ok_or_else(|| Error::constant("the ranks", x[0]))
}
