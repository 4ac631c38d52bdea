//! Whether the VaR and ES of each model would have held.

mod check;
mod coverage;

pub use check::{ForecastCheck, ForecastCheckFit};
pub use coverage::{TrafficLight, Zone, kupiec};

use crate::model::GPD_SHARE;
use crate::rolling::{USUAL_REFIT, USUAL_WINDOW};
use crate::{Forecasts, Garch, Model, RollingForecast};
use evt_core::internal::{Number, PValue, Summary, gather};
use evt_core::{
    Error, Estimator, Hill, Historical, NormalModel, PeaksOverThreshold, Result, RiskMeasures, TailSize,
    Warned, Warning,
};
use ndarray::ArrayRef1;
use serde::Serialize;
use std::fmt;

/// Makes rolling one-day forecasts from losses with each model, and tests them.
///
/// A model that fails is left out with a warning.
///
/// # Errors
/// A setting is out of range, there are too few losses for the window, or every model fails.
///
/// ```
/// # use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};
/// # let (mut rng, law) = (StdRng::seed_from_u64(1), evt_core::rand_distr::StudentT::new(3.0)?);
/// # let losses = evt_core::ndarray::Array1::from_shape_simple_fn(3000, || 0.01 * rng.sample(law));
/// use evt_core::Estimator;
/// use tailforecast::{Backtest, Model};
///
/// let fit = Backtest::new().models([Model::Normal, Model::Gpd]).fit(&losses)?;
/// assert!(!fit.model(Model::Gpd)?.check.kupiec.rejects(0.01));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Backtest {
    models: Vec<Model>,
    p: f64,
    window: usize,
    refit: usize,
    size: Option<TailSize>,
    garch: Garch,
    check: ForecastCheck,
}

impl Backtest {
    /// All five models at `p = 0.01`, on 1,000 days, refitted every 20.
    pub fn new() -> Self {
        Self {
            models: Model::ALL.to_vec(),
            p: 0.01,
            window: USUAL_WINDOW,
            refit: USUAL_REFIT,
            size: None,
            garch: Garch::new(),
            check: ForecastCheck::new(),
        }
    }

    /// The models to test.
    pub fn models(self, models: impl IntoIterator<Item = Model>) -> Self {
        Self { models: models.into_iter().collect(), ..self }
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

    /// The number of losses in the tail: by default 3.5% for Hill and 10% for the GPD, or twice `p` where that is more.
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { size: Some(size.into()), ..self }
    }

    /// The volatility model of [`Model::GarchGpd`].
    pub fn garch(self, garch: Garch) -> Self {
        Self { garch, ..self }
    }

    /// The seed of the ES test.
    pub fn seed(self, seed: u64) -> Self {
        Self { check: self.check.seed(seed), ..self }
    }

    /// The forecasts of one model, day by day.
    ///
    /// # Errors
    /// As for [`RollingForecast`].
    pub fn forecasts(&self, model: Model, losses: &ArrayRef1<f64>) -> Result<Forecasts> {
        let size = |usual: f64| self.size.unwrap_or(Model::tail_size(usual, self.p));
        let peaks = PeaksOverThreshold::new().k(size(GPD_SHARE));
        match model {
            Model::Historical => self.rolling(Historical::new()).fit(losses),
            Model::Normal => self.rolling(NormalModel::new()).fit(losses),
            Model::Hill => self.rolling(Hill::new().k(size(TailSize::USUAL_FRACTION))).fit(losses),
            Model::Gpd => self.rolling(peaks).fit(losses),
            Model::GarchGpd => self.rolling(peaks).garch(self.garch).fit(losses),
            #[allow(unreachable_patterns)]
            _ => Err(Error::unknown_name("model", model, Model::ALL)),
        }
    }

    fn rolling<E: Estimator<Fit: RiskMeasures>>(&self, tail: E) -> RollingForecast<E> {
        RollingForecast::new(tail).p(self.p).window(self.window).refit(self.refit)
    }
}

impl Default for Backtest {
    fn default() -> Self {
        Self::new()
    }
}

/// One model's backtest.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ModelBacktest {
    /// The model.
    pub name: Model,
    /// Its tests and scores, which serialise beside the name.
    #[serde(flatten)]
    pub check: ForecastCheckFit,
}

impl Warned for ModelBacktest {
    fn warnings(&self) -> &[Warning] {
        &self.check.warnings
    }
}

/// The backtest of each model on one series.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BacktestFit {
    /// The tail probability.
    pub p: f64,
    /// The days in each fit.
    pub window: usize,
    /// The days between fits.
    pub refit: usize,
    /// The models that could be tested.
    pub models: Vec<ModelBacktest>,
    /// The failures and doubts, with the model named.
    pub warnings: Vec<Warning>,
}

impl BacktestFit {
    /// The backtest of this model.
    ///
    /// # Errors
    /// It was not tested, or it failed.
    pub fn model(&self, model: Model) -> Result<&ModelBacktest> {
        let found = self.models.iter().find(|tested| tested.name == model);
        found.ok_or_else(|| Error::unknown_name("model", model, self.models.iter().map(|tested| tested.name)))
    }
}

impl Estimator for Backtest {
    type Data = ArrayRef1<f64>;
    type Fit = BacktestFit;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<BacktestFit> {
        evt_core::internal::check::enough("models", self.models.len(), 1)?;
        let test =
            |name: Model| Ok(ModelBacktest { name, check: self.check.fit(&self.forecasts(name, losses)?)? });
        let outcomes: Vec<Result<_>> = self.models.iter().copied().map(test).collect();
        // A fault that every model shares lies in the data or the settings.
        if let Err(error) = &outcomes[0]
            && outcomes
                .iter()
                .all(|outcome| outcome.as_ref().is_err_and(|other| other.to_string() == error.to_string()))
        {
            return Err(error.clone());
        }
        let fits = gather(self.models.iter().map(Model::to_string).zip(outcomes))?;
        let models = fits.series.into_iter().map(|named| named.fit).collect();
        Ok(BacktestFit { p: self.p, window: self.window, refit: self.refit, models, warnings: fits.warnings })
    }
}

evt_core::impl_warned!(BacktestFit);

impl fmt::Display for BacktestFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heads = ["rate", "Kupiec p", "independence p", "ES p", "traffic light"];
        let mut summary =
            Summary::new(format_args!("Backtest at p = {}, window {}", Number(self.p), self.window))
                .row("model", heads);
        for ModelBacktest { name, check } in &self.models {
            let [kupiec, independence, es] = [&check.kupiec, &check.independence, &check.es_test]
                .map(|test| PValue(test.p_value).to_string());
            let rate = format!("{:.4}", check.exceedance_rate);
            summary =
                summary.row(name, [rate, kupiec, independence, es, check.traffic_light.zone.to_string()]);
        }
        summary.finish(&self.warnings, f)
    }
}
