//! Whether tail risk is priced, and what the indicators predict.

mod data;
mod history;
mod regressions;
mod summary;

pub use data::{PremiaData, Swap};
pub use history::{Indicator, IndicatorHistory};
pub use regressions::PremiaRegression;
pub use summary::{Correlations, SeriesSummary};

use evt_core::internal::{Number, PValue, Summary, check, list_names};
use evt_core::{Date, Error, Estimator, Result, Warning, WarningKind};
use serde::Serialize;
use std::fmt;

const SWAPS: [Swap; 5] = [Swap::Var, Swap::Es, Swap::Up, Swap::Eup, Swap::Variance];
const LEVELS: [Indicator; 3] = [Indicator::Vix, Indicator::Var, Indicator::Es];
const RELATIVE: [Indicator; 4] = [Indicator::Vard, Indicator::Esd, Indicator::Dmu, Indicator::Edmu];
const UPSIDE: [Indicator; 4] = [Indicator::Up, Indicator::Eup, Indicator::Upd, Indicator::Eupd];

/// The study of tail risk premia: what each swap paid less what it cost, and regressions (24) to (36).
///
/// A negative mean premium is the price of insurance. [`fit`](Estimator::fit) runs every regression
/// that the data allow and warns of the rest; each is also a method of its own.
///
/// # Errors
/// A setting is out of range, or the returns cover the life of no swap.
///
/// ```
/// use evt_core::{Date, Estimator, Panel, ReturnKind, ndarray::{Array1, Array2}};
/// use optionimplied::{IndicatorHistory, Premia, PremiaData};
///
/// let start = Date::new(2024, 1, 1)?;
/// let dates: Vec<_> = (0..90).map(|day| start.add_days(day)).collect();
/// let columns = [0.08, 0.12, 0.05, 0.07, 16.0].map(|level| Array1::from_elem(90, level));
/// let history = IndicatorHistory::from_columns(dates.clone(), 0.05, 30, columns)?;
/// let calm = Panel::new(Array2::from_elem((90, 1), 0.001), ReturnKind::Log)?.with_dates(dates)?;
/// let fit = Premia::new().fit(&PremiaData::new(history, &calm)?)?;
/// // No loss came, so the buyer of the VaR swap lost its price.
/// assert!((fit.premium(optionimplied::Swap::Var).mean + 0.05).abs() < 1e-12);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Premia {
    horizons: Vec<usize>,
    crash_probability: f64,
    lags: Option<usize>,
}

impl Premia {
    /// Predictions over 7, 14, 21, 28 and 60 days, with the worst 10% of returns as crashes.
    pub fn new() -> Self {
        Self { horizons: vec![7, 14, 21, 28, 60], crash_probability: 0.1, lags: None }
    }

    /// The calendar days over which the underlying's return and the indicators are predicted.
    /// Portfolios and tail events use the swaps' own horizon.
    pub fn horizons(self, days: impl IntoIterator<Item = usize>) -> Self {
        Self { horizons: days.into_iter().collect(), ..self }
    }

    /// The share of an asset's returns that count as crashes.
    pub fn crash_probability(self, crash_probability: f64) -> Self {
        Self { crash_probability, ..self }
    }

    /// The Newey-West lags, in place of [`for_overlap`](tailregress::StandardErrors::for_overlap).
    pub fn lags(self, lags: usize) -> Self {
        Self { lags: Some(lags), ..self }
    }
}

impl Default for Premia {
    fn default() -> Self {
        Self::new()
    }
}

/// What the buyer of each swap struck on one day went on to gain.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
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
}

/// The premia study.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PremiaFit {
    /// The tail probability.
    pub p: f64,
    /// The swaps' life, in calendar days.
    pub days: usize,
    /// The premia of the VaR, ES, upside, expected upside and variance swaps.
    pub premia: Vec<SeriesSummary>,
    /// The indicators.
    pub indicators: Vec<SeriesSummary>,
    /// The correlations of the indicators and the premia.
    pub correlations: Correlations,
    /// The regressions that could be run, factor pricing first and then by equation.
    pub regressions: Vec<PremiaRegression>,
    /// The swaps whose whole life the returns cover.
    pub realised: Vec<RealisedPremia>,
    /// What was left out, and reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl PremiaFit {
    /// The summary of one swap's premium.
    pub fn premium(&self, swap: Swap) -> &SeriesSummary {
        &self.premia[swap as usize]
    }
}

impl Estimator for Premia {
    type Data = PremiaData;
    type Fit = PremiaFit;

