//! Whether the VaR and ES of each model would have held.

mod check;
mod confidence_set;
mod coverage;
mod daily;
mod external;
mod record;
mod shortfall;
mod var_check;

pub use check::{ForecastCheck, ForecastCheckFit};
pub use coverage::{TrafficLight, Zone, kupiec};
pub use daily::ForecastDay;
pub use external::{ExternalBacktest, ExternalBacktestFit, ExternalForecasts, ExternalModelBacktest};
pub use var_check::VarCheck;

use crate::rolling::{USUAL_REFIT, USUAL_WINDOW};
use crate::{Forecasts, Garch, Model, RollingForecast};
use confidence_set::confidence_set;
use evt_core::display::{Number, PValue, Summary};
use evt_core::internal::Stored;
use evt_core::internal::fitting::gather;
use evt_core::{Error, Estimator, Result, TailSize, Warned, Warning};
use ndarray::ArrayRef1;
use record::Record;
use std::fmt;

/// Makes rolling one-day forecasts from losses with each model, tests them, and compares the models.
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
#[derive(Debug, Clone, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct Backtest {
    models: Vec<Model>,
    p: f64,
    window: usize,
    refit: usize,
    size: Option<TailSize>,
    garch: Garch,
    check: ForecastCheck,
    keep_forecasts: bool,
}

const USUAL_MODELS: [Model; 7] = [
    Model::Historical,
    Model::Normal,
    Model::Hill,
    Model::Gpd,
    Model::GarchGpd,
    Model::Ewma,
    Model::Recommended,
];

impl Backtest {
    /// Every model but [`Model::Garch`], at `p = 0.01`, on 1,000 days, refitted every 20.
    pub fn new() -> Self {
        Self {
            models: USUAL_MODELS.to_vec(),
            p: 0.01,
            window: USUAL_WINDOW,
            refit: USUAL_REFIT,
            size: None,
            garch: Garch::new(),
            check: ForecastCheck::new(),
            keep_forecasts: false,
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

    /// The volatility model of [`Model::Garch`] and [`Model::GarchGpd`].
    pub fn garch(self, garch: Garch) -> Self {
        Self { garch, ..self }
    }

    /// The seed of the ES test and of the model confidence set.
    pub fn seed(self, seed: u64) -> Self {
        Self { check: self.check.seed(seed), ..self }
    }

    /// Whether the fit keeps each day's forecasts, for [`BacktestFit::days`] (default: no).
    pub fn keep_forecasts(self, keep_forecasts: bool) -> Self {
        Self { keep_forecasts, ..self }
    }

    /// The forecasts of one model, day by day.
    ///
    /// # Errors
    /// As for [`RollingForecast`].
    pub fn forecasts(&self, model: Model, losses: &ArrayRef1<f64>) -> Result<Forecasts> {
        let rolling =
            RollingForecast::new(model).p(self.p).window(self.window).refit(self.refit).garch(self.garch);
        self.size.map_or(rolling, |size| rolling.k(size)).fit(losses)
    }

    fn test(&self, name: Model, losses: &ArrayRef1<f64>) -> Result<ModelBacktest> {
        let forecasts = self.forecasts(name, losses)?;
        let check = self.check.fit(&forecasts)?;
        Ok(ModelBacktest { name, check, confidence_set_p_value: None, forecasts: Some(forecasts) })
    }

    /// The models in order, each once.
    fn distinct_models(&self) -> Vec<Model> {
        let is_first = |&(index, model): &(usize, &Model)| !self.models[..index].contains(model);
        self.models.iter().enumerate().filter(is_first).map(|(_, &model)| model).collect()
    }
}

impl Default for Backtest {
    fn default() -> Self {
        Self::new()
    }
}

/// One model's backtest.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct ModelBacktest {
    /// The model.
    pub name: Model,
    /// Its tests and scores, which serialise beside the name.
    #[serde(flatten)]
    pub check: ForecastCheckFit,
    /// Its p-value in the model confidence set: above 0.1, say, it cannot be told from the best model.
    /// There is none without a joint score, or on too few days.
    pub confidence_set_p_value: Option<f64>,
    /// Each day's forecasts, with [`Backtest::keep_forecasts`].
    #[stored(state)]
    pub forecasts: Option<Forecasts>,
}

impl Warned for ModelBacktest {
    fn warnings(&self) -> &[Warning] {
        &self.check.warnings
    }
}

/// The backtest of each model on one series.
#[derive(Debug, Clone, PartialEq, Stored)]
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
        let names = self.distinct_models();
        evt_core::check::enough("models", names.len(), 1)?;
        let outcomes: Vec<_> = names.iter().map(|&name| self.test(name, losses)).collect();
        // A fault that every model shares lies in the data or the settings.
        if let Err(error) = &outcomes[0]
            && outcomes
                .iter()
                .all(|outcome| outcome.as_ref().is_err_and(|other| other.to_string() == error.to_string()))
        {
            return Err(error.clone());
        }
        let fits = gather(names.iter().map(Model::to_string).zip(outcomes))?;
        let mut models: Vec<_> = fits.series.into_iter().map(|named| named.fit).collect();
        let mut warnings = fits.warnings;
        let p_values = confidence_set(&shared_records(&models), self.check.resampling()?, &mut warnings)?;
        for (model, p_value) in models.iter_mut().zip(p_values) {
            model.confidence_set_p_value = p_value;
            model.forecasts.take_if(|_| !self.keep_forecasts);
        }
        Ok(BacktestFit { p: self.p, window: self.window, refit: self.refit, models, warnings })
    }
}

/// Each model's record on the days that all have. They end together, but a model may start late.
fn shared_records(models: &[ModelBacktest]) -> Vec<Record<'_>> {
    let records = || models.iter().filter_map(|model| model.forecasts.as_ref()).map(Record::of);
    let shared = records().map(|record| record.days()).min().unwrap_or(0);
    records().map(|record| record.last(shared)).collect()
}

evt_core::impl_warned!(BacktestFit);

impl fmt::Display for BacktestFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heads = ["rate", "Kupiec p", "independence p", "ES p", "traffic light", "confidence set p"];
        let mut summary =
            Summary::new(format_args!("Backtest at p = {}, window {}", Number(self.p), self.window))
                .row("model", heads);
        for ModelBacktest { name, check, confidence_set_p_value, .. } in &self.models {
            let [kupiec, independence, es] = [&check.kupiec, &check.independence, &check.es_test]
                .map(|test| PValue(test.p_value).to_string());
            let rate = format!("{:.4}", check.exceedance_rate);
            let zone = check.traffic_light.zone.to_string();
            summary =
                summary.row(name, [rate, kupiec, independence, es, zone, cell(*confidence_set_p_value)]);
        }
        summary.finish(&self.warnings, f)
    }
}

fn cell(p_value: Option<f64>) -> String {
    p_value.map_or_else(|| "-".to_owned(), |p_value| PValue(p_value).to_string())
}
