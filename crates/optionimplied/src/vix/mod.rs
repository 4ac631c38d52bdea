//! Cboe's volatility index.

pub(crate) mod strip;

use crate::quotes::clean;
use crate::quotes::parity::{Pair, Parity, RATES};
use crate::tails::far_weight;
use crate::{DAYS_IN_YEAR, MOST_DAYS, OptionChain};
use evt_core::display::{Number, Summary};
use evt_core::internal::Stored;
use evt_core::{Cause, Date, Error, Estimator, Result, Warning, check};
use serde::{Deserialize, Serialize};
use std::fmt;
use strip::Strip;

const MINUTES_IN_DAY: f64 = 1440.0;

/// Cboe's VIX: the variance of a strip of out-of-the-money options, interpolated to the horizon.
///
/// The strip runs outward from the last strike at or below the forward, and ends at two zero bids
/// in a row. Unless terms are stated, it uses the live expiries on each side of the horizon.
///
/// # Errors
/// A setting is out of range, the terms do not lie around the horizon, or one has too few bids.
///
/// ```
/// use evt_core::{Date, Estimator};
/// use optionimplied::{ChainGenerator, Merton, Vix};
///
/// let chain = ChainGenerator::new(Merton::new(0.2)).generate(Date::new(2024, 1, 3)?)?;
/// assert!((Vix::new().fit(&chain)?.vix - 20.0).abs() < 0.1);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct Vix {
    days: usize,
    end_of_week: bool,
    terms: Vec<Offered>,
}

/// An expiry that the index may use.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Offered {
    expiry: Date,
    minutes: f64,
    rate: Option<f64>,
}

impl Vix {
    /// The 30-day index, from any expiries.
    pub fn new() -> Self {
        Self { days: 30, end_of_week: false, terms: Vec::new() }
    }

    /// The horizon, in calendar days.
    pub fn days(self, days: usize) -> Self {
        Self { days, ..self }
    }

    /// Whether to use only the expiries that end a week, as Cboe does: Fridays, or the Thursday before a
    /// Friday that has none.
    pub fn end_of_week(self, end_of_week: bool) -> Self {
        Self { end_of_week, ..self }
    }

    /// Adds an expiry with its exact minutes to settlement and its rate. Only stated terms are then used.
    pub fn term(mut self, expiry: Date, minutes: f64, rate: f64) -> Self {
        self.terms.push(Offered { expiry, minutes, rate: Some(rate) });
        self
    }
}

impl Default for Vix {
    fn default() -> Self {
        Self::new()
    }
}

/// One expiry's part in the index.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VixTerm {
    /// The last trading day.
    pub expiry: Date,
    /// The minutes to settlement.
    pub minutes: f64,
    /// The continuously compounded yearly rate.
    pub rate: f64,
    /// The forward, from the strike at which the call and the put are closest in price.
    pub forward: f64,
    /// The yearly variance.
    pub variance: f64,
}

/// The index on one day.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct VixFit {
    /// The yearly volatility, in percent.
    pub vix: f64,
    /// The horizon, in calendar days.
    pub days: usize,
    /// The one or two expiries used.
    pub terms: Vec<VixTerm>,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl Estimator for Vix {
    type Data = OptionChain;
    type Fit = VixFit;

    fn fit(&self, chain: &OptionChain) -> Result<VixFit> {
        let horizon = check::count("the horizon in days", self.days, 1..=MOST_DAYS)? as f64 * MINUTES_IN_DAY;
        let mut offered =
            if self.terms.is_empty() { self.listed_terms(chain)? } else { self.stated_terms()? };
        offered.sort_by(|a, b| a.minutes.total_cmp(&b.minutes));
        let (mut terms, mut warnings) = (Vec::new(), Vec::new());
        for offer in self.around(&offered, horizon, chain.date())? {
            let subject = format!("expiry {}", offer.expiry);
            let (term, doubts) = offer.fit(chain).map_err(|error| error.within(&subject))?;
            terms.push(term);
            warnings.extend(doubts.iter().map(|warning| warning.within(&subject)));
        }
        // Total variance is linear in time.
        let (near, far) = (terms[0], terms[terms.len() - 1]);
        let horizon = horizon.clamp(near.minutes, far.minutes);
        let weight = far_weight(near.minutes, far.minutes, horizon);
        let total = (1.0 - weight) * near.minutes * near.variance + weight * far.minutes * far.variance;
        Ok(VixFit { vix: 100.0 * (total / horizon).sqrt(), days: self.days, terms, warnings })
    }
}

impl Vix {
    fn stated_terms(&self) -> Result<Vec<Offered>> {
        for term in &self.terms {
            check::within("the minutes to expiry", term.minutes, 1.0..=MOST_DAYS as f64 * MINUTES_IN_DAY)?;
            check::within("the rate, as a fraction,", term.rate.unwrap_or(0.0), RATES)?;
        }
        Ok(self.terms.clone())
    }

    fn listed_terms(&self, chain: &OptionChain) -> Result<Vec<Offered>> {
        const THURSDAY: u32 = 4;
        let live = clean::live_expiries(chain)?;
        let ends_week = |expiry: Date| match expiry.weekday() {
            THURSDAY => !live.contains(&expiry.add_days(1)),
            weekday => weekday == THURSDAY + 1,
        };
        let offer = |&expiry: &Date| Offered {
            expiry,
            minutes: chain.days_to(expiry) * MINUTES_IN_DAY,
            rate: chain.rate(),
        };
        Ok(live.iter().filter(|&&expiry| !self.end_of_week || ends_week(expiry)).map(offer).collect())
    }

    /// The term at the horizon, or the two around it. One that settles on the horizon's day may stand alone.
    fn around<'a>(&self, rising: &'a [Offered], horizon: f64, today: Date) -> Result<&'a [Offered]> {
        let split = rising.partition_point(|term| term.minutes <= horizon);
        if split > 0 && rising[split - 1].minutes == horizon {
            return Ok(&rising[split - 1..split]);
        }
        if split > 0 && split < rising.len() {
            return Ok(&rising[split - 1..=split]);
        }
        let on_the_day = rising.iter().find(|term| term.expiry.days_since(today) == self.days as i32);
        on_the_day.map(std::slice::from_ref).ok_or_else(|| {
            let reason = format!("no two expiries with bids lie around {} days", self.days);
            Error::because(Cause::NoExpiry, reason).on(today)
        })
    }
}

impl Offered {
    fn fit(&self, chain: &OptionChain) -> Result<(VixTerm, Vec<Warning>)> {
        let Self { expiry, minutes, rate } = *self;
        let (mut rows, years) = (clean::rows(chain, expiry).0, minutes / MINUTES_IN_DAY / DAYS_IN_YEAR);
        let parity = Parity::new(chain, &rows, years, rate)?;
        let forward =
            Pair::all(&rows).first().map_or(parity.forward, |closest| closest.forward(parity.growth));
        parity.complete(&mut rows);
        let strip = Strip::new(&rows, forward, parity.growth)?;
        let term = VixTerm { expiry, minutes, rate: parity.rate, forward, variance: strip.variance / years };
        Ok((term, [parity.assumptions(chain), strip.warnings].concat()))
    }
}

evt_core::impl_warned!(VixFit);

impl fmt::Display for VixFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let head = Summary::new(format_args!("{}-day VIX: {}", self.days, Number(self.vix)))
            .row("expiry", ["minutes", "rate", "forward", "variance"]);
        self.terms
            .iter()
            .fold(head, |summary, term| {
                summary.numbers(term.expiry, [term.minutes, term.rate, term.forward, term.variance])
            })
            .finish(&self.warnings, f)
    }
}
