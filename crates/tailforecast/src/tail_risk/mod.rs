//! VaR and ES of one series by any model, in one call.

mod fit;
mod horizon;

pub use fit::TailRiskFit;

use crate::compounding::Compounding;
use crate::filtered::{fit_tail, negated};
use crate::model::doubt_probability;
use crate::{FilteredFit, Garch, Model, ModelFit, ParametricFit, ShrunkGpd};
use evt_core::display::Number;
use evt_core::internal::Stored;
use evt_core::internal::fitting::plausibility;
use evt_core::{
    BiasReducedHill, DEFAULT_SEED, Estimator, Hill, Historical, Moment, NormalModel, PeaksOverThreshold,
    Pickands, Result, StandardErrors, Tail, TailSize, Warned, Warning, WarningKind, check,
};
use horizon::{Horizon, Simulation};
use ndarray::{ArrayRef1, aview1};

/// The VaR and ES of losses at one probability and horizon, with the intervals that the model offers.
///
/// The losses must be in time order: the intervals allow for clustering, and a horizon joins successive days.
///
/// # Errors
/// `p` or the horizon is out of range, the history has too few periods of the horizon's length, or the model
/// cannot be fitted.
///
/// ```
/// # use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};
/// # let (mut rng, law) = (StdRng::seed_from_u64(1), evt_core::rand_distr::StudentT::new(4.0)?);
/// # let losses = evt_core::ndarray::Array1::from_shape_simple_fn(5000, || 0.01 * rng.sample(law));
/// use evt_core::Estimator;
/// use tailforecast::{Model, TailRisk};
///
/// // These losses are 0.01 times Student's t with four degrees.
/// let fit = TailRisk::new().model(Model::Gpd).p(0.001).fit(&losses)?;
/// assert!(fit.var_interval.is_some_and(|interval| interval.contains(0.0717)));
///
/// let mut next_week = TailRisk::new().model(Model::Recommended).horizon(5.0).fit(&losses)?;
/// next_week.update(-0.02)?;
/// assert!(next_week.es > next_week.var);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct TailRisk {
    model: Model,
    size: Option<TailSize>,
    p: f64,
    horizon: f64,
    compounding: Compounding,
    intervals: bool,
    level: f64,
    errors: StandardErrors,
    garch: Garch,
    paths: Option<usize>,
    seed: u64,
}

impl TailRisk {
    /// Hill's model at `p = 0.01` over one day, with 95% intervals that allow for clustering.
    pub fn new() -> Self {
        Self {
            model: Model::default(),
            size: None,
            p: 0.01,
            horizon: 1.0,
            compounding: Compounding::Sum,
            intervals: true,
            level: 0.95,
            errors: StandardErrors::Clustered,
            garch: Garch::new(),
            paths: None,
            seed: DEFAULT_SEED,
        }
    }

    /// The model.
    pub fn model(self, model: Model) -> Self {
        Self { model, ..self }
    }

    /// The number of losses in the tail: by default 3.5%, or 10% of GARCH residuals. The GPD's default
    /// grows to twice `p` where that is more.
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { size: Some(size.into()), ..self }
    }

    /// The tail probability.
    pub fn p(self, p: f64) -> Self {
        Self { p, ..self }
    }

    /// The days over which the loss is taken.
    ///
    /// Filtered models simulate paths from the latest volatility, and the normal model adds up means and
    /// variances. The others are fitted again, to the losses over every run of that many days. A horizon that
    /// is not whole is scaled from the nearest whole one by the square root.
    pub fn horizon(self, days: f64) -> Self {
        Self { horizon: days, ..self }
    }

    /// Says that the data are this tail of simple returns, which compound over a horizon. Without it they
    /// add up, as log returns and the losses of a constant position do, and as they always do in the normal model.
    pub fn simple_returns(self, tail: Tail) -> Self {
        Self { compounding: Compounding::Simple(tail), ..self }
    }

    /// Whether to give the intervals of the VaR and ES, the errors of a GARCH model and the estimates beside
    /// Hill's. Many fits are faster without.
    pub fn intervals(self, intervals: bool) -> Self {
        Self { intervals, ..self }
    }

    /// The coverage of the intervals.
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// What the errors and intervals of the GPD, of Hill's model and of the estimates beside it assume.
    /// Overlapping runs of days are never independent, so over a longer horizon the intervals of the VaR and ES
    /// are always clustered ones.
    pub fn errors(self, errors: StandardErrors) -> Self {
        Self { errors, ..self }
    }

    /// The volatility model of [`Model::GarchGpd`] and [`Model::Garch`]. A [`Garch::ewma`] also gives
    /// [`Model::Ewma`] its decay.
    pub fn garch(self, garch: Garch) -> Self {
        Self { garch, ..self }
    }

    /// The paths that a filtered model simulates: by default `1000 / p`, kept from 20,000 to 2 million, which
    /// leaves an error of about 1% in the VaR.
    pub fn paths(self, count: usize) -> Self {
        Self { paths: Some(count), ..self }
    }

    /// The seed of the paths.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

