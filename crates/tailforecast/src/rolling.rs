//! One-day forecasts of VaR and ES from a moving window.

use crate::model::doubt_probability;
use crate::{Filtered, Garch, GarchFit};
use evt_core::internal::{Summary, check, stats};
use evt_core::{Error, Estimator, Result, RiskMeasures, Warned, Warning, WarningKind};
use ndarray::{ArrayRef1, aview1};
use rayon::prelude::*;
use serde::Serialize;
use std::fmt;

/// Forecasts each day's VaR and ES from the losses before it, with any tail model.
///
/// The model is refitted at intervals; with a GARCH filter the volatility still moves every day.
/// When a refit fails, the previous fit stays in use and a warning counts such cases.
///
/// # Errors
/// A loss is not finite, there are no more losses than the window, or most refits fail.
///
/// ```
/// use evt_core::{Estimator, Historical, ndarray::Array1};
/// use tailforecast::RollingForecast;
///
/// let losses = Array1::from_shape_fn(600, |day| 0.01 * (day as f64).sin());
/// let forecasts = RollingForecast::new(Historical::new()).window(500).fit(&losses)?;
/// assert_eq!((forecasts.first, forecasts.var.len()), (500, 100));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct RollingForecast<E> {
    tail: E,
    garch: Option<Garch>,
    p: f64,
    window: usize,
    refit: usize,
}

pub(crate) const USUAL_WINDOW: usize = 1000;
pub(crate) const USUAL_REFIT: usize = 20;

impl<E> RollingForecast<E> {
    /// The estimator `tail` of losses, at `p = 0.01`, on 1,000 days, refitted every 20.
    pub fn new(tail: E) -> Self {
        Self { tail, garch: None, p: 0.01, window: USUAL_WINDOW, refit: USUAL_REFIT }
    }

    /// Fits the tail to the residuals of this volatility model.
    pub fn garch(self, garch: Garch) -> Self {
        Self { garch: Some(garch), ..self }
    }

    /// The tail probability.
    pub fn p(self, p: f64) -> Self {
        Self { p, ..self }
    }

    /// The days in each fit.
    pub fn window(self, window: usize) -> Self {
        Self { window, ..self }
    }

    /// The days between fits.
    pub fn refit(self, refit: usize) -> Self {
        Self { refit, ..self }
    }
}

/// Forecasts beside the losses that followed.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Forecasts {
    /// The tail probability.
    pub p: f64,
    /// The index, among the losses, of the first day forecast.
    pub first: usize,
    /// Each day's loss.
    pub losses: Vec<f64>,
    /// Its VaR forecast.
    pub var: Vec<f64>,
    /// Its ES forecast.
    pub es: Vec<f64>,
    /// Says how many refits failed.
    pub warnings: Vec<Warning>,
}

impl Forecasts {
    /// Forecasts made elsewhere, for a [`ForecastCheck`](crate::ForecastCheck).
    pub fn new(p: f64, losses: &ArrayRef1<f64>, var: &ArrayRef1<f64>, es: &ArrayRef1<f64>) -> Self {
        Self {
            p,
            first: 0,
            losses: losses.to_vec(),
            var: var.to_vec(),
            es: es.to_vec(),
            warnings: Vec::new(),
        }
    }
}

/// One fit: the tail's VaR and ES, and the filter that scales them.
struct Refit {
    measures: [f64; 2],
    filter: Option<GarchFit>,
}

impl<E: Estimator<Data = ArrayRef1<f64>, Fit: RiskMeasures + Warned>> RollingForecast<E> {
    fn fit_window(&self, losses: &[f64]) -> Result<Refit> {
        let (tail, filter) = match self.garch {
            None => (self.tail.fit(&aview1(losses))?, None),
            Some(garch) => {
                let fit = Filtered::new(&self.tail).garch(garch).fit(&aview1(losses))?;
                (fit.tail, Some(fit.garch))
            }
        };
        let es = check::number("the expected shortfall", tail.expected_shortfall(self.p)?)?;
        Ok(Refit { measures: [tail.value_at_risk(self.p)?, es], filter })
    }
}

impl<E: Estimator<Data = ArrayRef1<f64>, Fit: RiskMeasures + Warned> + Sync> Estimator
    for RollingForecast<E>
{
    type Data = ArrayRef1<f64>;
    type Fit = Forecasts;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<Forecasts> {
        check::probability("p", self.p)?;
        check::that("the window", self.window as f64, self.window >= 2, "at least 2 days")?;
        check::that("the refit interval", self.refit as f64, self.refit >= 1, "at least 1 day")?;
        let losses = check::finite("the losses", losses)?;
        check::enough(
            &format!("losses for a window of {}", self.window),
            losses.len(),
            self.window.saturating_add(1),
        )?;
        let days: Vec<_> = (self.window..losses.len()).step_by(self.refit).collect();
        let refits: Vec<_> =
            days.par_iter().map(|&day| self.fit_window(&losses[day - self.window..day])).collect();

        let mut forecasts = Forecasts {
            p: self.p,
            first: 0,
            losses: Vec::new(),
            var: Vec::new(),
            es: Vec::new(),
            warnings: doubt_probability(self.p).into_iter().collect(),
        };
        let failures: Vec<&Error> = refits.iter().filter_map(|refit| refit.as_ref().err()).collect();
        if let Some(&error) = failures.first() {
            let failed = format!("{} of {} refits failed", failures.len(), refits.len());
            if 2 * failures.len() > refits.len() {
                return Err(error.clone().within(failed));
            }
            forecasts.warnings.push(Warning::new(
                WarningKind::LeftOut,
                format_args!("{failed}, and any earlier fit stayed in use ({error})"),
            ));
        }
        let (mut current, mut variance) = (None, 0.0);
        for (&start, refit) in days.iter().zip(&refits) {
            if let Ok(refit) = refit {
                current = Some(refit);
                variance = refit.filter.as_ref().map_or(0.0, |filter| filter.next_volatility.powi(2));
            }
            let Some(Refit { measures, filter }) = current else { continue };
            for &today in losses[start..].iter().take(self.refit) {
                let [var, es] = filter.as_ref().map_or(*measures, |filter| {
                    measures.map(|measure| filter.loss(measure, variance.sqrt()))
                });
                variance = filter.as_ref().map_or(0.0, |filter| filter.next_variance(variance, -today));
                forecasts.losses.push(today);
                forecasts.var.push(var);
                forecasts.es.push(es);
            }
        }
        forecasts.first = losses.len() - forecasts.losses.len();
        if forecasts.first > self.window {
            let message = format!(
                "the first {} days have no fit and no forecast, so the scores do not compare with those over all days",
                forecasts.first - self.window
            );
            forecasts.warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        Ok(forecasts)
    }
}

evt_core::impl_warned!(Forecasts);

impl fmt::Display for Forecasts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new(format_args!("{} one-day forecasts", self.var.len()))
            .number("p", self.p)
            .number("mean VaR", stats::mean(&self.var))
            .number("mean ES", stats::mean(&self.es))
            .finish(&self.warnings, f)
    }
}
