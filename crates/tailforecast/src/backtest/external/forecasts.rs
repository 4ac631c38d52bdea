//! Outcomes and forecasts as their maker gives them, and the rows on which they meet.

use evt_core::{Cause, Date, Error, Result, check};

/// Outcomes, and one or more named forecasts of them, for an [`ExternalBacktest`](crate::ExternalBacktest).
///
/// Each forecast stands on the row of the day that it is for, in the units of the outcomes: money or
/// fractions. As in a [`Panel`](evt_core::Panel), NaN marks a missing value.
#[derive(Debug, Clone)]
#[must_use]
pub struct ExternalForecasts {
    losses: Vec<f64>,
    calendars: Option<Calendars>,
    pub(super) models: Vec<Supplied>,
}

#[derive(Debug, Clone)]
struct Calendars {
    outcomes: Vec<Date>,
    forecasts: Vec<Date>,
}

#[derive(Debug, Clone)]
pub(super) struct Supplied {
    pub(super) name: String,
    pub(super) var: Vec<f64>,
    pub(super) es: Option<Vec<f64>>,
}

impl ExternalForecasts {
    /// Outcomes in which a loss is positive.
    pub fn of_losses(losses: impl IntoIterator<Item = f64>) -> Self {
        Self { losses: losses.into_iter().collect(), calendars: None, models: Vec::new() }
    }

    /// Outcomes in which a loss is negative: returns, or profit and loss in money.
    pub fn of_returns(returns: impl IntoIterator<Item = f64>) -> Self {
        Self::of_losses(returns.into_iter().map(|gain| 0.0 - gain))
    }

    /// Adds a model that forecasts the VaR alone.
    pub fn var(mut self, name: impl Into<String>, var: impl IntoIterator<Item = f64>) -> Self {
        self.models.push(Supplied { name: name.into(), var: var.into_iter().collect(), es: None });
        self
    }

    /// Adds a model that forecasts both.
    pub fn var_and_es(
        mut self,
        name: impl Into<String>,
        var: impl IntoIterator<Item = f64>,
        es: impl IntoIterator<Item = f64>,
    ) -> Self {
        let (var, es) = (var.into_iter().collect(), Some(es.into_iter().collect()));
        self.models.push(Supplied { name: name.into(), var, es });
        self
    }

    /// Matches forecasts to outcomes by these increasing dates, and not row by row.
    pub fn dated(self, outcomes: &[Date], forecasts: &[Date]) -> Self {
        Self {
            calendars: Some(Calendars { outcomes: outcomes.to_vec(), forecasts: forecasts.to_vec() }),
            ..self
        }
    }

    /// The loss on each row of the forecasts, or NaN.
    pub(super) fn matched_losses(&self) -> Result<Vec<f64>> {
        let Some(Calendars { outcomes, forecasts }) = &self.calendars else {
            return Ok(self.losses.clone());
        };
        check::same_length("dates of outcomes", outcomes.len(), self.losses.len())?;
        if let Some(pair) = outcomes.windows(2).chain(forecasts.windows(2)).find(|pair| pair[0] >= pair[1]) {
            let reason = format!("{} follows {}; dates must increase", pair[1], pair[0]);
            return Err(Error::because(Cause::DatesOutOfOrder, reason).on(pair[1]));
        }
        let loss_on = |date| outcomes.binary_search(date).map_or(f64::NAN, |row| self.losses[row]);
        Ok(forecasts.iter().map(loss_on).collect())
    }
}

impl Supplied {
    /// Whether each row has a loss and all of this model's forecasts.
    pub(super) fn complete_rows(&self, losses: &[f64]) -> Result<Vec<bool>> {
        check::same_length("VaR forecasts", self.var.len(), losses.len())?;
        let es = self.es.as_ref().unwrap_or(&self.var);
        check::same_length("ES forecasts", es.len(), losses.len())?;
        let is_complete = |row: usize| !(losses[row].is_nan() || self.var[row].is_nan() || es[row].is_nan());
        Ok((0..losses.len()).map(is_complete).collect())
    }
}
