//! The tail indicators of one day at a constant horizon.

use crate::distribution::check_tail_probability;
use crate::expiry::Expiry;
use crate::{BidAskBands, DAYS_IN_YEAR, ExpiryTails, MOST_DAYS, OptionChain, TailMethod, clean, parity, vix};
use evt_core::internal::{Number, Summary, check, special};
use evt_core::{Date, Error, Estimator, Result, Warning, WarningKind};
use serde::Serialize;
use std::fmt;

/// The VaR, ES, upside and expected upside that a day's option prices imply at a constant horizon.
///
/// With `g = exp(rT)`, the VaR is `-ln(K / S)` at the strike where `g P'(K) = p`, and the ES adds
/// `(g / p) (P(K) / K + integral of P / K^2 up to K)`. The upside mirrors this with calls. The rates
/// of the nearest usable expiry on each side of the horizon are interpolated linearly in time.
///
/// # Errors
/// A setting is out of range, no quote has a bid, or one side of the horizon has no expiry whose
/// strikes reach both quantiles.
///
/// ```
/// use evt_core::{Date, Estimator};
/// use optionimplied::{ChainGenerator, Merton, OptionTails};
///
/// let model = Merton::new(0.15).jumps(1.0, -0.08, 0.09);
/// let chain = ChainGenerator::new(model).expiries([60]).generate(Date::new(2024, 1, 3)?)?;
/// let fit = OptionTails::new().p(0.025).days(60).fit(&chain)?;
/// assert!((fit.es / model.swap_rates(0.025, 60)?.es - 1.0).abs() < 0.01);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct OptionTails {
    p: f64,
    days: usize,
    method: TailMethod,
    normal_years: Option<f64>,
    term_structure: bool,
    bid_ask: bool,
}

impl OptionTails {
    /// The 5% tails over 30 days, by the smooth method.
    pub fn new() -> Self {
        Self {
            p: 0.05,
            days: 30,
            method: TailMethod::Smooth,
            normal_years: None,
            term_structure: false,
            bid_ask: false,
        }
    }

    /// The tail probability, at most 0.5.
    pub fn p(self, p: f64) -> Self {
        Self { p, ..self }
    }

    /// The horizon, in calendar days.
    pub fn days(self, days: usize) -> Self {
        Self { days, ..self }
    }

    /// How quotes become a distribution.
    pub fn method(self, method: TailMethod) -> Self {
        Self { method, ..self }
    }

    /// The horizon, in years, of the normal law that `vard`, `upd`, `esd` and `eupd` subtract.
    /// It is `days / 365` unless set; the paper's tables fit `22.0 / 252.0`.
    pub fn normal_years(self, years: f64) -> Self {
        Self { normal_years: Some(years), ..self }
    }

    /// Whether to fit every expiry as well.
    pub fn term_structure(self, term_structure: bool) -> Self {
        Self { term_structure, ..self }
    }

    /// Whether to find how far the bid-ask spreads can move each swap rate.
    pub fn bid_ask(self, bid_ask: bool) -> Self {
        Self { bid_ask, ..self }
    }
}

impl Default for OptionTails {
    fn default() -> Self {
        Self::new()
    }
}

/// One day's indicators. All but `vix` are log returns over the horizon, under the risk-neutral law.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OptionTailsFit {
    /// The day of the quotes.
    pub date: Date,
    /// The loss that is exceeded with probability `p`.
    pub var: f64,
    /// The mean loss beyond `var`.
    pub es: f64,
    /// The gain that is exceeded with probability `p`.
    pub up: f64,
    /// The mean gain beyond `up`.
    pub eup: f64,
    /// The yearly volatility by Cboe's rule on the same expiries, in percent.
    pub vix: f64,
    /// Down minus up: `var - up`.
    pub dmu: f64,
    /// Expected down minus up: `es - eup`.
    pub edmu: f64,
    /// `var` less that of a zero-mean normal law with volatility `vix`.
    pub vard: f64,
    /// `up` less the normal law's.
    pub upd: f64,
    /// `es` less the normal law's.
    pub esd: f64,
    /// `eup` less the normal law's.
    pub eupd: f64,
    /// The tail probability.
    pub p: f64,
    /// The horizon, in calendar days.
    pub days: usize,
    /// The price from which returns are measured: the stated spot, unless it is missing or stale.
    pub spot: f64,
    /// The horizon of the normal law, in years.
    pub normal_years: f64,
    /// The method.
    pub method: TailMethod,
    /// The expiry at the horizon, or the two around it.
    pub expiries: Vec<ExpiryTails>,
    /// The bid-ask bands, where they were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bid_ask: Option<BidAskBands>,
    /// Every usable expiry, where that was asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub term_structure: Vec<ExpiryTails>,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

/// The quantile and the tail mean of a zero-mean normal law, for each point of the VIX.
pub(crate) fn normal_tail(p: f64, years: f64) -> (f64, f64) {
    let (z, deviation) = (special::normal_upper_quantile(p), years.sqrt() / 100.0);
    (z * deviation, special::normal_density(z) / p * deviation)
}

pub(crate) fn check_normal_years(years: Option<f64>, days: usize) -> Result<f64> {
    check::count("the horizon in days", days, 1..=MOST_DAYS)?;
    check::within(
        "the normal law's horizon in years",
        years.unwrap_or(days as f64 / DAYS_IN_YEAR),
        0.001..=10.0,
    )
}

