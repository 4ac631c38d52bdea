//! The price from which returns are measured, checked against the options' own forwards.

use super::clean;
use super::parity::{ForwardSource, Parity};
use crate::OptionChain;
use evt_core::display::Number;
use evt_core::{Cause, Date, Error, Result, Warning, WarningKind};

/// A spot that is further than this from any level that carry explains is stale.
const STALE: f64 = 0.005;
/// A fixed spot that is further off than this is another asset's, or in other units.
const ANOTHER_ASSET: f64 = 0.1;
/// The highest yearly dividend yield and rate that are allowed for where none is stated.
const MOST_YIELD: f64 = 0.06;
const MOST_RATE: f64 = 0.06;

struct Forward {
    expiry: Date,
    years: f64,
    parity: Parity,
}

/// The stated spot, or the shortest live forward where the spot is missing or stale.
pub(crate) fn settle(chain: &OptionChain, expiries: &[Date], warnings: &mut Vec<Warning>) -> Result<f64> {
    let first = first_forward(chain, expiries)?;
    let replacement =
        format!("the forward for {}, {}, is used as the spot", first.expiry, Number(first.parity.forward));
    let mut warn = |message: String| warnings.push(Warning::new(WarningKind::DataQuality, message));
    let Some(spot) = chain.spot() else {
        warn(format!("no spot is given; {replacement}"));
        return Ok(first.parity.forward);
    };
    let miss = beyond_carry(chain, spot, &first);
    if miss <= STALE || lies_on_curve(chain, expiries, spot, &first) {
        return Ok(spot);
    }
    let fault = format!("{:.1}% further from the options' own level than carry explains", 100.0 * miss);
    if chain.has_fixed_spot() && miss <= ANOTHER_ASSET {
        warn(format!("the given spot {} is {fault}; it is used, but may be stale", Number(spot)));
        return Ok(spot);
    }
    warn(format!("the stated spot {} is stale, {fault}; {replacement}", Number(spot)));
    Ok(first.parity.forward)
}

fn first_forward(chain: &OptionChain, expiries: &[Date]) -> Result<Forward> {
    let mut refusal = None;
    for &expiry in expiries {
        let years = chain.years_to(expiry);
        match Parity::new(chain, &clean::rows(chain, expiry).0, years, chain.rate()) {
            Ok(parity) => return Ok(Forward { expiry, years, parity }),
            Err(Error::TooFew { .. }) => {}
            Err(error) => _ = refusal.get_or_insert(error),
        }
    }
    let reason = "no strike has a bid on both its call and its put, so parity gives no forward";
    Err(refusal.unwrap_or_else(|| Error::because(Cause::NoQuotes, reason)))
}

/// How far `ln(F / S)` lies outside the range of `(r - q) T`.
fn beyond_carry(chain: &OptionChain, spot: f64, first: &Forward) -> f64 {
    if first.parity.source == ForwardSource::Carry {
        return 0.0;
    }
    // Early exercise and noise move the rate that parity implies, so it only widens the usual range.
    let [low_rate, high_rate] = match chain.rate() {
        Some(rate) => [rate, rate],
        None => [first.parity.rate.min(0.0), first.parity.rate.max(MOST_RATE)],
    };
    let [low_yield, high_yield] = chain.dividend_yield().map_or([0.0, MOST_YIELD], |stated| [stated; 2]);
    let carry = (first.parity.forward / spot).ln();
    let explained = carry.clamp((low_rate - high_yield) * first.years, (high_rate - low_yield) * first.years);
    (carry - explained).abs()
}

/// Whether the forwards lead back to the spot, as they do where carry is unusual: a currency, a coin, a
/// share that is dear to borrow.
fn lies_on_curve(chain: &OptionChain, expiries: &[Date], spot: f64, first: &Forward) -> bool {
    // A second forward that is close to the first would magnify their noise.
    let later = expiries.partition_point(|&expiry| chain.years_to(expiry) < 1.5 * first.years);
    let Ok(second) = first_forward(chain, &expiries[later..]) else { return false };
    let yearly_carry = (second.parity.forward / first.parity.forward).ln() / (second.years - first.years);
    ((first.parity.forward / spot).ln() - yearly_carry * first.years).abs() <= STALE
}
