//! The forward and the rate of one expiry, from put-call parity where the quotes allow: `C - P = (F - K) / g`.

use super::clean::{self, Market, Row};
use crate::{OptionChain, OptionKind, black};
use evt_core::display::Number;
use evt_core::internal::numerics::{optimize, stats::median};
use evt_core::{Cause, Error, Result, Warning, WarningKind, check};
use std::ops::RangeInclusive;

/// The yearly rates and yields that a market can have.
pub(crate) const RATES: RangeInclusive<f64> = -0.2..=1.0;
/// The strikes nearest the money that give the rate, and those that give the forward. Stale quotes and
/// early exercise matter least there.
const RATE_STRIKES: usize = 60;
const FORWARD_STRIKES: usize = 7;
/// The quotes give a rate only if they fix the discount factor this well.
const DISCOUNT_PRECISION: f64 = 0.01;
/// The innermost put and call give a forward only if they are within this many deviations of each other.
const WIDEST_WING_GAP: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ForwardSource {
    /// Strikes with a price on both sides.
    Pairs,
    /// The innermost put and call of out-of-the-money quotes.
    Wings,
    /// The stated spot, rate and dividend yield.
    Carry,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Parity {
    pub(crate) forward: f64,
    pub(crate) source: ForwardSource,
    pub(crate) rate: f64,
    /// `g = exp(rT)`.
    pub(crate) growth: f64,
    /// Neither the caller nor the quotes gave a rate, so it is zero.
    rate_assumed: bool,
}

/// A strike with a price on both sides.
#[derive(Clone, Copy)]
pub(crate) struct Pair {
    strike: f64,
    call_less_put: f64,
}

impl Pair {
    /// The pairs of these rows, from the money outward.
    pub(crate) fn all(rows: &[Row]) -> Vec<Self> {
        let pair = |row: &Row| Some(Self { strike: row.strike, call_less_put: row.call_less_put()? });
        let mut pairs: Vec<_> = rows.iter().filter_map(pair).collect();
        pairs.sort_by(|a, b| a.call_less_put.abs().total_cmp(&b.call_less_put.abs()));
        pairs
    }

    pub(crate) fn forward(&self, growth: f64) -> f64 {
        self.strike + growth * self.call_less_put
    }
}

impl Parity {
    pub(crate) fn new(
        chain: &OptionChain,
        rows: &[Row],
        years: f64,
        stated_rate: Option<f64>,
    ) -> Result<Self> {
        let pairs = Pair::all(rows);
        let rate = stated_rate.or(implied_rate(&pairs[..pairs.len().min(RATE_STRIKES)], years)?);
        let growth = (rate.unwrap_or(0.0) * years).exp();
        let (forward, source) = if !pairs.is_empty() {
            (
                median(pairs.iter().take(FORWARD_STRIKES).map(|pair| pair.forward(growth))),
                ForwardSource::Pairs,
            )
        } else if chain.dividend_yield().is_some() || clean::is_one_sided(chain) {
            (carried_spot(chain, stated_rate, years)?, ForwardSource::Carry)
        } else {
            let lack = || Error::too_few("strikes with a bid on both the call and the put", 0, 1);
            (between_wings(rows, growth).ok_or_else(lack)?, ForwardSource::Wings)
        };
        check::positive("the forward from put-call parity", forward)?;
        Ok(Self { forward, source, rate: rate.unwrap_or(0.0), growth, rate_assumed: rate.is_none() })
    }

    /// What had to be assumed.
    pub(crate) fn assumptions(&self, chain: &OptionChain) -> Vec<Warning> {
        let mut messages = Vec::new();
        if self.rate_assumed {
            messages.push("parity does not fix the rate, so it is taken as zero; state `rate`");
        }
        match (self.source, chain.dividend_yield()) {
            (ForwardSource::Pairs, _) => {}
            (ForwardSource::Wings, _) => messages.push(
                "no strike has both a call and a put, so the forward is taken where the innermost two imply one volatility",
            ),
            (ForwardSource::Carry, Some(_)) => messages.push(
                "no strike has both a call and a put, so the forward comes from the stated spot, rate and dividend \
                 yield, and a missing side from European parity",
            ),
            (ForwardSource::Carry, None) => messages.push(
                "only one side is quoted, so the other comes from European parity with no dividends assumed; \
                 if there are some, vix and the tail on that side are far off, so state `dividend_yield`",
            ),
        }
        messages.into_iter().map(|message| Warning::new(WarningKind::DataQuality, message)).collect()
    }

    /// Prices the out-of-the-money options of a one-sided chain from the in-the-money ones, from the money
    /// outward, until the price is lost in the spread.
    pub(crate) fn complete(&self, rows: &mut [Row]) {
        if self.source != ForwardSource::Carry {
            return;
        }
        let (below, above) = rows.split_at_mut(rows.partition_point(|row| row.strike < self.forward));
        self.complete_wing(below.iter_mut().rev(), OptionKind::Put);
        self.complete_wing(above.iter_mut(), OptionKind::Call);
    }

    fn complete_wing<'a>(&self, outward: impl Iterator<Item = &'a mut Row>, kind: OptionKind) {
        for row in outward {
            let (missing, opposite) = match kind {
                OptionKind::Put => (&mut row.put, row.call),
                OptionKind::Call => (&mut row.call, row.put),
            };
            let Some(quoted) = opposite.filter(|market| market.is_live()) else { continue };
            if missing.is_some_and(Market::is_live) {
                continue;
            }
            *missing = quoted.less((row.strike - self.forward).abs() / self.growth);
            if missing.is_none() {
                return;
            }
        }
    }
}

