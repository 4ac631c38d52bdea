//! The paper's regressions, each as one call.

use super::data::{Column, combine, map};
use super::{Indicator, Premia, PremiaData, Swap};
use crate::MOST_DAYS;
use evt_core::internal::{check, stats};
use evt_core::{Error, Estimator, Result, TestResult};
use ndarray::Array1;
use serde::Serialize;
use std::fmt;
use tailregress::{
    Design, LeastSquares, LogisticRegression, QuantileRegression, RegressionFit, RegressionModel,
    StandardErrors,
};

const FEWEST_DAYS: usize = 20;

/// One regression of the study.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PremiaRegression {
    /// What is explained, such as `es_premium` or `SP500_return`.
    pub name: String,
    /// The paper's equation number; `None` for factor pricing, which has none.
    pub equation: Option<u32>,
    /// The calendar days that the response looks ahead.
    pub days: usize,
    /// For the expectation hypothesis, the test of intercept 0 and slope 1.
    pub no_premium: Option<TestResult>,
    /// The estimates.
    #[serde(flatten)]
    pub fit: RegressionFit,
}

impl evt_core::Warned for PremiaRegression {
    fn warnings(&self) -> &[evt_core::Warning] {
        &self.fit.warnings
    }
}

impl fmt::Display for PremiaRegression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}, {} days ahead\n{}", title(self.equation), self.name, self.days, self.fit)?;
        self.no_premium.iter().try_for_each(|test| write!(f, "\n  Wald test: {test}"))
    }
}

pub(super) fn title(equation: Option<u32>) -> String {
    equation.map_or("factor pricing".to_owned(), |number| format!("regression ({number})"))
}

/// A regression to run on the days that have all its values.
pub(super) struct Specification {
    equation: Option<u32>,
    model: RegressionModel,
    name: String,
    days: usize,
    response: Column,
    regressors: Vec<(String, Column)>,
}

impl Specification {
    pub(super) fn new(equation: Option<u32>, name: impl fmt::Display, days: usize, response: Column) -> Self {
        Self {
            equation,
            model: RegressionModel::LeastSquares,
            name: name.to_string(),
            days,
            response,
            regressors: Vec::new(),
        }
    }

    fn on(mut self, name: impl fmt::Display, values: Column) -> Self {
        self.regressors.push((name.to_string(), values));
        self
    }

    fn on_level_and_change(self, data: &PremiaData, indicator: Indicator) -> Self {
        self.on(indicator, data.level(indicator))
            .on(format_args!("{indicator}_change"), data.change(indicator))
    }

    pub(super) fn run(self, settings: &Premia, data: &PremiaData) -> Result<PremiaRegression> {
        let fit = self
            .fit(settings, data)
            .map_err(|error| error.within(&self.name).within(title(self.equation)))?;
        Ok(PremiaRegression {
            name: self.name,
            equation: self.equation,
            days: self.days,
            no_premium: None,
            fit,
        })
    }

    fn fit(&self, settings: &Premia, data: &PremiaData) -> Result<RegressionFit> {
        let complete = |&row: &usize| {
            self.response[row].is_some() && self.regressors.iter().all(|(_, x)| x[row].is_some())
        };
        let rows: Vec<_> = (0..self.response.len()).filter(complete).collect();
        let dates: Vec<_> = rows.iter().map(|&row| data.history.dates()[row]).collect();
        let within_span =
            |i: usize| dates[i..].partition_point(|date| date.days_since(dates[i]) < self.days as i32);
        let overlap = (0..dates.len()).map(within_span).max().unwrap_or(0);
        let errors =
            settings.lags.map_or(StandardErrors::for_overlap(rows.len(), overlap), StandardErrors::NeweyWest);
        // With fewer than ten windows that do not overlap, the errors come out far too small.
        check::enough("days with every value that it needs", rows.len(), FEWEST_DAYS.max(10 * overlap))?;
        let select = |column: &Column| rows.iter().filter_map(|&row| column[row]).collect::<Array1<f64>>();
        let design = Design::new(select(&self.response));
        let design =
            self.regressors.iter().fold(design, |design, (name, x)| design.with_regressor(name, select(x)));
        match self.model {
            RegressionModel::Quantile(at) => {
                QuantileRegression::new().quantile(at).errors(errors).fit(&design)
            }
            RegressionModel::Logistic => LogisticRegression::new().errors(errors).fit(&design),
            _ => LeastSquares::new().errors(errors).fit(&design),
        }
    }
}

pub(super) fn check_horizon(days: usize) -> Result<usize> {
    check::count("the prediction horizon in days", days, 1..=MOST_DAYS)
}

