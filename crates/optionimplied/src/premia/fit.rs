//! The result of the premia study.

use super::specification::title;
use super::{Correlations, PremiaRegression, SeriesSummary, Swap};
use evt_core::display::{Number, PValue, Summary};
use evt_core::internal::Stored;
use evt_core::{Date, Warning};
use serde::{Deserialize, Serialize};
use std::fmt;

/// What the buyer of each swap struck on one day went on to gain.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RealisedPremia {
    /// The day on which the swaps were struck.
    pub date: Date,
    /// The underlying's log return over their life.
    pub log_return: f64,
    /// On the VaR swap.
    pub var: f64,
    /// On the ES swap.
    pub es: f64,
    /// On the upside swap.
    pub up: f64,
    /// On the expected upside swap.
    pub eup: f64,
    /// On the variance swap.
    pub variance: f64,
    /// The realised volatility less the VIX, in points.
    pub volatility: f64,
    /// The same as the paper has it: see [`Swap::PaperVix`].
    pub paper_vix: f64,
}

/// The fields of [`RealisedPremia`], with `None` for a swap that had no price on that day.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PartlyRealised {
    /// The day on which the swaps were struck.
    pub date: Date,
    /// The underlying's log return over their life.
    pub log_return: f64,
    /// On the VaR swap.
    pub var: Option<f64>,
    /// On the ES swap.
    pub es: Option<f64>,
    /// On the upside swap.
    pub up: Option<f64>,
    /// On the expected upside swap.
    pub eup: Option<f64>,
    /// On the variance swap.
    pub variance: Option<f64>,
    /// The realised volatility less the VIX, in points.
    pub volatility: Option<f64>,
    /// The same as the paper has it.
    pub paper_vix: Option<f64>,
}

impl RealisedPremia {
    fn of(&self, swap: Swap) -> f64 {
        [self.var, self.es, self.up, self.eup, self.variance, self.volatility, self.paper_vix][swap as usize]
    }
}

impl PartlyRealised {
    fn of(&self, swap: Swap) -> Option<f64> {
        [self.var, self.es, self.up, self.eup, self.variance, self.volatility, self.paper_vix][swap as usize]
    }

    pub(super) fn whole(&self) -> Option<RealisedPremia> {
        Some(RealisedPremia {
            date: self.date,
            log_return: self.log_return,
            var: self.var?,
            es: self.es?,
            up: self.up?,
            eup: self.eup?,
            variance: self.variance?,
            volatility: self.volatility?,
            paper_vix: self.paper_vix?,
        })
    }
}

/// The premia study.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct PremiaFit {
    /// The tail probability.
    pub p: f64,
    /// The swaps' life, in calendar days.
    pub days: usize,
    /// The premium of each [`Swap`] that has settled on some day.
    pub premia: Vec<SeriesSummary>,
    /// The indicators that exist on some day.
    pub indicators: Vec<SeriesSummary>,
    /// The correlations of the indicators and the premia.
    pub correlations: Correlations,
    /// The regressions that could be run, factor pricing first and then by equation.
    pub regressions: Vec<PremiaRegression>,
    /// The days that have every swap, and whose swaps' whole life the returns cover.
    pub realised: Vec<RealisedPremia>,
    /// The other days whose swaps have settled.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub partly_realised: Vec<PartlyRealised>,
    /// What was left out, and reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl PremiaFit {
    /// The summary of one swap's premium. If a partial history never prices the swap, `n` is 0 and the
    /// statistics are NaN; [`find_premium`](Self::find_premium) gives `None` instead.
    pub fn premium(&self, swap: Swap) -> &SeriesSummary {
        static NEVER_PRICED: SeriesSummary = SeriesSummary::EMPTY;
        self.find_premium(swap).unwrap_or(&NEVER_PRICED)
    }

    /// The summary of one swap's premium, if the swap has settled on any day.
    pub fn find_premium(&self, swap: Swap) -> Option<&SeriesSummary> {
        let name = swap.premium_name();
        self.premia.iter().find(|summary| summary.name == name)
    }

    /// One swap's realised premium on every day that has it, in order: the paper's Figures 3 and 4.
    pub fn through_time(&self, swap: Swap) -> Vec<(Date, f64)> {
        let mut days: Vec<_> = self.realised.iter().map(|day| (day.date, day.of(swap))).collect();
        days.extend(self.partly_realised.iter().filter_map(|day| Some((day.date, day.of(swap)?))));
        days.sort_by_key(|&(date, _)| date);
        days
    }
}

evt_core::impl_warned!(PremiaFit);

impl fmt::Display for PremiaFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dates = self.realised.len() + self.partly_realised.len();
        let heading =
            format!("Tail risk premia at p = {} over {} days, on {dates} dates", Number(self.p), self.days);
        let mut summary = Summary::new(heading).row("", ["mean", "deviation", "t"]);
        for series in self.premia.iter().chain(&self.indicators) {
            summary =
                summary.numbers(&series.name, [series.mean, series.deviation].into_iter().chain(series.t));
        }
        for regression in &self.regressions {
            if let (Some(test), [intercept, slope]) =
                (&regression.no_premium, &regression.fit.coefficients[..])
            {
                let (a, b) = (Number(intercept.estimate), Number(slope.estimate));
                let text = format!(
                    "{} on {}: intercept {a}, slope {b}; no premium has p-value {}",
                    regression.name,
                    slope.name,
                    PValue(test.p_value)
                );
                summary = summary.text(title(regression.equation), text);
            }
        }
        summary.text("regressions", self.regressions.len()).finish(&self.warnings, f)
    }
}
