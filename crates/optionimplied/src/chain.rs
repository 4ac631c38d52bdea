//! One day's option quotes on one underlying.

use evt_core::internal::check;
use evt_core::{Date, Result};
use serde::Serialize;

/// The right that an option gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(clippy::exhaustive_enums, reason = "an option is a call or a put")]
pub enum OptionKind {
    /// The right to buy.
    Call,
    /// The right to sell.
    Put,
}

/// The bid and ask of one option. A zero price means that there is none.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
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
    rate: Option<f64>,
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
        Ok(Self { date, spot: None, rate: None, quotes })
    }

    /// States the price of the underlying.
    ///
    /// # Errors
    /// `spot` is not positive.
    pub fn with_spot(self, spot: f64) -> Result<Self> {
        Ok(Self { spot: Some(check::positive("the spot", spot)?), ..self })
    }

    /// States the continuously compounded yearly rate, as a fraction, in place of the one that parity implies.
    ///
    /// # Errors
    /// `rate` is not from -0.2 to 1.
    pub fn with_rate(self, rate: f64) -> Result<Self> {
        Ok(Self { rate: Some(check::within("the rate, as a fraction,", rate, -0.2..=1.0)?), ..self })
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

    /// The quotes, as given.
    pub fn quotes(&self) -> &[Quote] {
        &self.quotes
    }
}
