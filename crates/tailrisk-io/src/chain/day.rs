//! Gathers one day's quotes into a chain.

use super::listings::Listings;
use super::publishers::{Convention, Publisher};
use super::roots;
use crate::cell::date::THURSDAY;
use crate::wording::counted;
use evt_core::display::Number;
use evt_core::{Date, Error, Result, Warning, WarningKind};
use optionimplied::{OptionChain, Quote};

/// The relative spread of one day's stated spots beyond which they are not one snapshot.
const SPOT_SPREAD: f64 = 0.005;
const DERIBIT_SETTLEMENT_HOUR: f64 = 8.0;

/// The rows of one day so far.
#[derive(Default)]
pub(super) struct Day {
    pub listings: Listings,
    spots: Option<Spots>,
    /// The time of day of the quotes, in hours.
    pub hour: Option<f64>,
    /// Bids and asks below zero, which some vendors write for none.
    pub negative_prices: usize,
    /// Contracts that deliver something else.
    pub special: usize,
    /// The first row that could not be read.
    pub fault: Option<Error>,
}

#[derive(Clone, Copy)]
struct Spots {
    first: f64,
    low: f64,
    high: f64,
}

/// What a file says of all its days.
pub(super) struct Context<'a> {
    pub publisher: &'a Publisher,
    pub underlying: &'a str,
    pub strike_divisor: Option<f64>,
}

/// A finished day.
pub(super) struct Built {
    pub chain: OptionChain,
    pub notes: Vec<String>,
    pub warnings: Vec<Warning>,
}

impl Day {
    pub(super) fn len(&self) -> usize {
        self.listings.quotes.len()
    }

    /// Notes a stated spot. NaN and zero mean that none is stated.
    #[inline]
    pub(super) fn see_spot(&mut self, spot: f64) {
        if spot > 0.0 {
            let spots = self.spots.get_or_insert(Spots { first: spot, low: spot, high: spot });
            (spots.low, spots.high) = (spots.low.min(spot), spots.high.max(spot));
        }
    }

    /// Whether the strikes are large and whole, and dwarf every price, as they do only in thousandths.
    fn strikes_are_thousandths(&self) -> bool {
        /// No listed strike is below 50 cents.
        const LOWEST_STRIKE: f64 = 500.0;
        /// No option is worth over twice the highest strike.
        const DEAREST: f64 = 0.002;
        let highest = |part: fn(&Quote) -> f64| self.listings.quotes.iter().map(part).fold(0.0, f64::max);
        self.listings.quotes.iter().all(|quote| quote.strike >= LOWEST_STRIKE)
            && highest(|quote| quote.bid) < DEAREST * highest(|quote| quote.strike)
    }

    pub(super) fn build(mut self, date: Date, context: &Context<'_>) -> Result<Built> {
        if let Some(fault) = self.fault {
            return Err(fault);
        }
        let (publisher, mut notes) = (context.publisher, Vec::new());
        let in_thousandths =
            publisher.has(Convention::StrikesInThousandths) && self.strikes_are_thousandths();
        let divisor = context.strike_divisor.unwrap_or(if in_thousandths { 1000.0 } else { 1.0 });
        if divisor != 1.0 {
            self.listings.quotes.iter_mut().for_each(|quote| quote.strike /= divisor);
            notes.push(format!("strikes divided by {divisor}"));
        }
        if self.special > 0 {
            notes.push(format!("{} with another deliverable left out", counted(self.special, "quote")));
        }
        let warnings = self.warnings();
        let mut chosen = roots::choose(self.listings, context.underlying, date);
        notes.extend(chosen.note);
        if publisher.has(Convention::ExpiryIsLastTradingDay) {
            notes.extend(move_to_friday(&mut chosen.quotes, &mut chosen.morning_expiries));
        }
        let mut chain = OptionChain::new(date, chosen.quotes)?;
        if !chosen.morning_expiries.is_empty() {
            notes.push(format!("morning settlement on {}", counted(chosen.morning_expiries.len(), "date")));
            chain = chosen.morning_expiries.into_iter().fold(chain, OptionChain::with_morning_settlement);
        }
        if let Some(hour) = self.hour {
            notes.push("settlement at 08:00 UTC".to_owned());
            // Only a late evening far west of Greenwich is a whole day past the hour of settlement.
            let offset = (DERIBIT_SETTLEMENT_HOUR - hour).max(-23.99);
            for expiry in expiries(&chain) {
                chain = chain.with_settlement_offset(expiry, offset)?;
            }
        }
        if let Some(spots) = self.spots {
            chain = chain.with_spot(spots.first)?;
        }
        Ok(Built { chain, notes, warnings })
    }

    fn warnings(&self) -> Vec<Warning> {
        let mut messages = Vec::new();
        if self.negative_prices > 0 {
            messages.push(format!("{} below zero taken as absent", counted(self.negative_prices, "price")));
        }
        if let Some(Spots { first, low, high }) =
            self.spots.filter(|spots| spots.high > spots.low * (1.0 + SPOT_SPREAD))
        {
            let (low, high, first) = (Number(low), Number(high), Number(first));
            messages.push(format!(
                "the stated spot runs from {low} to {high}, so the quotes may be from different times; the first, {first}, is used"
            ));
        }
        messages.into_iter().map(|message| Warning::new(WarningKind::DataQuality, message)).collect()
    }
}

/// The expiries of a chain, in order.
pub(super) fn expiries(chain: &OptionChain) -> Vec<Date> {
    let mut expiries: Vec<_> =
        chain.quotes().chunk_by(|a, b| a.expiry == b.expiry).map(|run| run[0].expiry).collect();
    expiries.sort_unstable();
    expiries.dedup();
    expiries
}

/// Options that last trade on a Thursday and settle in the morning do so on the Friday. Where weekly options
/// expire on that Friday too, they stay, and a note counts the others, which go.
fn move_to_friday(quotes: &mut Vec<Quote>, morning_expiries: &mut Vec<Date>) -> Option<String> {
    let before = quotes.len();
    for thursday in morning_expiries.clone().into_iter().filter(|expiry| expiry.weekday() == THURSDAY) {
        let friday = thursday.add_days(1);
        morning_expiries.retain(|&expiry| expiry != thursday);
        if quotes.iter().any(|quote| quote.expiry == friday) {
            quotes.retain(|quote| quote.expiry != thursday);
        } else {
            quotes
                .iter_mut()
                .filter(|quote| quote.expiry == thursday)
                .for_each(|quote| quote.expiry = friday);
            morning_expiries.push(friday);
        }
    }
    let gone = before - quotes.len();
    (gone > 0)
        .then(|| format!("{} with morning settlement left out for another root", counted(gone, "quote")))
}
