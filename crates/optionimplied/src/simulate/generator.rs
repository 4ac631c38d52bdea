//! Simulated chains whose tails are known.

use crate::rates::Side;
use crate::{Merton, OptionChain, OptionKind, Quote};
use evt_core::internal::sampling::random;
use evt_core::rand::Rng;
use evt_core::{DEFAULT_SEED, Date, Error, Result, check};

const MOST_QUOTES: usize = 10_000_000;
/// Strikes run to the quantiles at this tail probability.
const COVERED: f64 = 1e-6;

/// Quotes European options from a [`Merton`] model, the way an index option market would.
///
/// Each half-spread is 0.025 plus 1% of the price, times a uniform number from 0.5 to 1.5. Quotes are
/// rounded outward to a tick of 0.05, or 0.10 from 3 up, so far strikes have no bid.
///
/// ```
/// use evt_core::Date;
/// use optionimplied::{ChainGenerator, Merton};
///
/// let generator = ChainGenerator::new(Merton::new(0.2)).expiries([30]).strike_step(25.0);
/// let chain = generator.generate(Date::new(2024, 1, 3)?)?;
/// assert!(chain.quotes().iter().all(|quote| quote.bid < quote.ask));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct ChainGenerator {
    model: Merton,
    spot: f64,
    expiries: Vec<usize>,
    strike_step: f64,
    exact: bool,
    seed: u64,
}

impl ChainGenerator {
    /// A spot of 2900, strikes 5 apart, and expiries in 23 and 37 days.
    pub fn new(model: Merton) -> Self {
        Self {
            model,
            spot: 2900.0,
            expiries: vec![23, 37],
            strike_step: 5.0,
            exact: false,
            seed: DEFAULT_SEED,
        }
    }

    /// The price of the underlying.
    pub fn spot(self, spot: f64) -> Self {
        Self { spot, ..self }
    }

    /// The calendar days to each expiry.
    pub fn expiries(self, days: impl IntoIterator<Item = usize>) -> Self {
        Self { expiries: days.into_iter().collect(), ..self }
    }

    /// The distance between strikes.
    pub fn strike_step(self, strike_step: f64) -> Self {
        Self { strike_step, ..self }
    }

    /// Whether bid and ask both equal the model's price.
    pub fn exact(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    /// The seed of the spreads. Each date has its own stream.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The chain quoted on `date`, with its spot stated.
    ///
    /// # Errors
    /// A setting or a parameter of the model is out of range, or there would be no quote or over ten million.
    pub fn generate(&self, date: Date) -> Result<OptionChain> {
        let spot = check::positive("the spot", self.spot)?;
        let step = check::positive("the strike step", self.strike_step)?;
        let mut rng = random::stream(self.seed, date.days_since(Date::new(1, 1, 1)?) as u64);
        let mut quotes = Vec::new();
        for &days in &self.expiries {
            let mixture = self.model.mixture(days)?;
            let lowest =
                (spot * (-mixture.tail(Side::Down, COVERED)?.quantile).exp() / step).floor().max(1.0);
            let count = (spot * mixture.tail(Side::Up, COVERED)?.quantile.exp() / step).ceil() - lowest + 1.0;
            if quotes.len() as f64 + 2.0 * count > MOST_QUOTES as f64 {
                return Err(Error::limit_exceeded("the number of simulated quotes", MOST_QUOTES as u64));
            }
            let expiry = date.add_days(days as i32);
            for strike in (0..count as usize).map(|index| (lowest + index as f64) * step) {
                for (kind, side) in [(OptionKind::Call, Side::Up), (OptionKind::Put, Side::Down)] {
                    let price = spot * mixture.price(strike / spot, side);
                    let (bid, ask) = if self.exact { (price, price) } else { quoted(price, &mut rng) };
                    quotes.push(Quote::new(expiry, kind, strike, bid, ask));
                }
            }
        }
        OptionChain::new(date, quotes)?.with_spot(spot)
    }
}

fn quoted(price: f64, rng: &mut impl Rng) -> (f64, f64) {
    let mut half_spread = || (0.025 + 0.01 * price) * rng.random_range(0.5..1.5);
    let (bid, ask) = ((price - half_spread()).max(0.0), price + half_spread());
    let ticks = |price: f64| if price < 3.0 { 20.0 } else { 10.0 };
    ((bid * ticks(bid)).floor() / ticks(bid), (ask * ticks(ask)).ceil() / ticks(ask))
}