    fn fit(&self, data: &PremiaData) -> Result<PremiaFit> {
        check::probability("the crash probability", self.crash_probability)?;
        self.horizons.iter().try_for_each(|&days| regressions::check_horizon(days).map(drop))?;
        let (dates, days, asset) = (data.history.dates(), data.history.days(), &data.underlying.name);
        let premia = SWAPS.map(|swap| (format!("{swap}_premium"), data.premium(swap)));
        let returns = data.future_return(&data.underlying, days);
        let settled = |(row, &date): (usize, &Date)| {
            let [var, es, up, eup, variance] = premia.each_ref().map(|(_, column)| column[row]);
            Some(RealisedPremia {
                date,
                log_return: returns[row]?,
                var: var?,
                es: es?,
                up: up?,
                eup: eup?,
                variance: variance?,
            })
        };
        let realised: Vec<_> = dates.iter().enumerate().filter_map(settled).collect();
        let (open, mut warnings) = (dates.len() - realised.len(), Vec::new());
        if open > 0 {
            let message = format!(
                "the daily returns of {asset} do not cover the {days} days after {open} of the {} dates from {} to {}",
                dates.len(),
                dates[0],
                dates[dates.len() - 1]
            );
            if realised.is_empty() {
                return Err(Error::unusable(message));
            }
            warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        warnings.extend(data.doubt_underlying());
        let indicators =
            LEVELS.iter().chain(&RELATIVE).chain(&UPSIDE).map(|&x| (x.to_string(), data.level(x)));
        let mut columns: Vec<_> = indicators.collect();
        let summary = |(name, column): &(String, _)| SeriesSummary::new(self, data, name, column);
        let (indicators, summaries) = (columns.iter().map(summary).collect(), premia.each_ref().map(summary));
        let untested: Vec<_> = summaries.iter().filter(|s| s.t.is_none()).map(|s| &s.name).collect();
        if !untested.is_empty() {
            let message =
                format!("too few days or tail events to give {} a standard error", list_names(untested));
            warnings.push(Warning::new(WarningKind::Undefined, message));
        }
        columns.extend(premia);
        Ok(PremiaFit {
            p: data.history.p(),
            days,
            premia: summaries.into(),
            indicators,
            correlations: Correlations::new(&columns),
            regressions: gather(self.regressions(data), &mut warnings),
            realised,
            warnings,
        })
    }
}

impl Premia {
    fn regressions(&self, data: &PremiaData) -> Vec<Result<PremiaRegression>> {
        let (mut all, underlying, life) = (Vec::new(), data.underlying.name.as_str(), data.history.days());
        let mut factors: Vec<_> = data.factors.iter().map(|factor| factor.name.as_str()).collect();
        if factors.is_empty() {
            factors.push(underlying);
        }
        let mut models = vec![(&factors[..1], false), (&factors[..], false), (&factors[..], true)];
        models.dedup();
        for swap in [Swap::Var, Swap::Es] {
            all.extend(
                models.iter().map(|&(factors, variance)| self.factor_pricing(data, swap, factors, variance)),
            );
        }
        all.extend(SWAPS[..4].iter().map(|&swap| self.expectation_hypothesis(data, swap)));
        all.extend(LEVELS.iter().chain(&RELATIVE).map(|&x| self.leverage_effect(data, x)));
        for &days in &self.horizons {
            all.extend(LEVELS.map(|x| self.return_prediction(data, x, days)));
            for x in RELATIVE {
                all.push(self.return_prediction_beyond_vix(data, x, days));
                all.push(self.return_by_crash(data, underlying, x, days));
                all.extend(LEVELS.map(|target| self.tail_risk_prediction(data, target, x, days)));
            }
        }
        let portfolios = data.portfolios.iter().map(|portfolio| portfolio.name.as_str());
        for x in RELATIVE {
            all.extend(portfolios.clone().map(|asset| self.return_by_crash(data, asset, x, life)));
            for asset in std::iter::once(underlying).chain(portfolios.clone()) {
                all.push(self.tail_event_prediction(data, asset, x, life));
                all.push(self.tail_event_prediction_beyond_vix(data, asset, x, life));
            }
        }
        all
    }
}

/// The regressions that ran. Those with too few days share one warning.
fn gather(outcomes: Vec<Result<PremiaRegression>>, warnings: &mut Vec<Warning>) -> Vec<PremiaRegression> {
    let (total, mut fitted, mut short) = (outcomes.len(), Vec::new(), Vec::new());
    for outcome in outcomes {
        match outcome {
            Ok(regression) => fitted.push(regression),
            Err(error) if matches!(error.root_cause(), Error::TooFew { .. }) => short.push(error),
            Err(error) => {
                let warning = Warning::new(WarningKind::LeftOut, format_args!("left out {error}"));
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
        }
    }
    if let Some(first) = short.first() {
        let message = format!(
            "too few days for {} of the {total} regressions, which are left out; the first is {first}",
            short.len()
        );
        warnings.push(Warning::new(WarningKind::LeftOut, message));
    }
    let mut doubtful =
        fitted.iter().filter_map(|regression| Some((&regression.name, regression.fit.warnings.first()?)));
    if let Some((name, first)) = doubtful.next() {
        let message =
            format!("{} regressions have warnings; the first is {name}: {first}", 1 + doubtful.count());
        warnings.push(Warning::new(first.kind(), message));
    }
    fitted.sort_by_key(|regression| regression.equation);
    fitted
}

evt_core::impl_warned!(PremiaFit);

impl fmt::Display for PremiaFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = format!(
            "Tail risk premia at p = {} over {} days, on {} dates",
            Number(self.p),
            self.days,
            self.realised.len()
        );
        let mut summary = Summary::new(title).row("", ["mean", "deviation", "t"]);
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
                summary = summary.text(regressions::title(regression.equation), text);
            }
        }
        summary.text("regressions", self.regressions.len()).finish(&self.warnings, f)
    }
}
