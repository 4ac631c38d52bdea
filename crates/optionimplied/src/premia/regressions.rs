//! The paper's regressions, each as one call.

use super::column::{Column, combine, map, paired};
use super::fair::FairSwaps;
use super::specification::Specification;
use super::summary::MeanError;
use super::{Indicator, Premia, PremiaData, PremiaRegression, Swap};
use crate::MOST_DAYS;
use evt_core::internal::numerics::stats;
use evt_core::{Cause, Error, Result, Warning, WarningKind, check};
use tailregress::RegressionModel;

pub(super) fn check_horizon(days: usize) -> Result<usize> {
    check::count("the prediction horizon in days", days, 1..=MOST_DAYS)
}

/// Each regression has jackknifed Newey-West errors. It fails if a name is unknown, a setting is out of range, or
/// there are under 20 days, or under ten times as many as one horizon spans.
impl Premia {
    /// A realised premium on the named factors' returns over the swap's life, and optionally on the
    /// variance premium. The intercept is the premium that they leave. The underlying counts as a factor.
    ///
    /// # Errors
    /// A factor is unknown or collinear, or there are too few days.
    pub fn factor_pricing(
        &self,
        data: &PremiaData,
        swap: Swap,
        factors: &[&str],
        variance: bool,
    ) -> Result<PremiaRegression> {
        let days = data.history.days();
        let mut regression = Specification::new(None, swap.premium_name(), days, data.premium(swap));
        for name in factors {
            regression = regression.on(name, data.future_return(data.factor(name)?, days));
        }
        if variance {
            let regressor = if self.paper_units { Swap::PaperVix } else { Swap::Variance };
            regression = regression.on(regressor.premium_name(), data.premium(regressor));
        }
        let result = regression.run(self, data)?;
        // A sample with few tail events understates every error, as it does that of the mean.
        let shortfall = MeanError::estimate(self, data, &data.premium(swap))
            .filter(|estimated| estimated.se > 0.0)
            .map_or(1.0, |estimated| estimated.at_fair_prices(data, swap).se / estimated.se);
        let least: Vec<_> =
            result.fit.coefficients.iter().map(|coefficient| coefficient.se * shortfall).collect();
        self.with_least_errors(result, &least)
    }

    /// The paper's own errors, which `lags` selects, stay as they are.
    fn with_least_errors(&self, regression: PremiaRegression, least: &[f64]) -> Result<PremiaRegression> {
        if self.lags.is_some() {
            return Ok(regression);
        }
        Ok(PremiaRegression { fit: regression.fit.with_least_errors(least)?, ..regression })
    }

    /// Regressions (24) to (27) of an outcome on its swap rate. With no premium the line is the diagonal.
    ///
    /// For VaR (24) and the upside (25) the outcome is the `1 - p` quantile of the loss or the gain;
    /// for ES (26) and the expected upside (27), the payoff over `p`. `no_premium` is a score test
    /// whose variance comes from the null, and the errors are at least those of fair prices.
    ///
    /// # Errors
    /// The swap is no tail swap, there are too few days, or no tail event occurred.
    pub fn expectation_hypothesis(&self, data: &PremiaData, swap: Swap) -> Result<PremiaRegression> {
        let (p, days) = (data.history.p(), data.history.days());
        let returns = data.future_return(&data.underlying, days);
        let scaled_payoff = || map(&data.payoff(swap), |paid| paid / p);
        let (equation, name, response, rate) = match swap {
            Swap::Var => (24, "loss", map(&returns, |r| -r), Indicator::Var),
            Swap::Up => (25, "gain", returns, Indicator::Up),
            Swap::Es => (26, "es_payoff", scaled_payoff(), Indicator::Es),
            Swap::Eup => (27, "eup_payoff", scaled_payoff(), Indicator::Eup),
            Swap::Variance | Swap::Volatility | Swap::PaperVix => {
                let reason = "the expectation hypothesis is for the four tail swaps only";
                return Err(Error::because(Cause::Unsupported, reason).about(swap));
            }
        };
        let mut regression =
            Specification::new(Some(equation), name, days, response).on(rate, data.level(rate));
        if swap.pays_one() {
            regression.model = RegressionModel::Quantile(1.0 - p);
        }
        let mut result = regression.run(self, data)?;
        let Some(fair) = FairSwaps::of(data, swap) else { return Ok(result) };
        result.no_premium = fair.score_test();
        self.with_least_errors(result, &fair.line_errors().unwrap_or_default())
    }

