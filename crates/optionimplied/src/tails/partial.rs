//! The indicators of a day on which only some can be had.

use super::expiry::Expiry;
use super::horizon::Expiries;
use crate::rates::{Side, TailRates, normal_tail};
use crate::warnings::without_repeats;
use crate::{BidAskBands, Dropped, ExpiryTails, OptionChain, OptionTails, OptionTailsFit, TailMethod};
use evt_core::display::{Number, Summary};
use evt_core::internal::Stored;
use evt_core::{Cancel, Date, Estimator, Result, Warning, WarningKind};
use serde::{Deserialize, Serialize};
use std::fmt;

/// [`OptionTails`] for thin chains: a day gives each measure that it can. [`OptionTails::partial`] makes one.
///
/// A day on which `OptionTails` succeeds gives the same numbers. On any other, the downside (`var` and `es`),
/// the upside (`up` and `eup`) and `vix` each use the nearest expiries whose strikes reach far enough for them.
///
/// # Errors
/// A setting is out of range, or the day gives no measure at all.
///
/// ```
/// use evt_core::{Date, Estimator};
/// use optionimplied::{ChainGenerator, Merton, OptionChain, OptionTails};
///
/// let whole = ChainGenerator::new(Merton::new(0.2)).generate(Date::new(2024, 1, 3)?)?;
/// let low_strikes = whole.quotes().iter().filter(|quote| quote.strike <= 3000.0).copied().collect();
/// let fit = OptionTails::new().partial().fit(&OptionChain::new(whole.date(), low_strikes)?)?;
/// assert!(fit.var.is_some() && fit.up.is_none());
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default, Stored)]
#[stored(settings)]
#[must_use]
pub struct PartialTails {
    pub(super) tails: OptionTails,
}

/// The fields of [`ExpiryTails`], with `None` for a measure that the strikes do not reach.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PartialExpiry {
    /// The last trading day.
    pub expiry: Date,
    /// The calendar days until then.
    pub days: usize,
    /// The forward.
    pub forward: f64,
    /// The continuously compounded yearly rate, stated or from parity.
    pub rate: f64,
    /// The VaR swap rate.
    pub var: Option<f64>,
    /// The ES swap rate.
    pub es: Option<f64>,
    /// The upside swap rate.
    pub up: Option<f64>,
    /// The expected upside swap rate.
    pub eup: Option<f64>,
    /// The yearly volatility by Cboe's rule, in percent.
    pub vix: Option<f64>,
    /// The number of out-of-the-money quotes used.
    pub quotes: usize,
    /// The quotes left out.
    pub dropped: Dropped,
    /// The bid-ask bands, if they were requested and the expiry has every measure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bid_ask: Option<BidAskBands>,
}

/// The fields of [`OptionTailsFit`], with `None` for a measure that the day does not give.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct PartialTailsFit {
    /// The day of the quotes.
    pub date: Date,
    /// The loss that is exceeded with probability `p`.
    pub var: Option<f64>,
    /// The mean loss beyond `var`.
    pub es: Option<f64>,
    /// The gain that is exceeded with probability `p`.
    pub up: Option<f64>,
    /// The mean gain beyond `up`.
    pub eup: Option<f64>,
    /// The yearly volatility by Cboe's rule, in percent.
    pub vix: Option<f64>,
    /// `var - up`.
    pub dmu: Option<f64>,
    /// `es - eup`.
    pub edmu: Option<f64>,
    /// `var` less that of a zero-mean normal distribution with volatility `vix`.
    pub vard: Option<f64>,
    /// `up` less the normal's.
    pub upd: Option<f64>,
    /// `es` less the normal's.
    pub esd: Option<f64>,
    /// `eup` less the normal's.
    pub eupd: Option<f64>,
    /// The tail probability.
    pub p: f64,
    /// The horizon, in calendar days.
    pub days: usize,
    /// The price from which returns are measured.
    pub spot: f64,
    /// The horizon of the normal distribution, in years.
    pub normal_years: f64,
    /// The method.
    pub method: TailMethod,
    /// The expiries behind the measures, in order.
    pub expiries: Vec<PartialExpiry>,
    /// The bid-ask bands, if they were requested and the day has every measure on two expiries.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bid_ask: Option<BidAskBands>,
    /// Every expiry that gives a measure, if that was requested.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub term_structure: Vec<PartialExpiry>,
    /// Why a measure is missing, and reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl Estimator for PartialTails {
    type Data = OptionChain;
    type Fit = PartialTailsFit;

    fn fit(&self, chain: &OptionChain) -> Result<PartialTailsFit> {
        let normal_years = self.tails.checked_normal_years()?;
        let expiries = Expiries::of(chain, self.tails.method)?;
        let mut fit = match self.tails.at_horizon(&expiries, normal_years) {
            Ok(whole) => whole.into(),
            Err(refusal) => self.by_measure(&expiries, normal_years).ok_or(refusal)?,
        };
        if self.tails.term_structure {
            fit.term_structure = expiries.each(|expiry| self.of_expiry(expiry), &mut fit.warnings);
        }
        Cancel::check()?;
        fit.warnings = without_repeats(fit.warnings);
        Ok(fit)
    }
}

