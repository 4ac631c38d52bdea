//! Cboe's volatility index.

use crate::clean::{self, Market, Row};
use crate::parity::{self, Parity};
use crate::{DAYS_IN_YEAR, MOST_DAYS, OptionChain};
use evt_core::internal::{Number, Summary, check};
use evt_core::{Date, Error, Estimator, Result, Warning};
use serde::Serialize;
use std::fmt;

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
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Vix {
    days: usize,
    terms: Vec<(Date, f64, f64)>,
}

impl Vix {
    /// The 30-day index, with whole days to expiry.
    pub fn new() -> Self {
        Self { days: 30, terms: Vec::new() }
    }

    /// The horizon, in calendar days.
    pub fn days(self, days: usize) -> Self {
        Self { days, ..self }
    }

    /// Adds an expiry with its exact minutes to settlement and its rate. Only stated terms are then used.
    pub fn term(mut self, expiry: Date, minutes: f64, rate: f64) -> Self {
        self.terms.push((expiry, minutes, rate));
        self
    }
}

impl Default for Vix {
    fn default() -> Self {
        Self::new()
    }
}

/// One expiry's part in the index.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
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
#[derive(Debug, Clone, PartialEq, Serialize)]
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
        let mut offered = Vec::new();
        for &(expiry, minutes, rate) in &self.terms {
            check::within("the minutes to expiry", minutes, 1.0..=MOST_DAYS as f64 * MINUTES_IN_DAY)?;
            offered.push((
                expiry,
                minutes,
                Some(check::within("the rate, as a fraction,", rate, -0.2..=1.0)?),
            ));
        }
        if offered.is_empty() {
            let whole_days = |expiry: Date| {
                (expiry, f64::from(expiry.days_since(chain.date())) * MINUTES_IN_DAY, chain.rate())
            };
            offered.extend(clean::live_expiries(chain)?.into_iter().map(whole_days));
        }
        offered.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (Some(near), Some(far)) = (
            offered.iter().rposition(|term| term.1 <= horizon),
            offered
                .iter()
                .rposition(|term| term.1 == horizon)
                .or(offered.iter().position(|term| term.1 > horizon)),
        ) else {
            return Err(Error::unusable(format_args!(
                "no two expiries with bids lie around {} days",
                self.days
            )));
        };
        let (mut terms, mut warnings) = (Vec::new(), Vec::new());
        for &(expiry, minutes, rate) in &offered[near..=far] {
            let term = term(chain, expiry, minutes, rate, &mut warnings);
            terms.push(term.map_err(|error| error.within(format_args!("expiry {expiry}")))?);
        }
        let ends = [terms[0], terms[terms.len() - 1]].map(|term| (term.minutes, term.variance));
        Ok(VixFit { vix: 100.0 * interpolate(ends, horizon).sqrt(), days: self.days, terms, warnings })
    }
}

fn term(
    chain: &OptionChain,
    expiry: Date,
    minutes: f64,
    rate: Option<f64>,
    warnings: &mut Vec<Warning>,
) -> Result<VixTerm> {
    let (rows, years) = (clean::rows(chain, expiry).0, minutes / MINUTES_IN_DAY / DAYS_IN_YEAR);
    let Parity { rate, growth, rate_assumed, forward } = Parity::new(&rows, years, rate)?;
    if rate_assumed {
        warnings.push(parity::assumed_rate(expiry));
    }
    let pairs = rows.iter().filter_map(|row| Some((row.strike, row.call_less_put()?)));
    let closest = pairs.min_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let forward = closest.map_or(forward, |(strike, gap)| strike + growth * gap);
    Ok(VixTerm { expiry, minutes, rate, forward, variance: total_variance(&rows, forward, growth)? / years })
}

/// The weight of the far time in a linear interpolation.
pub(crate) fn far_weight(near: f64, far: f64, horizon: f64) -> f64 {
    if far > near { (horizon - near) / (far - near) } else { 0.0 }
}

/// The yearly variance at the horizon, from two times and their yearly variances. Total variance is linear.
pub(crate) fn interpolate([near, far]: [(f64, f64); 2], horizon: f64) -> f64 {
    let weight = far_weight(near.0, far.0, horizon);
    ((1.0 - weight) * near.0 * near.1 + weight * far.0 * far.1) / horizon
}

/// The strikes and mid prices of a wing, from the money outward, up to two zero bids in a row.
fn wing(quotes: impl Iterator<Item = (f64, Market)>) -> impl Iterator<Item = (f64, f64)> {
    let mut zeros = 0;
    let before_end = quotes.take_while(move |(_, market)| {
        zeros = if market.bid == 0.0 { zeros + 1 } else { 0 };
        zeros < 2
    });
    before_end.filter(|(_, market)| market.is_live()).map(|(strike, market)| (strike, market.mid()))
}

/// The variance to expiry, not per year.
pub(crate) fn total_variance(rows: &[Row], forward: f64, growth: f64) -> Result<f64> {
    let central =
        rows.iter().enumerate().rev().filter(|(_, row)| row.strike <= forward).find_map(|(index, row)| {
            let put = row.put.filter(|put| put.is_live())?.mid();
            // The mean of the call and the put; parity stands in for a call with no bid.
            Some((
                index,
                row.strike,
                put + row.call_less_put().unwrap_or((forward - row.strike) / growth) / 2.0,
            ))
        });
    let (index, strike, price) =
        central.ok_or_else(|| Error::unusable("no put below the forward has a bid"))?;
    let mut strip: Vec<_> =
        wing(rows[..index].iter().rev().filter_map(|row| Some((row.strike, row.put?)))).collect();
    strip.reverse();
    strip.push((strike, price));
    strip.extend(wing(rows[index + 1..].iter().filter_map(|row| Some((row.strike, row.call?)))));
    check::enough("strikes with a bid in the VIX strip", strip.len(), 3)?;
    let contributions = strip.iter().enumerate().map(|(i, (strike, price))| {
        let (below, above) = (i.saturating_sub(1), (i + 1).min(strip.len() - 1));
        (strip[above].0 - strip[below].0) / (above - below) as f64 / strike * (price / strike)
    });
    let variance = 2.0 * growth * contributions.sum::<f64>() - (forward / strike - 1.0).powi(2);
    check::positive("the variance of the VIX strip", variance)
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
