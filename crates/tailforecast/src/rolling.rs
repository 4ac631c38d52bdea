//! One-day forecasts of VaR and ES from a moving window.

use crate::filtered::{fit_tail, negated};
use crate::garch::Measures;
use crate::model::{GPD_SHARE, doubt_probability};
use crate::{Garch, GarchFit, Model, ShrunkGpd};
use evt_core::display::Summary;
use evt_core::internal::Stored;
use evt_core::internal::fitting::plausibility;
use evt_core::internal::numerics::stats;
use evt_core::{
    Cancel, Error, Estimator, Hill, Historical, NormalModel, PeaksOverThreshold, Result, RiskMeasures,
    TailSize, Warned, Warning, WarningKind, check,
};
use ndarray::{ArrayRef1, aview1};
use rayon::prelude::*;
use std::fmt;

/// Forecasts each day's VaR and ES from the losses before it, with a [`Model`] or any estimator of a tail.
///
/// The model is refitted at intervals; with a GARCH filter the volatility still moves every day.
/// When a refit fails, the previous fit stays in use and a warning counts such cases.
///
/// # Errors
/// A loss is not finite, there are no more losses than the window, or most refits fail.
///
/// ```
/// use evt_core::{Estimator, Historical, ndarray::Array1};
/// use tailforecast::{Model, RollingForecast};
///
/// let losses = Array1::from_shape_fn(600, |day| 0.01 * (day as f64).sin());
/// let forecasts = RollingForecast::new(Historical::new()).window(500).fit(&losses)?;
/// assert_eq!((forecasts.first, forecasts.var.len()), (500, 100));
///
/// let model: Model = "ewma".parse()?;
/// assert_eq!(RollingForecast::new(model).window(500).fit(&losses)?.var.len(), 100);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct RollingForecast<E> {
    tail: E,
    garch: Option<Garch>,
    /// Only for a [`Model`].
    size: Option<TailSize>,
    p: f64,
    window: usize,
    refit: usize,
}

pub(crate) const USUAL_WINDOW: usize = 1000;
pub(crate) const USUAL_REFIT: usize = 20;

impl<E> RollingForecast<E> {
    /// The [`Model`] or estimator `tail` of losses, at `p = 0.01`, on 1,000 days, refitted every 20.
    pub fn new(tail: E) -> Self {
        Self { tail, garch: None, size: None, p: 0.01, window: USUAL_WINDOW, refit: USUAL_REFIT }
    }

    /// Fits the tail to the residuals of this volatility model. For a [`Model`] it is as
    /// [`TailRisk::garch`](crate::TailRisk::garch).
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

impl RollingForecast<Model> {
    /// The number of losses in the tail: by default 3.5% for Hill and 10% for a GPD, or twice `p` where that is more.
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { size: Some(size.into()), ..self }
    }
}

/// Forecasts beside the losses that followed.
#[derive(Debug, Clone, PartialEq, Stored)]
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
    /// Says how many refits failed, and how many met halts or stale prices.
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

impl<E: Estimator<Data = ArrayRef1<f64>, Fit: RiskMeasures + Warned> + Sync> Estimator
    for RollingForecast<E>
{
    type Data = ArrayRef1<f64>;
    type Fit = Forecasts;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<Forecasts> {
        match self.garch {
            Some(garch) => self.roll_filtered(garch, |_| &self.tail, losses),
            None => self.roll_tail(&self.tail, losses),
        }
    }
}

impl Estimator for RollingForecast<Model> {
    type Data = ArrayRef1<f64>;
    type Fit = Forecasts;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<Forecasts> {
        let size = |usual: f64| self.size.unwrap_or(Model::tail_size(usual, self.p));
        let of_residuals = |fit: &GarchFit| self.size.unwrap_or(Model::residual_tail_size(fit, self.p));
        let garch = self.tail.volatility(self.garch.unwrap_or_default()).unwrap_or_default();
        match self.tail {
            Model::Historical => self.roll_tail(Historical::new(), losses),
            Model::Normal => self.roll_tail(NormalModel::new(), losses),
            Model::Hill => self.roll_tail(Hill::new().k(size(TailSize::USUAL_FRACTION)), losses),
            Model::Gpd => self.roll_tail(PeaksOverThreshold::new().k(size(GPD_SHARE)), losses),
            Model::GarchGpd => {
                self.roll_filtered(garch, |fit| PeaksOverThreshold::new().k(of_residuals(fit)), losses)
            }
            Model::Recommended => {
                self.roll_filtered(garch, |fit| ShrunkGpd::new().k(of_residuals(fit)), losses)
            }
            Model::Garch | Model::Ewma => self.roll_innovations(garch, losses),
        }
    }
}

/// One fit: the VaR and ES, and the filter that scales them if they are standardised.
struct Refit {
    measures: Measures,
    filter: Option<GarchFit>,
}

impl Refit {
    fn new(tail: &impl RiskMeasures, p: f64, filter: Option<GarchFit>) -> Result<Self> {
        let es = check::number("the expected shortfall", tail.expected_shortfall(p)?)?;
        Ok(Self { measures: Measures { var: tail.value_at_risk(p)?, es }, filter })
    }

    /// The forecast for a day, after which the filter takes in that day's loss.
    fn forecast_then_see(&mut self, loss: f64) -> Measures {
        let Some(filter) = &mut self.filter else { return self.measures };
        let forecast =
            Measures { var: filter.next_loss(self.measures.var), es: filter.next_loss(self.measures.es) };
        filter.step(-loss);
        forecast
    }
}

