//! The whole study: every premium and every regression that the data allow.

use super::column::Column;
use super::fair::FairSwaps;
use super::regressions::check_horizon;
use super::{Correlations, Indicator, PartlyRealised, Premia, PremiaData, PremiaFit, PremiaRegression};
use super::{SeriesSummary, Swap, factor_models};
use crate::warnings::{fold_warnings, left_out, without_repeats};
use evt_core::display::{Number, list_names};
use evt_core::{Cancel, Cause, Error, Estimator, Result, Warning, WarningKind, check};

const TAIL_SWAPS: [Swap; 4] = [Swap::Var, Swap::Es, Swap::Up, Swap::Eup];
const LEVELS: [Indicator; 3] = [Indicator::Vix, Indicator::Var, Indicator::Es];
const RELATIVE: [Indicator; 4] = [Indicator::Vard, Indicator::Esd, Indicator::Dmu, Indicator::Edmu];
const UPSIDE: [Indicator; 4] = [Indicator::Up, Indicator::Eup, Indicator::Upd, Indicator::Eupd];

impl Estimator for Premia {
    type Data = PremiaData;
    type Fit = PremiaFit;

    fn fit(&self, data: &PremiaData) -> Result<PremiaFit> {
        check::probability("the crash probability", self.crash_probability)?;
        self.horizons.iter().try_for_each(|&days| check_horizon(days).map(drop))?;
        let mut warnings = Vec::new();
        let settled = settle(data, &mut warnings)?;
        warnings.extend(data.doubts());

        let every_indicator = LEVELS.iter().chain(&RELATIVE).chain(&UPSIDE);
        let mut columns: Vec<(String, Column)> =
            every_indicator.map(|&x| (x.to_string(), data.level(x))).collect();
        let indicators =
            columns.iter().filter_map(|(name, column)| SeriesSummary::of_indicator(self, data, name, column));
        let indicators: Vec<_> = indicators.collect();
        let premia: Vec<_> =
            Swap::ALL.iter().filter_map(|&swap| SeriesSummary::of_premium(self, data, swap)).collect();
        columns.extend(Swap::ALL.map(|swap| (swap.premium_name(), data.premium(swap))));
        warnings.extend(drop_empty(&mut columns));
        warnings.extend(without_errors(&premia));
        warnings.extend(too_short_to_tell(data));
        warnings.extend(doubt_means(&indicators));

        let outcomes = self.regressions(data);
        Cancel::check()?;
        let regressions = gather(outcomes, &mut warnings);
        if let Some(lags) = self.lags {
            let message = format!(
                "`lags` gives the regressions plain Newey-West errors with {lags} lags, as in the paper; on clustered \
                 returns and rare events they are too small"
            );
            warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        Ok(PremiaFit {
            p: data.history.p(),
            days: data.history.days(),
            premia,
            indicators,
            correlations: Correlations::new(&columns),
            regressions,
            realised: settled.iter().filter_map(PartlyRealised::whole).collect(),
            partly_realised: settled.into_iter().filter(|day| day.whole().is_none()).collect(),
            warnings,
        })
    }
}

/// The days whose swaps' life the returns cover.
fn settle(data: &PremiaData, warnings: &mut Vec<Warning>) -> Result<Vec<PartlyRealised>> {
    let (dates, days, asset) = (data.history.dates(), data.history.days(), &data.underlying.name);
    let premia = Swap::ALL.map(|swap| data.premium(swap));
    let mut settled = Vec::new();
    for (row, log_return) in data.future_return(&data.underlying, days).into_iter().enumerate() {
        let Some(log_return) = log_return else { continue };
        let [var, es, up, eup, variance, volatility, paper_vix] = premia.each_ref().map(|column| column[row]);
        let date = dates[row];
        settled.push(PartlyRealised { date, log_return, var, es, up, eup, variance, volatility, paper_vix });
    }
    let (open, first, last) = (dates.len() - settled.len(), dates[0], dates[dates.len() - 1]);
    let message = format!(
        "the daily returns of {asset} do not cover the {days} days after {open} of the {} dates from {first} to {last}",
        dates.len()
    );
    if settled.is_empty() {
        return Err(Error::because(Cause::OutsideHistory, message).about(asset));
    }
    if open > 0 {
        warnings.push(Warning::new(WarningKind::LeftOut, message));
    }
    Ok(settled)
}

fn drop_empty(columns: &mut Vec<(String, Column)>) -> Option<Warning> {
    let empty = columns.extract_if(.., |(_, column)| column.iter().all(Option::is_none));
    let names = list_names(empty.map(|(name, _)| name));
    (!names.is_empty()).then(|| Warning::new(WarningKind::LeftOut, format_args!("no date has {names}")))
}

fn without_errors(premia: &[SeriesSummary]) -> Option<Warning> {
    let lacking = premia.iter().filter(|premium| premium.mean_se.is_none());
    let names = list_names(lacking.map(|premium| &premium.name));
    let message = format!("too few days to give {names} a standard error");
    (!names.is_empty()).then(|| Warning::new(WarningKind::Undefined, message))
}

fn doubt_means(indicators: &[SeriesSummary]) -> Option<Warning> {
    let message = "the indicators move slowly and a history may lack their peaks, so the errors of their means are \
        too small, most of all over a few years";
    let has_errors = indicators.iter().any(|indicator| indicator.mean_se.is_some());
    has_errors.then(|| Warning::new(WarningKind::DoubtfulInference, message))
}

/// Whether a tail that comes half as often as it is priced, which is about what the paper finds, would be missed
/// more often than not.
fn too_short_to_tell(data: &PremiaData) -> Option<Warning> {
    const CRITICAL_T: f64 = 1.96;
    let p = data.history.p();
    let needed = (2.0 * CRITICAL_T).powi(2) * (1.0 - p) / p;
    let counts = [Swap::Var, Swap::Up].into_iter().filter_map(|swap| FairSwaps::of(data, swap));
    let found = counts.map(|swaps| swaps.effective_count()).reduce(f64::min)?;
    (found < needed).then(|| {
        let message = format!(
            "the history is too short to tell fair prices from a tail that is priced at twice its frequency: it tells as \
             much as {found:.0} independent swaps, and that takes about {needed:.0} at p = {}; a large p-value is no \
             evidence that there is no premium",
            Number(p)
        );
        Warning::new(WarningKind::DoubtfulInference, message)
    })
}

impl Premia {
    fn regressions(&self, data: &PremiaData) -> Vec<Result<PremiaRegression>> {
        let (mut all, underlying, life) = (Vec::new(), data.underlying.name.as_str(), data.history.days());
        for swap in [Swap::Var, Swap::Es] {
            for model in factor_models::all(data) {
                let outcome = self.factor_pricing(data, swap, &model.factors, model.with_variance);
                all.push(
                    outcome.map(|regression| PremiaRegression { factor_model: model.number, ..regression }),
                );
            }
        }
        all.extend(TAIL_SWAPS.map(|swap| self.expectation_hypothesis(data, swap)));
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

/// The regressions that ran. Those with too few days share one warning, and so do those with like doubts.
fn gather(outcomes: Vec<Result<PremiaRegression>>, warnings: &mut Vec<Warning>) -> Vec<PremiaRegression> {
    let (total, mut fitted, mut short, mut refused) = (outcomes.len(), Vec::new(), Vec::new(), Vec::new());
    for outcome in outcomes {
        match outcome {
            Ok(regression) => fitted.push(regression),
            Err(error) if matches!(error.root_cause(), Error::TooFew { .. }) => short.push(error),
            Err(error) => refused.push(left_out(&error)),
        }
    }
    warnings.extend(fold_warnings(without_repeats(refused)));
    if let Some(first) = short.first() {
        let message = format!(
            "too few days for {} of the {total} regressions, which are left out; the first is {first}",
            short.len()
        );
        warnings.push(Warning::new(WarningKind::LeftOut, message));
    }
    fitted.sort_by_key(|regression| regression.equation);
    for alike in fitted.chunk_by(|a, b| a.equation == b.equation) {
        let doubts = alike.iter().flat_map(|regression| regression.fit.warnings.iter().cloned()).collect();
        let subject = super::specification::title(alike[0].equation);
        warnings
            .extend(fold_warnings(without_repeats(doubts)).iter().map(|warning| warning.within(&subject)));
    }
    fitted
}
