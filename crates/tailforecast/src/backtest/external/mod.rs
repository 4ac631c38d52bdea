//! Backtests of forecasts that were made elsewhere.

mod forecasts;
mod slips;

pub use forecasts::ExternalForecasts;

use super::confidence_set::confidence_set;
use super::record::{Record, Resampling};
use super::shortfall::shortfall_test;
use super::{ForecastCheck, VarCheck, cell};
use crate::model::doubt_probability;
use evt_core::display::{Number, PValue, Summary};
use evt_core::internal::Stored;
use evt_core::internal::numerics::stats;
use evt_core::{Cause, Error, Estimator, Result, TestResult, Warning, WarningKind, check};
use forecasts::Supplied;
use serde::{Deserialize, Serialize};
use std::fmt;

/// Backtests forecasts made elsewhere, with or without an ES, and compares them.
///
/// A VaR or ES that is quoted as a negative number is turned round. That, a likely shift by a day, doubtful
/// units and days without a forecast each get a warning.
///
/// # Errors
/// There is no model, a name repeats, the lengths differ, a value is infinite, or a model has under two days.
///
/// ```
/// use evt_core::Estimator;
/// use tailforecast::{ExternalBacktest, ExternalForecasts};
///
/// let profits = (0..1000).map(|day| if day % 20 == 0 { -30_000.0 } else { 5_000.0 });
/// let forecasts = ExternalForecasts::of_returns(profits).var("desk", [25_000.0; 1000]);
/// let fit = ExternalBacktest::new().p(0.01).fit(&forecasts)?;
/// assert_eq!(fit.models[0].check.exceedances, 50);
/// assert!(fit.models[0].check.kupiec.rejects(0.001));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct ExternalBacktest {
    p: f64,
    check: ForecastCheck,
}

impl ExternalBacktest {
    /// Forecasts at `p = 0.01`, with 2,000 resamples.
    pub fn new() -> Self {
        Self { p: 0.01, check: ForecastCheck::new() }
    }

    /// The tail probability that the forecasts were made for.
    pub fn p(self, p: f64) -> Self {
        Self { p, ..self }
    }

    /// The number of resamples for the ES test and the model confidence set.
    pub fn resamples(self, resamples: usize) -> Self {
        Self { check: self.check.resamples(resamples), ..self }
    }

    /// The seed of the resamples.
    pub fn seed(self, seed: u64) -> Self {
        Self { check: self.check.seed(seed), ..self }
    }
}

impl Default for ExternalBacktest {
    fn default() -> Self {
        Self::new()
    }
}

/// The backtest of one model's forecasts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExternalModelBacktest {
    /// The model.
    pub name: String,
    /// The tests of its VaR, which serialise beside the name.
    #[serde(flatten)]
    pub check: VarCheck,
    /// McNeil and Frey's test of its ES, if it has one.
    pub es_test: Option<TestResult>,
    /// The mean FZ0 loss of VaR and ES together; lower is better. It needs every ES to be positive.
    pub joint_score: Option<f64>,
    /// Its p-value in the model confidence set, by the joint score; by the quantile score if any model has no ES.
    pub confidence_set_p_value: Option<f64>,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

/// Whether forecasts made elsewhere held.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct ExternalBacktestFit {
    /// The tail probability.
    pub p: f64,
    /// The models, in the order given.
    pub models: Vec<ExternalModelBacktest>,
    /// The doubts, with the model named.
    pub warnings: Vec<Warning>,
}

impl Estimator for ExternalBacktest {
    type Data = ExternalForecasts;
    type Fit = ExternalBacktestFit;

    fn fit(&self, forecasts: &ExternalForecasts) -> Result<ExternalBacktestFit> {
        let (p, resampling) = (check::probability("p", self.p)?, self.check.resampling()?);
        check_names(&forecasts.models)?;
        let losses = forecasts.matched_losses()?;
        let mut warnings: Vec<_> = doubt_probability(p).into_iter().collect();
        let (mut entrants, mut models) = (Vec::new(), Vec::new());
        for supplied in &forecasts.models {
            let named = |error: Error| error.within(&supplied.name);
            let entrant = Entrant::new(supplied, &losses, p).map_err(named)?;
            let tested = entrant.test(&losses, p, resampling).map_err(named)?;
            warnings.extend(tested.warnings.iter().map(|warning| warning.within(&tested.name)));
            entrants.push(entrant);
            models.push(tested);
        }

        let shared: Vec<_> =
            (0..losses.len()).map(|row| entrants.iter().all(|entrant| entrant.complete[row])).collect();
        let on_shared: Vec<_> = entrants.iter().map(|entrant| entrant.on(&shared, &losses)).collect();
        let records: Vec<_> = on_shared.iter().map(|rows| rows.record(p)).collect();
        for (model, p_value) in models.iter_mut().zip(confidence_set(&records, resampling, &mut warnings)?) {
            model.confidence_set_p_value = p_value;
        }
        Ok(ExternalBacktestFit { p, models, warnings })
    }
}

