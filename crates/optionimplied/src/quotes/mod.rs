//! One day's option quotes on one underlying, and from them the clean prices, the forwards and the spot.

pub(crate) mod clean;
pub(crate) mod parity;
pub(crate) mod spot;

use crate::DAYS_IN_YEAR;
use evt_core::{Date, Result, check};
use parity::RATES;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The hours from the open of the US market to its close.
const SESSION_HOURS: f64 = 6.5;

/// The right that an option gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[expect(clippy::exhaustive_enums, reason = "an option is a call or a put")]
pub enum OptionKind {
    /// The right to buy.
    Call,
    /// The right to sell.
    Put,
}

/// The bid and ask of one option. A zero price means that there is none.
///
/// Give a closing or settlement price as both.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Quote {
    /// The last trading day.
    pub expiry: Date,
    /// Call or put.
    pub kind: OptionKind,
    /// The strike, in the currency of the prices.
    pub strike: f64,
    /// The bid.
    pub bid: f64,
    /// The ask.
    pub ask: f64,
}

impl Quote {
    /// A quote. [`OptionChain::new`] checks it.
    pub fn new(expiry: Date, kind: OptionKind, strike: f64, bid: f64, ask: f64) -> Self {
        Self { expiry, kind, strike, bid, ask }
    }
}

/// One day's quotes on one underlying. Zero bids, crossed quotes and repeats are kept for the cleaning to report.
#[derive(Debug, Clone, PartialEq)]
pub struct OptionChain {
    date: Date,
    spot: Option<f64>,
    fixed_spot: bool,
    rate: Option<f64>,
    dividend_yield: Option<f64>,
    /// The hours by which an expiry's settlement follows the time of day of the quotes.
    settlement_offsets: BTreeMap<Date, f64>,
    quotes: Vec<Quote>,
}

impl OptionChain {
    /// The chain quoted on `date`.
    ///
    /// # Errors
    /// There is no quote, a strike is not positive, or a price is negative or not finite.
    pub fn new(date: Date, quotes: Vec<Quote>) -> Result<Self> {
        check::enough("quotes", quotes.len(), 1)?;
        let sound = |quote: &Quote| {
            let finite = (quote.strike + quote.bid + quote.ask).is_finite();
            finite && quote.strike > 0.0 && quote.bid >= 0.0 && quote.ask >= 0.0
        };
        for (index, quote) in quotes.iter().enumerate().filter(|(_, quote)| !sound(quote)) {
            let price = |name, price: f64| {
                check::that(name, price, price >= 0.0 && price.is_finite(), "finite and not negative")
            };
            check::positive("the strike", quote.strike)
                .and(price("the bid", quote.bid))
                .and(price("the ask", quote.ask))
                .map_err(|error| error.within(format_args!("quote {index}")))?;
        }
        let settlement_offsets = BTreeMap::new();
        Ok(Self {
            date,
            spot: None,
            fixed_spot: false,
            rate: None,
            dividend_yield: None,
            settlement_offsets,
            quotes,
        })
    }

    /// States the price of the underlying. The options' own level replaces it if it is stale.
    ///
    /// # Errors
    /// `spot` is not positive.
    pub fn with_spot(self, spot: f64) -> Result<Self> {
        Ok(Self { spot: Some(check::positive("the spot", spot)?), fixed_spot: false, ..self })
    }

    /// States a price of the underlying that is used even if it looks stale, unless it is over 10% off.
    ///
    /// # Errors
    /// `spot` is not positive.
    pub fn with_fixed_spot(self, spot: f64) -> Result<Self> {
        Ok(Self { fixed_spot: true, ..self.with_spot(spot)? })
    }

    /// States the continuously compounded yearly rate, as a fraction, in place of the one that parity implies.
    ///
    /// # Errors
    /// `rate` is not from -0.2 to 1.
    pub fn with_rate(self, rate: f64) -> Result<Self> {
        Ok(Self { rate: Some(check::within("the rate, as a fraction,", rate, RATES)?), ..self })
    }

    /// States the continuous yearly dividend yield, as a fraction. With the spot and the rate it gives the forward
    /// where no strike has both a call and a put.
    ///
    /// # Errors
    /// `dividend_yield` is not from -0.2 to 1.
    pub fn with_dividend_yield(self, dividend_yield: f64) -> Result<Self> {
        let checked = check::within("the dividend yield, as a fraction,", dividend_yield, RATES)?;
        Ok(Self { dividend_yield: Some(checked), ..self })
    }

    /// States that an expiry settles at the open, 6.5 hours before the close, as standard SPX options do.
    #[must_use]
    pub fn with_morning_settlement(mut self, expiry: Date) -> Self {
        self.settlement_offsets.insert(expiry, -SESSION_HOURS);
        self
    }

    /// States that an expiry settles this many hours later in its day than the quotes were taken in theirs.
    /// Otherwise the time to expiry is a whole number of days.
    ///
    /// # Errors
    /// `hours` is not between -24 and 24.
    pub fn with_settlement_offset(mut self, expiry: Date, hours: f64) -> Result<Self> {
        check::that("the settlement's offset in hours", hours, hours.abs() < 24.0, "between -24 and 24")?;
        self.settlement_offsets.insert(expiry, hours);
        Ok(self)
    }

    /// The day of the quotes.
    pub fn date(&self) -> Date {
        self.date
    }

    /// The stated price of the underlying.
    pub fn spot(&self) -> Option<f64> {
        self.spot
    }

    /// The stated rate.
    pub fn rate(&self) -> Option<f64> {
        self.rate
    }

    /// The stated dividend yield.
    pub fn dividend_yield(&self) -> Option<f64> {
        self.dividend_yield
    }

    /// The hours by which an expiry's settlement follows the time of day of the quotes.
    pub fn settlement_offset(&self, expiry: Date) -> f64 {
        self.settlement_offsets.get(&expiry).copied().unwrap_or(0.0)
    }

    pub(crate) fn has_fixed_spot(&self) -> bool {
        self.fixed_spot
    }

    /// The days from the quotes to an expiry's settlement, with their fraction.
    pub(crate) fn days_to(&self, expiry: Date) -> f64 {
        f64::from(expiry.days_since(self.date)) + self.settlement_offset(expiry) / 24.0
    }

    pub(crate) fn years_to(&self, expiry: Date) -> f64 {
        self.days_to(expiry) / DAYS_IN_YEAR
    }

    /// The quotes, as given.
    pub fn quotes(&self) -> &[Quote] {
        &self.quotes
    }
}
