//! The tests and scores of one set of forecasts.

use super::coverage::TrafficLight;
use super::record::{Record, Resampling};
use super::shortfall::shortfall_test;
use super::var_check::VarCheck;
use crate::Forecasts;
use evt_core::display::Summary;
use evt_core::internal::Stored;
use evt_core::internal::numerics::stats;
use evt_core::limits::MAX_RESAMPLES;
use evt_core::{DEFAULT_SEED, Estimator, Result, TestResult, Warning, check};
use std::fmt;

/// Backtests one set of VaR and ES forecasts, as they are.
///
/// [`ExternalBacktest`](crate::ExternalBacktest) needs no ES, and looks for slips in forecasts made elsewhere.
///
/// # Errors
/// There are under two days, the three series differ in length, or a value is not finite.
///
/// ```
/// use evt_core::{Estimator, ndarray::Array1};
/// use tailforecast::{ForecastCheck, Forecasts};
///
/// // Every tenth day breaks a VaR that was meant to break on one in a hundred.
/// let losses = Array1::from_shape_fn(500, |day| if day % 10 == 0 { 3.0 } else { 0.0 });
/// let forecasts = Forecasts::new(0.01, &losses, &Array1::from_elem(500, 2.0), &Array1::from_elem(500, 3.0));
/// assert!(ForecastCheck::new().fit(&forecasts)?.kupiec.rejects(0.001));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Stored)]
#[stored(settings)]
#[must_use]
pub struct ForecastCheck {
    resamples: usize,
    seed: u64,
}

impl ForecastCheck {
    /// 2,000 resamples for the ES test.
    pub fn new() -> Self {
        Self { resamples: 2000, seed: DEFAULT_SEED }
    }

    /// The number of resamples for the ES test.
    pub fn resamples(self, resamples: usize) -> Self {
        Self { resamples, ..self }
    }

    /// The seed of the resamples.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    pub(super) fn resampling(&self) -> Result<Resampling> {
        let resamples = check::count("the number of resamples", self.resamples, 1..=MAX_RESAMPLES)?;
        Ok(Resampling { resamples, seed: self.seed })
    }
}

impl Default for ForecastCheck {
    fn default() -> Self {
        Self::new()
    }
}

/// Whether the forecasts held.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct ForecastCheckFit {
    /// The number of days.
    pub n: usize,
    /// The days whose loss exceeded the VaR.
    pub exceedances: usize,
    /// Their share.
    pub exceedance_rate: f64,
    /// Kupiec's test of that share, which takes exceedances to be independent.
    pub kupiec: TestResult,
    /// The same test, allowing for exceedances that cluster.
    pub clustered_kupiec: TestResult,
    /// Christoffersen's test that exceedances do not cluster.
    pub independence: TestResult,
    /// His test of both at once.
    pub conditional_coverage: TestResult,
    /// The Basel traffic light.
    pub traffic_light: TrafficLight,
    /// McNeil and Frey's one-sided bootstrap test that losses beyond the VaR average no more than the ES.
    pub es_test: TestResult,
    /// The mean quantile loss of the VaR; lower is better.
    pub quantile_score: f64,
    /// The mean FZ0 loss of VaR and ES together; lower is better. It needs every ES to be positive.
    pub joint_score: Option<f64>,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl Estimator for ForecastCheck {
    type Data = Forecasts;
    type Fit = ForecastCheckFit;

    fn fit(&self, forecasts: &Forecasts) -> Result<ForecastCheckFit> {
        let resampling = self.resampling()?;
        let record = Record::of(forecasts).checked()?;
        let mut warnings = forecasts.warnings.clone();
        let var = VarCheck::new(&record, &mut warnings)?;
        Ok(ForecastCheckFit {
            n: var.n,
            exceedances: var.exceedances,
            exceedance_rate: var.exceedance_rate,
            kupiec: var.kupiec,
            clustered_kupiec: var.clustered_kupiec,
            independence: var.independence,
            conditional_coverage: var.conditional_coverage,
            traffic_light: var.traffic_light,
            es_test: shortfall_test(&record, &forecasts.es, resampling)?,
            quantile_score: var.quantile_score,
            joint_score: record.joint_scores().map(|scores| stats::mean(&scores)),
            warnings,
        })
    }
}

evt_core::impl_warned!(ForecastCheckFit);

impl fmt::Display for ForecastCheckFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new(format_args!("Backtest: {} exceedances in {} days", self.exceedances, self.n))
            .text("Kupiec", &self.kupiec)
            .text("allowing for clusters", &self.clustered_kupiec)
            .text("independence", &self.independence)
            .text("conditional coverage", &self.conditional_coverage)
            .text("ES test", &self.es_test)
            .text("traffic light", self.traffic_light.zone)
            .number("quantile score", self.quantile_score)
            .numbers("joint score", self.joint_score)
            .finish(&self.warnings, f)
    }
}
