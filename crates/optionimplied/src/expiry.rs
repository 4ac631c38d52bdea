//! The work on one expiry that every estimator shares.

use crate::clean::{self, Dropped, Point};
use crate::distribution::Distribution;
use crate::parity::{self, Parity};
use crate::{BidAskBands, OptionChain, TailMethod, vix};
use evt_core::internal::check;
use evt_core::{Date, Result, Warning, WarningKind};
use serde::Serialize;

/// The swap rates of one expiry, and what they rest on.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ExpiryTails {
    /// The last trading day.
    pub expiry: Date,
    /// The calendar days until then.
    pub days: usize,
    /// The forward, from put-call parity.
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
    /// The bid-ask bands, where they were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bid_ask: Option<BidAskBands>,
}

pub(crate) struct Expiry {
    pub(crate) date: Date,
    pub(crate) days: usize,
    pub(crate) years: f64,
    pub(crate) parity: Parity,
    pub(crate) points: Vec<Point>,
    pub(crate) dropped: Dropped,
    pub(crate) distribution: Distribution,
    pub(crate) vix: f64,
}

impl Expiry {
    pub(crate) fn fit(chain: &OptionChain, date: Date, method: TailMethod) -> Result<Self> {
        let (rows, duplicate) = clean::rows(chain, date);
        let years = parity::years(chain, date);
        let parity = Parity::new(&rows, years, chain.rate())?;
        let mut dropped = Dropped { duplicate, ..Dropped::default() };
        let points = clean::out_of_the_money(&rows, &parity, &mut dropped);
        check::enough("out-of-the-money quotes with a bid", points.len(), 5)?;
        let distribution = method.distribution(&points, &mut dropped)?;
        let vix = 100.0 * (vix::total_variance(&rows, parity.forward, parity.growth)? / years).sqrt();
        let days = date.days_since(chain.date()) as usize;
        Ok(Self { date, days, years, parity, points, dropped, distribution, vix })
    }

    pub(crate) fn tails(&self, spot: f64, p: f64, bands: bool) -> Result<ExpiryTails> {
        let drift = (self.parity.forward / spot).ln();
        let rates = self.distribution.swap_rates(p, drift)?;
        Ok(ExpiryTails {
            expiry: self.date,
            days: self.days,
            forward: self.parity.forward,
            rate: self.parity.rate,
            var: rates.var,
            es: rates.es,
            up: rates.up,
            eup: rates.eup,
            vix: self.vix,
            quotes: self.points.len() - self.dropped.filtered,
            dropped: self.dropped,
            bid_ask: bands.then(|| BidAskBands::new(&self.points, rates, p, drift)).transpose()?,
        })
    }

    /// Doubts about the quotes, and about the means beyond the quantiles at `p`.
    pub(crate) fn warnings(&self, p: f64) -> Vec<Warning> {
        let mut warnings = Vec::from_iter(self.parity.rate_assumed.then(|| parity::assumed_rate(self.date)));
        let mut warn = |kind, text: &str| {
            warnings.push(Warning::new(kind, format_args!("expiry {}: {text}", self.date)))
        };
        let Dropped { duplicate, crossed, arbitrage, .. } = self.dropped;
        if 10 * (duplicate + crossed + arbitrage) > self.points.len() {
            let text = format!(
                "{duplicate} repeated, {crossed} crossed and {arbitrage} arbitrageable quotes are left out"
            );
            warn(WarningKind::DataQuality, &text);
        }
        for (reach, measure) in [(self.distribution.reach.0, "es"), (self.distribution.reach.1, "eup")] {
            if reach > p / 2.0 {
                let text = format!(
                    "over half of the tail behind {measure} lies past the last strike and is extrapolated"
                );
                warn(WarningKind::DoubtfulInference, &text);
            }
        }
        warnings
    }
}