    /// Regression (28) on the day's `return` and its `negative_return` part. The response is the daily
    /// change of the VIX or a swap rate, and the level of a relative indicator.
    ///
    /// # Errors
    /// There are too few consecutive days.
    pub fn leverage_effect(&self, data: &PremiaData, indicator: Indicator) -> Result<PremiaRegression> {
        use Indicator::{Es, Eup, Up, Var, Vix};
        let is_of_change = matches!(indicator, Vix | Var | Es | Up | Eup);
        let (name, response) = match is_of_change {
            true => (format!("{indicator}_change"), data.change(indicator)),
            false => (indicator.to_string(), data.level(indicator)),
        };
        let returns = data.daily_return();
        let falls = map(&returns, |r| r.min(0.0));
        let regression = Specification::new(Some(28), name, 0, response).on("return", returns);
        let result = regression.on("negative_return", falls).run(self, data)?;
        Ok(if is_of_change { result } else { doubting_level(result) })
    }

    /// Regression (29) of the underlying's return over `days` on an indicator and its daily change.
    ///
    /// # Errors
    /// `days` is out of range, or there are too few days.
    pub fn return_prediction(
        &self,
        data: &PremiaData,
        indicator: Indicator,
        days: usize,
    ) -> Result<PremiaRegression> {
        of_return(29, data, &data.underlying.name, days)?.on_level_and_change(data, indicator).run(self, data)
    }

    /// Regression (30) of the underlying's return over `days` on the VIX, its change and an indicator.
    ///
    /// # Errors
    /// `days` is out of range, the indicator is the VIX, or there are too few days.
    pub fn return_prediction_beyond_vix(
        &self,
        data: &PremiaData,
        indicator: Indicator,
        days: usize,
    ) -> Result<PremiaRegression> {
        let regression =
            of_return(30, data, &data.underlying.name, days)?.on_level_and_change(data, Indicator::Vix);
        regression.on(indicator, data.level(indicator)).run(self, data)
    }

    /// Regression (31): as (30) for any asset, with one slope for calm spells and one for crashes.
    /// The crash dummy comes from the response itself, so the two slopes are no test of the indicator.
    ///
    /// # Errors
    /// The asset is unknown, a setting is out of range, or there are too few days.
    pub fn return_by_crash(
        &self,
        data: &PremiaData,
        asset: &str,
        indicator: Indicator,
        days: usize,
    ) -> Result<PremiaRegression> {
        let regression = of_return(31, data, asset, days)?.on_level_and_change(data, Indicator::Vix);
        let (crashes, level) = (self.crashes(&regression.response)?, data.level(indicator));
        let mut result = regression
            .on(format_args!("{indicator}_calm"), combine(&level, &crashes, |x, crash| x * (1.0 - crash)))
            .on(format_args!("{indicator}_crash"), combine(&level, &crashes, |x, crash| x * crash))
            .run(self, data)?;
        let message = "the crashes are defined by the response, so the t values and p-values are no valid tests: \
            they are significant even for an indicator that predicts nothing";
        result.fit.warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        Ok(result)
    }

    /// Regression (32): a logit of the crash (34) of an asset over `days` on an indicator.
    ///
    /// # Errors
    /// The asset is unknown, a setting is out of range, there are too few days, or the crashes are separated.
    pub fn tail_event_prediction(
        &self,
        data: &PremiaData,
        asset: &str,
        indicator: Indicator,
        days: usize,
    ) -> Result<PremiaRegression> {
        self.of_crash(32, data, asset, days)?.on(indicator, data.level(indicator)).run(self, data)
    }

