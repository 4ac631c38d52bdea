//! The smile and the whole risk-neutral distribution of one expiry.

use super::expiry::Expiry;
use crate::distribution::{BothSides, Distribution};
use crate::quotes::clean::{self, Point};
use crate::quotes::spot;
use crate::rates::Side;
use crate::{DAYS_IN_YEAR, Dropped, OptionChain, SwapRates, TailMethod, black};
use evt_core::display::Summary;
use evt_core::internal::Stored;
use evt_core::internal::numerics::special;
use evt_core::{Date, Error, Estimator, Result, RiskMeasures, Warning};
use serde::{Deserialize, Serialize};
use std::fmt;

/// The horizon that chooses the expiry where none is stated, and the tail whose doubts are reported.
const USUAL_DAYS: i32 = 30;
const USUAL_P: f64 = 0.05;

/// The risk-neutral distribution of the log return to one expiry: `g P'(K)` at `ln(K / S)`.
///
/// # Errors
/// The expiry has no bids, no forward, or fewer than five usable out-of-the-money quotes.
///
/// ```
/// use evt_core::{Date, Estimator, RiskMeasures};
/// use optionimplied::{ChainGenerator, Merton, Smile};
///
/// let chain = ChainGenerator::new(Merton::new(0.2)).generate(Date::new(2024, 1, 3)?)?;
/// let fit = Smile::new().fit(&chain)?;
/// assert!((fit.cdf(-fit.value_at_risk(0.01)?) - 0.01).abs() < 1e-9);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default, Stored)]
#[stored(settings)]
#[must_use]
pub struct Smile {
    expiry: Option<Date>,
    method: TailMethod,
}

impl Smile {
    /// The live expiry nearest to 30 days, by the smooth method.
    pub fn new() -> Self {
        Self::default()
    }

    /// The expiry.
    pub fn expiry(self, expiry: Date) -> Self {
        Self { expiry: Some(expiry), ..self }
    }

    /// How quotes become a distribution.
    pub fn method(self, method: TailMethod) -> Self {
        Self { method, ..self }
    }
}

/// The yearly Black volatilities, as fractions, of one out-of-the-money option.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SmilePoint {
    /// The strike.
    pub strike: f64,
    /// At the bid.
    pub bid: f64,
    /// At the mid price.
    pub mid: f64,
    /// At the ask.
    pub ask: f64,
    /// At the fitted price; `None` beyond the strikes that the method kept.
    pub fitted: Option<f64>,
}

/// The implied distribution at one log return, beside the zero-mean normal distribution with the expiry's VIX.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DistributionPoint {
    /// The log return from the spot.
    pub log_return: f64,
    /// The implied probability of a return up to it.
    pub cdf: f64,
    /// The implied density.
    pub density: f64,
    /// The normal probability.
    pub normal_cdf: f64,
    /// The normal density.
    pub normal_density: f64,
}

/// One expiry's smile and distribution.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct SmileFit {
    /// The day of the quotes.
    pub date: Date,
    /// The last trading day.
    pub expiry: Date,
    /// The calendar days until then.
    pub days: usize,
    /// The method.
    pub method: TailMethod,
    /// The price from which returns are measured.
    pub spot: f64,
    /// The forward, from put-call parity where the quotes allow.
    pub forward: f64,
    /// The continuously compounded yearly rate, stated or from parity.
    pub rate: f64,
    /// The yearly volatility by Cboe's rule, in percent.
    pub vix: f64,
    /// The quoted and fitted smile, by rising strike.
    pub smile: Vec<SmilePoint>,
    /// The quotes left out.
    pub dropped: Dropped,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
    #[stored(state)]
    distribution: Distribution,
}

impl Estimator for Smile {
    type Data = OptionChain;
    type Fit = SmileFit;

