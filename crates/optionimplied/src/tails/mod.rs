//! The tail indicators of one day at a constant horizon.

mod bands;
mod expiry;
mod horizon;
mod partial;
mod smile;

pub use bands::BidAskBands;
pub use expiry::ExpiryTails;
pub(crate) use horizon::far_weight;
pub use partial::{PartialExpiry, PartialTails, PartialTailsFit};
pub use smile::{DistributionPoint, Smile, SmileFit, SmilePoint};

use crate::rates::{check_normal_years, check_tail_probability, normal_tail};
use crate::warnings::without_repeats;
use crate::{OptionChain, TailMethod};
use evt_core::internal::Stored;
use evt_core::{Cause, Date, Error, Estimator, Result, Warning};
use horizon::Expiries;
use std::fmt;

/// The VaR, ES, upside and expected upside that a day's option prices imply at a constant horizon.
///
/// With `g = exp(rT)`, the VaR is `-ln(K / S)` at the strike where `g P'(K) = p`, and the ES adds
/// `(g / p) (P(K) / K + integral of P / K^2 up to K)`. The upside mirrors this with calls. The rates
/// of the nearest usable expiry on each side of the horizon are interpolated linearly in time.
///
/// # Errors
/// A setting is out of range, no quote has a bid, or one side of the horizon has no expiry whose
/// strikes reach both quantiles. [`partial`](Self::partial) gives what such a day allows.
///
/// ```
/// use evt_core::{Date, Estimator};
/// use optionimplied::{ChainGenerator, Merton, OptionTails};
///
/// let model = Merton::new(0.15).jumps(1.0, -0.08, 0.09);
/// let chain = ChainGenerator::new(model).expiries([60]).generate(Date::new(2024, 1, 3)?)?;
/// let fit = OptionTails::new().p(0.025).days(60).fit(&chain)?;
/// assert!((fit.es / model.swap_rates(0.025, 60)?.es - 1.0).abs() < 0.01);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct OptionTails {
    p: f64,
    days: usize,
    method: TailMethod,
    normal_years: Option<f64>,
    term_structure: bool,
    bid_ask: bool,
}

impl OptionTails {
    /// The 5% tails over 30 days, by the smooth method.
    pub fn new() -> Self {
        Self {
            p: 0.05,
            days: 30,
            method: TailMethod::Smooth,
            normal_years: None,
            term_structure: false,
            bid_ask: false,
        }
    }

    /// The tail probability, at most 0.5.
    pub fn p(self, p: f64) -> Self {
        Self { p, ..self }
    }

    /// The horizon, in calendar days.
    pub fn days(self, days: usize) -> Self {
        Self { days, ..self }
    }

    /// How quotes become a distribution.
    pub fn method(self, method: TailMethod) -> Self {
        Self { method, ..self }
    }

    /// The horizon, in years, of the normal distribution that `vard`, `upd`, `esd` and `eupd` subtract.
    /// It is `days / 365` unless set; the paper's tables fit `22.0 / 252.0`.
    pub fn normal_years(self, years: f64) -> Self {
        Self { normal_years: Some(years), ..self }
    }

    /// Whether to fit every expiry as well.
    pub fn term_structure(self, term_structure: bool) -> Self {
        Self { term_structure, ..self }
    }

    /// Whether to find how far the bid-ask spreads can move each swap rate.
    pub fn bid_ask(self, bid_ask: bool) -> Self {
        Self { bid_ask, ..self }
    }

    /// The estimator with these settings that keeps a day on which only some measures can be had.
    pub fn partial(self) -> PartialTails {
        PartialTails { tails: self }
    }
}

impl Default for OptionTails {
    fn default() -> Self {
        Self::new()
    }
}

