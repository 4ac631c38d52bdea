//! A fitted volatility model, and how it moves from one day to the next.

use super::Garch;
use super::estimate::Estimate;
use super::innovations::{Distribution, Innovations, Measures, SkewedStudent};
use super::point::{ALPHA, BETA, GAMMA, MEAN, OMEGA, SKEW, TAIL, persistence};
use super::zeros::{ZeroRule, Zeros};
use crate::Paths;
use evt_core::display::{Number, Summary};
use evt_core::internal::Stored;
use evt_core::{Error, Likelihood, Result, RiskMeasures, Warning, WarningKind, check};
use ndarray::{Array1, Array2, ArrayRef1};
use serde::{Deserialize, Serialize};
use std::fmt;

/// A fitted GARCH model, in the units of the returns.
///
/// The errors are Bollerslev and Wooldridge's, which are valid when the shocks have another distribution than the
/// model's, but too small where volatility jumps between regimes. There are none when an estimate sits on a bound.
///
/// Its risk measures are the next day's, under its own innovations.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct GarchFit {
    /// The number of returns.
    pub n: usize,
    /// The zeros among them that were passed over as halts or stale prices.
    pub zeros_skipped: usize,
    /// The mean return.
    pub mean: f64,
    /// Its standard error.
    pub mean_se: Option<f64>,
    /// The constant of the variance.
    pub omega: f64,
    /// Its standard error.
    pub omega_se: Option<f64>,
    /// The weight of the last squared shock.
    pub alpha: f64,
    /// Its standard error.
    pub alpha_se: Option<f64>,
    /// The weight of the last variance.
    pub beta: f64,
    /// Its standard error.
    pub beta_se: Option<f64>,
    /// The extra weight of a negative shock, in the GJR variant.
    pub gamma: Option<f64>,
    /// Its standard error.
    pub gamma_se: Option<f64>,
    /// The distribution of the standardised shocks.
    pub innovations: Innovations,
    /// The degrees of freedom of a t or a skewed t.
    pub degrees: Option<f64>,
    /// Their standard error, if they were estimated.
    pub degrees_se: Option<f64>,
    /// The skew of a skewed t, between -1 and 1.
    pub skew: Option<f64>,
    /// Its standard error.
    pub skew_se: Option<f64>,
    /// `alpha + beta + gamma / 2`.
    pub persistence: f64,
    /// The standard deviation forecast for the day after the data, or after the last [`update`](Self::update).
    pub next_volatility: f64,
    /// The log-likelihood under the innovations.
    pub log_likelihood: f64,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
    #[stored(state)]
    estimated: usize,
    #[stored(state)]
    first_variance: f64,
    #[stored(state)]
    pub(crate) zero_rule: ZeroRule,
    #[stored(state)]
    last_zeros: ZeroRun,
    #[stored(state)]
    updates: usize,
}

/// The zeros since the last move. Until there are enough for a halt they count as calm days.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct ZeroRun {
    length: usize,
    variance_before: f64,
}

/// What the past says about the next day.
#[derive(Clone, Copy)]
struct State {
    variance: f64,
    zeros: ZeroRun,
}

impl State {
    fn after_move(variance: f64) -> Self {
        Self { variance, zeros: ZeroRun { length: 0, variance_before: variance } }
    }
}

impl GarchFit {
    /// The model as it stands before the first of its `n` days.
    pub(super) fn new(settings: &Garch, estimate: Estimate, zero_rule: ZeroRule, n: usize) -> Self {
        let (Estimate { point, errors, .. }, variant) = (&estimate, settings.variant());
        let first = State::after_move(estimate.first_variance);
        Self {
            n,
            zeros_skipped: 0,
            mean: point[MEAN],
            mean_se: errors[MEAN],
            omega: point[OMEGA],
            omega_se: errors[OMEGA],
            alpha: point[ALPHA],
            alpha_se: errors[ALPHA],
            beta: point[BETA],
            beta_se: errors[BETA],
            gamma: variant.gjr.then_some(point[GAMMA]),
            gamma_se: errors[GAMMA],
            innovations: variant.innovations,
            degrees: variant.fixed_degrees.or(variant.estimates(TAIL).then(|| point[TAIL].recip())),
            degrees_se: errors[TAIL],
            skew: variant.estimates(SKEW).then_some(point[SKEW]),
            skew_se: errors[SKEW],
            persistence: persistence(point),
            next_volatility: first.variance.sqrt(),
            log_likelihood: estimate.log_likelihood,
            estimated: estimate.estimated,
            first_variance: first.variance,
            zero_rule,
            last_zeros: first.zeros,
            updates: 0,
            warnings: estimate.warnings,
        }
    }

