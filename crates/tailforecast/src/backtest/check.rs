//! The tests and scores of one set of forecasts.

use super::coverage::{self, TrafficLight, chi_squared_test, kupiec};
use crate::Forecasts;
use evt_core::internal::resample::simulated_p_value;
use evt_core::internal::{Summary, check, random, stats};
use evt_core::limits::MAX_RESAMPLES;
use evt_core::rand::Rng;
use evt_core::{DEFAULT_SEED, Estimator, Result, TestResult, Warning, WarningKind};
use serde::Serialize;
use std::fmt;

/// Backtests VaR and ES forecasts, ours or anyone's.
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
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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
}

impl Default for ForecastCheck {
    fn default() -> Self {
        Self::new()
    }
}

/// Whether the forecasts held.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ForecastCheckFit {
    /// The number of days.
    pub n: usize,
    /// The days whose loss exceeded the VaR.
    pub exceedances: usize,
    /// Their share.
    pub exceedance_rate: f64,
    /// Kupiec's test of that share.
    pub kupiec: TestResult,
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

/// A bootstrap of fewer exceedances says nothing.
const FEWEST_FOR_ES_TEST: usize = 5;

impl Estimator for ForecastCheck {
    type Data = Forecasts;
    type Fit = ForecastCheckFit;

    fn fit(&self, forecasts: &Forecasts) -> Result<ForecastCheckFit> {
        let Forecasts { losses, var, es, .. } = forecasts;
        let (n, p) = (losses.len(), check::probability("p", forecasts.p)?);
        check::count("the number of resamples", self.resamples, 1..=MAX_RESAMPLES)?;
        check::enough("days with a forecast", n, 2)?;
        for (what, values) in [("losses", losses), ("VaR forecasts", var), ("ES forecasts", es)] {
            check::same_length(what, values.len(), n)?;
            check::finite_slice(&format!("the {what}"), values)?;
        }
        let hits: Vec<_> = losses.iter().zip(var).map(|(loss, var)| loss > var).collect();
        let positive = es.iter().all(|&es| es > 1e-60);
        // Dividing by the ES puts calm and wild days on one scale.
        let surprises: Vec<_> = (0..n)
            .filter(|&day| hits[day])
            .map(|day| (losses[day] - es[day]) / if positive { es[day] } else { 1.0 })
            .collect();
        let mut warnings = forecasts.warnings.clone();
        if surprises.len() < FEWEST_FOR_ES_TEST {
            let message = format!(
                "with only {} exceedances the ES test cannot reject, and the others are rough",
                surprises.len()
            );
            warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        if n < coverage::BASEL_DAYS {
            let message =
                format!("the traffic light rests on {n} days, not Basel's {}", coverage::BASEL_DAYS);
            warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        let (kupiec, independence) = (kupiec(surprises.len(), n, p)?, coverage::independence(&hits));
        let both = kupiec.statistic + independence.statistic;
        let mean = |score: &dyn Fn(usize) -> f64| (0..n).map(score).sum::<f64>() / n as f64;
        let excess = |day: usize| (losses[day] - var[day]).max(0.0);
        Ok(ForecastCheckFit {
            n,
            exceedances: surprises.len(),
            exceedance_rate: surprises.len() as f64 / n as f64,
            conditional_coverage: chi_squared_test(
                both,
                2.0,
                "exceedances are independent and come at the stated rate",
            ),
            kupiec,
            independence,
            traffic_light: coverage::traffic_light(&hits, p),
            es_test: self.shortfall_test(&surprises),
            quantile_score: mean(&|day| excess(day) + p * (var[day] - losses[day])),
            joint_score: positive
                .then(|| mean(&|day| (excess(day) / p + var[day]) / es[day] + es[day].ln() - 1.0)),
            warnings,
        })
    }
}

impl ForecastCheck {
    fn shortfall_test(&self, surprises: &[f64]) -> TestResult {
        const NULL: &str = "losses beyond the VaR average no more than the ES";
        if surprises.len() < FEWEST_FOR_ES_TEST {
            return TestResult::new(0.0, 1.0, NULL);
        }
        let t = |values: &[f64], centre: f64| {
            (stats::mean(values) - centre) * (values.len() as f64).sqrt()
                / stats::deviation(values).max(1e-12)
        };
        let (observed, centre) = (t(surprises, 0.0), stats::mean(surprises));
        let mut resample = surprises.to_vec();
        let as_large = |&replicate: &usize| {
            let mut rng = random::stream(self.seed, replicate as u64);
            resample.fill_with(|| surprises[rng.random_range(0..surprises.len())]);
            t(&resample, centre) >= observed
        };
        TestResult::new(
            observed,
            simulated_p_value((0..self.resamples).filter(as_large).count(), self.resamples),
            NULL,
        )
    }
}

evt_core::impl_warned!(ForecastCheckFit);

impl fmt::Display for ForecastCheckFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new(format_args!("Backtest: {} exceedances in {} days", self.exceedances, self.n))
            .text("Kupiec", &self.kupiec)
            .text("independence", &self.independence)
            .text("conditional coverage", &self.conditional_coverage)
            .text("ES test", &self.es_test)
            .text("traffic light", self.traffic_light.zone)
            .number("quantile score", self.quantile_score)
            .numbers("joint score", self.joint_score)
            .finish(&self.warnings, f)
    }
}
