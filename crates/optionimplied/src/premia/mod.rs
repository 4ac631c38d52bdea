//! Whether tail risk is priced, and what the indicators predict.

mod column;
mod data;
mod factor_models;
mod fair;
mod fit;
mod history;
mod regressions;
mod series;
mod specification;
mod study;
mod summary;
mod swap;

pub use data::PremiaData;
pub use fit::{PartlyRealised, PremiaFit, RealisedPremia};
pub use history::{Indicator, IndicatorHistory};
pub use specification::PremiaRegression;
pub use summary::{Correlations, SeriesSummary};
pub use swap::Swap;

use evt_core::internal::Stored;

/// The study of tail risk premia: what each swap paid less what it cost, and regressions (24) to (36).
///
/// A negative mean premium is the price of insurance. [`fit`](evt_core::Estimator::fit) runs every regression
/// that the data allow and warns of the rest; each is also a method of its own.
///
/// The errors allow for overlapping horizons and clustered volatility. Those of the tail swaps are at least
/// what they would be at fair prices, so a sample that happens to be calm does not prove a premium.
///
/// # Errors
/// A setting is out of range, or the returns cover the life of no swap.
///
/// ```
/// use evt_core::{Date, Estimator, Panel, ReturnKind, ndarray::{Array1, Array2}};
/// use optionimplied::{IndicatorHistory, Premia, PremiaData};
///
/// let start = Date::new(2024, 1, 1)?;
/// let dates: Vec<_> = (0..90).map(|day| start.add_days(day)).collect();
/// let columns = [0.08, 0.12, 0.05, 0.07, 16.0].map(|level| Array1::from_elem(90, level));
/// let history = IndicatorHistory::from_columns(dates.clone(), 0.05, 30, columns)?;
/// let calm = Panel::new(Array2::from_elem((90, 1), 0.001), ReturnKind::Log)?.with_dates(dates)?;
/// let fit = Premia::new().fit(&PremiaData::new(history, &calm)?)?;
/// // No loss came, so the buyer of the VaR swap lost its price.
/// assert!((fit.premium(optionimplied::Swap::Var).mean + 0.05).abs() < 1e-12);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct Premia {
    horizons: Vec<usize>,
    crash_probability: f64,
    lags: Option<usize>,
    paper_units: bool,
}

impl Premia {
    /// Predictions over 7, 14, 21, 28 and 60 days, with the worst 10% of returns as crashes.
    pub fn new() -> Self {
        Self { horizons: vec![7, 14, 21, 28, 60], crash_probability: 0.1, lags: None, paper_units: false }
    }

    /// The calendar days over which the underlying's return and the indicators are predicted.
    /// Portfolios and tail events use the swaps' own horizon.
    pub fn horizons(self, days: impl IntoIterator<Item = usize>) -> Self {
        Self { horizons: days.into_iter().collect(), ..self }
    }

    /// The share of an asset's returns that count as crashes.
    pub fn crash_probability(self, crash_probability: f64) -> Self {
        Self { crash_probability, ..self }
    }

    /// Gives the regressions the paper's plain Newey-West errors with this many lags, in place of those
    /// [`for_clustering`](tailregress::StandardErrors::for_clustering). They are too small, and the fit says so.
    pub fn lags(self, lags: usize) -> Self {
        Self { lags: Some(lags), ..self }
    }

    /// Whether factor pricing takes the variance premium as the paper does, as [`Swap::PaperVix`].
    pub fn paper_units(self, paper_units: bool) -> Self {
        Self { paper_units, ..self }
    }
}

impl Default for Premia {
    fn default() -> Self {
        Self::new()
    }
}