fn implied_rate(pairs: &[Pair], years: f64) -> Result<Option<f64>> {
    let Some(Discount { factor, error }) = Discount::of(pairs) else { return Ok(None) };
    if factor > 10.0 * error && !(0.2..5.0).contains(&factor) {
        let reason = format!(
            "a call less its put falls by {} for each unit of strike, not by about 1, so prices and strikes are in \
             different units; `strike_divisor` rescales the strikes",
            Number(factor)
        );
        return Err(Error::because(Cause::WrongUnits, reason)
            .with_value(factor)
            .settled_by("strike_divisor"));
    }
    let rate = -factor.ln() / years;
    Ok((error < DISCOUNT_PRECISION && RATES.contains(&rate)).then_some(rate))
}

/// The fall of `C - P` with the strike, and its standard error.
struct Discount {
    factor: f64,
    error: f64,
}

impl Discount {
    /// The median slope between strikes that lie half of the list apart.
    fn of(pairs: &[Pair]) -> Option<Self> {
        if pairs.len() < 4 {
            return None;
        }
        let mut pairs = pairs.to_vec();
        pairs.sort_by(|a, b| a.strike.total_cmp(&b.strike));
        let slopes: Vec<f64> = (pairs.iter().zip(&pairs[pairs.len() / 2..]))
            .map(|(low, high)| (low.call_less_put - high.call_less_put) / (high.strike - low.strike))
            .collect();
        let factor = median(slopes.iter().copied());
        let usual_miss = median(slopes.iter().map(|slope| (slope - factor).abs()));
        Some(Self { factor, error: 2.0 * usual_miss / (slopes.len() as f64).sqrt() })
    }
}

fn carried_spot(chain: &OptionChain, rate: Option<f64>, years: f64) -> Result<f64> {
    let (Some(spot), Some(rate)) = (chain.spot(), rate) else {
        let reason =
            "no strike has a bid on both its call and its put, so the forward needs `spot` and `rate`";
        let setting = if chain.spot().is_none() { "spot" } else { "rate" };
        return Err(Error::because(Cause::MissingSetting, reason).settled_by(setting));
    };
    Ok(spot * ((rate - chain.dividend_yield().unwrap_or(0.0)) * years).exp())
}

/// The forward at which the highest put and the lowest call above it imply the same volatility.
fn between_wings(rows: &[Row], growth: f64) -> Option<f64> {
    let priced = |row: &Row, market: Option<Market>| {
        market.filter(|market| market.is_live()).map(|market| (row.strike, growth * market.mid()))
    };
    let (low, put) = rows.iter().rev().find_map(|row| priced(row, row.put))?;
    let (high, call) = rows.iter().find_map(|row| priced(row, row.call))?;
    let deviations = |forward: f64| {
        let time_values = [(low, put - (low - forward).max(0.0)), (high, call - (forward - high).max(0.0))];
        time_values.map(|(strike, value)| black::implied(strike / forward, value / forward, 0.05).deviation)
    };
    let difference = |forward: f64| {
        let [of_put, of_call] = deviations(forward);
        of_put - of_call
    };
    // Beyond these ends one of the two would be worth less than its exercise.
    let (least, most) = (low - 0.99 * put, high + 0.99 * call);
    if low >= high || least <= 0.0 || call >= least {
        return None;
    }
    let forward = optimize::root(difference, least, most, 1e-10 * high)?;
    ((high / low).ln() <= WIDEST_WING_GAP * deviations(forward)[0]).then_some(forward)
}
