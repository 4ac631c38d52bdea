//! The VaR and ES over the horizon, from the fits behind them.

use super::TailRisk;
use super::horizon::{Horizon, Simulation};
use crate::garch::Measures;
use crate::{Model, ModelFit, Paths};
use evt_core::display::{Number, Summary};
use evt_core::internal::Stored;
use evt_core::{
    FitSlice, Historical, Interval, Result, RiskMeasures, ShapeFit, Warned, Warning, WarningKind,
};
use std::fmt;

/// VaR and ES over the horizon. The fields of the model's own fit serialise beside them.
///
/// Its [`RiskMeasures`] are over the horizon too, at any `p`.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct TailRiskFit {
    /// The model.
    pub model: Model,
    /// The tail probability.
    pub p: f64,
    /// The horizon in days.
    pub horizon: f64,
    /// The value at risk of the loss over the horizon.
    pub var: f64,
    /// Its interval, for the Hill and GPD models.
    pub var_interval: Option<Interval>,
    /// The one-day VaR times the square root of the horizon.
    pub var_square_root: f64,
    /// The one-day VaR times the horizon to the power `1 / alpha`, by Hill's alpha where there is one. That is
    /// the limit far out in the tail, and too low at the usual probabilities.
    pub var_alpha_root: Option<f64>,
    /// The expected shortfall of the loss over the horizon.
    pub es: f64,
    /// Its interval, for the Hill and GPD models.
    pub es_interval: Option<Interval>,
    /// The model's fit to single days, with its warnings.
    #[serde(flatten)]
    pub fit: ModelFit,
    /// Its fit to the overlapping losses over the horizon, if the VaR and ES come from one.
    pub horizon_fit: Option<ModelFit>,
    /// Beside Hill's fit, the moment estimate at the same k, where it is defined.
    pub moment: Option<ShapeFit>,
    /// Likewise Pickands's estimate.
    pub pickands: Option<ShapeFit>,
    /// Likewise the bias-reduced Hill estimate.
    pub bias_reduced: Option<ShapeFit>,
    #[stored(state)]
    pub(super) simulation: Option<Simulation>,
    #[stored(state)]
    pub(super) root_exponent: Option<f64>,
}

impl TailRiskFit {
    /// The number of observations.
    pub fn n(&self) -> usize {
        self.fit.n()
    }

