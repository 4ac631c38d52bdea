//! Daily tail indicators through time.

use super::column::{Column, combine};
use crate::rates::{check_normal_years, check_tail_probability, normal_tail};
use crate::{OptionTailsFit, PartialTailsFit};
use evt_core::{Cause, Date, Error, Result, check};
use ndarray::Array1;
use serde::{Deserialize, Serialize};
use std::fmt;

/// One of the daily measures of [`OptionTailsFit`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Indicator {
    /// The volatility index.
    Vix,
    /// The VaR swap rate.
    Var,
    /// The ES swap rate.
    Es,
    /// The upside swap rate.
    Up,
    /// The expected upside swap rate.
    Eup,
    /// VaR less the upside.
    Dmu,
    /// ES less the expected upside.
    Edmu,
    /// VaR less the normal distribution's.
    Vard,
    /// The upside less the normal distribution's.
    Upd,
    /// ES less the normal distribution's.
    Esd,
    /// The expected upside less the normal distribution's.
    Eupd,
}

impl fmt::Display for Indicator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Daily swap rates and the VIX, at one probability and one horizon. A day may lack some of them.
#[derive(Debug, Clone, PartialEq)]
pub struct IndicatorHistory {
    dates: Vec<Date>,
    p: f64,
    days: usize,
    normal_years: f64,
    columns: [Column; 5],
    pub(super) spots: Option<Array1<f64>>,
}

impl IndicatorHistory {
    /// The names of the columns from which a history is built, in their order.
    pub const COLUMNS: [&str; 5] = ["var", "es", "up", "eup", "vix"];

    /// From the columns `[var, es, up, eup, vix]`, with the VIX in percent, at tail probability `p`
    /// over `days` calendar days.
    ///
    /// # Errors
    /// There is no date, the dates do not increase, a column has another length or a value that is not within
    /// ±10,000, a tail mean is below its quantile, the VIX is not positive, or `p` or `days` is out of range.
    pub fn from_columns(dates: Vec<Date>, p: f64, days: usize, columns: [Array1<f64>; 5]) -> Result<Self> {
        Self::from_partial_columns(
            dates,
            p,
            days,
            columns.map(|column| column.into_iter().map(Some).collect()),
        )
    }

    /// As [`from_columns`](Self::from_columns), with `None` where a day lacks a measure.
    ///
    /// # Errors
    /// Those of `from_columns`, or a day has only one of `var` and `es`, or of `up` and `eup`.
    pub fn from_partial_columns(
        dates: Vec<Date>,
        p: f64,
        days: usize,
        columns: [Vec<Option<f64>>; 5],
    ) -> Result<Self> {
        let (p, normal_years) = (check_tail_probability(p)?, check_normal_years(None, days)?);
        check::enough("days of indicators", dates.len(), 1)?;
        if let Some(pair) = dates.windows(2).find(|pair| pair[0] >= pair[1]) {
            let reason = format!("the dates must increase, but {} follows {}", pair[1], pair[0]);
            return Err(Error::because(Cause::DatesOutOfOrder, reason).on(pair[1]));
        }
        for (name, column) in Self::COLUMNS.iter().zip(&columns) {
            check::same_length(&format!("values of {name}"), column.len(), dates.len())?;
        }
        for (row, &date) in dates.iter().enumerate() {
            check_day(columns.each_ref().map(|column| column[row]))
                .map_err(|error| error.on(date).within(date))?;
        }
        Ok(Self { dates, p, days, normal_years, columns, spots: None })
    }

    /// From daily fits in order of date.
    ///
    /// # Errors
    /// There is no fit, the dates do not increase, or the fits differ in probability or horizon.
    pub fn from_fits(fits: &[OptionTailsFit]) -> Result<Self> {
        Self::from_partial_fits(&fits.iter().cloned().map(PartialTailsFit::from).collect::<Vec<_>>())
    }