    /// Regression (33): as (32), with the VIX.
    ///
    /// # Errors
    /// Those of [`tail_event_prediction`](Self::tail_event_prediction), or the indicator is the VIX.
    pub fn tail_event_prediction_beyond_vix(
        &self,
        data: &PremiaData,
        asset: &str,
        indicator: Indicator,
        days: usize,
    ) -> Result<PremiaRegression> {
        let regression = self.of_crash(33, data, asset, days)?.on(indicator, data.level(indicator));
        regression.on("vix", data.level(Indicator::Vix)).run(self, data)
    }

    /// Regression (35) of `target` in `days` on the part of `predictor` that is orthogonal to the VIX,
    /// on the VIX and on today's `target`; or (36), without that last term, when the target is the VIX.
    /// The term also goes where the other two span it, as `vard` and the VIX span `var`.
    ///
    /// # Errors
    /// `days` is out of range, the predictor is the VIX, or there are too few days.
    pub fn tail_risk_prediction(
        &self,
        data: &PremiaData,
        target: Indicator,
        predictor: Indicator,
        days: usize,
    ) -> Result<PremiaRegression> {
        use Indicator::{Es, Esd, Eup, Eupd, Up, Upd, Var, Vard, Vix};
        let orthogonal = orthogonal_part(&data.level(predictor), &data.level(Vix));
        let (equation, future) =
            (if target == Vix { 36 } else { 35 }, data.future_level(target, check_horizon(days)?));
        let regression = Specification::new(Some(equation), format_args!("{target}_ahead"), days, future)
            .on(format_args!("{predictor}_orthogonal"), orthogonal)
            .on(Vix, data.level(Vix));
        let spanned = target == predictor
            || matches!((target, predictor), (Vix, _) | (Var, Vard) | (Es, Esd) | (Up, Upd) | (Eup, Eupd));
        let regression = if spanned { regression } else { regression.on(target, data.level(target)) };
        let result = regression.run(self, data)?;
        Ok(if equation == 35 { doubting_level(result) } else { result })
    }

    /// 1 where a return is below the sample's crash quantile.
    fn crashes(&self, returns: &Column) -> Result<Column> {
        let probability = check::probability("the crash probability", self.crash_probability)?;
        let sorted = stats::sorted(&returns.iter().flatten().copied().collect::<Vec<_>>());
        Ok(map(returns, |r| f64::from(r < stats::quantile(&sorted, probability))))
    }

    fn of_crash(&self, equation: u32, data: &PremiaData, asset: &str, days: usize) -> Result<Specification> {
        let mut regression = of_return(equation, data, asset, days)?;
        regression.response = self.crashes(&regression.response)?;
        regression.model = RegressionModel::Logistic;
        regression.name = format!("{asset}_crash");
        Ok(regression)
    }
}

/// No error allows for the storms that a history lacks, and those decide the fit of a slow indicator's level.
fn doubting_level(mut regression: PremiaRegression) -> PremiaRegression {
    let message = "where the response is an indicator's level, the errors are too small under strong volatility \
        clustering, so trust only large t values";
    regression.fit.warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
    regression
}

/// The residuals of `x` on `base`, on the days that have both.
fn orthogonal_part(x: &Column, base: &Column) -> Column {
    let (xs, bases) = paired(x, base);
    if xs.is_empty() {
        return vec![None; x.len()];
    }
    let (x_mean, base_mean, variance) = (stats::mean(&xs), stats::mean(&bases), stats::variance(&bases));
    let slope = if variance > 0.0 { stats::covariance(&xs, &bases) / variance } else { 0.0 };
    combine(x, base, |x, base| x - x_mean - slope * (base - base_mean))
}

fn of_return(equation: u32, data: &PremiaData, asset: &str, days: usize) -> Result<Specification> {
    let returns = data.future_return(data.asset(asset)?, check_horizon(days)?);
    Ok(Specification::new(Some(equation), format_args!("{asset}_return"), days, returns))
}
