//! The results of a portfolio sort.

use super::Spread;
use evt_core::Warning;
use evt_core::display::{PValue, Summary};
use evt_core::internal::Stored;
use evt_core::internal::numerics::stats;
use serde::{Deserialize, Serialize};
use std::fmt;

/// A compounded return, as a fraction, in three forms.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Returns {
    /// As earned.
    pub raw: f64,
    /// With the formation beta times the market taken off each day.
    pub beta_adjusted: f64,
    /// With the formation loadings times the factors taken off each day, if factors were given.
    pub factor_adjusted: Option<f64>,
}

impl Returns {
    /// Applies `reduce` to each form across `parts`.
    pub(super) fn combine<'a>(
        parts: impl IntoIterator<Item = &'a Self> + Clone,
        reduce: impl Fn(&[f64]) -> f64,
    ) -> Self {
        let form = |pick: fn(&Self) -> f64| reduce(&parts.clone().into_iter().map(pick).collect::<Vec<_>>());
        let by_factors: Option<Vec<_>> = parts.clone().into_iter().map(|part| part.factor_adjusted).collect();
        Self {
            raw: form(|part| part.raw),
            beta_adjusted: form(|part| part.beta_adjusted),
            factor_adjusted: by_factors.map(|values| reduce(&values)),
        }
    }
}

/// Returns in yearly terms, by the data's own calendar.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Performance {
    /// The mean return.
    pub mean: f64,
    /// The standard deviation.
    pub deviation: f64,
    /// Their ratio, with no risk-free rate.
    pub sharpe: f64,
    /// The beta with the market.
    pub beta: f64,
}

/// The mean over a group of portfolios.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Group {
    /// Chi in the formation period.
    pub chi: f64,
    /// The return over the test period.
    pub returns: Returns,
    /// The record in the formation period.
    pub formation: Performance,
    /// The record in the test period.
    pub test: Performance,
}

impl Group {
    pub(super) fn mean(portfolios: &[&Self]) -> Self {
        let mean = |value: &dyn Fn(&Self) -> f64| {
            portfolios.iter().map(|&portfolio| value(portfolio)).sum::<f64>() / portfolios.len() as f64
        };
        let performance = |stretch: fn(&Self) -> &Performance| Performance {
            mean: mean(&|portfolio| stretch(portfolio).mean),
            deviation: mean(&|portfolio| stretch(portfolio).deviation),
            sharpe: mean(&|portfolio| stretch(portfolio).sharpe),
            beta: mean(&|portfolio| stretch(portfolio).beta),
        };
        Self {
            chi: mean(&|portfolio| portfolio.chi),
            returns: Returns::combine(portfolios.iter().map(|portfolio| &portfolio.returns), stats::mean),
            formation: performance(|portfolio| &portfolio.formation),
            test: performance(|portfolio| &portfolio.test),
        }
    }
}

/// The sort for one test period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PeriodFit {
    /// The year, such as `2008`, or the month, such as `2008-10`.
    pub period: String,
    /// The number of eligible assets.
    pub assets: usize,
    /// The number of formation blocks.
    pub blocks: usize,
    /// The number of test days.
    pub days: usize,
    /// The number of portfolios sorted.
    pub portfolios: usize,
    /// The tenth with the lowest chi.
    pub low: Group,
    /// The eight tenths between.
    pub middle: Group,
    /// The tenth with the highest chi.
    pub high: Group,
    /// The low group's return less the high group's.
    pub long_short: Returns,
    /// The market's return.
    pub market_return: f64,
    /// The paper's High/Low strategy, which earns half of `long_short`.
    pub high_low: Returns,
    /// The return of all eligible assets, equally weighted.
    pub equal_weight: Returns,
    /// What was left out of this period.
    pub warnings: Vec<Warning>,
}

/// The returns of all test periods, compounded.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cumulative {
    /// The low groups.
    pub low: Returns,
    /// The middle groups.
    pub middle: Returns,
    /// The high groups.
    pub high: Returns,
    /// Long the low groups and short the high ones.
    pub long_short: Returns,
    /// The market.
    pub market_return: f64,
    /// The paper's High/Low strategy: half the spread in each period.
    pub high_low: Returns,
    /// All eligible assets, equally weighted.
    pub equal_weight: Returns,
}

impl Cumulative {
    pub(super) fn over(periods: &[PeriodFit]) -> Self {
        let compound = |returns: &[f64]| returns.iter().map(|r| 1.0 + r).product::<f64>() - 1.0;
        let of = |pick: fn(&PeriodFit) -> &Returns| Returns::combine(periods.iter().map(pick), compound);
        Self {
            low: of(|period| &period.low.returns),
            middle: of(|period| &period.middle.returns),
            high: of(|period| &period.high.returns),
            long_short: of(|period| &period.long_short),
            market_return: compound(&periods.iter().map(|period| period.market_return).collect::<Vec<_>>()),
            high_low: of(|period| &period.high_low),
            equal_weight: of(|period| &period.equal_weight),
        }
    }
}

/// The sort over all test periods.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct SortFit {
    /// The number of assets in a portfolio.
    pub size: usize,
    /// The periods that could be tested, in time order.
    pub periods: Vec<PeriodFit>,
    /// Their compounded returns.
    pub cumulative: Cumulative,
    /// Whether the low group's lead is more than chance. It takes three periods.
    pub spread: Option<Spread>,
    /// The factors behind the factor-adjusted returns, without the risk-free return.
    pub factors: Vec<String>,
    /// What was left out, with the period named.
    pub warnings: Vec<Warning>,
}

evt_core::impl_warned!(PeriodFit, SortFit);

impl fmt::Display for SortFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = format!("Returns in percent of portfolios of {}, sorted by chi", self.size);
        let heads = ["low", "middle", "high", "long-short", "High/Low", "equal weight", "market"];
        let mut summary = Summary::new(title).row("period", heads);
        let cells = |portfolios: [Returns; 6], market: f64| {
            let earned = portfolios.into_iter().map(|returns| returns.raw).chain([market]);
            earned.map(|value| format!("{:.1}", 100.0 * value))
        };
        for p in &self.periods {
            let portfolios =
                [p.low.returns, p.middle.returns, p.high.returns, p.long_short, p.high_low, p.equal_weight];
            summary = summary.row(&p.period, cells(portfolios, p.market_return));
        }
        let all = &self.cumulative;
        let portfolios = [all.low, all.middle, all.high, all.long_short, all.high_low, all.equal_weight];
        summary = summary.row("all", cells(portfolios, all.market_return));
        if let Some(spread) = &self.spread {
            summary = summary.row("p-value", ["", "", "", &PValue(spread.raw.test.p_value).to_string()]);
        }
        summary.finish(&self.warnings, f)
    }
}
