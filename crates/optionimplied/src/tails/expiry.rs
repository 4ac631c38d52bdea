//! The work on one expiry that every estimator shares.

use crate::distribution::Distribution;
use crate::quotes::clean::{self, Dropped, Point};
use crate::quotes::parity::Parity;
use crate::rates::{Side, TailRates};
use crate::vix::strip::Strip;
use crate::{BidAskBands, DAYS_IN_YEAR, OptionChain, TailMethod};
use evt_core::{Date, Result, Warning, WarningKind, check};
use serde::{Deserialize, Serialize};

/// The fewest quotes through which a smile is drawn.
const FEWEST_QUOTES: usize = 5;
/// Faulty quotes are reported when there is more than one for this many good ones.
const GOOD_FOR_EACH_FAULTY: usize = 10;

/// The swap rates of one expiry, and what they rest on.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExpiryTails {
    /// The last trading day.
    pub expiry: Date,
    /// The calendar days until then.
    pub days: usize,
    /// The forward, from put-call parity where the quotes allow.
    pub forward: f64,
    /// The continuously compounded yearly rate, stated or from parity.
    pub rate: f64,
    /// The VaR swap rate.
    pub var: f64,
    /// The ES swap rate.
    pub es: f64,
    /// The upside swap rate.
    pub up: f64,
    /// The expected upside swap rate.
    pub eup: f64,
    /// The yearly volatility by Cboe's rule, in percent.
    pub vix: f64,
    /// The number of out-of-the-money quotes used.
    pub quotes: usize,
    /// The quotes left out.
    pub dropped: Dropped,
    /// The bid-ask bands, if they were requested.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bid_ask: Option<BidAskBands>,
}

/// An expiry that has a forward. Its distribution and its strip may each be lacking.
pub(super) struct Expiry {
    pub(super) date: Date,
    pub(super) days: usize,
    /// The days to settlement, with their fraction.
    pub(super) time: f64,
    pub(super) parity: Parity,
    pub(super) points: Vec<Point>,
    pub(super) dropped: Dropped,
    /// The log of the forward over the spot.
    drift: f64,
    distribution: Result<Distribution>,
    strip: Result<Strip>,
    assumptions: Vec<Warning>,
}

impl Expiry {
    pub(super) fn fit(chain: &OptionChain, date: Date, method: TailMethod, spot: f64) -> Result<Self> {
        let (mut rows, duplicate) = clean::rows(chain, date);
        let parity = Parity::new(chain, &rows, chain.years_to(date), chain.rate())?;
        parity.complete(&mut rows);
        let mut dropped = Dropped { duplicate, ..Dropped::default() };
        let points = clean::out_of_the_money(&rows, &parity, &mut dropped);
        let distribution = check::enough("out-of-the-money quotes with a bid", points.len(), FEWEST_QUOTES)
            .and_then(|()| method.distribution(&points, &mut dropped));
        Ok(Self {
            date,
            days: date.days_since(chain.date()) as usize,
            time: chain.days_to(date),
            parity,
            points,
            dropped,
            drift: (parity.forward / spot).ln(),
            distribution,
            strip: Strip::new(&rows, parity.forward, parity.growth),
            assumptions: parity.assumptions(chain),
        })
    }

    pub(super) fn years(&self) -> f64 {
        self.time / DAYS_IN_YEAR
    }

    pub(super) fn quotes_used(&self) -> usize {
        self.points.len() - self.dropped.filtered
    }

    pub(super) fn distribution(&self) -> Result<&Distribution> {
        self.distribution.as_ref().map_err(Clone::clone)
    }

    pub(super) fn vix(&self) -> Result<f64> {
        let strip = self.strip.as_ref().map_err(Clone::clone)?;
        Ok(100.0 * (strip.variance / self.years()).sqrt())
    }

    pub(super) fn tail(&self, side: Side, p: f64) -> Result<TailRates> {
        self.distribution()?.tail(side, p, self.drift)
    }

    pub(super) fn tails(&self, p: f64, bands: bool) -> Result<ExpiryTails> {
        let rates = self.distribution()?.swap_rates(p, self.drift)?;
        Ok(ExpiryTails {
            expiry: self.date,
            days: self.days,
            forward: self.parity.forward,
            rate: self.parity.rate,
            var: rates.var,
            es: rates.es,
            up: rates.up,
            eup: rates.eup,
            vix: self.vix()?,
            quotes: self.quotes_used(),
            dropped: self.dropped,
            bid_ask: bands.then(|| BidAskBands::new(&self.points, rates, p, self.drift)).transpose()?,
        })
    }

    /// Every doubt about the quotes and the measures at `p`.
    pub(super) fn warnings(&self, p: f64) -> Vec<Warning> {
        let tails = [Side::Down, Side::Up].into_iter().filter_map(|side| self.doubt_tail(side, p));
        self.quote_warnings().chain(tails).chain(self.vix_warnings()).collect()
    }

    /// What was assumed, and what cleaning left out.
    pub(super) fn quote_warnings(&self) -> impl Iterator<Item = Warning> {
        let Dropped { duplicate, crossed, arbitrage, .. } = self.dropped;
        let faulty = (GOOD_FOR_EACH_FAULTY * (duplicate + crossed + arbitrage) > self.points.len()).then(|| {
            let message =
                format!("{duplicate} repeated, {crossed} crossed and {arbitrage} arbitrageable quotes are left out");
            Warning::new(WarningKind::DataQuality, message)
        });
        self.assumptions.iter().cloned().chain(faulty).map(|warning| self.named(&warning))
    }

    pub(super) fn doubt_tail(&self, side: Side, p: f64) -> Option<Warning> {
        (self.distribution.as_ref().ok()?.reach_on(side) > p / 2.0).then(|| {
            let measure = if side == Side::Down { "es" } else { "eup" };
            let message = format!(
                "over half of the tail behind {measure} lies past the last strike and is extrapolated"
            );
            self.named(&Warning::new(WarningKind::DoubtfulInference, message))
        })
    }

    pub(super) fn vix_warnings(&self) -> impl Iterator<Item = Warning> {
        self.strip.iter().flat_map(|strip| &strip.warnings).map(|warning| self.named(warning))
    }

    fn named(&self, warning: &Warning) -> Warning {
        warning.within(format_args!("expiry {}", self.date))
    }
}
