//! The forward and the rate from put-call parity: `C - P = (F - K) / g`.

use crate::clean::{self, Row};
use crate::{DAYS_IN_YEAR, OptionChain};
use evt_core::internal::{Number, check, stats::median};
use evt_core::{Date, Error, Result, Warning, WarningKind};

/// A spot further than this from the shortest forward is stale.
const STALE: f64 = 0.005;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Parity {
    pub(crate) forward: f64,
    pub(crate) rate: f64,
    /// `g = exp(rT)`.
    pub(crate) growth: f64,
    /// Neither the caller nor the quotes gave a rate, so it is zero.
    pub(crate) rate_assumed: bool,
}

pub(crate) fn years(chain: &OptionChain, expiry: Date) -> f64 {
    f64::from(expiry.days_since(chain.date())) / DAYS_IN_YEAR
}

impl Parity {
    /// Medians near the money, where stale quotes and early exercise matter least.
    pub(crate) fn new(rows: &[Row], years: f64, stated_rate: Option<f64>) -> Result<Self> {
        let mut pairs: Vec<_> =
            rows.iter().filter_map(|row| Some((row.strike, row.call_less_put()?))).collect();
        check::enough("strikes with a bid on both the call and the put", pairs.len(), 1)?;
        pairs.sort_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        let discount = discount(&pairs[..pairs.len().min(60)]);
        if let Some((slope, _)) =
            discount.filter(|&(slope, error)| slope > 10.0 * error && !(0.2..5.0).contains(&slope))
        {
            return Err(Error::unusable(format_args!(
                "a call less its put falls by {} for each unit of strike, not by about 1, so prices and strikes are in different units; --strike-divisor rescales the strikes",
                Number(slope)
            )));
        }
        // The quotes give a rate only if they fix the discount factor to about 1%.
        let implied = discount.filter(|&(_, error)| error < 0.01).map(|(discount, _)| -discount.ln() / years);
        let rate = stated_rate.or(implied.filter(|rate| (-0.2..=1.0).contains(rate)));
        let growth = (rate.unwrap_or(0.0) * years).exp();
        let forward = median(pairs.iter().take(7).map(|(strike, gap)| strike + growth * gap));
        check::positive("the forward from put-call parity", forward)?;
        Ok(Self { forward, rate: rate.unwrap_or(0.0), growth, rate_assumed: rate.is_none() })
    }
}

/// The discount factor, which is the fall of `C - P` with the strike, and its standard error.
fn discount(pairs: &[(f64, f64)]) -> Option<(f64, f64)> {
    if pairs.len() < 4 {
        return None;
    }
    let mut pairs = pairs.to_vec();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let slopes = || pairs.iter().zip(&pairs[pairs.len() / 2..]).map(|(a, b)| (a.1 - b.1) / (b.0 - a.0));
    let discount = median(slopes());
    let error = 2.0 * median(slopes().map(|slope| (slope - discount).abs())) / (slopes().len() as f64).sqrt();
    Some((discount, error))
}

/// The stated spot, or the shortest live forward where the spot is missing or stale.
pub(crate) fn spot(chain: &OptionChain, expiries: &[Date], warnings: &mut Vec<Warning>) -> Result<f64> {
    let mut refusal = None;
    let forward_of =
        |&expiry: &Date| match Parity::new(&clean::rows(chain, expiry).0, years(chain, expiry), chain.rate())
        {
            Ok(parity) => Some((expiry, parity.forward)),
            Err(Error::TooFew { .. }) => None,
            Err(error) => {
                refusal.get_or_insert(error);
                None
            }
        };
    let (expiry, forward) = expiries.iter().find_map(forward_of).ok_or_else(|| {
        refusal.unwrap_or_else(|| {
            Error::unusable("no strike has a bid on both its call and its put, so parity gives no forward")
        })
    })?;
    let fault = match chain.spot() {
        Some(spot) if (spot / forward - 1.0).abs() <= STALE => return Ok(spot),
        Some(spot) => {
            format!("the stated spot {} is stale, over 0.5% from the options' own level", Number(spot))
        }
        None => "no spot is given".to_owned(),
    };
    let message = format!("{fault}; the forward for {expiry}, {}, is used as the spot", Number(forward));
    warnings.push(Warning::new(WarningKind::DataQuality, message));
    Ok(forward)
}

pub(crate) fn assumed_rate(expiry: Date) -> Warning {
    let message =
        format!("expiry {expiry}: parity does not fix the rate, so it is taken as zero; state the rate");
    Warning::new(WarningKind::DataQuality, message)
}