/// Each regression has Newey-West errors. It fails if a name is unknown, a setting is out of range, or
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
        let mut regression =
            Specification::new(None, format_args!("{swap}_premium"), days, data.premium(swap));
        for name in factors {
            regression = regression.on(name, data.future_return(data.factor(name)?, days));
        }
        if variance {
            regression = regression.on("variance_premium", data.premium(Swap::Variance));
        }
        regression.run(self, data)
    }

    /// Regressions (24) to (27) of an outcome on its swap rate. With no premium the line is the diagonal.
    ///
    /// For VaR (24) and the upside (25) the outcome is the `1 - p` quantile of the loss or the gain;
    /// for ES (26) and the expected upside (27), the payoff over `p`.
    ///
    /// # Errors
    /// The swap is the variance swap, there are too few days, or no tail event occurred.
    pub fn expectation_hypothesis(&self, data: &PremiaData, swap: Swap) -> Result<PremiaRegression> {
        let (p, days) = (data.history.p(), data.history.days());
        let quantile = |equation, name, side: f64| Specification {
            model: RegressionModel::Quantile(1.0 - p),
            ..Specification::new(
                Some(equation),
                name,
                days,
                map(&data.future_return(&data.underlying, days), |r| side * r),
            )
        };
        let mean = |equation| {
            Specification::new(
                Some(equation),
                format_args!("{swap}_payoff"),
                days,
                map(&data.payoff(swap), |paid| paid / p),
            )
        };
        let (regression, rate) = match swap {
            Swap::Var => (quantile(24, "loss", -1.0), Indicator::Var),
            Swap::Up => (quantile(25, "gain", 1.0), Indicator::Up),
            Swap::Es => (mean(26), Indicator::Es),
            Swap::Eup => (mean(27), Indicator::Eup),
            Swap::Variance => {
                return Err(Error::unusable("the expectation hypothesis is for the four tail swaps only"));
            }
        };
        let mut result = regression.on(rate, data.level(rate)).run(self, data)?;
        result.no_premium = result.fit.wald_test(&[("intercept", 0.0), (&rate.to_string(), 1.0)]).ok();
        Ok(result)
    }

    /// Regression (28) on the day's `return` and its `negative_return` part. The response is the daily
    /// change of the VIX or a swap rate, and the level of a relative indicator.
    ///
    /// # Errors
    /// There are too few consecutive days.
    pub fn leverage_effect(&self, data: &PremiaData, indicator: Indicator) -> Result<PremiaRegression> {
        use Indicator::{Es, Eup, Up, Var, Vix};
        let (name, response) = match indicator {
            Vix | Var | Es | Up | Eup => (format!("{indicator}_change"), data.change(indicator)),
            _ => (indicator.to_string(), data.level(indicator)),
        };
        let returns = data.daily_return();
        let falls = map(&returns, |r| r.min(0.0));
        Specification::new(Some(28), name, 0, response)
            .on("return", returns)
            .on("negative_return", falls)
            .run(self, data)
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
    /// The crash dummy comes from the response itself, so this explains and does not forecast.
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
        regression
            .on(format_args!("{indicator}_calm"), combine(&level, &crashes, |x, crash| x * (1.0 - crash)))
            .on(format_args!("{indicator}_crash"), combine(&level, &crashes, |x, crash| x * crash))
            .run(self, data)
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
        let [x, vix] = [predictor, Vix].map(|indicator| data.history.values(indicator).to_vec());
        let slope = if stats::variance(&vix) > 0.0 {
            stats::covariance(&x, &vix) / stats::variance(&vix)
        } else {
            0.0
        };
        let (x_mean, vix_mean) = (stats::mean(&x), stats::mean(&vix));
        let orthogonal = x.iter().zip(&vix).map(|(x, vix)| Some(x - x_mean - slope * (vix - vix_mean)));
        let (equation, future) =
            (if target == Vix { 36 } else { 35 }, data.future_level(target, check_horizon(days)?));
        let regression = Specification::new(Some(equation), format_args!("{target}_ahead"), days, future)
            .on(format_args!("{predictor}_orthogonal"), orthogonal.collect())
            .on(Vix, data.level(Vix));
        let spanned = target == predictor
            || matches!((target, predictor), (Vix, _) | (Var, Vard) | (Es, Esd) | (Up, Upd) | (Eup, Eupd));
        if spanned { regression } else { regression.on(target, data.level(target)) }.run(self, data)
    }

    /// 1 where a return is below the sample's crash quantile.
    fn crashes(&self, returns: &Column) -> Result<Column> {
        let probability = check::probability("the crash probability", self.crash_probability)?;
        let sorted = stats::sorted(&returns.iter().flatten().copied().collect::<Vec<_>>());
        Ok(map(returns, |r| f64::from(r < stats::quantile(&sorted, probability))))
    }

    fn of_crash(&self, equation: u32, data: &PremiaData, asset: &str, days: usize) -> Result<Specification> {
        let of_return = of_return(equation, data, asset, days)?;
        let response = self.crashes(&of_return.response)?;
        Ok(Specification {
            model: RegressionModel::Logistic,
            name: format!("{asset}_crash"),
            response,
            ..of_return
        })
    }
}

fn of_return(equation: u32, data: &PremiaData, asset: &str, days: usize) -> Result<Specification> {
    let returns = data.future_return(data.asset(asset)?, check_horizon(days)?);
    Ok(Specification::new(Some(equation), format_args!("{asset}_return"), days, returns))
}
