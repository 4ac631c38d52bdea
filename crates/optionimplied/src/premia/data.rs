//! Indicators lined up with the returns that follow them.

use super::{Indicator, IndicatorHistory};
use crate::DAYS_IN_YEAR;
use evt_core::internal::{Cadence, LONG_WEEKEND, check, is_riskless, list_names, stats};
use evt_core::{Date, Error, Panel, Result, ReturnKind, Warning, WarningKind};
use serde::Serialize;
use std::fmt;

/// More calendar days than this between two returns are a hole in the data, not a market closure.
const LONGEST_CLOSURE: i32 = 7;

/// A value for each day of the history, where it has one.
pub(super) type Column = Vec<Option<f64>>;

/// A contract whose fixed leg the options price.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Swap {
    /// Pays 1 if the loss reaches `var`, against `p`.
    Var,
    /// Pays the loss if it reaches `var`, against `p es`.
    Es,
    /// Pays 1 if the gain reaches `up`, against `p`.
    Up,
    /// Pays the gain if it reaches `up`, against `p eup`.
    Eup,
    /// Pays the realised yearly variance, against `(vix / 100)^2`.
    Variance,
}

impl fmt::Display for Swap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The dated log returns of one asset, without its missing days.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Series {
    pub(super) name: String,
    dates: Vec<Date>,
    returns: Vec<f64>,
}

impl Series {
    fn all(panel: &Panel) -> Result<Vec<Self>> {
        let (panel, mut all) = (panel.to_kind(ReturnKind::Log)?, Vec::new());
        for (name, column) in panel.names().iter().zip(panel.values().columns()) {
            let (dates, returns): (Vec<Date>, Vec<f64>) =
                panel.dates()?.iter().zip(column).filter(|(_, r)| !r.is_nan()).map(|(&d, &r)| (d, r)).unzip();
            for (date, &value) in dates.iter().zip(&returns) {
                check::within("the log return", value, -50.0..=50.0)
                    .map_err(|error| error.within(date).within(name))?;
            }
            let cadence = Cadence::of(&dates);
            if cadence != Cadence::Daily {
                return Err(Error::unusable(format_args!("the returns are {cadence}, but must be daily"))
                    .within(name));
            }
            all.push(Self { name: name.clone(), dates, returns });
        }
        Ok(all)
    }

