//! The usable expiries around a horizon, and a measure's value between them.

use super::expiry::Expiry;
use crate::quotes::{clean, spot};
use crate::warnings::left_out;
use crate::{OptionChain, TailMethod};
use evt_core::{Cancel, Cause, Date, Error, Result, Warning, WarningKind};
use std::cell::OnceCell;

/// Interpolation is reported when it understates tails that grow as the root of time by this share.
const NOTABLE_SHORTFALL: f64 = 0.03;

/// The live expiries of a chain, each fitted when it is first needed.
pub(super) struct Expiries<'a> {
    pub(super) chain: &'a OptionChain,
    pub(super) spot: f64,
    /// Doubts about the spot.
    pub(super) warnings: Vec<Warning>,
    dates: Vec<Date>,
    method: TailMethod,
    fitted: Vec<OnceCell<Result<Expiry>>>,
}

/// A measure on one expiry.
#[derive(Clone, Copy)]
pub(super) struct End<'a, T> {
    pub(super) expiry: &'a Expiry,
    pub(super) value: T,
}

/// A measure on the nearest expiry that has it on each side of the horizon. The two may be one.
pub(super) struct Bracket<'a, T> {
    pub(super) near: End<'a, T>,
    pub(super) far: End<'a, T>,
    /// In days, kept between the two.
    horizon: f64,
    /// The nearer expiries that were passed over, and doubts about the interpolation.
    pub(super) warnings: Vec<Warning>,
}

impl<'a> Expiries<'a> {
    pub(super) fn of(chain: &'a OptionChain, method: TailMethod) -> Result<Self> {
        let (dates, mut warnings) = (clean::live_expiries(chain)?, Vec::new());
        let spot = spot::settle(chain, &dates, &mut warnings)?;
        let fitted = dates.iter().map(|_| OnceCell::new()).collect();
        Ok(Self { chain, spot, warnings, dates, method, fitted })
    }

    /// A measure of the expiry at this position. An error names the expiry.
    fn measure<T>(&self, index: usize, of: impl Fn(&Expiry) -> Result<T>) -> Result<End<'_, T>> {
        let date = self.dates[index];
        let fitted = self.fitted[index].get_or_init(|| Expiry::fit(self.chain, date, self.method, self.spot));
        let expiry = fitted.as_ref().map_err(Clone::clone);
        (expiry.and_then(|expiry| Ok(End { expiry, value: of(expiry)? })))
            .map_err(|error| error.within(format_args!("expiry {date}")))
    }

    /// A measure of every expiry that has it, and a warning for each other.
    pub(super) fn each<T>(&self, of: impl Fn(&Expiry) -> Result<T>, warnings: &mut Vec<Warning>) -> Vec<T> {
        let mut values = Vec::new();
        for index in 0..self.dates.len() {
            match self.measure(index, &of) {
                Ok(end) => values.push(end.value),
                Err(error) => warnings.push(left_out(&error)),
            }
        }
        values
    }

    pub(super) fn around<T: Copy>(
        &self,
        days: usize,
        measure: impl Fn(&Expiry) -> Result<T>,
    ) -> Result<Bracket<'_, T>> {
        Cancel::check()?;
        let (horizon, mut warnings) = (days as f64, Vec::new());
        let split = self.dates.partition_point(|&date| self.chain.days_to(date) <= horizon);
        let before = self.first_usable((0..split).rev(), &measure, &mut warnings);
        let after = match before {
            Ok(near) if near.expiry.time == horizon => Ok(near),
            _ => self.first_usable(split..self.dates.len(), &measure, &mut warnings),
        };
        let lack = |side| format!("no usable expiry lies {side} the horizon of {days} days");
        let (near, far) = match (before, after) {
            (Ok(near), Ok(far)) => (near, far),
            (Ok(only), Err(_)) | (Err(_), Ok(only)) if only.expiry.days == days => {
                let message = format!(
                    "expiry {} settles in {:.1} hours and has no usable neighbour, so the measures are for that time",
                    only.expiry.date,
                    24.0 * only.expiry.time
                );
                warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
                (only, only)
            }
            (Err(error), _) => return Err(error.within(lack("at or before"))),
            (_, Err(error)) => return Err(error.within(lack("after"))),
        };
        let horizon = horizon.clamp(near.expiry.time, far.expiry.time);
        Ok(Bracket { near, far, horizon, warnings })
    }

    fn first_usable<T>(
        &self,
        outward: impl Iterator<Item = usize>,
        measure: impl Fn(&Expiry) -> Result<T>,
        warnings: &mut Vec<Warning>,
    ) -> Result<End<'_, T>> {
        let mut failures = Vec::new();
        for index in outward {
            match self.measure(index, &measure) {
                Ok(end) => {
                    warnings.extend(failures.iter().map(left_out));
                    return Ok(end);
                }
                Err(error) => failures.push(error),
            }
        }
        let none = || Error::because(Cause::NoExpiry, "none with a bid is listed").on(self.chain.date());
        Err(failures.into_iter().next().unwrap_or_else(none))
    }
}

impl<'a, T: Copy> Bracket<'a, T> {
    /// The one or two ends.
    pub(super) fn ends(&self) -> Vec<End<'a, T>> {
        if self.near.expiry.date == self.far.expiry.date {
            vec![self.near]
        } else {
            vec![self.near, self.far]
        }
    }

    pub(super) fn far_weight(&self) -> f64 {
        far_weight(self.near.expiry.time, self.far.expiry.time, self.horizon)
    }

    /// Linear in time.
    pub(super) fn interpolate(&self, part: impl Fn(T) -> f64) -> f64 {
        let (near, far) = (part(self.near.value), part(self.far.value));
        near + self.far_weight() * (far - near)
    }

    /// The yearly volatility at the horizon. Total variance is linear in time.
    pub(super) fn volatility(&self, part: impl Fn(T) -> f64) -> f64 {
        let [near, far] = [self.near, self.far].map(|end| end.expiry.time * part(end.value).powi(2));
        ((near + self.far_weight() * (far - near)) / self.horizon).sqrt()
    }

    /// Tails grow roughly as the root of time, which a straight line undercuts.
    pub(super) fn doubt_interpolation(&self) -> Option<Warning> {
        let [near, far] = [self.near, self.far].map(|end| end.expiry.time.sqrt());
        let shortfall = 1.0 - (near + self.far_weight() * (far - near)) / self.horizon.sqrt();
        (shortfall > NOTABLE_SHORTFALL).then(|| {
            let message = format!(
                "the expiries are {} and {} days away, so interpolation understates the tails by about {:.0}%",
                self.near.expiry.days,
                self.far.expiry.days,
                100.0 * shortfall
            );
            Warning::new(WarningKind::DoubtfulInference, message)
        })
    }
}

/// The weight of the far time in a linear interpolation.
pub(crate) fn far_weight(near: f64, far: f64, horizon: f64) -> f64 {
    if far > near { (horizon - near) / (far - near) } else { 0.0 }
}