    /// The simulated paths whose losses give the VaR and ES, for a filtered model over more than a day.
    pub fn paths(&self) -> Option<Paths<'_>> {
        let Simulation { paths, seed, compounding } = self.simulation?;
        let days = Horizon::new(self.horizon).ok()?.whole();
        Some(self.fit.paths(days, paths, seed)?.compounding(compounding))
    }

    /// Takes in one more return (not a loss), and moves a filtered model's VaR and ES on by a day. The parameters
    /// stay, and the time taken does not depend on the length of the history.
    ///
    /// # Errors
    /// The model is not filtered, the return is not finite, or the job is cancelled. The fit is then unchanged.
    pub fn update(&mut self, today: f64) -> Result<()> {
        let (volatility, warnings) = (self.fit.volatility_mut()?.clone(), self.warnings().len());
        self.fit.update(today)?;
        let outcome = self.measure();
        if outcome.is_err() {
            *self.fit.volatility_mut()? = volatility;
            self.fit.warnings_mut().truncate(warnings);
        }
        outcome
    }

    /// A fit whose figures [`measure`](Self::measure) has yet to fill in.
    pub(super) fn unmeasured(settings: &TailRisk, fit: ModelFit) -> Self {
        Self {
            model: settings.model,
            p: settings.p,
            horizon: settings.horizon,
            var: 0.0,
            var_interval: None,
            var_square_root: 0.0,
            var_alpha_root: None,
            es: 0.0,
            es_interval: None,
            fit,
            horizon_fit: None,
            moment: None,
            pickands: None,
            bias_reduced: None,
            simulation: None,
            root_exponent: None,
        }
    }

    pub(super) fn measure(&mut self) -> Result<()> {
        let one_day = self.fit.value_at_risk(self.p)?;
        Measures { var: self.var, es: self.es } = self.over_horizon(self.p)?;
        self.var_square_root = self.horizon.sqrt() * one_day;
        self.var_alpha_root = match self.root_exponent {
            Some(exponent) => Some(self.horizon.powf(exponent) * one_day),
            None => (self.horizon == 1.0).then_some(one_day),
        };
        Ok(())
    }

    fn over_horizon(&self, p: f64) -> Result<Measures> {
        let days = self.horizon;
        if let ModelFit::Normal(normal) = &self.fit {
            let drift = (days - days.sqrt()) * normal.mean;
            return measures_of(normal, p, |one_day| days.sqrt() * one_day + drift);
        }
        let factor = Horizon::new(days)?.remainder_factor();
        match self.paths() {
            Some(paths) => {
                measures_of(&Historical::new().fit_slice(&paths.losses()?)?, p, |loss| factor * loss)
            }
            None => measures_of(self.of_whole_days(), p, |loss| factor * loss),
        }
    }

    fn of_whole_days(&self) -> &ModelFit {
        self.horizon_fit.as_ref().unwrap_or(&self.fit)
    }

    pub(super) fn add_intervals(&mut self) -> Result<()> {
        let p = self.p;
        // An infinite ES has no interval, and a warning of its own.
        let (var, es) = match self.of_whole_days() {
            ModelFit::Hill(fit) => (fit.value_at_risk_interval(p)?, fit.expected_shortfall_interval(p).ok()),
            ModelFit::Gpd(fit) => (fit.value_at_risk_interval(p)?, fit.expected_shortfall_interval(p).ok()),
            _ => return Ok(()),
        };
        let factor = Horizon::new(self.horizon)?.remainder_factor();
        let scaled = |ends: Interval| Interval::new(factor * ends.lower, factor * ends.upper, ends.level);
        (self.var_interval, self.es_interval) = (Some(scaled(var)), es.map(scaled));
        Ok(())
    }

    pub(super) fn doubt_endless_interval(&mut self) {
        if self.es_interval.is_some_and(|interval| interval.upper.is_infinite()) {
            let message = "the data allow a shape of 1, so the interval of the ES has no upper end";
            self.fit.warnings_mut().push(Warning::new(WarningKind::Undefined, message));
        }
    }
}

fn measures_of(model: &impl RiskMeasures, p: f64, scaled: impl Fn(f64) -> f64) -> Result<Measures> {
    Ok(Measures { var: scaled(model.value_at_risk(p)?), es: scaled(model.expected_shortfall(p)?) })
}

impl RiskMeasures for TailRiskFit {
    fn value_at_risk(&self, p: f64) -> Result<f64> {
        Ok(if p == self.p { self.var } else { self.over_horizon(p)?.var })
    }

    fn expected_shortfall(&self, p: f64) -> Result<f64> {
        Ok(if p == self.p { self.es } else { self.over_horizon(p)?.es })
    }
}

impl Warned for TailRiskFit {
    fn warnings(&self) -> &[Warning] {
        self.fit.warnings()
    }
}

impl fmt::Display for TailRiskFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells = |value, interval: Option<Interval>| {
            [Number(value).to_string()].into_iter().chain(interval.map(|interval| interval.to_string()))
        };
        let fit = self.fit.to_string();
        let mut summary =
            Summary::new(format_args!("Risk at p = {}, horizon {}", Number(self.p), Number(self.horizon)))
                .row("VaR", cells(self.var, self.var_interval))
                .row("ES", cells(self.es, self.es_interval));
        if self.horizon != 1.0 {
            summary = summary.number("VaR by the square root", self.var_square_root);
            if let Some(var) = self.var_alpha_root {
                summary = summary.number("VaR by the alpha root", var);
            }
        }
        // A filtered fit prints the warnings of its parts, and not those that the horizon added.
        let unprinted = self.warnings().iter().filter(|warning| !fit.contains(warning.message()));
        writeln!(f, "{fit}")?;
        summary.finish(&unprinted.cloned().collect::<Vec<_>>(), f)
    }
}
