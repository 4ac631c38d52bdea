//! One factor on its own dates, and its value over the days of a return.

use super::Span;
use evt_core::internal::calendar::{Cadence, is_riskless};
use evt_core::{Cause, Date, Error, Panel, Result, Warning, WarningKind};
use serde::{Deserialize, Serialize};

/// How a monthly factor is filled in for daily or weekly returns, as in the paper's Table D.8.
///
/// A month's value is known at its end, whichever of its days the source dates it by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MonthlyFactors {
    /// The nearest past value: that of the month before.
    #[default]
    Lag,
    /// The nearest future value: that of the same month.
    Lead,
}

/// The calendar of the returns that a factor must match.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub(super) cadence: Cadence,
    pub(super) per_year: f64,
    pub(super) monthly: MonthlyFactors,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Value(f64),
    /// A holiday of the factor's own market.
    Closed,
    Missing,
}

pub(super) struct Factor {
    pub(super) name: String,
    pub(super) cadence: Cadence,
    riskless: bool,
    dates: Vec<Date>,
    values: Vec<f64>,
}

impl Factor {
    pub(super) fn each_of(panel: &Panel) -> Result<Vec<Self>> {
        let factor = |name: &String| {
            let dates = panel.dates_of(name)?;
            let values = panel.returns(name)?.to_vec();
            Ok(Self {
                name: name.clone(),
                cadence: Cadence::of(&dates),
                riskless: is_riskless(name),
                dates,
                values,
            })
        };
        panel.names().iter().map(factor).collect()
    }

    pub(super) fn is_named(&self, name: &str) -> bool {
        self.name.to_lowercase() == name.to_lowercase()
    }

    fn is_filled_in(&self, timing: Timing) -> bool {
        self.cadence == Cadence::Monthly && matches!(timing.cadence, Cadence::Daily | Cadence::Weekly)
    }

    /// An error if the factor cannot be matched to the returns, and a warning if it must be filled in.
    pub(super) fn check_frequency(&self, timing: Timing) -> Result<Option<Warning>> {
        if self.is_filled_in(timing) {
            let filled = match timing.monthly {
                _ if self.riskless => "its month's rate in equal parts",
                MonthlyFactors::Lag => {
                    "the month before's value; `monthly_factors = lead` takes its own month's"
                }
                MonthlyFactors::Lead => "its own month's value, which is not yet known then",
            };
            let message = format!("the factor {} is monthly, so each return gets {filled}", self.name);
            return Ok(Some(Warning::new(WarningKind::DataQuality, message)));
        }
        if std::mem::discriminant(&self.cadence) != std::mem::discriminant(&timing.cadence) {
            let reason = format!(
                "{} is {}, but the returns are {}; a factor must be like them, or monthly",
                self.name, self.cadence, timing.cadence
            );
            return Err(Error::because(Cause::WrongFrequency, reason).about(&self.name));
        }
        Ok(None)
    }

    pub(super) fn over(&self, span: Span, timing: Timing) -> Reading {
        let found = match self.cadence {
            Cadence::Daily => return self.over_days(span),
            Cadence::Monthly if self.is_filled_in(timing) => self.filled_in(span.to, timing),
            Cadence::Monthly => self.of_month(span.to),
            _ => self.dates.binary_search(&span.to).ok().map(|row| self.values[row]),
        };
        found.map_or(Reading::Missing, Reading::Value)
    }

    /// The sum, as a return across a holiday includes the moves of the factor's days in between.
    fn over_days(&self, span: Span) -> Reading {
        let first = self.dates.partition_point(|&date| date <= span.after);
        let end = self.dates.partition_point(|&date| date <= span.to);
        if first < end {
            return Reading::Value(self.values[first..end].iter().sum());
        }
        match (self.dates[..first].last(), self.dates.get(end)) {
            (Some(&last), Some(next)) if next.days_since(last) <= self.cadence.longest_step() => {
                Reading::Closed
            }
            _ => Reading::Missing,
        }
    }

    /// Sources date a month by its first day, its last, or its last trading day.
    fn of_month(&self, date: Date) -> Option<f64> {
        let row = self.dates.binary_search_by_key(&date.first_of_month(), |date| date.first_of_month());
        row.ok().map(|row| self.values[row])
    }

    fn filled_in(&self, date: Date, timing: Timing) -> Option<f64> {
        // No loading rescales the risk-free return, so it must be spread over its own month.
        if self.riskless {
            return self.of_month(date).map(|rate| rate * 12.0 / timing.per_year);
        }
        match timing.monthly {
            MonthlyFactors::Lag => self.of_month(date.first_of_month().add_days(-1)),
            MonthlyFactors::Lead => self.of_month(date),
        }
    }
}
