//! Codes for missing values, and percent.

use super::{Facts, Interpreter, Remarks};
use crate::cell::words::{Field, fold};
use crate::request::Purpose;
use crate::schema::Unit;
use crate::series::file::File;
use crate::series::tally::to_fractions;
use evt_core::{Cause, Error, Result};

/// No common interest rate is this high as a fraction.
pub(super) const HIGHEST_RATE: f64 = 0.25;
/// What data libraries write for a missing value. Each counts as one where all real values lie above them all.
const SENTINELS: [f64; 3] = [-99.99, -999.0, -9999.0];
/// The first of them in a file whose percentages someone has divided by 100.
const DIVIDED_SENTINEL: f64 = -0.9999;

impl Interpreter<'_> {
    pub(super) fn clear_publishers_codes(&self, values: &mut [f64]) -> Result<()> {
        let publisher = self.file.schema.publisher;
        if self.has_publishers_returns() {
            if self.file.request.purpose == Purpose::Rates {
                let reason =
                    format!("{} contains returns over a day or a month, not yearly rates", self.series.name);
                return Err(Error::because(Cause::WrongFrequency, reason).about(&self.series.name));
            }
            clear(values, publisher.missing_codes);
        } else if publisher.signed_prices && self.is_called(Field::Price) {
            clear(values, &[0.0]);
            values.iter_mut().for_each(|value| *value = value.abs());
        }
        Ok(())
    }

    /// For a file that has lost the signs of its publisher.
    pub(super) fn clear_sentinels(&self, values: &mut [f64], facts: Facts) -> bool {
        if !matches!(self.file.request.purpose, Purpose::Returns(_)) {
            return false;
        }
        // The division may have left an error in the last bit.
        if (facts.low - DIVIDED_SENTINEL).abs() <= 2.0 * f64::EPSILON {
            clear(values, &[facts.low]);
            return true;
        }
        let are_codes = SENTINELS.contains(&facts.low)
            && values
                .iter()
                .all(|value| value.is_nan() || *value > SENTINELS[0] || SENTINELS.contains(value));
        if are_codes {
            clear(values, &SENTINELS);
        }
        are_codes
    }

    /// Whether the values were in percent. Their own signs count first, then the setting, then the guess.
    pub(super) fn apply_percent(
        &self,
        values: &mut [f64],
        facts: Facts,
        remarks: &mut Remarks,
    ) -> Result<bool> {
        let File { request, numbers, .. } = self.file;
        if self.series.tally.apply_percent_signs(&self.series.name, values, numbers, request.format)? {
            return Ok(true);
        }
        let is_percent = request.format.percent.unwrap_or_else(|| self.guess_percent(facts, remarks));
        if is_percent {
            to_fractions(values);
        }
        Ok(is_percent)
    }

    fn guess_percent(&self, facts: Facts, remarks: &mut Remarks) -> bool {
        let File { request, schema, .. } = self.file;
        if request.purpose != Purpose::Rates {
            return schema.has_percent_returns && self.has_publishers_returns();
        }
        let is_percent = schema.publisher.unit == Unit::PercentRates
            || speaks_of_percent(&self.series.name)
            || facts.high.max(-facts.low) > HIGHEST_RATE;
        if !is_percent {
            remarks.rates_as_fractions.push(self.series.name.clone());
        }
        is_percent
    }
}

fn clear(values: &mut [f64], codes: &[f64]) {
    values.iter_mut().filter(|value| codes.contains(value)).for_each(|value| *value = f64::NAN);
}

pub(super) fn speaks_of_percent(header: &str) -> bool {
    header.contains('%') || fold(header).contains("percent")
}