/// One day's indicators. All but `vix` are log returns over the horizon, under the risk-neutral distribution.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct OptionTailsFit {
    /// The day of the quotes.
    pub date: Date,
    /// The loss that is exceeded with probability `p`.
    pub var: f64,
    /// The mean loss beyond `var`.
    pub es: f64,
    /// The gain that is exceeded with probability `p`.
    pub up: f64,
    /// The mean gain beyond `up`.
    pub eup: f64,
    /// The yearly volatility by Cboe's rule on the same expiries, in percent.
    pub vix: f64,
    /// Down minus up: `var - up`.
    pub dmu: f64,
    /// Expected down minus up: `es - eup`.
    pub edmu: f64,
    /// `var` less that of a zero-mean normal distribution with volatility `vix`.
    pub vard: f64,
    /// `up` less the normal distribution's.
    pub upd: f64,
    /// `es` less the normal distribution's.
    pub esd: f64,
    /// `eup` less the normal distribution's.
    pub eupd: f64,
    /// The tail probability.
    pub p: f64,
    /// The horizon, in calendar days.
    pub days: usize,
    /// The price from which returns are measured: the stated spot, unless it is missing or stale.
    pub spot: f64,
    /// The horizon of the normal distribution, in years.
    pub normal_years: f64,
    /// The method.
    pub method: TailMethod,
    /// The expiry at the horizon, or the two around it.
    pub expiries: Vec<ExpiryTails>,
    /// The bid-ask bands, if they were requested.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bid_ask: Option<BidAskBands>,
    /// Every usable expiry, if that was requested.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub term_structure: Vec<ExpiryTails>,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl Estimator for OptionTails {
    type Data = OptionChain;
    type Fit = OptionTailsFit;

    fn fit(&self, chain: &OptionChain) -> Result<OptionTailsFit> {
        let normal_years = self.checked_normal_years()?;
        let expiries = Expiries::of(chain, self.method)?;
        let mut fit = self.at_horizon(&expiries, normal_years).map_err(suggest_partial)?;
        if self.term_structure {
            fit.term_structure =
                expiries.each(|expiry| expiry.tails(self.p, self.bid_ask), &mut fit.warnings);
        }
        fit.warnings = without_repeats(fit.warnings);
        Ok(fit)
    }
}

fn suggest_partial(error: Error) -> Error {
    if error.details().is_some_and(|details| details.cause == Cause::BeyondStrikes) {
        return error.settled_by("partial").within("without `partial`, a day needs every measure");
    }
    error
}

impl OptionTails {
    /// Checks every setting, and gives the horizon of the normal distribution.
    fn checked_normal_years(&self) -> Result<f64> {
        check_tail_probability(self.p)?;
        check_normal_years(self.normal_years, self.days)
    }

    /// The fit without its term structure.
    fn at_horizon(&self, expiries: &Expiries<'_>, normal_years: f64) -> Result<OptionTailsFit> {
        let bracket = expiries.around(self.days, |expiry| expiry.tails(self.p, self.bid_ask))?;
        let ends = bracket.ends();
        let mut warnings = [&expiries.warnings[..], &bracket.warnings[..]].concat();
        warnings.extend(ends.iter().flat_map(|end| end.expiry.warnings(self.p)));
        warnings.extend(bracket.doubt_interpolation());
        let (var, es) = (bracket.interpolate(|tails| tails.var), bracket.interpolate(|tails| tails.es));
        let (up, eup) = (bracket.interpolate(|tails| tails.up), bracket.interpolate(|tails| tails.eup));
        let vix = bracket.volatility(|tails| tails.vix);
        let normal = normal_tail(self.p, normal_years);
        let bands = bracket.near.value.bid_ask.zip(bracket.far.value.bid_ask);
        Ok(OptionTailsFit {
            date: expiries.chain.date(),
            var,
            es,
            up,
            eup,
            vix,
            dmu: var - up,
            edmu: es - eup,
            vard: var - vix * normal.quantile,
            upd: up - vix * normal.quantile,
            esd: es - vix * normal.mean,
            eupd: eup - vix * normal.mean,
            p: self.p,
            days: self.days,
            spot: expiries.spot,
            normal_years,
            method: self.method,
            expiries: ends.iter().map(|end| end.value).collect(),
            bid_ask: bands.map(|(near, far)| near.towards(far, bracket.far_weight())),
            term_structure: Vec::new(),
            warnings,
        })
    }
}

evt_core::impl_warned!(OptionTailsFit);

impl fmt::Display for OptionTailsFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        PartialTailsFit::from(self.clone()).fmt(f)
    }
}
