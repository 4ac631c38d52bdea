//! Reads the cells of one series, and keeps count of what is odd about them.

use crate::Format;
use crate::schema::Numbers;
use crate::table::{Row, Table};
use evt_core::{Cause, Error, Result, Warning, WarningKind};

/// What was seen while the cells of one series were read.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    /// Whether a capital letter marks a missing value.
    letter_codes: bool,
    /// The cells other than zero that have a percent sign.
    percent_signs: usize,
    /// The first wanted cell that is no number.
    pub fault: Option<Error>,
}

impl Tally {
    pub(super) fn new(letter_codes: bool) -> Self {
        Self { letter_codes, ..Self::default() }
    }

    /// The number in a cell, as a fraction if a workbook shows it in percent; NaN if there is none.
    #[inline(always)]
    pub(crate) fn read(&mut self, numbers: &Numbers, row: &Row<'_>, column: usize, is_wanted: bool) -> f64 {
        let Some(number) = numbers.read(row, column) else {
            return if is_wanted { self.refuse(numbers, row, column) } else { f64::NAN };
        };
        if number.percent && number.value != 0.0 {
            self.percent_signs += 1;
            if numbers.percent_is_display {
                return number.value / 100.0;
            }
        }
        number.value
    }

    #[cold]
    fn refuse(&mut self, numbers: &Numbers, row: &Row<'_>, column: usize) -> f64 {
        let is_code = self.letter_codes && matches!(row.cell(column), [b'A'..=b'Z'] | [b'.', b'A'..=b'Z']);
        if !is_code {
            self.fault.get_or_insert_with(|| numbers.fault(row, column));
        }
        f64::NAN
    }

    /// Turns values that had percent signs into fractions, and tells whether they had. In text all must have one,
    /// unless they are stated to be in percent. In a workbook a cell without one is a fraction too.
    pub(crate) fn apply_percent_signs(
        &self,
        name: &str,
        values: &mut [f64],
        numbers: &Numbers,
        format: &Format,
    ) -> Result<bool> {
        if self.percent_signs == 0 {
            return Ok(false);
        }
        let is_mixed = values.iter().filter(|value| value.abs() > 0.0).count() > self.percent_signs;
        let remedy = match (numbers.percent_is_display, format.percent == Some(true)) {
            (false, false) if is_mixed => "if all are in percent, give `percent = true`",
            (true, true) if is_mixed => "give all its cells one format",
            (true, _) => return Ok(true),
            (false, _) => {
                to_fractions(values);
                return Ok(true);
            }
        };
        let reason = format!("only some values of {name} have a percent sign; {remedy}");
        Err(Error::because(Cause::Ambiguous, reason).about(name).settled_by("percent"))
    }

    /// As [`apply_percent_signs`](Self::apply_percent_signs), but the setting `percent` counts too.
    pub(crate) fn apply_percent(
        &self,
        name: &str,
        values: &mut [f64],
        numbers: &Numbers,
        format: &Format,
    ) -> Result<()> {
        if !self.apply_percent_signs(name, values, numbers, format)? && format.percent == Some(true) {
            to_fractions(values);
        }
        Ok(())
    }
}

pub(super) fn to_fractions(values: &mut [f64]) {
    values.iter_mut().for_each(|value| *value /= 100.0);
}

/// A warning for a column that is ignored as text, if it looks like numbers in an unknown unit.
pub(crate) fn doubt_text(table: &Table, column: usize, fault: &Error) -> Option<Warning> {
    let is_amount =
        |cell: &[u8]| matches!(cell, [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..]) && !cell.contains(&b':');
    let message = format!("column {} is left out: {fault}", table.label(column));
    table.sample_of(column).any(is_amount).then(|| Warning::new(WarningKind::LeftOut, message))
}
