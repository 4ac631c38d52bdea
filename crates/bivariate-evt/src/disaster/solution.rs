//! The model's returns over a range of chi: the paper's Figures 2 and 3.

use super::DisasterModel;
use evt_core::display::{Number, Summary};
use evt_core::internal::Stored;
use evt_core::{Cause, Error, Result, Warning, WarningKind, check};
use serde::{Deserialize, Serialize};
use std::fmt;

/// The falls in the paper's figures, of consumption and of the dividend alike.
const PAPER_FALLS: [f64; 2] = [0.3, 0.4];

/// The model at one chi. Returns are gross and yearly.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DisasterRow {
    /// The relative risk aversion.
    pub risk_aversion: f64,
    /// The share by which consumption falls in a disaster.
    pub consumption_fall: f64,
    /// The share by which the dividend falls in its disaster.
    pub dividend_fall: f64,
    /// The chance of a dividend disaster, given one of consumption.
    pub chi: f64,
    /// The expected return: Figure 2.
    pub expected_return: f64,
    /// The expected return in a year with a consumption disaster: Figure 3.
    pub disaster_return: f64,
    /// The price-dividend ratio; none where the price diverges.
    pub price_dividend_ratio: Option<f64>,
}

/// The rare-disaster model, solved.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct DisasterFit {
    /// One row for each calibration and chi, in that order.
    pub rows: Vec<DisasterRow>,
    /// Says when a price diverges.
    pub warnings: Vec<Warning>,
}

impl DisasterModel {
    /// The risk aversions in the paper's figures.
    pub const PAPER_AVERSIONS: [f64; 2] = [3.0, 4.0];

    /// The returns and the price at each [`chi`](Self::chi).
    ///
    /// # Errors
    /// A parameter is out of range, or there is no chi.
    pub fn solve(&self) -> Result<DisasterFit> {
        Ok(DisasterFit::new(self.rows()?))
    }

    /// The same under the eight calibrations of the paper's Figures 2 and 3, which replace this model's risk
    /// aversion by 3 and 4, and each fall by 0.3 and 0.4.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve).
    pub fn solve_figures(&self) -> Result<DisasterFit> {
        let mut rows = Vec::new();
        for consumption in PAPER_FALLS {
            for dividend in PAPER_FALLS {
                for aversion in Self::PAPER_AVERSIONS {
                    rows.extend(self.clone().risk_aversion(aversion).falls(consumption, dividend).rows()?);
                }
            }
        }
        Ok(DisasterFit::new(rows))
    }

    fn rows(&self) -> Result<Vec<DisasterRow>> {
        check::enough("values of chi", self.chi.len(), 1)?;
        self.chi.iter().map(|&chi| self.row(chi)).collect()
    }

    fn row(&self, chi: f64) -> Result<DisasterRow> {
        let price_dividend_ratio = match self.price_dividend_ratio(chi) {
            Err(error) if diverges(&error) => None,
            outcome => Some(outcome?),
        };
        Ok(DisasterRow {
            risk_aversion: self.risk_aversion,
            consumption_fall: self.consumption_fall,
            dividend_fall: self.dividend_fall,
            chi,
            expected_return: self.expected_return(chi)?,
            disaster_return: self.disaster_return(chi)?,
            price_dividend_ratio,
        })
    }
}

fn diverges(error: &Error) -> bool {
    error.details().is_some_and(|details| details.cause == Cause::Degenerate)
}

impl DisasterFit {
    fn new(rows: Vec<DisasterRow>) -> Self {
        let diverging = rows.iter().filter(|row| row.price_dividend_ratio.is_none()).count();
        let mut warnings = Vec::new();
        if diverging > 0 {
            let message = format!(
                "the price diverges in {diverging} of {} rows, as dividends outgrow the discounting; their returns apply to any slower growth",
                rows.len()
            );
            warnings.push(Warning::new(WarningKind::Undefined, message));
        }
        Self { rows, warnings }
    }
}

evt_core::impl_warned!(DisasterFit);

impl fmt::Display for DisasterFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = Summary::new("Gross yearly returns in the rare-disaster model")
            .row("chi", ["risk aversion", "consumption fall", "dividend fall", "expected", "in a disaster"]);
        for row in &self.rows {
            let calibration = [row.risk_aversion, row.consumption_fall, row.dividend_fall];
            let cells = calibration.into_iter().chain([row.expected_return, row.disaster_return]);
            summary = summary.numbers(Number(row.chi), cells);
        }
        summary.finish(&self.warnings, f)
    }
}
