//! VaR and ES of one series by any of the five models, in one call.

use crate::model::{GPD_SHARE, doubt_probability};
use crate::{Filtered, FilteredFit, Garch, Model};
use evt_core::internal::{Number, Summary, check};
use evt_core::{
    BiasReducedHill, Estimator, GpdFit, Hill, HillFit, Historical, HistoricalFit, Interval, Moment,
    NormalFit, NormalModel, PeaksOverThreshold, Pickands, Result, RiskMeasures, ShapeFit, TailSize, Warned,
    Warning, WarningKind,
};
use ndarray::ArrayRef1;
use serde::Serialize;
use std::fmt;

/// The VaR and ES of losses at one probability and horizon, with the intervals that the model offers.
///
/// # Errors
/// `p` or the horizon is out of range, or the model cannot be fitted.
///
/// ```
/// use evt_core::{Estimator, ndarray::Array1};
/// use tailforecast::{Model, TailRisk};
///
/// let losses = Array1::from_shape_fn(5000, |i| ((i as f64 + 0.5) / 5000.0).powf(-1.0 / 3.0));
/// let fit = TailRisk::new().model(Model::Gpd).p(0.001).fit(&losses)?;
/// assert!(fit.var_interval.is_some_and(|interval| interval.contains(10.0)));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct TailRisk {
    model: Model,
    size: Option<TailSize>,
    p: f64,
    horizon: f64,
    level: f64,
    garch: Garch,
}

impl TailRisk {
    /// Hill's model at `p = 0.01` over one day, with 95% intervals.
    pub fn new() -> Self {
        Self { model: Model::default(), size: None, p: 0.01, horizon: 1.0, level: 0.95, garch: Garch::new() }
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

    /// The horizon in days. Hill's model scales by the alpha-root rule, and the others by the square root;
    /// the normal model's mean grows in proportion.
    pub fn horizon(self, days: f64) -> Self {
        Self { horizon: days, ..self }
    }

    /// The coverage of the intervals.
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// The volatility model of [`Model::GarchGpd`].
    pub fn garch(self, garch: Garch) -> Self {
        Self { garch, ..self }
    }
}

impl Default for TailRisk {
    fn default() -> Self {
        Self::new()
    }
}

/// The fit behind a [`TailRiskFit`].
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum ModelFit {
    /// The empirical distribution.
    Historical(HistoricalFit),
    /// The normal law.
    Normal(NormalFit),
    /// Hill's power law.
    Hill(HillFit),
    /// The GPD.
    Gpd(GpdFit),
    /// GARCH, and the GPD of its residuals.
    GarchGpd(Box<FilteredFit<GpdFit>>),
}

/// What each model's fit offers.
trait Fitted: RiskMeasures + Warned + fmt::Display {}
impl<T: RiskMeasures + Warned + fmt::Display> Fitted for T {}

impl ModelFit {
    fn fitted(&self) -> &dyn Fitted {
        match self {
            Self::Historical(fit) => fit,
            Self::Normal(fit) => fit,
            Self::Hill(fit) => fit,
            Self::Gpd(fit) => fit,
            Self::GarchGpd(fit) => &**fit,
        }
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        match self {
            Self::Historical(fit) => &mut fit.warnings,
            Self::Normal(fit) => &mut fit.warnings,
            Self::Hill(fit) => &mut fit.warnings,
            Self::Gpd(fit) => &mut fit.warnings,
            Self::GarchGpd(fit) => &mut fit.warnings,
        }
    }
}

/// VaR and ES over the horizon. The fields of the model's own fit serialise beside them.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TailRiskFit {
    /// The model.
    pub model: Model,
    /// The tail probability.
    pub p: f64,
    /// The horizon in days.
    pub horizon: f64,
    /// The value at risk.
    pub var: f64,
    /// Its interval, for the Hill and GPD models.
    pub var_interval: Option<Interval>,
    /// The VaR by the square-root rule, to set beside Hill's alpha-root rule.
    pub var_square_root: f64,
    /// The expected shortfall.
    pub es: f64,
    /// Its interval, for the GPD model.
    pub es_interval: Option<Interval>,
    /// The model's own fit, which holds the warnings.
    #[serde(flatten)]
    pub fit: ModelFit,
    /// Beside Hill's fit, the moment estimate at the same k, where it is defined.
    pub moment: Option<ShapeFit>,
    /// Likewise Pickands's estimate.
    pub pickands: Option<ShapeFit>,
    /// Likewise the bias-reduced Hill estimate.
    pub bias_reduced: Option<ShapeFit>,
}

