//! The horizon, and whether the history is long enough for it.

use super::TailRisk;
use crate::Model;
use crate::compounding::Compounding;
use evt_core::display::Number;
use evt_core::{Error, Result, Warning, WarningKind, check};
use serde::{Deserialize, Serialize};

/// With fewer separate periods, each of the five blocks behind an interval has hardly one.
const FEWEST_PERIODS: usize = 10;
/// With fewer, the usual tail of 3.5% covers under five separate periods.
const AMPLE_PERIODS: usize = 143;

#[derive(Debug, Clone, Copy)]
pub(super) struct Horizon {
    days: f64,
}

impl Horizon {
    pub(super) fn new(days: f64) -> Result<Self> {
        Ok(Self { days: check::within("the horizon", days, 1e-6..=1e6)? })
    }

    /// The nearest whole number of days.
    pub(super) fn whole(self) -> usize {
        (self.days.round() as usize).max(1)
    }

    /// What a loss over the whole days is multiplied by.
    pub(super) fn remainder_factor(self) -> f64 {
        (self.days / self.whole() as f64).sqrt()
    }

    /// The doubts about this model at this horizon on `n` days.
    ///
    /// # Errors
    /// The history is too short to say anything.
    pub(super) fn doubts(self, model: Model, p: f64, n: usize) -> Result<Vec<Warning>> {
        let mut messages = Vec::new();
        if self.days.fract() != 0.0 && model != Model::Normal {
            messages.push(format!(
                "a horizon of {} is not whole, so the figures are those for {} scaled by the square root",
                Number(self.days),
                self.whole()
            ));
        }
        if self.whole() > 1 {
            messages.extend(self.doubt_history(model, p, n)?);
        }
        Ok(messages
            .into_iter()
            .map(|message| Warning::new(WarningKind::DoubtfulInference, message))
            .collect())
    }

    fn doubt_history(self, model: Model, p: f64, n: usize) -> Result<Option<String>> {
        let (days, periods) = (self.whole(), n / self.whole());
        let counted = format!("separate periods of {days} days in the history, for this horizon");
        let shortage = format!("the history has only {periods} separate periods of {days} days");
        if model == Model::Normal || model.is_filtered() {
            // These build the period from days, so they need less; but the error of the mean adds up.
            if model.is_filtered() {
                check::enough(&counted, periods, 1)?;
            }
            if periods < FEWEST_PERIODS {
                return Ok(Some(format!(
                    "{shortage}, so the error of the mean return is large over this horizon"
                )));
            }
            let resamples = matches!(model, Model::GarchGpd | Model::Recommended);
            return Ok((resamples && p * (n as f64) < 1.0).then(|| {
                format!("paths over this horizon draw no shock beyond the worst of {n} days, so at so small a p the risk may be too low")
            }));
        }
        check::enough(&counted, periods, FEWEST_PERIODS)?;
        let is_short = periods < AMPLE_PERIODS || p * (periods as f64) < 1.0;
        Ok(is_short.then(|| {
            format!(
                "{shortage}, too few for this horizon: the VaR and ES rest on a handful of episodes, and tend to be \
                 too low, as do their intervals"
            )
        }))
    }
}

/// How a filtered model's paths are made.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Simulation {
    pub(super) paths: usize,
    pub(super) seed: u64,
    pub(super) compounding: Compounding,
}

impl Simulation {
    pub(super) fn new(settings: &TailRisk) -> Result<Self> {
        /// The paths beyond the VaR: as many as we would like, and as few as will do.
        const AMPLE_BEYOND: f64 = 1000.0;
        const FEWEST_BEYOND: f64 = 10.0;
        let paths =
            settings.paths.unwrap_or(((AMPLE_BEYOND / settings.p).round() as usize).clamp(20_000, 2_000_000));
        let needed = (FEWEST_BEYOND / settings.p).round();
        if (paths as f64) < needed {
            let allowed = format!("at least {}, so that ten lie beyond the VaR", Number(needed));
            return Err(Error::out_of_range("`paths`", paths as f64, allowed));
        }
        Ok(Self { paths, seed: settings.seed, compounding: settings.compounding })
    }
}
