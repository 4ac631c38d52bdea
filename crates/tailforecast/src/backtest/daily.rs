//! A backtest's forecasts, day by day.

use super::BacktestFit;
use crate::Model;
use evt_core::{Cause, Date, Error, Result, check};
use serde::{Deserialize, Serialize};

/// One model's forecast for one day, made from the days before it, beside the loss that followed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ForecastDay {
    /// The model.
    pub model: Model,
    /// The position of the day among the losses, from 0.
    pub index: usize,
    /// The day that the forecast is for.
    pub date: Option<Date>,
    /// That day's loss.
    pub loss: f64,
    /// The VaR forecast.
    pub var: f64,
    /// The ES forecast.
    pub es: f64,
}

impl BacktestFit {
    /// Every forecast, by day and then by model. `dates` are those of the losses that were backtested.
    ///
    /// # Errors
    /// The backtest ran without [`keep_forecasts`](crate::Backtest::keep_forecasts), or there is not one date
    /// for each loss.
    pub fn days(&self, dates: Option<&[Date]>) -> Result<Vec<ForecastDay>> {
        let mut days = Vec::new();
        for tested in &self.models {
            let Some(forecasts) = &tested.forecasts else {
                let reason = "each day's forecasts were not kept; set `keep_forecasts`";
                return Err(Error::because(Cause::MissingSetting, reason).settled_by("keep_forecasts"));
            };
            if let Some(dates) = dates {
                check::same_length("dates", dates.len(), forecasts.first + forecasts.losses.len())?;
            }
            let values = forecasts.losses.iter().zip(&forecasts.var).zip(&forecasts.es);
            for (index, ((&loss, &var), &es)) in (forecasts.first..).zip(values) {
                let date = dates.map(|dates| dates[index]);
                days.push(ForecastDay { model: tested.name, index, date, loss, var, es });
            }
        }
        days.sort_by_key(|day| day.index);
        Ok(days)
    }
}