impl Estimator for TailRisk {
    type Data = ArrayRef1<f64>;
    type Fit = TailRiskFit;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<TailRiskFit> {
        let (p, days) =
            (check::probability("p", self.p)?, check::within("the horizon", self.horizon, 1e-6..=1e6)?);
        let peaks = |usual: f64| {
            PeaksOverThreshold::new().k(self.size.unwrap_or(Model::tail_size(usual, p))).level(self.level)
        };
        let grown = |interval: Interval| {
            Interval::new(days.sqrt() * interval.lower, days.sqrt() * interval.upper, interval.level)
        };
        let (mut var_interval, mut es_interval) = (None, None);
        let mut fit = match self.model {
            Model::Historical => ModelFit::Historical(Historical::new().fit(losses)?),
            Model::Normal => ModelFit::Normal(NormalModel::new().fit(losses)?),
            Model::Hill => {
                let mut fit = Hill::new().k(self.size.unwrap_or_default()).level(self.level).fit(losses)?;
                // The alpha-root rule gives the one-day VaR at p / days, whose interval allows for the error in alpha.
                var_interval = (p < days).then(|| fit.value_at_risk_interval(p / days)).transpose()?;
                if p > fit.tail_fraction() {
                    let message = format!(
                        "p is {}, above k / n = {}, so the VaR lies below the fitted tail; raise k",
                        Number(p),
                        Number(fit.tail_fraction())
                    );
                    fit.warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
                }
                ModelFit::Hill(fit)
            }
            Model::Gpd => {
                let mut fit = peaks(TailSize::USUAL_FRACTION).fit(losses)?;
                (var_interval, es_interval) = (
                    Some(grown(fit.value_at_risk_interval(p)?)),
                    fit.expected_shortfall_interval(p).ok().map(grown),
                );
                if var_interval.iter().chain(&es_interval).any(|interval| interval.upper.is_infinite()) {
                    fit.warnings.push(Warning::new(
                        WarningKind::Undefined,
                        "the data allow a shape of 1, so the interval of the ES has no upper end",
                    ));
                }
                ModelFit::Gpd(fit)
            }
            Model::GarchGpd => {
                ModelFit::GarchGpd(Box::new(Filtered::new(peaks(GPD_SHARE)).garch(self.garch).fit(losses)?))
            }
        };
        fit.warnings_mut().extend(doubt_probability(p));
        let over_horizon = |one_day: f64| match &fit {
            ModelFit::Hill(hill) => days.powf(hill.shape) * one_day,
            ModelFit::Normal(normal) => days.sqrt() * one_day + (days - days.sqrt()) * normal.mean,
            _ => days.sqrt() * one_day,
        };
        let hill_k = if let ModelFit::Hill(hill) = &fit { Some(hill.k) } else { None };
        let var = fit.fitted().value_at_risk(p)?;
        Ok(TailRiskFit {
            model: self.model,
            p,
            horizon: days,
            var: over_horizon(var),
            var_interval,
            var_square_root: days.sqrt() * var,
            es: over_horizon(fit.fitted().expected_shortfall(p)?),
            es_interval,
            moment: hill_k.and_then(|k| Moment::new().k(k).fit(losses).ok()),
            pickands: hill_k.and_then(|k| Pickands::new().k(k).fit(losses).ok()),
            bias_reduced: hill_k.and_then(|k| BiasReducedHill::new().k(k).fit(losses).ok()),
            fit,
        })
    }
}

impl TailRiskFit {
    /// The number of observations.
    pub fn n(&self) -> usize {
        match &self.fit {
            ModelFit::Historical(fit) => fit.n,
            ModelFit::Normal(fit) => fit.n,
            ModelFit::Hill(fit) => fit.n,
            ModelFit::Gpd(fit) => fit.n,
            ModelFit::GarchGpd(fit) => fit.n,
        }
    }
}

impl Warned for TailRiskFit {
    fn warnings(&self) -> &[Warning] {
        self.fit.fitted().warnings()
    }
}

impl fmt::Display for TailRiskFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells = |value, interval: Option<Interval>| {
            [Number(value).to_string()].into_iter().chain(interval.map(|interval| interval.to_string()))
        };
        writeln!(f, "{}", self.fit.fitted())?;
        Summary::new(format_args!("Risk at p = {}, horizon {}", Number(self.p), Number(self.horizon)))
            .row("VaR", cells(self.var, self.var_interval))
            .row("ES", cells(self.es, self.es_interval))
            .finish(&[], f)
    }
}
