//! Forecasts beside the losses that followed, and each day's scores.

use crate::Forecasts;
use evt_core::Result;
use evt_core::check;

/// The settings of the two tests that resample.
#[derive(Debug, Clone, Copy)]
pub(super) struct Resampling {
    pub(super) resamples: usize,
    pub(super) seed: u64,
}

/// One model's forecasts, with or without an ES.
#[derive(Debug, Clone, Copy)]
pub(super) struct Record<'a> {
    pub(super) p: f64,
    pub(super) losses: &'a [f64],
    pub(super) var: &'a [f64],
    pub(super) es: Option<&'a [f64]>,
}

/// Whether every ES can divide a loss, and has a log.
pub(super) fn all_positive(es: &[f64]) -> bool {
    es.iter().all(|&es| es > 1e-60)
}

impl<'a> Record<'a> {
    pub(super) fn of(forecasts: &'a Forecasts) -> Self {
        Self { p: forecasts.p, losses: &forecasts.losses, var: &forecasts.var, es: Some(&forecasts.es) }
    }

    /// The record, once its series are finite and of one length.
    pub(super) fn checked(self) -> Result<Self> {
        check::probability("p", self.p)?;
        check::enough("days with a forecast", self.days(), 2)?;
        let es = self.es.map(|es| ("ES forecasts", es));
        for (what, values) in [("losses", self.losses), ("VaR forecasts", self.var)].into_iter().chain(es) {
            check::same_length(what, values.len(), self.days())?;
            check::finite_slice(&format!("the {what}"), values)?;
        }
        Ok(self)
    }

    pub(super) fn days(&self) -> usize {
        self.losses.len()
    }

    pub(super) fn last(self, days: usize) -> Self {
        let start = self.days() - days;
        Self {
            p: self.p,
            losses: &self.losses[start..],
            var: &self.var[start..],
            es: self.es.map(|es| &es[start..]),
        }
    }

    /// Whether each day's loss exceeded its VaR.
    pub(super) fn hits(&self) -> Vec<bool> {
        self.losses.iter().zip(self.var).map(|(loss, var)| loss > var).collect()
    }

    fn excess(&self, day: usize) -> f64 {
        (self.losses[day] - self.var[day]).max(0.0)
    }

    /// (loss - VaR)+ + p (VaR - loss), whose mean the true VaR minimises.
    pub(super) fn quantile_scores(&self) -> Vec<f64> {
        (0..self.days()).map(|day| self.excess(day) + self.p * (self.var[day] - self.losses[day])).collect()
    }

    /// FZ0: ((loss - VaR)+ / p + VaR) / ES + ln ES - 1, whose mean the true pair minimises.
    pub(super) fn joint_scores(&self) -> Option<Vec<f64>> {
        let es = self.es.filter(|es| all_positive(es))?;
        let score = |day: usize| (self.excess(day) / self.p + self.var[day]) / es[day] + es[day].ln() - 1.0;
        Some((0..self.days()).map(score).collect())
    }
}