/// The expiries that a day's measures have used so far, and their warnings.
struct Gathered<'a> {
    used: Vec<&'a Expiry>,
    warnings: Vec<Warning>,
}

impl<'a> Gathered<'a> {
    fn tail(&mut self, expiries: &'a Expiries<'_>, settings: OptionTails, side: Side) -> Option<TailRates> {
        let names = match side {
            Side::Down => "var and es are",
            Side::Up => "up and eup are",
        };
        let bracket = expiries.around(settings.days, |expiry| expiry.tail(side, settings.p));
        let bracket = self.unless_missing(names, bracket)?;
        self.warnings.extend(bracket.warnings.iter().cloned().chain(bracket.doubt_interpolation()));
        for end in bracket.ends() {
            self.used.push(end.expiry);
            self.warnings.extend(end.expiry.quote_warnings().chain(end.expiry.doubt_tail(side, settings.p)));
        }
        let (quantile, mean) =
            (bracket.interpolate(|tail| tail.quantile), bracket.interpolate(|tail| tail.mean));
        Some(TailRates { quantile, mean })
    }

    fn vix(&mut self, expiries: &'a Expiries<'_>, days: usize) -> Option<f64> {
        let bracket = self.unless_missing("vix is", expiries.around(days, Expiry::vix))?;
        self.warnings.extend_from_slice(&bracket.warnings);
        for end in bracket.ends() {
            self.used.push(end.expiry);
            self.warnings.extend(end.expiry.quote_warnings().chain(end.expiry.vix_warnings()));
        }
        Some(bracket.volatility(|vix| vix))
    }

    fn unless_missing<T>(&mut self, names: &str, outcome: Result<T>) -> Option<T> {
        if let Err(error) = &outcome {
            self.warnings
                .push(Warning::new(WarningKind::Undefined, format_args!("{names} missing: {error}")));
        }
        outcome.ok()
    }
}

impl PartialTails {
    fn by_measure(&self, expiries: &Expiries<'_>, normal_years: f64) -> Option<PartialTailsFit> {
        let OptionTails { p, days, method, .. } = self.tails;
        let mut gathered = Gathered { used: Vec::new(), warnings: expiries.warnings.clone() };
        let [down, upside] = [Side::Down, Side::Up].map(|side| gathered.tail(expiries, self.tails, side));
        let vix = gathered.vix(expiries, days);
        let Gathered { mut used, warnings } = gathered;
        if used.is_empty() {
            return None;
        }
        used.sort_by_key(|expiry| expiry.date);
        used.dedup_by_key(|expiry| expiry.date);
        let (var, es) = (down.map(|tail| tail.quantile), down.map(|tail| tail.mean));
        let (up, eup) = (upside.map(|tail| tail.quantile), upside.map(|tail| tail.mean));
        let normal = normal_tail(p, normal_years);
        let (normal_var, normal_es) =
            (vix.map(|vix| vix * normal.quantile), vix.map(|vix| vix * normal.mean));
        Some(PartialTailsFit {
            date: expiries.chain.date(),
            var,
            es,
            up,
            eup,
            vix,
            dmu: difference(var, up),
            edmu: difference(es, eup),
            vard: difference(var, normal_var),
            upd: difference(up, normal_var),
            esd: difference(es, normal_es),
            eupd: difference(eup, normal_es),
            p,
            days,
            spot: expiries.spot,
            normal_years,
            method,
            expiries: used.into_iter().filter_map(|expiry| self.of_expiry(expiry).ok()).collect(),
            bid_ask: None,
            term_structure: Vec::new(),
            warnings,
        })
    }

