//! The variance of one expiry by Cboe's rule, from a strip of out-of-the-money options.

use crate::quotes::clean::{Market, Row};
use evt_core::display::Number;
use evt_core::{Cause, Error, Result, Warning, WarningKind, check};

/// A cut at two zero bids is reported when the bids beyond it would raise the volatility by this share.
const NOTABLE_LOSS: f64 = 0.02;
/// A wing ends early when its last price is this share of the central one. Under a normal distribution the
/// volatility is then about 2% too low for each such wing.
const EARLY_END: f64 = 0.1;

pub(crate) struct Strip {
    /// The variance to expiry, not per year.
    pub(crate) variance: f64,
    pub(crate) warnings: Vec<Warning>,
}

#[derive(Clone, Copy)]
struct Priced {
    strike: f64,
    price: f64,
}

/// The options with a bid on one side, from the money outward.
struct Wing {
    all: Vec<Priced>,
    /// How many come before two zero bids in a row.
    kept: usize,
}

impl Wing {
    /// A strike with neither a bid nor an ask has no quote, and does not count as a zero bid.
    fn new(outward: impl Iterator<Item = (f64, Option<Market>)>) -> Self {
        let (mut all, mut kept, mut zero_bids) = (Vec::new(), None, 0);
        for (strike, market) in outward {
            let Some(market) = market.filter(|market| !market.is_blank()) else { continue };
            zero_bids = if market.has_bid() { 0 } else { zero_bids + 1 };
            if zero_bids == 2 {
                kept.get_or_insert(all.len());
            }
            if market.is_live() {
                all.push(Priced { strike, price: market.mid() });
            }
        }
        Self { kept: kept.unwrap_or(all.len()), all }
    }

    fn kept(&self) -> &[Priced] {
        &self.all[..self.kept]
    }
}

impl Strip {
    pub(crate) fn new(rows: &[Row], forward: f64, growth: f64) -> Result<Self> {
        let (index, centre) = centre(rows, forward, growth)?;
        let puts =
            Wing::new(rows[..index].iter().rev().map(|row| (row.strike, possible(row.put, row.strike))));
        let calls = Wing::new(rows[index + 1..].iter().map(|row| (row.strike, possible(row.call, forward))));
        // Half a strip would pass for a low volatility.
        check::enough("puts with a bid in the VIX strip", puts.all.len(), 1)?;
        check::enough("calls with a bid in the VIX strip", calls.all.len(), 1)?;
        check::enough("strikes with a bid in the VIX strip", puts.kept + calls.kept + 1, 3)?;
        let correction = (forward / centre.strike - 1.0).powi(2);
        let variance_of = |puts, calls| 2.0 * growth * weighted_sum(puts, centre, calls) - correction;
        let variance =
            check::positive("the variance of the VIX strip", variance_of(puts.kept(), calls.kept()))?;

        let mut messages = Vec::new();
        let loss = (variance_of(&puts.all, &calls.all) / variance).sqrt() - 1.0;
        if loss > NOTABLE_LOSS && loss.is_finite() {
            let count = puts.all.len() + calls.all.len() - puts.kept - calls.kept;
            messages.push(format!(
                "two zero bids in a row end the strip of vix, as Cboe's rule has it; the {count} bids beyond would raise it by {:.0}%",
                100.0 * loss
            ));
        }
        for (wing, kind) in [(&puts, "puts"), (&calls, "calls")] {
            let last = wing.kept().last().unwrap_or(&centre);
            if last.price > EARLY_END * centre.price {
                let strike = Number(last.strike);
                messages.push(format!(
                    "the {kind} end at {strike}, where they are still dear, so vix is too low"
                ));
            }
        }
        let warn = |message| Warning::new(WarningKind::DoubtfulInference, message);
        Ok(Self { variance, warnings: messages.into_iter().map(warn).collect() })
    }
}

/// An ask above the most that the option can pay is a placeholder, and its mid is no price.
fn possible(market: Option<Market>, greatest_value: f64) -> Option<Market> {
    market.filter(|market| !market.has_bid() || market.ask < greatest_value)
}

/// The last strike at or below the forward whose put has a bid, at the mean of its call and its put.
/// Parity stands in for a call with no bid.
fn centre(rows: &[Row], forward: f64, growth: f64) -> Result<(usize, Priced)> {
    for (index, row) in rows.iter().enumerate().rev().filter(|(_, row)| row.strike <= forward) {
        if let Some(put) = possible(row.put, row.strike).filter(|put| put.is_live()) {
            let call_less_put = row.call_less_put().unwrap_or((forward - row.strike) / growth);
            return Ok((index, Priced { strike: row.strike, price: put.mid() + call_less_put / 2.0 }));
        }
    }
    Err(Error::because(Cause::NoQuotes, "no put below the forward has a bid"))
}

/// The sum of `dK Q / K^2`, where `dK` is half the distance between a strike's neighbours.
fn weighted_sum(puts: &[Priced], centre: Priced, calls: &[Priced]) -> f64 {
    let strip: Vec<_> = puts.iter().rev().chain([&centre]).chain(calls).collect();
    let contributions = strip.iter().enumerate().map(|(i, option)| {
        let (below, above) = (i.saturating_sub(1), (i + 1).min(strip.len() - 1));
        let width = (strip[above].strike - strip[below].strike) / (above - below) as f64;
        width / option.strike * (option.price / option.strike)
    });
    contributions.sum()
}