fn check_names(models: &[Supplied]) -> Result<()> {
    check::enough("models", models.len(), 1)?;
    for (index, Supplied { name, .. }) in models.iter().enumerate() {
        if models[..index].iter().any(|earlier| earlier.name == *name) {
            return Err(
                Error::because(Cause::Repeated, format_args!("two models are named \"{name}\"")).about(name)
            );
        }
    }
    Ok(())
}

/// One model's forecasts as losses, and the rows on which they can be tested.
struct Entrant {
    forecasts: Supplied,
    complete: Vec<bool>,
    warnings: Vec<Warning>,
}

/// Some rows of an [`Entrant`].
struct Rows {
    losses: Vec<f64>,
    var: Vec<f64>,
    es: Option<Vec<f64>>,
}

impl Entrant {
    fn new(supplied: &Supplied, losses: &[f64], p: f64) -> Result<Self> {
        /// Nearer the median, a right VaR may well be a gain.
        const CLEARLY_A_LOSS: f64 = 0.25;
        let complete = supplied.complete_rows(losses)?;
        let (mut forecasts, mut warnings) = (supplied.clone(), Vec::new());
        if p <= CLEARLY_A_LOSS {
            warnings.extend(slips::turn_round("VaR", &mut forecasts.var));
            warnings.extend(forecasts.es.as_mut().and_then(|es| slips::turn_round("ES", es)));
        }
        let incomplete = complete.iter().filter(|&&complete| !complete).count();
        if incomplete > 0 {
            let message =
                format!("left out {incomplete} of {} days that lack an outcome or a forecast", losses.len());
            warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        Ok(Self { forecasts, complete, warnings })
    }

    fn on(&self, rows: &[bool], losses: &[f64]) -> Rows {
        let kept =
            |values: &[f64]| values.iter().zip(rows).filter(|(_, keep)| **keep).map(|(&x, _)| x).collect();
        Rows {
            losses: kept(losses),
            var: kept(&self.forecasts.var),
            es: self.forecasts.es.as_deref().map(kept),
        }
    }

    fn test(&self, losses: &[f64], p: f64, resampling: Resampling) -> Result<ExternalModelBacktest> {
        let rows = self.on(&self.complete, losses);
        let record = rows.record(p).checked()?;
        let mut warnings = self.warnings.clone();
        warnings.extend(slips::doubts(&record));
        Ok(ExternalModelBacktest {
            name: self.forecasts.name.clone(),
            check: VarCheck::new(&record, &mut warnings)?,
            es_test: record.es.map(|es| shortfall_test(&record, es, resampling)).transpose()?,
            joint_score: record.joint_scores().map(|scores| stats::mean(&scores)),
            confidence_set_p_value: None,
            warnings,
        })
    }
}

impl Rows {
    fn record(&self, p: f64) -> Record<'_> {
        Record { p, losses: &self.losses, var: &self.var, es: self.es.as_deref() }
    }
}

evt_core::impl_warned!(ExternalBacktestFit);

impl fmt::Display for ExternalBacktestFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heads = ["rate", "Kupiec p", "independence p", "ES p", "traffic light", "confidence set p"];
        let mut summary =
            Summary::new(format_args!("Backtest at p = {}", Number(self.p))).row("model", heads);
        for ExternalModelBacktest { name, check, es_test, confidence_set_p_value, .. } in &self.models {
            let cells = [
                format!("{:.4}", check.exceedance_rate),
                PValue(check.kupiec.p_value).to_string(),
                PValue(check.independence.p_value).to_string(),
                cell(es_test.as_ref().map(|test| test.p_value)),
                check.traffic_light.zone.to_string(),
                cell(*confidence_set_p_value),
            ];
            summary = summary.row(name, cells);
        }
        summary.finish(&self.warnings, f)
    }
}
