//! Indicators lined up with the returns that follow them.

use super::column::{Column, combine, map};
use super::series::Series;
use super::{Indicator, IndicatorHistory, Swap};
use crate::DAYS_IN_YEAR;
use evt_core::display::list_names;
use evt_core::internal::calendar::{LONG_WEEKEND, is_riskless};
use evt_core::internal::numerics::stats;
use evt_core::{Cause, Date, Error, Panel, Result, Warning, WarningKind};
use std::ops::Range;

/// The input of the premia study: indicators, and daily returns that reach past them.
#[derive(Debug, Clone, PartialEq)]
pub struct PremiaData {
    pub(super) history: IndicatorHistory,
    pub(super) underlying: Series,
    pub(super) factors: Vec<Series>,
    pub(super) portfolios: Vec<Series>,
}

impl PremiaData {
    /// The indicators, with the daily price returns of their underlying.
    ///
    /// # Errors
    /// The panel is undated, not daily or wider than one column, or a log return is beyond 50 in size.
    pub fn new(history: IndicatorHistory, underlying: &Panel) -> Result<Self> {
        let Ok([underlying]) = <[Series; 1]>::try_from(Series::all(underlying, history.dates())?) else {
            let names = list_names(underlying.names());
            let reason = format!("select one column as the options' underlying, from {names}");
            return Err(Error::because(Cause::Ambiguous, reason));
        };
        Ok(Self { history, underlying, factors: Vec::new(), portfolios: Vec::new() })
    }

    /// The indicators, with the returns between the history's own spot prices.
    ///
    /// # Errors
    /// The history has no spots, or they are not daily.
    pub fn from_spots(history: IndicatorHistory) -> Result<Self> {
        let lack = || Error::because(Cause::MissingColumn, "the history has no spot prices").about("spot");
        let spots = history.spots.as_ref().ok_or_else(lack)?;
        let returns = (1..spots.len()).map(|row| spots[row].ln() - spots[row - 1].ln()).collect();
        let underlying = Series::new("spot", history.dates()[1..].to_vec(), returns, history.dates())?;
        Ok(Self { history, underlying, factors: Vec::new(), portfolios: Vec::new() })
    }

    /// Adds daily factor returns, the market first. A column named `RF` is the riskless rate, and no factor.
    ///
    /// # Errors
    /// The panel is undated or not daily, or a log return is beyond 50 in size.
    pub fn with_factors(self, factors: &Panel) -> Result<Self> {
        let mut factors = Series::all(factors, self.history.dates())?;
        factors.retain(|factor| !is_riskless(&factor.name));
        Ok(Self { factors, ..self })
    }

    /// Adds the daily returns of portfolios whose returns and crashes are to be predicted.
    ///
    /// # Errors
    /// The panel is undated or not daily, or a log return is beyond 50 in size.
    pub fn with_portfolios(self, portfolios: &Panel) -> Result<Self> {
        let mut portfolios = Series::all(portfolios, self.history.dates())?;
        portfolios.retain(|portfolio| portfolio.name != self.underlying.name);
        Ok(Self { portfolios, ..self })
    }

    /// The gaps in the underlying's returns, and whether they are the underlying's at all.
    pub(super) fn doubts(&self) -> impl Iterator<Item = Warning> {
        let dates = self.history.dates();
        let end = dates[dates.len() - 1].add_days(self.history.days() as i32);
        self.underlying.report_gaps(dates[0], end).into_iter().chain(self.doubt_underlying())
    }

    /// A warning if the returns do not follow the options' spot: another asset's would settle every swap wrongly.
    fn doubt_underlying(&self) -> Option<Warning> {
        const FEWEST_STEPS: usize = 10;
        let (dates, spots) = (self.history.dates(), self.history.spots.as_ref()?);
        let step = |row: usize| {
            let given: f64 = self.underlying.between(dates[row - 1], dates[row])?.iter().sum();
            let spot = spots[row].ln() - spots[row - 1].ln();
            Some((spot.abs(), (given - spot).abs()))
        };
        let (moves, misses): (Vec<_>, Vec<_>) = (1..dates.len()).filter_map(step).unzip();
        if moves.len() < FEWEST_STEPS {
            return None;
        }
        // Medians, so that a split or a few stale spots raise no alarm.
        let [usual_move, usual_miss] = [moves, misses].map(stats::median);
        (usual_move > 0.0 && usual_miss > usual_move / 2.0).then(|| {
            let message = format!(
                "the returns of {} miss the moves of the options' spot by {:.2}% at the median, where those are {:.2}%; \
                 check that they are the underlying's, and that the quotes are closing ones",
                self.underlying.name,
                100.0 * usual_miss,
                100.0 * usual_move
            );
            Warning::new(WarningKind::DataQuality, message)
        })
    }

    pub(super) fn asset(&self, name: &str) -> Result<&Series> {
        find("asset", name, std::iter::once(&self.underlying).chain(&self.portfolios))
    }