    /// The returns after `start` up to `end`, if the series covers that time without a hole.
    fn between(&self, start: Date, end: Date) -> Option<&[f64]> {
        let [from, to] = [start, end].map(|limit| self.dates.partition_point(|&date| date <= limit));
        let next_weekday =
            |date: Date| date.add_days(if date.weekday() < 5 { 1 } else { 8 - date.weekday() as i32 });
        let covered =
            from < to && self.dates[0] <= next_weekday(start) && end < next_weekday(*self.dates.last()?);
        let last = if to > 0 && self.dates[to - 1] == end { to } else { self.dates.len().min(to + 1) };
        let unbroken = self.dates[from.saturating_sub(1)..last]
            .windows(2)
            .all(|pair| pair[1].days_since(pair[0]) <= LONGEST_CLOSURE);
        (covered && unbroken).then(|| &self.returns[from..to])
    }
}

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
        let Ok([underlying]) = <[Series; 1]>::try_from(Series::all(underlying)?) else {
            let names = list_names(underlying.names());
            return Err(Error::unusable(format_args!(
                "select one column as the options' underlying, from {names}"
            )));
        };
        Ok(Self { history, underlying, factors: Vec::new(), portfolios: Vec::new() })
    }

    /// Adds daily factor returns, the market first. A column named `RF` is the riskless rate, and no factor.
    ///
    /// # Errors
    /// The panel is undated or not daily, or a log return is beyond 50 in size.
    pub fn with_factors(self, factors: &Panel) -> Result<Self> {
        let mut factors = Series::all(factors)?;
        factors.retain(|factor| !is_riskless(&factor.name));
        Ok(Self { factors, ..self })
    }

    /// Adds the daily returns of portfolios whose returns and crashes are to be predicted.
    ///
    /// # Errors
    /// The panel is undated or not daily, or a log return is beyond 50 in size.
    pub fn with_portfolios(self, portfolios: &Panel) -> Result<Self> {
        let mut portfolios = Series::all(portfolios)?;
        portfolios.retain(|portfolio| portfolio.name != self.underlying.name);
        Ok(Self { portfolios, ..self })
    }

    /// A warning if the returns do not follow the options' spot: another asset's would settle every swap wrongly.
    pub(super) fn doubt_underlying(&self) -> Option<Warning> {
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
        self.history.values(indicator).into_iter().map(Some).collect()
    }

    /// `of(row)` on the days that follow a trading day of the history.
    fn since_yesterday(&self, of: impl Fn(usize, &[f64]) -> f64) -> Column {
        let dates = self.history.dates();
        let step = |row: usize| {
            let returns = self.underlying.between(dates[row.checked_sub(1)?], dates[row])?;
            (returns.len() == 1).then(|| of(row, returns))
        };
        (0..dates.len()).map(step).collect()
    }

    pub(super) fn change(&self, indicator: Indicator) -> Column {
        let values = self.history.values(indicator);
        self.since_yesterday(|row, _| values[row] - values[row - 1])
    }

    pub(super) fn daily_return(&self) -> Column {
        self.since_yesterday(|_, returns| returns[0])
    }

    fn ahead(&self, series: &Series, days: usize, of: impl Fn(&[f64]) -> f64) -> Column {
        self.history
            .dates()
            .iter()
            .map(|&date| series.between(date, date.add_days(days as i32)).map(&of))
            .collect()
    }

    /// The log return over the next `days` calendar days.
    pub(super) fn future_return(&self, series: &Series, days: usize) -> Column {
        self.ahead(series, days, |returns| returns.iter().sum())
    }

    /// The indicator on the last trading day within `days` calendar days.
    pub(super) fn future_level(&self, indicator: Indicator, days: usize) -> Column {
        let (dates, values) = (self.history.dates(), self.history.values(indicator));
        let later = |date: &Date| {
            let end = date.add_days(days as i32);
            let row = dates.partition_point(|&other| other <= end) - 1;
            (dates[row] > *date && end.days_since(dates[row]) < LONG_WEEKEND && end <= dates[dates.len() - 1])
                .then(|| values[row])
        };
        dates.iter().map(later).collect()
    }

    /// What the floating leg paid, by the day on which the swap was struck.
    pub(super) fn payoff(&self, swap: Swap) -> Column {
        let days = self.history.days();
        let (side, threshold) = match swap {
            Swap::Var | Swap::Es => (-1.0, Indicator::Var),
            Swap::Up | Swap::Eup => (1.0, Indicator::Up),
            Swap::Variance => {
                let yearly =
                    |returns: &[f64]| returns.iter().map(|r| r * r).sum::<f64>() * DAYS_IN_YEAR / days as f64;
                return self.ahead(&self.underlying, days, yearly);
            }
        };
        let size = |r: f64| if matches!(swap, Swap::Var | Swap::Up) { 1.0 } else { side * r };
        let pay = |r, threshold| if side * r >= threshold { size(r) } else { 0.0 };
        combine(&self.future_return(&self.underlying, days), &self.level(threshold), pay)
    }

    /// The floating leg less the fixed one.
    pub(super) fn premium(&self, swap: Swap) -> Column {
        let (p, payoff) = (self.history.p(), self.payoff(swap));
        match swap {
            Swap::Var | Swap::Up => map(&payoff, |paid| paid - p),
            Swap::Es => combine(&payoff, &self.level(Indicator::Es), |paid, es| paid - p * es),
            Swap::Eup => combine(&payoff, &self.level(Indicator::Eup), |paid, eup| paid - p * eup),
            Swap::Variance => {
                combine(&payoff, &self.level(Indicator::Vix), |paid, vix| paid - (vix / 100.0).powi(2))
            }
        }
    }
}

fn find<'a>(what: &str, name: &str, all: impl Iterator<Item = &'a Series> + Clone) -> Result<&'a Series> {
    let found = all.clone().find(|series| series.name == name);
    found.ok_or_else(|| Error::unknown_name(what, name, all.map(|series| &series.name)))
}

pub(super) fn map(column: &Column, of: impl Fn(f64) -> f64) -> Column {
    column.iter().map(|value| value.map(&of)).collect()
}

pub(super) fn combine(a: &Column, b: &Column, of: impl Fn(f64, f64) -> f64) -> Column {
    a.iter().zip(b).map(|(&a, &b)| Some(of(a?, b?))).collect()
}
