//! Whether a series is one of prices or of returns, and whether it can be.

use super::units::speaks_of_percent;
use super::{Facts, Interpreter, Remarks};
use crate::InputKind;
use crate::cell::words::Field;
use crate::series::Quantity;
use crate::series::raw::RawSeries;
use crate::wording::counted;
use evt_core::display::Number;
use evt_core::internal::calendar::is_riskless;
use evt_core::{Cause, Error, Result};

/// A factor file's riskless return is below this; the stock RF is never so cheap.
const HIGHEST_RISKLESS_RETURN: f64 = 0.05;
/// The ratio of any two prices must be a normal number.
const PRICES: std::ops::RangeInclusive<f64> = 1e-150..=1e150;
/// Most prices are within this factor of the one before. Losses, claims and dividends are not.
const USUAL_PRICE_RATIO: f64 = 1.25;

impl Interpreter<'_> {
    pub(super) fn prices_or_returns(
        &self,
        values: &mut [f64],
        facts: Facts,
        stated: Option<InputKind>,
        remarks: &mut Remarks,
    ) -> Result<Quantity> {
        let quantity = match stated {
            Some(InputKind::Losses) => Quantity::Losses,
            Some(InputKind::Prices) => Quantity::Prices,
            _ if self.has_publishers_returns() => Quantity::SimpleReturns,
            Some(InputKind::Returns) => Quantity::Returns,
            None => self.guess_kind(values, facts)?,
        };
        if quantity == Quantity::Prices {
            self.check_prices(values, facts, stated.is_some(), remarks)?;
            remarks.small.extend((facts.is_small() && stated.is_none()).then(|| self.series.name.clone()));
            return Ok(quantity);
        }
        let is_unit_known =
            facts.was_percent || self.file.request.format.percent.is_some() || self.has_publishers_returns();
        if !is_unit_known && speaks_of_percent(self.header()) {
            let reason = "under a header that speaks of percent; give `percent = true` or `percent = false`";
            return Err(self.refusal(values, facts, |x| x.abs() > 0.0, reason).settled_by("percent"));
        }
        remarks.has_returns = true;
        Ok(quantity)
    }

    fn guess_kind(&self, values: &[f64], facts: Facts) -> Result<Quantity> {
        let is_riskless =
            facts.low > -1.0 && facts.high < HIGHEST_RISKLESS_RETURN && is_riskless(self.header());
        let is_called_return = self.is_called(Field::Return);
        if facts.was_percent && facts.low > 0.0 && !is_riskless && !is_called_return {
            let reason = "in percent and never negative, like a rate; say what it is with `input = returns` or `input = prices`";
            return Err(self.refusal(values, facts, |x| x > 0.0, reason));
        }
        if facts.was_percent || is_riskless || (facts.is_small() && (facts.low < 0.0 || is_called_return)) {
            return Ok(Quantity::Returns);
        }
        // A price is negative once in a while, if ever.
        let count = |test: fn(f64) -> bool| values.iter().filter(|&&x| test(x)).count();
        if facts.low < 0.0 && (is_called_return || count(|x| x < 0.0) * 10 > count(|x| !x.is_nan())) {
            let reason = "too large to be taken for a return, and negative values rule out prices; give `input = returns` or `input = losses`, with `percent = true` if they are in percent";
            return Err(self.refusal(values, facts, |x| x.abs() >= 1.0, reason));
        }
        Ok(Quantity::Prices)
    }

    fn check_prices(
        &self,
        values: &mut [f64],
        facts: Facts,
        is_stated: bool,
        remarks: &mut Remarks,
    ) -> Result<()> {
        if PRICES.contains(&facts.low) && PRICES.contains(&facts.high) {
            return Ok(());
        }
        // Without dates a zero may be a day without a claim, and dropping it would close the gap unseen.
        let mut zeros = 0;
        if let Some(dates) = self.dates.filter(|_| is_stated || move_like_prices(values)) {
            for (value, &date) in values.iter_mut().zip(dates) {
                let is_wanted = self.file.request.window.covers(date);
                zeros += usize::from(*value == 0.0 && is_wanted);
                if *value == 0.0 || (*value < 0.0 && !is_wanted) {
                    *value = f64::NAN;
                }
            }
        }
        if values.iter().any(|&value| value <= 0.0) {
            let reason = match is_stated {
                true => "but a price must be positive; empty the cell if it is missing, or change `input`",
                false => {
                    "which is no price; empty the cell if it is missing, or give `input = returns` or `input = losses`"
                }
            };
            return Err(self.refusal(values, facts, |x| x <= 0.0, reason));
        }
        let is_extreme = |x: f64| x > 0.0 && !PRICES.contains(&x);
        if values.iter().any(|&value| is_extreme(value)) {
            return Err(self.refusal(
                values,
                facts,
                is_extreme,
                "but a price must lie between 1e-150 and 1e150",
            ));
        }
        remarks
            .with_zeros
            .extend((zeros > 0).then(|| format!("{} ({})", self.series.name, counted(zeros, "date"))));
        Ok(())
    }

    /// An error about the first value that `is_culprit`.
    fn refusal(&self, values: &[f64], facts: Facts, is_culprit: fn(f64) -> bool, reason: &str) -> Error {
        let RawSeries { name, column, .. } = self.series;
        let Some(row) = values.iter().position(|&value| is_culprit(value)) else {
            return Error::because(Cause::WrongUnits, format_args!("{name} has no value but 0, {reason}"))
                .about(name);
        };
        let written = values[row] * if facts.was_percent { 100.0 } else { 1.0 };
        let error = Error::parse(
            (self.line)(row),
            Some(column + 1),
            format_args!("{name} is {}, {reason}", Number(written)),
        );
        let error = error.caused_by(Cause::WrongUnits).about(name).with_value(written).settled_by("input");
        match self.dates {
            Some(dates) => error.on(dates[row]),
            None => error,
        }
    }
}

/// Whether most positive values stand next to a similar one.
fn move_like_prices(values: &[f64]) -> bool {
    let present: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
    let is_calm = |pair: &&[f64]| pair[0].min(pair[1]) * USUAL_PRICE_RATIO > pair[0].max(pair[1]).max(0.0);
    let positive = present.iter().filter(|&&value| value > 0.0).count();
    positive > 1 && present.windows(2).filter(is_calm).count() * 2 >= positive - 1
}