    pub(super) fn factor(&self, name: &str) -> Result<&Series> {
        find("factor", name, self.factors.iter().chain([&self.underlying]))
    }

    pub(super) fn level(&self, indicator: Indicator) -> Column {
        self.history.available(indicator)
    }

    /// `of(row)` on the days that follow a trading day of the history.
    fn since_yesterday(&self, of: impl Fn(usize, f64) -> Option<f64>) -> Column {
        let dates = self.history.dates();
        let step = |row: usize| {
            let returns = self.underlying.between(dates[row.checked_sub(1)?], dates[row])?;
            if let &[only] = returns { of(row, only) } else { None }
        };
        (0..dates.len()).map(step).collect()
    }

    pub(super) fn change(&self, indicator: Indicator) -> Column {
        let values = self.level(indicator);
        self.since_yesterday(|row, _| Some(values[row]? - values[row - 1]?))
    }

    pub(super) fn daily_return(&self) -> Column {
        self.since_yesterday(|_, daily| Some(daily))
    }

    fn ahead(&self, series: &Series, days: usize, of: impl Fn(&[f64]) -> f64) -> Column {
        self.history
            .dates()
            .iter()
            .map(|&date| series.between(date, date.add_days(days as i32)).map(&of))
            .collect()
    }

    /// The rows of the underlying's returns in the life of each day's swaps.
    pub(super) fn lives(&self) -> Vec<Option<Range<usize>>> {
        let days = self.history.days() as i32;
        self.history.dates().iter().map(|&date| self.underlying.rows(date, date.add_days(days))).collect()
    }

    /// The log return over the next `days` calendar days.
    pub(super) fn future_return(&self, series: &Series, days: usize) -> Column {
        self.ahead(series, days, |returns| returns.iter().sum())
    }

    /// The indicator on the last trading day within `days` calendar days.
    pub(super) fn future_level(&self, indicator: Indicator, days: usize) -> Column {
        let (dates, values) = (self.history.dates(), self.level(indicator));
        let later = |date: &Date| {
            let end = date.add_days(days as i32);
            let row = dates.partition_point(|&other| other <= end) - 1;
            let is_recent = dates[row] > *date && end.days_since(dates[row]) < LONG_WEEKEND;
            values[row].filter(|_| is_recent && end <= dates[dates.len() - 1])
        };
        dates.iter().map(later).collect()
    }

    /// What the floating leg paid, by the day on which the swap was struck.
    pub(super) fn payoff(&self, swap: Swap) -> Column {
        let days = self.history.days();
        let squares = |returns: &[f64]| returns.iter().map(|r| r * r).sum::<f64>();
        let in_points = |variance: f64| 100.0 * variance.sqrt();
        let yearly = DAYS_IN_YEAR / days as f64;
        match swap {
            Swap::Var | Swap::Es => self.tail_payoff(swap, -1.0, Indicator::Var),
            Swap::Up | Swap::Eup => self.tail_payoff(swap, 1.0, Indicator::Up),
            Swap::Variance => self.ahead(&self.underlying, days, |life| squares(life) * yearly),
            Swap::Volatility => self.ahead(&self.underlying, days, |life| in_points(squares(life) * yearly)),
            Swap::PaperVix => self.ahead(&self.underlying, days, |life| {
                in_points(squares(life) * DAYS_IN_YEAR / life.len() as f64)
            }),
        }
    }

    /// `sign` turns a return into a move towards the tail.
    fn tail_payoff(&self, swap: Swap, sign: f64, threshold: Indicator) -> Column {
        let moves = map(&self.future_return(&self.underlying, self.history.days()), |r| sign * r);
        combine(&moves, &self.level(threshold), |size, threshold| {
            match (size >= threshold, swap.pays_one()) {
                (false, _) => 0.0,
                (true, true) => 1.0,
                (true, false) => size,
            }
        })
    }

    /// The fixed leg.
    pub(super) fn price(&self, swap: Swap) -> Column {
        let p = self.history.p();
        match swap {
            Swap::Var | Swap::Up => vec![Some(p); self.history.dates().len()],
            Swap::Es => map(&self.level(Indicator::Es), |es| p * es),
            Swap::Eup => map(&self.level(Indicator::Eup), |eup| p * eup),
            Swap::Variance => map(&self.level(Indicator::Vix), |vix| (vix / 100.0).powi(2)),
            Swap::Volatility | Swap::PaperVix => self.level(Indicator::Vix),
        }
    }

    /// The floating leg less the fixed one.
    pub(super) fn premium(&self, swap: Swap) -> Column {
        combine(&self.payoff(swap), &self.price(swap), |paid, price| paid - price)
    }
}

fn find<'a>(what: &str, name: &str, all: impl Iterator<Item = &'a Series> + Clone) -> Result<&'a Series> {
    let found = all.clone().find(|series| series.name == name);
    found.ok_or_else(|| Error::unknown_name(what, name, all.map(|series| &series.name)))
}