    /// Moves from the first day to the day after these returns, and gives each day's variance on the way.
    pub(super) fn run_through(&mut self, returns: &[f64]) -> Vec<f64> {
        let (variances, last) = self.walk(returns);
        self.enter(last);
        variances
    }

    /// Each day's variance, and the state after the last.
    fn walk(&self, returns: &[f64]) -> (Vec<f64>, State) {
        let (mut variances, mut state) = (vec![0.0; returns.len()], State::after_move(self.first_variance));
        for (variance, &today) in variances.iter_mut().zip(returns) {
            *variance = state.variance;
            state = self.advance(state, today);
        }
        (variances, state)
    }

    /// The residuals, given each day's variance.
    pub(super) fn standardise(&self, returns: &[f64], variances: &[f64], zeros: &Zeros) -> Vec<f64> {
        let mut residuals = scaled_shocks(returns, self.mean, variances);
        for stop in zeros.stops() {
            residuals[stop].fill(0.0);
        }
        residuals
    }

    /// Tomorrow's variance, from today's variance and return.
    #[inline]
    pub fn next_variance(&self, variance: f64, today: f64) -> f64 {
        let shock = today - self.mean;
        (self.omega + self.reaction(shock) * shock * shock) + self.beta * variance
    }

    /// The weight of this shock's square.
    #[inline]
    pub(crate) fn reaction(&self, shock: f64) -> f64 {
        // A product and not a branch, because the sign of a shock cannot be predicted.
        self.alpha + f64::from(shock < 0.0) * self.gamma.unwrap_or(0.0).max(-self.alpha)
    }

    #[inline]
    fn advance(&self, state: State, today: f64) -> State {
        let variance = self.next_variance(state.variance, today);
        if today != 0.0 {
            return State::after_move(variance);
        }
        let zeros = ZeroRun { length: state.zeros.length + 1, ..state.zeros };
        let is_stopped = self.zero_rule.stops_clock(zeros.length);
        State { variance: if is_stopped { zeros.variance_before } else { variance }, zeros }
    }

    fn enter(&mut self, state: State) {
        (self.next_volatility, self.last_zeros) = (state.variance.sqrt(), state.zeros);
    }

    /// Takes in one more return, in constant time. The forecast moves on by a day; the parameters stay.
    ///
    /// A return so large that it may be a price or a percentage adds a warning.
    ///
    /// # Errors
    /// The return is not finite, or absurdly large. The fit is then unchanged.
    pub fn update(&mut self, today: f64) -> Result<()> {
        check::that("the return", today, today.abs() <= 1e60, "finite, and at most 1e60 in size")?;
        self.warnings.extend(self.doubt_size(today));
        self.step(today);
        Ok(())
    }

    fn doubt_size(&self, today: f64) -> Option<Warning> {
        /// In forecast deviations. Under a t with five degrees, such a day comes once in 7,000 years.
        const IMPLAUSIBLE: f64 = 25.0;
        let size = (today - self.mean).abs() / self.next_volatility;
        (size > IMPLAUSIBLE).then(|| {
            let message = format!(
                "an update took in a return of {}, which is {size:.0} times the volatility forecast; if that was a \
                 price or a percentage, the forecasts are now wrong",
                Number(today)
            );
            Warning::new(WarningKind::DataQuality, message)
        })
    }

    /// [`update`](Self::update) with a return that is already checked.
    pub(crate) fn step(&mut self, today: f64) {
        let state = State { variance: self.next_volatility.powi(2), zeros: self.last_zeros };
        self.enter(self.advance(state, today));
        self.updates += 1;
    }

    /// The returns that [`update`](Self::update) has taken in since the parameters were estimated.
    pub fn updates(&self) -> usize {
        self.updates
    }

    /// Whether the latest returns are a run of zeros long enough for a trading halt. The forecast then rests
    /// at that of the last day traded.
    pub fn is_halted(&self) -> bool {
        self.zero_rule.is_halt(self.last_zeros.length)
    }

