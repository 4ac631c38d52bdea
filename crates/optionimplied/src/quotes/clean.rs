//! From raw quotes to one expiry's usable out-of-the-money prices.

use super::parity::Parity;
use crate::black::put_intrinsic;
use crate::distribution::Put;
use crate::{OptionChain, OptionKind, Quote};
use evt_core::{Cause, Date, Error, Result};
use serde::{Deserialize, Serialize};

/// Below this share of the forward a bid is lost in rounding, and counts as zero.
const NEGLIGIBLE: f64 = 1e-10;
/// A price from parity that is below this share of its spread says nothing.
const LOST_IN_SPREAD: f64 = 0.1;

/// The quotes of one expiry that cleaning left out, by cause. In-the-money quotes serve parity only.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dropped {
    /// Repeats of a strike and kind. The tightest live quote stays.
    pub duplicate: usize,
    /// Out-of-the-money quotes with no bid.
    pub zero_bid: usize,
    /// Out-of-the-money quotes whose ask is missing or below the bid.
    pub crossed: usize,
    /// Quotes above the option's greatest value, or out of order with other strikes by more than the spreads.
    pub arbitrage: usize,
    /// Quotes that the filter of [`TailMethod::Paper`](crate::TailMethod::Paper) removed.
    pub filtered: usize,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Market {
    pub(crate) bid: f64,
    pub(crate) ask: f64,
    /// Whether parity gave the prices from the other side's. The bid may then be negative.
    derived: bool,
}

impl Market {
    fn of(quote: &Quote) -> Self {
        Self { bid: quote.bid, ask: quote.ask, derived: false }
    }

    pub(crate) fn has_bid(self) -> bool {
        self.bid > 0.0 || self.derived
    }

    pub(crate) fn is_blank(self) -> bool {
        !self.has_bid() && self.ask == 0.0
    }

    pub(crate) fn is_live(self) -> bool {
        self.has_bid() && self.ask >= self.bid
    }

    /// The other side's prices, which lack this intrinsic value, unless they are lost in the spread.
    pub(crate) fn less(self, intrinsic: f64) -> Option<Self> {
        let other = Self { bid: self.bid - intrinsic, ask: self.ask - intrinsic, derived: true };
        (other.mid() > LOST_IN_SPREAD * self.width() + NEGLIGIBLE * intrinsic).then_some(other)
    }

    pub(crate) fn mid(self) -> f64 {
        (self.bid + self.ask) / 2.0
    }

    fn width(self) -> f64 {
        if self.is_live() { self.ask - self.bid } else { f64::INFINITY }
    }
}

/// The call and the put at one strike.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Row {
    pub(crate) strike: f64,
    pub(crate) call: Option<Market>,
    pub(crate) put: Option<Market>,
}

impl Row {
    /// The call's mid less the put's, where both are live.
    pub(crate) fn call_less_put(&self) -> Option<f64> {
        let (call, put) = (self.call?, self.put?);
        (call.is_live() && put.is_live()).then(|| call.mid() - put.mid())
    }
}

/// The expiries after the day of the chain that have a live quote, in order.
pub(crate) fn live_expiries(chain: &OptionChain) -> Result<Vec<Date>> {
    let mut expiries = Vec::new();
    for quote in chain.quotes() {
        if expiries.last() != Some(&quote.expiry) && Market::of(quote).is_live() {
            expiries.push(quote.expiry);
        }
    }
    expiries.retain(|&expiry| expiry > chain.date());
    expiries.sort_unstable();
    expiries.dedup();
    if expiries.is_empty() {
        let reason = format!(
            "none of the {} quotes has a positive bid, an ask at or above it and an expiry after {}; \
             use quotes taken while the market is open",
            chain.quotes().len(),
            chain.date()
        );
        return Err(Error::because(Cause::NoQuotes, reason).on(chain.date()));
    }
    Ok(expiries)
}

