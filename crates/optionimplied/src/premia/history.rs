//! Daily tail indicators through time.

use crate::OptionTailsFit;
use crate::distribution::check_tail_probability;
use crate::tails::{check_normal_years, normal_tail};
use evt_core::internal::check;
use evt_core::{Date, Error, Result};
use ndarray::Array1;
use serde::Serialize;
use std::fmt;

/// One of the daily measures of [`OptionTailsFit`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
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
    /// VaR less the normal law's.
    Vard,
    /// The upside less the normal law's.
    Upd,
    /// ES less the normal law's.
    Esd,
    /// The expected upside less the normal law's.
    Eupd,
}

impl fmt::Display for Indicator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Daily swap rates and the VIX, at one probability and one horizon.
#[derive(Debug, Clone, PartialEq)]
pub struct IndicatorHistory {
    dates: Vec<Date>,
    p: f64,
    days: usize,
    normal_years: f64,
    columns: [Array1<f64>; 5],
    pub(super) spots: Option<Array1<f64>>,
}

impl IndicatorHistory {
    /// From the columns `[var, es, up, eup, vix]`, with the VIX in percent, at tail probability `p`
    /// over `days` calendar days.
    ///
    /// # Errors
    /// There is no date, the dates do not increase, a column has another length or a value that is not within
    /// ±10,000, a tail mean is below its quantile, the VIX is not positive, or `p` or `days` is out of range.
    pub fn from_columns(dates: Vec<Date>, p: f64, days: usize, columns: [Array1<f64>; 5]) -> Result<Self> {
        let (p, normal_years) = (check_tail_probability(p)?, check_normal_years(None, days)?);
        check::enough("days of indicators", dates.len(), 1)?;
        if let Some([before, after]) = dates.array_windows().find(|[before, after]| before >= after) {
            return Err(Error::unusable(format_args!(
                "the dates must increase, but {after} follows {before}"
            )));
        }
        for (name, column) in ["var", "es", "up", "eup", "vix"].iter().zip(&columns) {
            check::same_length(&format!("values of {name}"), column.len(), dates.len())?;
            for (date, &value) in dates.iter().zip(column) {
                check::within(name, value, -1e4..=1e4).map_err(|error| error.within(date))?;
            }
        }
        for (row, date) in dates.iter().enumerate() {
            let [var, es, up, eup, vix] = columns.each_ref().map(|column| column[row]);
            check::that("es", es, es >= var, "at least var")
                .and(check::that("eup", eup, eup >= up, "at least up"))
                .and(check::positive("vix", vix))
                .map_err(|error| error.within(date))?;
        }
        Ok(Self { dates, p, days, normal_years, columns, spots: None })
    }

    /// From daily fits in order of date.
    ///
    /// # Errors
    /// There is no fit, the dates do not increase, or the fits differ in probability or horizon.
    pub fn from_fits(fits: &[OptionTailsFit]) -> Result<Self> {
        check::enough("days of indicators", fits.len(), 1)?;
        let settings = |fit: &OptionTailsFit| (fit.p, fit.days, fit.normal_years);
        let (p, days, normal_years) = settings(&fits[0]);
        if let Some(other) = fits.iter().find(|fit| settings(fit) != settings(&fits[0])) {
            let (first, date) = (fits[0].date, other.date);
            return Err(Error::unusable(format_args!(
                "{date} has another p or horizon than {first}; fit all days alike"
            )));
        }
        let column = |index: usize| {
            fits.iter().map(|fit| [fit.var, fit.es, fit.up, fit.eup, fit.vix][index]).collect()
        };
        Self::from_columns(fits.iter().map(|fit| fit.date).collect(), p, days, std::array::from_fn(column))?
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

    /// States the horizon of the normal law, as [`OptionTails::normal_years`](crate::OptionTails::normal_years) does.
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

    /// One indicator on every day.
    pub fn values(&self, indicator: Indicator) -> Array1<f64> {
        let [var, es, up, eup, vix] = &self.columns;
        let (quantile, tail_mean) = normal_tail(self.p, self.normal_years);
        match indicator {
            Indicator::Vix => vix.clone(),
            Indicator::Var => var.clone(),
            Indicator::Es => es.clone(),
            Indicator::Up => up.clone(),
            Indicator::Eup => eup.clone(),
            Indicator::Dmu => var - up,
            Indicator::Edmu => es - eup,
            Indicator::Vard => var - vix * quantile,
            Indicator::Upd => up - vix * quantile,
            Indicator::Esd => es - vix * tail_mean,
            Indicator::Eupd => eup - vix * tail_mean,
        }
    }
}