    fn fit(&self, chain: &OptionChain) -> Result<SmileFit> {
        let live = clean::live_expiries(chain)?;
        let nearest = live.iter().min_by_key(|expiry| (expiry.days_since(chain.date()) - USUAL_DAYS).abs());
        let date = self.expiry.or(nearest.copied()).unwrap_or(chain.date());
        if !live.contains(&date) {
            return Err(Error::unknown_name("expiry with bids", date, live));
        }
        let mut warnings = Vec::new();
        let spot = spot::settle(chain, &live, &mut warnings)?;
        let named = |error: Error| error.within(format_args!("expiry {date}"));
        let expiry = Expiry::fit(chain, date, self.method, spot).map_err(named)?;
        let distribution = expiry.distribution().map_err(named)?;
        warnings.extend(expiry.warnings(USUAL_P));
        Ok(SmileFit {
            date: chain.date(),
            expiry: date,
            days: expiry.days,
            method: self.method,
            spot,
            forward: expiry.parity.forward,
            rate: expiry.parity.rate,
            vix: expiry.vix().map_err(named)?,
            smile: expiry.points.iter().map(|point| smile_point(&expiry, distribution, point)).collect(),
            dropped: expiry.dropped,
            warnings,
            distribution: distribution.clone(),
        })
    }
}

fn smile_point(
    expiry: &Expiry,
    distribution: &Distribution,
    &Point { strike, market }: &Point,
) -> SmilePoint {
    let volatility = |price: f64| black::implied(strike, price, 0.1).deviation / expiry.years().sqrt();
    let fitted = distribution.put(strike).map(|put| put - black::put_intrinsic(strike));
    SmilePoint {
        strike: strike * expiry.parity.forward,
        bid: if market.bid > 0.0 { volatility(market.bid) } else { 0.0 },
        mid: volatility(market.mid()),
        ask: volatility(market.ask),
        fitted: fitted.filter(|&price| price > 0.0).map(volatility),
    }
}

impl SmileFit {
    /// The four swap rates at tail probability `p`.
    ///
    /// # Errors
    /// `p` is not above 0 and at most 0.5, or the strikes do not reach a quantile.
    pub fn swap_rates(&self, p: f64) -> Result<SwapRates> {
        self.distribution.swap_rates(p, self.drift())
    }

    /// The probability of a log return up to `log_return`. Past the strikes the tails are exponential.
    pub fn cdf(&self, log_return: f64) -> f64 {
        let (cdf, _) = self.distribution.cdf_and_density(log_return - self.drift());
        cdf
    }

    /// The density of the log return.
    pub fn density(&self, log_return: f64) -> f64 {
        let (_, density) = self.distribution.cdf_and_density(log_return - self.drift());
        density
    }

    /// The implied and the normal distribution at 201 even steps, as far as the strikes or the 0.1% quantiles reach.
    pub fn against_normal(&self) -> Vec<DistributionPoint> {
        let BothSides { down, up } = self.distribution.reach;
        let [low, high] =
            [down.max(0.001), 1.0 - up.max(0.001)].map(|at| self.distribution.quantile(at) + self.drift());
        let deviation = self.vix / 100.0 * (self.days as f64 / DAYS_IN_YEAR).sqrt();
        let point = |log_return: f64| DistributionPoint {
            log_return,
            cdf: self.cdf(log_return),
            density: self.density(log_return),
            normal_cdf: special::normal_cdf(log_return / deviation),
            normal_density: special::normal_density(log_return / deviation) / deviation,
        };
        (0..=200).map(|step| point(low + (high - low) * f64::from(step) / 200.0)).collect()
    }

    fn drift(&self) -> f64 {
        (self.forward / self.spot).ln()
    }
}

/// Both measures are risk-neutral, and need only the puts to reach the quantile.
impl RiskMeasures for SmileFit {
    fn value_at_risk(&self, p: f64) -> Result<f64> {
        Ok(self.distribution.tail(Side::Down, p, self.drift())?.quantile)
    }

    fn expected_shortfall(&self, p: f64) -> Result<f64> {
        Ok(self.distribution.tail(Side::Down, p, self.drift())?.mean)
    }
}

evt_core::impl_warned!(SmileFit);

impl fmt::Display for SmileFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let head =
            Summary::new(format_args!("Smile for {} on {}, {} method", self.expiry, self.date, self.method))
                .text("quotes", self.smile.len())
                .number("forward", self.forward)
                .number("rate", self.rate)
                .number("vix", self.vix)
                .row("p", ["var", "es", "up", "eup"]);
        [0.1, 0.05, 0.01]
            .into_iter()
            .filter_map(|p| Some((p, self.swap_rates(p).ok()?)))
            .fold(head, |summary, (p, rates)| summary.numbers(p, [rates.var, rates.es, rates.up, rates.eup]))
            .finish(&self.warnings, f)
    }
}