/// Whether the chain has live quotes on calls alone, or on puts alone.
pub(crate) fn is_one_sided(chain: &OptionChain) -> bool {
    let mut kinds = chain.quotes().iter().filter(|quote| Market::of(quote).is_live()).map(|quote| quote.kind);
    kinds.next().is_some_and(|first| kinds.all(|kind| kind == first))
}

/// One expiry's quotes by rising strike, and the number of repeats.
pub(crate) fn rows(chain: &OptionChain, expiry: Date) -> (Vec<Row>, usize) {
    let mut quotes: Vec<_> = chain.quotes().iter().filter(|quote| quote.expiry == expiry).collect();
    quotes.sort_by(|a, b| a.strike.total_cmp(&b.strike));
    let mut repeats = 0;
    let rows = quotes.chunk_by(|a, b| a.strike == b.strike).map(|quotes| {
        let mut row = Row { strike: quotes[0].strike, call: None, put: None };
        for quote in quotes {
            let market = Market::of(quote);
            let slot = if quote.kind == OptionKind::Call { &mut row.call } else { &mut row.put };
            repeats += usize::from(slot.is_some());
            if slot.is_none_or(|held| (market.width(), market.bid) < (held.width(), held.bid)) {
                *slot = Some(market);
            }
        }
        row
    });
    (rows.collect(), repeats)
}

/// An out-of-the-money quote, carried to expiry, with the forward as the unit of strike and price.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Point {
    pub(crate) strike: f64,
    pub(crate) market: Market,
}

impl Point {
    /// The put that parity gives for one of this quote's prices.
    pub(crate) fn as_put(&self, price: impl Fn(Market) -> f64) -> Put {
        Put { strike: self.strike, price: price(self.market) + put_intrinsic(self.strike) }
    }
}

pub(crate) fn out_of_the_money(rows: &[Row], parity: &Parity, dropped: &mut Dropped) -> Vec<Point> {
    let unit = parity.growth / parity.forward;
    let mut points = Vec::with_capacity(rows.len());
    for row in rows {
        let strike = row.strike / parity.forward;
        let Some(quoted) = (if strike < 1.0 { row.put } else { row.call }) else { continue };
        let market = Market { bid: quoted.bid * unit, ask: quoted.ask * unit, ..quoted };
        if market.bid < NEGLIGIBLE && !market.derived {
            dropped.zero_bid += 1;
        } else if !market.is_live() {
            dropped.crossed += 1;
        } else if market.ask >= strike.min(1.0) {
            dropped.arbitrage += 1;
        } else {
            points.push(Point { strike, market });
        }
    }
    let (puts, calls) = points.split_at(points.partition_point(|point| point.strike < 1.0));
    let mut kept = rising(puts.to_vec());
    kept.extend(rising(calls.iter().rev().copied().collect()).into_iter().rev());
    dropped.arbitrage += points.len() - kept.len();
    kept
}

/// Removes quotes, worst offender first, until no bid exceeds the ask of a later, more valuable option.
fn rising(mut points: Vec<Point>) -> Vec<Point> {
    let highest_bid = |bid: f64, point: &Point| (bid <= point.market.ask).then(|| bid.max(point.market.bid));
    if points.iter().try_fold(0.0, highest_bid).is_some() {
        return points;
    }
    let clash =
        |points: &[Point], i: usize, j: usize| points[i.min(j)].market.bid > points[i.max(j)].market.ask;
    let all = 0..points.len();
    let mut clashes: Vec<_> =
        all.clone().map(|i| all.clone().filter(|&j| clash(&points, i, j)).count()).collect();
    while let Some(worst) = (0..points.len()).filter(|&i| clashes[i] > 0).max_by_key(|&i| clashes[i]) {
        for (i, count) in clashes.iter_mut().enumerate() {
            *count -= usize::from(clash(&points, i, worst));
        }
        points.remove(worst);
        clashes.remove(worst);
    }
    points
}