impl Default for TailRisk {
    fn default() -> Self {
        Self::new()
    }
}

impl Estimator for TailRisk {
    type Data = ArrayRef1<f64>;
    type Fit = TailRiskFit;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<TailRiskFit> {
        let mut fit = self.point_estimates(losses)?;
        if self.intervals {
            fit.add_intervals()?;
            self.allow_power_tail(&mut fit, losses);
            fit.doubt_endless_interval();
            self.add_other_estimates(&mut fit, losses);
        }
        Ok(fit)
    }
}

impl TailRisk {
    fn point_estimates(&self, losses: &ArrayRef1<f64>) -> Result<TailRiskFit> {
        let (p, horizon) = (check::probability("p", self.p)?, Horizon::new(self.horizon)?);
        let mut daily = self.fit_model(losses)?;
        let doubts = horizon.doubts(self.model, p, losses.len())?;
        // A mistaken `p` explains the other doubts, so it comes first.
        daily.warnings_mut().splice(..0, doubt_probability(p));
        daily.warnings_mut().extend(doubts);
        if matches!(self.model, Model::Historical | Model::Normal) {
            // The other models look for a price limit themselves.
            daily.warnings_mut().extend(plausibility::price_limit(&check::finite("the losses", losses)?));
        }
        let mut fit = TailRiskFit::unmeasured(self, daily);
        if horizon.whole() > 1 {
            self.prepare_many_days(&mut fit, horizon.whole(), losses)?;
        }
        fit.root_exponent = self.root_exponent(&fit.fit, losses);
        fit.measure()?;
        Ok(fit)
    }

    /// Clustered returns have a power tail, and in a history that missed the worst storms the GPD's shape is too
    /// low by more than its error shows. So the interval of its ES reaches at least as high as that of Hill's.
    fn allow_power_tail(&self, fit: &mut TailRiskFit, losses: &ArrayRef1<f64>) {
        let is_clustered = self.errors == StandardErrors::Clustered || fit.horizon_fit.is_some();
        if let ModelFit::Gpd(gpd) = &fit.fit
            && is_clustered
            && let Some(interval) = &mut fit.es_interval
            && let Ok(mut hill) = self.model(Model::Hill).k(gpd.k).point_estimates(losses)
            && hill.add_intervals().is_ok()
            && let Some(of_hill) = hill.es_interval
        {
            interval.upper = interval.upper.max(of_hill.upper);
        }
    }

    fn fit_model(&self, losses: &ArrayRef1<f64>) -> Result<ModelFit> {
        let peaks = PeaksOverThreshold::new().level(self.level);
        let garch = self.model.volatility(self.garch).unwrap_or_default();
        let garch = if self.intervals { garch } else { garch.standard_errors(false) };
        Ok(match self.model {
            Model::Historical => ModelFit::Historical(Historical::new().fit(losses)?),
            Model::Normal => ModelFit::Normal(NormalModel::new().fit(losses)?),
            Model::Hill => ModelFit::Hill(self.fit_hill(losses)?),
            Model::Gpd => {
                let size = self.size.unwrap_or(Model::tail_size(TailSize::USUAL_FRACTION, self.p));
                ModelFit::Gpd(peaks.k(size).errors(self.errors).fit(losses)?)
            }
            Model::GarchGpd => ModelFit::GarchGpd(self.fit_filtered(garch, |size| peaks.k(size), losses)?),
            Model::Recommended => {
                ModelFit::Recommended(self.fit_filtered(garch, |size| ShrunkGpd::new().k(size), losses)?)
            }
            Model::Garch | Model::Ewma => {
                check::finite("the losses", losses)?;
                ModelFit::Parametric(Box::new(ParametricFit::new(garch.fit(&-losses)?)))
            }
        })
    }