    /// Returns from tomorrow on, with shocks drawn from the innovations: a row for each day and a column for
    /// each path. A path is the same whatever the number of paths, days or threads.
    ///
    /// # Errors
    /// There are no days or no paths, or over 100 million returns are asked for.
    pub fn simulate(&self, days: usize, paths: usize, seed: u64) -> Result<Array2<f64>> {
        Paths::drawing(self, days, paths, seed).returns()
    }

    /// Each day's standard deviation given the days before it. `returns` start with those that were fitted.
    ///
    /// # Errors
    /// A return is not finite.
    pub fn volatilities(&self, returns: &ArrayRef1<f64>) -> Result<Array1<f64>> {
        let (variances, _) = self.walk(&check::finite("the returns", returns)?);
        Ok(variances.into_iter().map(f64::sqrt).collect())
    }

    /// Each day's shock over its volatility; 0 for the zeros that were passed over.
    ///
    /// # Errors
    /// A return is not finite.
    pub fn residuals(&self, returns: &ArrayRef1<f64>) -> Result<Array1<f64>> {
        let returns = check::finite("the returns", returns)?;
        let (variances, _) = self.walk(&returns);
        Ok(self.standardise(&returns, &variances, &Zeros::under(self.zero_rule, &returns)).into())
    }

    /// The loss that a standardised loss means on the next day.
    pub(crate) fn next_loss(&self, standardised: f64) -> f64 {
        self.next_volatility * standardised - self.mean
    }

    pub(crate) fn distribution(&self) -> Distribution {
        match self.degrees {
            Some(degrees) => Distribution::Student(SkewedStudent::new(degrees, self.skew.unwrap_or(0.0))),
            None => Distribution::Normal,
        }
    }

    /// The measures of the standardised loss. An illiquid asset loses only on the days that it trades.
    pub(crate) fn standardised_measures(&self, p: f64) -> Result<Measures> {
        check::probability("p", p)?;
        let Some(traded_share) = self.zero_rule.traded_share else { return self.distribution().measures(p) };
        if p > traded_share / 2.0 {
            let allowed = format!(
                "at most {}, the share of days with a loss, because so many returns are zero",
                Number(traded_share / 2.0)
            );
            return Err(Error::out_of_range("p", p, allowed));
        }
        self.distribution().measures(p / traded_share)
    }
}

evt_core::vectorised! {
    fn scaled_shocks(returns: &[f64], mean: f64, variances: &[f64]) -> Vec<f64> {
        let mut shocks = returns.to_vec();
        for (shock, variance) in shocks.iter_mut().zip(variances) {
            *shock = (*shock - mean) / variance.sqrt();
        }
        shocks
    }
}

impl RiskMeasures for GarchFit {
    fn value_at_risk(&self, p: f64) -> Result<f64> {
        Ok(self.next_loss(self.standardised_measures(p)?.var))
    }

    fn expected_shortfall(&self, p: f64) -> Result<f64> {
        Ok(self.next_loss(self.standardised_measures(p)?.es))
    }
}

impl Likelihood for GarchFit {
    fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    fn parameter_count(&self) -> usize {
        self.estimated
    }
}

evt_core::impl_warned!(GarchFit);

impl GarchFit {
    fn parameter_summary(&self) -> Summary {
        if self.estimated == 0 {
            return Summary::new(format_args!("EWMA, {} returns", self.n)).number("decay", self.beta);
        }
        let variant = if self.gamma.is_some() { "GJR-" } else { "" };
        let method = match self.innovations {
            Innovations::Normal => "by quasi-likelihood".to_owned(),
            other => format!("with {other} innovations"),
        };
        let mut summary = Summary::new(format_args!("{variant}GARCH(1,1) {method}, {} returns", self.n));
        for (name, value, error) in [
            ("mean", Some(self.mean), self.mean_se),
            ("omega", Some(self.omega), self.omega_se),
            ("alpha", Some(self.alpha), self.alpha_se),
            ("beta", Some(self.beta), self.beta_se),
            ("gamma", self.gamma, self.gamma_se),
            ("degrees", self.degrees, self.degrees_se),
            ("skew", self.skew, self.skew_se),
        ] {
            if let Some(value) = value {
                summary = summary.estimate(name, value, error);
            }
        }
        summary
    }
}

impl fmt::Display for GarchFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.parameter_summary()
            .number("next volatility", self.next_volatility)
            .number("log-likelihood", self.log_likelihood)
            .finish(&self.warnings, f)
    }
}