    /// From daily fits that may lack some measures, in order of date.
    ///
    /// # Errors
    /// Those of [`from_fits`](Self::from_fits).
    pub fn from_partial_fits(fits: &[PartialTailsFit]) -> Result<Self> {
        check::enough("days of indicators", fits.len(), 1)?;
        let settings = |fit: &PartialTailsFit| (fit.p, fit.days, fit.normal_years);
        let (p, days, normal_years) = settings(&fits[0]);
        if let Some(other) = fits.iter().find(|fit| settings(fit) != settings(&fits[0])) {
            let reason =
                format!("{} has another p or horizon than {}; fit all days alike", other.date, fits[0].date);
            return Err(Error::because(Cause::Inconsistent, reason).on(other.date));
        }
        let column = |index: usize| {
            fits.iter().map(|fit| [fit.var, fit.es, fit.up, fit.eup, fit.vix][index]).collect()
        };
        Self::from_partial_columns(
            fits.iter().map(|fit| fit.date).collect(),
            p,
            days,
            std::array::from_fn(column),
        )?
        .with_normal_years(normal_years)?
        .with_spots(fits.iter().map(|fit| fit.spot).collect())
    }

    /// Adds each day's spot price, by which [`Premia`](crate::Premia) notices returns that are not the underlying's.
    ///
    /// # Errors
    /// There is not one spot for each date, or one is not positive.
    pub fn with_spots(self, spots: Array1<f64>) -> Result<Self> {
        check::same_length("spots", spots.len(), self.dates.len())?;
        for (date, &spot) in self.dates.iter().zip(&spots) {
            check::positive("the spot", spot).map_err(|error| error.within(date))?;
        }
        Ok(Self { spots: Some(spots), ..self })
    }

    /// States the horizon of the normal distribution, as [`OptionTails::normal_years`](crate::OptionTails::normal_years) does.
    ///
    /// # Errors
    /// `years` is not from 0.001 to 10.
    pub fn with_normal_years(self, years: f64) -> Result<Self> {
        Ok(Self { normal_years: check_normal_years(Some(years), self.days)?, ..self })
    }

    /// The days.
    pub fn dates(&self) -> &[Date] {
        &self.dates
    }

    /// The tail probability.
    pub fn p(&self) -> f64 {
        self.p
    }

    /// The horizon, in calendar days.
    pub fn days(&self) -> usize {
        self.days
    }

    /// One indicator on every day, with NaN where a partial history lacks it.
    pub fn values(&self, indicator: Indicator) -> Array1<f64> {
        self.available(indicator).into_iter().map(|value| value.unwrap_or(f64::NAN)).collect()
    }

    /// One indicator on every day, with `None` where a partial history lacks it.
    pub fn available(&self, indicator: Indicator) -> Vec<Option<f64>> {
        let [var, es, up, eup, vix] = &self.columns;
        let normal = normal_tail(self.p, self.normal_years);
        let less = |a, b, times: f64| combine(a, b, |a, b| a - b * times);
        match indicator {
            Indicator::Vix => vix.clone(),
            Indicator::Var => var.clone(),
            Indicator::Es => es.clone(),
            Indicator::Up => up.clone(),
            Indicator::Eup => eup.clone(),
            Indicator::Dmu => less(var, up, 1.0),
            Indicator::Edmu => less(es, eup, 1.0),
            Indicator::Vard => less(var, vix, normal.quantile),
            Indicator::Upd => less(up, vix, normal.quantile),
            Indicator::Esd => less(es, vix, normal.mean),
            Indicator::Eupd => less(eup, vix, normal.mean),
        }
    }
}

fn check_day(values: [Option<f64>; 5]) -> Result<()> {
    for (name, value) in IndicatorHistory::COLUMNS.into_iter().zip(values) {
        value.map(|value| check::within(name, value, -1e4..=1e4)).transpose()?;
    }
    let [var, es, up, eup, vix] = values;
    check_tail(["var", "es"], var, es)?;
    check_tail(["up", "eup"], up, eup)?;
    vix.map(|vix| check::positive("vix", vix)).transpose().map(drop)
}

fn check_tail([quantile_name, mean_name]: [&str; 2], quantile: Option<f64>, mean: Option<f64>) -> Result<()> {
    let (missing, given) = match (quantile, mean) {
        (None, None) => return Ok(()),
        (Some(quantile), Some(mean)) if mean >= quantile => return Ok(()),
        (Some(_), Some(mean)) => {
            return Err(Error::out_of_range(mean_name, mean, format_args!("at least {quantile_name}")));
        }
        (None, Some(_)) => (quantile_name, mean_name),
        (Some(_), None) => (mean_name, quantile_name),
    };
    let reason = format!("{missing} is missing, though {given} is given; a day has both or neither");
    Err(Error::because(Cause::MissingValue, reason).about(missing))
}