    fn fit_filtered<E: Estimator<Data = ArrayRef1<f64>, Fit: Warned>>(
        &self,
        garch: Garch,
        tail_of_size: impl Fn(TailSize) -> E,
        losses: &ArrayRef1<f64>,
    ) -> Result<Box<FilteredFit<E::Fit>>> {
        let returns = negated(&check::finite("the losses", losses)?);
        let filtering = garch.filter(&returns)?;
        let size = self.size.unwrap_or(Model::residual_tail_size(&filtering.fit, self.p));
        fit_tail(&tail_of_size(size), filtering).map(Box::new)
    }

    fn fit_hill(&self, losses: &ArrayRef1<f64>) -> Result<evt_core::HillFit> {
        let mut fit =
            Hill::new().k(self.size.unwrap_or_default()).level(self.level).errors(self.errors).fit(losses)?;
        if self.p > fit.tail_fraction() {
            let message = format!(
                "p is {}, above k / n = {}, so the VaR lies below the fitted tail; raise `k`",
                Number(self.p),
                Number(fit.tail_fraction())
            );
            fit.warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        Ok(fit)
    }

    /// Gives the fit what it needs to measure the loss over this many days.
    fn prepare_many_days(&self, fit: &mut TailRiskFit, days: usize, losses: &ArrayRef1<f64>) -> Result<()> {
        if self.model == Model::Normal {
            return Ok(());
        }
        let losses = check::finite("the losses", losses)?;
        fit.fit.warnings_mut().extend(self.compounding.doubt_units(&losses)?);
        if self.model.is_filtered() {
            fit.simulation = Some(Simulation::new(self)?);
            return Ok(());
        }
        // The same share as of the days, so that a tail size is chosen once and from the days themselves.
        let size = fit.fit.tail_size().map(|k| TailSize::Fraction(k as f64 / losses.len() as f64));
        let subject = format!("the losses over {days} days");
        let runs = self.compounding.overlapping(&losses, days);
        let settings = Self { size, errors: StandardErrors::Clustered, ..*self };
        let mut of_runs = settings.fit_model(&aview1(&runs)).map_err(|error| error.within(&subject))?;
        // Runs that share their worst days tie by construction, and the days' own fit has judged the data.
        of_runs.warnings_mut().retain(|warning| warning.kind() != WarningKind::DataQuality);
        fit.fit.warnings_mut().extend(of_runs.warnings().iter().map(|warning| warning.within(&subject)));
        fit.horizon_fit = Some(of_runs);
        Ok(())
    }

    /// The exponent of the alpha-root rule: one over Hill's alpha, at the usual k unless the model is Hill's.
    fn root_exponent(&self, daily: &ModelFit, losses: &ArrayRef1<f64>) -> Option<f64> {
        match daily {
            ModelFit::Hill(hill) => Some(hill.shape),
            _ if self.horizon == 1.0 => None,
            _ => Hill::new().fit(losses).ok().map(|hill| hill.shape),
        }
    }

    fn add_other_estimates(&self, fit: &mut TailRiskFit, losses: &ArrayRef1<f64>) {
        if let ModelFit::Hill(hill) = &fit.fit {
            fit.moment = Moment::new().k(hill.k).errors(self.errors).fit(losses).ok();
            fit.pickands = Pickands::new().k(hill.k).errors(self.errors).fit(losses).ok();
            fit.bias_reduced = BiasReducedHill::new().k(hill.k).errors(self.errors).fit(losses).ok();
        }
    }
}