impl<E> RollingForecast<E> {
    fn roll_tail<T>(&self, tail: T, losses: &ArrayRef1<f64>) -> Result<Forecasts>
    where
        T: Estimator<Data = ArrayRef1<f64>, Fit: RiskMeasures> + Sync,
    {
        let p = self.p;
        self.roll(losses, |window| Refit::new(&tail.fit(&aview1(window))?, p, None))
    }

    /// `tail_for` gives the estimator for the residuals of each window's volatility model.
    fn roll_filtered<T>(
        &self,
        garch: Garch,
        tail_for: impl Fn(&GarchFit) -> T + Sync,
        losses: &ArrayRef1<f64>,
    ) -> Result<Forecasts>
    where
        T: Estimator<Data = ArrayRef1<f64>, Fit: RiskMeasures + Warned>,
    {
        garch.check()?;
        let (p, garch) = (self.p, garch.standard_errors(false));
        self.roll(losses, |window| {
            let returns = negated(window);
            let filtering = garch.filter_window(&returns)?;
            let fit = fit_tail(&tail_for(&filtering.fit), filtering)?;
            Refit::new(&fit.tail, p, Some(fit.garch))
        })
    }

    fn roll_innovations(&self, garch: Garch, losses: &ArrayRef1<f64>) -> Result<Forecasts> {
        garch.check()?;
        let (p, garch) = (self.p, garch.standard_errors(false));
        self.roll(losses, |window| {
            let filter = garch.filter_window(&negated(window))?.fit;
            Ok(Refit { measures: filter.standardised_measures(p)?, filter: Some(filter) })
        })
    }

    fn roll(
        &self,
        losses: &ArrayRef1<f64>,
        fit_window: impl Fn(&[f64]) -> Result<Refit> + Sync,
    ) -> Result<Forecasts> {
        let (losses, window) = (self.checked(losses)?, self.window);
        let days: Vec<_> = (window..losses.len()).step_by(self.refit).collect();
        let refit = |&day: &usize| Cancel::check().and_then(|()| fit_window(&losses[day - window..day]));
        let refits: Vec<_> = days.par_iter().map(refit).collect();
        Cancel::check()?;
        let doubts = [
            doubt_probability(self.p),
            plausibility::prices_as_returns(&losses),
            doubt_failures(&refits)?,
            doubt_zeros(&refits),
        ];
        let mut forecasts = self.day_by_day(&losses, refits);
        forecasts.warnings =
            doubts.into_iter().chain([self.doubt_late_start(forecasts.first)]).flatten().collect();
        Ok(forecasts)
    }

    fn checked<'a>(&self, losses: &'a ArrayRef1<f64>) -> Result<std::borrow::Cow<'a, [f64]>> {
        check::probability("p", self.p)?;
        check::that("the window", self.window as f64, self.window >= 2, "at least 2 days")?;
        check::that("the refit interval", self.refit as f64, self.refit >= 1, "at least 1 day")?;
        let losses = check::finite("the losses", losses)?;
        let needed = self.window.saturating_add(1);
        check::enough(&format!("losses for a window of {}", self.window), losses.len(), needed)?;
        Ok(losses)
    }

    /// Each day's forecast by the latest refit that succeeded.
    fn day_by_day(&self, losses: &[f64], refits: Vec<Result<Refit>>) -> Forecasts {
        let (mut latest, mut var, mut es) = (None, Vec::new(), Vec::new());
        for (until_next, refit) in losses[self.window..].chunks(self.refit).zip(refits) {
            latest = refit.ok().or(latest);
            let Some(refit) = &mut latest else { continue };
            for &loss in until_next {
                let forecast = refit.forecast_then_see(loss);
                var.push(forecast.var);
                es.push(forecast.es);
            }
        }
        let first = losses.len() - var.len();
        Forecasts { p: self.p, first, losses: losses[first..].to_vec(), var, es, warnings: Vec::new() }
    }

    fn doubt_late_start(&self, first: usize) -> Option<Warning> {
        let message = format!(
            "the first {} days have no fit and no forecast, so the scores do not compare with those over all days",
            first - self.window
        );
        (first > self.window).then(|| Warning::new(WarningKind::LeftOut, message))
    }
}

/// A few failures are a warning; a majority is an error.
fn doubt_failures(refits: &[Result<Refit>]) -> Result<Option<Warning>> {
    let failures: Vec<&Error> = refits.iter().filter_map(|refit| refit.as_ref().err()).collect();
    let Some(&error) = failures.first() else { return Ok(None) };
    let failed = format!("{} of {} refits failed", failures.len(), refits.len());
    if 2 * failures.len() > refits.len() {
        return Err(error.clone().within(failed));
    }
    let message = format!("{failed}, and any earlier fit stayed in use ({error})");
    Ok(Some(Warning::new(WarningKind::LeftOut, message)))
}

fn doubt_zeros(refits: &[Result<Refit>]) -> Option<Warning> {
    let filters = refits.iter().flatten().filter_map(|refit| refit.filter.as_ref());
    let touched = filters.filter(|filter| filter.zeros_skipped > 0).count();
    let message = format!(
        "{touched} of {} windows have zero returns from a trading halt or an illiquid market; on such days the \
         volatility forecast stays as it was",
        refits.len()
    );
    (touched > 0).then(|| Warning::new(WarningKind::DataQuality, message))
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
