//! The result for a portfolio.

use crate::{Scenario, Unit};
use evt_core::display::{Number, Summary};
use evt_core::internal::Stored;
use evt_core::{Date, Error, Interval, Result, Warning};
use serde::{Deserialize, Serialize};
use std::fmt;
use tailforecast::{Model, TailRiskFit};

/// What a portfolio can lose, and because of what. Every loss is in the holdings' [`Unit`].
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct PortfolioFit {
    /// The model.
    pub model: Model,
    /// The tail probability.
    pub p: f64,
    /// The horizon in days.
    pub horizon: f64,
    /// What amounts and losses are measured in.
    pub unit: Unit,
    /// The number of dates that the holdings share.
    pub n: usize,
    /// The first of them.
    pub from: Option<Date>,
    /// The last: a filtered model forecasts the days after it.
    pub to: Option<Date>,
    /// The sum of the amounts held.
    pub net: f64,
    /// The sum of their sizes.
    pub gross: f64,
    /// The value at risk over the horizon.
    pub var: f64,
    /// Its confidence interval, where the model has one.
    pub var_interval: Option<Interval>,
    /// The expected shortfall over the horizon.
    pub es: f64,
    /// Its confidence interval, where the model has one.
    pub es_interval: Option<Interval>,
    /// The sum of the stand-alone VaRs less the portfolio's. It can be negative: VaR is not subadditive.
    pub var_diversification: Option<f64>,
    /// The same for the ES.
    pub es_diversification: Option<f64>,
    /// The holdings, in the order given.
    pub series: Vec<HoldingRisk>,
    /// The replays and then the shocks, each in the order given.
    pub scenarios: Vec<Scenario>,
    /// The history's worst days for today's holdings, worst first.
    pub worst_days: Vec<Scenario>,
    /// Its worst weeks that do not overlap; none unless the data are daily.
    pub worst_weeks: Vec<Scenario>,
    /// The model's fit to the portfolio's losses.
    pub risk: TailRiskFit,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

/// One holding's part in the risk. A figure that needs a refit is missing, with a warning, if that failed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HoldingRisk {
    /// The series.
    pub name: String,
    /// The weight or position.
    pub weight: f64,
    /// Its part of the VaR. The parts sum to the total, and a hedge's is negative.
    pub var_contribution: f64,
    /// Its part of the ES.
    pub es_contribution: f64,
    /// Its VaR if nothing else were held, on the same dates.
    pub standalone_var: Option<f64>,
    /// Its ES likewise.
    pub standalone_es: Option<f64>,
    /// The portfolio's VaR without it, on the same dates, less the VaR with it.
    pub closing_var_change: Option<f64>,
    /// The same for the ES.
    pub closing_es_change: Option<f64>,
}

impl PortfolioFit {
    /// The holding with this name.
    ///
    /// # Errors
    /// It is not held.
    pub fn holding(&self, name: &str) -> Result<&HoldingRisk> {
        let found = self.series.iter().find(|holding| holding.name == name);
        found.ok_or_else(|| {
            Error::unknown_name("holding", name, self.series.iter().map(|holding| &holding.name))
        })
    }

    /// The holdings, from the largest contribution to the ES down.
    pub fn riskiest(&self) -> Vec<&HoldingRisk> {
        let mut holdings: Vec<_> = self.series.iter().collect();
        holdings.sort_by(|a, b| b.es_contribution.total_cmp(&a.es_contribution));
        holdings
    }
}

evt_core::impl_warned!(PortfolioFit);

impl fmt::Display for PortfolioFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = format!(
            "Portfolio risk by the {} model at p = {}, horizon {}, from {} observations",
            self.model,
            Number(self.p),
            Number(self.horizon),
            self.n
        );
        let mut summary = Summary::new(title)
            .row("", ["held", "VaR", "ES"])
            .numbers("portfolio", [self.net, self.var, self.es]);
        for holding in self.riskiest() {
            summary = summary
                .numbers(&holding.name, [holding.weight, holding.var_contribution, holding.es_contribution]);
        }
        for (label, interval) in [("VaR interval", self.var_interval), ("ES interval", self.es_interval)] {
            if let Some(interval) = interval {
                summary = summary.text(label, interval);
            }
        }
        for scenario in &self.scenarios {
            summary =
                summary.text("scenario", format_args!("{} loses {}", scenario.name, Number(scenario.loss)));
        }
        summary.finish(&self.warnings, f)
    }
}