    fn of_expiry(&self, expiry: &Expiry) -> Result<PartialExpiry> {
        let refusal = match expiry.tails(self.tails.p, self.tails.bid_ask) {
            Ok(whole) => return Ok(whole.into()),
            Err(refusal) => refusal,
        };
        let [down, upside] = [Side::Down, Side::Up].map(|side| expiry.tail(side, self.tails.p).ok());
        if down.is_none() && upside.is_none() && expiry.vix().is_err() {
            return Err(refusal);
        }
        Ok(PartialExpiry {
            expiry: expiry.date,
            days: expiry.days,
            forward: expiry.parity.forward,
            rate: expiry.parity.rate,
            var: down.map(|tail| tail.quantile),
            es: down.map(|tail| tail.mean),
            up: upside.map(|tail| tail.quantile),
            eup: upside.map(|tail| tail.mean),
            vix: expiry.vix().ok(),
            quotes: expiry.quotes_used(),
            dropped: expiry.dropped,
            bid_ask: None,
        })
    }
}

fn difference(a: Option<f64>, b: Option<f64>) -> Option<f64> {
    Some(a? - b?)
}

impl From<ExpiryTails> for PartialExpiry {
    fn from(whole: ExpiryTails) -> Self {
        let ExpiryTails { expiry, days, forward, rate, quotes, dropped, bid_ask, .. } = whole;
        let [var, es, up, eup, vix] = [whole.var, whole.es, whole.up, whole.eup, whole.vix].map(Some);
        Self { expiry, days, forward, rate, var, es, up, eup, vix, quotes, dropped, bid_ask }
    }
}

impl From<OptionTailsFit> for PartialTailsFit {
    fn from(whole: OptionTailsFit) -> Self {
        Self {
            date: whole.date,
            var: Some(whole.var),
            es: Some(whole.es),
            up: Some(whole.up),
            eup: Some(whole.eup),
            vix: Some(whole.vix),
            dmu: Some(whole.dmu),
            edmu: Some(whole.edmu),
            vard: Some(whole.vard),
            upd: Some(whole.upd),
            esd: Some(whole.esd),
            eupd: Some(whole.eupd),
            p: whole.p,
            days: whole.days,
            spot: whole.spot,
            normal_years: whole.normal_years,
            method: whole.method,
            expiries: whole.expiries.into_iter().map(Into::into).collect(),
            bid_ask: whole.bid_ask,
            term_structure: whole.term_structure.into_iter().map(Into::into).collect(),
            warnings: whole.warnings,
        }
    }
}

evt_core::impl_warned!(PartialTailsFit);

fn cells<const N: usize>(values: [Option<f64>; N]) -> [String; N] {
    values.map(|value| value.map_or("-".to_owned(), |value| Number(value).to_string()))
}

impl fmt::Display for PartialTailsFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title =
            format!("Option-implied tails on {}, p = {}, {} method", self.date, Number(self.p), self.method);
        let mut summary = Summary::new(title)
            .row("", ["var", "es", "up", "eup", "vix"])
            .row(format_args!("{} days", self.days), cells([self.var, self.es, self.up, self.eup, self.vix]))
            .row("less the normal", cells([self.vard, self.esd, self.upd, self.eupd]))
            .row("less the upside", cells([self.dmu, self.edmu]));
        if let Some(BidAskBands { var, es, up, eup }) = self.bid_ask {
            let bands = [var, es, up, eup];
            summary = summary
                .numbers("least within spreads", bands.map(|band| band.lower))
                .numbers("most within spreads", bands.map(|band| band.upper));
        }
        let listed = if self.term_structure.is_empty() { &self.expiries } else { &self.term_structure };
        for e in listed {
            summary = summary.row(e.expiry, cells([e.var, e.es, e.up, e.eup, e.vix]));
        }
        summary.number("spot", self.spot).finish(&self.warnings, f)
    }
}