impl Estimator for OptionTails {
    type Data = OptionChain;
    type Fit = OptionTailsFit;

    fn fit(&self, chain: &OptionChain) -> Result<OptionTailsFit> {
        let (p, days) = (check_tail_probability(self.p)?, self.days);
        let normal_years = check_normal_years(self.normal_years, days)?;
        let live = clean::live_expiries(chain)?;
        let mut warnings = Vec::new();
        let spot = parity::spot(chain, &live, &mut warnings)?;
        let (before, after) =
            live.split_at(live.partition_point(|expiry| expiry.days_since(chain.date()) <= days as i32));
        let near = self.first_usable(chain, spot, before.iter().rev(), "at or before", &mut warnings)?;
        let mut expiries = vec![near];
        if near.days < days {
            expiries.push(self.first_usable(chain, spot, after.iter(), "after", &mut warnings)?);
        }
        let far = expiries[expiries.len() - 1];
        let weight = vix::far_weight(near.days as f64, far.days as f64, days as f64);
        let mix = |of: fn(&ExpiryTails) -> f64| of(&near) + weight * (of(&far) - of(&near));
        // Tails grow roughly as the root of time, which a straight line undercuts.
        let shortfall = 1.0 - mix(|expiry| (expiry.days as f64).sqrt()) / (days as f64).sqrt();
        if shortfall > 0.03 {
            let message = format!(
                "the expiries are {} and {} days away, so interpolation understates the tails by about {:.0}%",
                near.days,
                far.days,
                100.0 * shortfall
            );
            warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        let (var, es, up, eup) = (mix(|e| e.var), mix(|e| e.es), mix(|e| e.up), mix(|e| e.eup));
        let vix = vix::interpolate([near, far].map(|e| (e.days as f64, e.vix * e.vix)), days as f64).sqrt();
        let (quantile, tail_mean) = normal_tail(p, normal_years);
        let mut term_structure = Vec::new();
        for &date in live.iter().filter(|_| self.term_structure) {
            match self.one_expiry(chain, spot, date) {
                Ok((tails, _)) => term_structure.push(tails),
                Err(error) if warnings.contains(&left_out(&error)) => {}
                Err(error) => warnings.push(left_out(&error)),
            }
        }
        Ok(OptionTailsFit {
            date: chain.date(),
            var,
            es,
            up,
            eup,
            vix,
            dmu: var - up,
            edmu: es - eup,
            vard: var - vix * quantile,
            upd: up - vix * quantile,
            esd: es - vix * tail_mean,
            eupd: eup - vix * tail_mean,
            p,
            days,
            spot,
            normal_years,
            method: self.method,
            expiries,
            bid_ask: near.bid_ask.zip(far.bid_ask).map(|(near, far)| near.towards(far, weight)),
            term_structure,
            warnings,
        })
    }
}

fn left_out(error: &Error) -> Warning {
    Warning::new(WarningKind::LeftOut, format_args!("left out {error}"))
}

impl OptionTails {
    fn one_expiry(&self, chain: &OptionChain, spot: f64, date: Date) -> Result<(ExpiryTails, Vec<Warning>)> {
        Expiry::fit(chain, date, self.method)
            .and_then(|expiry| Ok((expiry.tails(spot, self.p, self.bid_ask)?, expiry.warnings(self.p))))
            .map_err(|error| error.within(format_args!("expiry {date}")))
    }

    fn first_usable<'a>(
        &self,
        chain: &OptionChain,
        spot: f64,
        dates: impl Iterator<Item = &'a Date>,
        side: &str,
        warnings: &mut Vec<Warning>,
    ) -> Result<ExpiryTails> {
        let mut failures = Vec::new();
        for &date in dates {
            match self.one_expiry(chain, spot, date) {
                Ok((tails, doubts)) => {
                    warnings.extend(failures.iter().map(left_out).chain(doubts));
                    return Ok(tails);
                }
                Err(error) => failures.push(error),
            }
        }
        let cause =
            failures.into_iter().next().unwrap_or_else(|| Error::unusable("none with a bid is listed"));
        Err(cause.within(format_args!("no usable expiry lies {side} the horizon of {} days", self.days)))
    }
}

evt_core::impl_warned!(OptionTailsFit);

impl fmt::Display for OptionTailsFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title =
            format!("Option-implied tails on {}, p = {}, {} method", self.date, Number(self.p), self.method);
        let mut summary = Summary::new(title)
            .row("", ["var", "es", "up", "eup", "vix"])
            .numbers(format_args!("{} days", self.days), [self.var, self.es, self.up, self.eup, self.vix])
            .numbers("less the normal", [self.vard, self.esd, self.upd, self.eupd])
            .numbers("less the upside", [self.dmu, self.edmu]);
        if let Some(BidAskBands { var, es, up, eup }) = self.bid_ask {
            let bands = [var, es, up, eup];
            summary = summary
                .numbers("least within spreads", bands.map(|band| band.lower))
                .numbers("most within spreads", bands.map(|band| band.upper));
        }
        let listed = if self.term_structure.is_empty() { &self.expiries } else { &self.term_structure };
        listed
            .iter()
            .fold(summary, |summary, e| summary.numbers(e.expiry, [e.var, e.es, e.up, e.eup, e.vix]))
            .number("spot", self.spot)
            .finish(&self.warnings, f)
    }
}
