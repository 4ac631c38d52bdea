//! The table of option-implied indicators, read back for the premia study.

use crate::Levels;
use evt_core::{Cause, Error, Result, check};
use optionimplied::IndicatorHistory;

impl Levels {
    /// The history in a table such as `tailrisk options --csv` writes: the columns `var`, `es`, `up`, `eup`,
    /// `vix`, `p` and `days`, and perhaps `normal_years` and `spot`. A measure may be blank on some days, and
    /// its column absent if no day has it.
    ///
    /// # Errors
    /// No measure has a column, or `p` or a horizon is missing or changes from one date to another.
    pub fn indicator_history(&self) -> Result<IndicatorHistory> {
        let measures = IndicatorHistory::COLUMNS.map(|name| self.column(name));
        if let [Err(unknown), Err(_), Err(_), Err(_), Err(_)] = measures {
            return Err(unknown);
        }
        let columns = measures.map(|column| match column {
            Ok(values) => values.iter().map(|&value| Some(value).filter(|value| !value.is_nan())).collect(),
            Err(_) => vec![None; self.dates().len()],
        });
        let days = self.setting("days")?;
        check::that("days", days, days.fract() == 0.0, "a whole number")?;
        let mut history = IndicatorHistory::from_partial_columns(
            self.dates().to_vec(),
            self.setting("p")?,
            days as usize,
            columns,
        )?;
        // The spots only serve a check, so a table with gaps in them is still of use.
        if let Some(spots) = self.column("spot").ok().filter(|spots| spots.iter().all(|&spot| spot > 0.0)) {
            history = history.with_spots(spots.to_owned())?;
        }
        if self.column("normal_years").is_ok() {
            history = history.with_normal_years(self.setting("normal_years")?)?;
        }
        Ok(history)
    }

    /// The one value of a column.
    fn setting(&self, name: &str) -> Result<f64> {
        let column = self.column(name)?;
        check::enough("dates", column.len(), 1)?;
        let Some(row) = column.iter().position(|&value| value != column[0]) else { return Ok(column[0]) };
        let (date, value) = (self.dates()[row], column[row]);
        let error = if value.is_nan() {
            Error::because(Cause::MissingValue, format_args!("{name} is missing on {date}"))
        } else {
            let reason =
                format!("{name} changes from {} to {value} on {date}; every date needs the same", column[0]);
            Error::because(Cause::Inconsistent, reason).with_value(value)
        };
        Err(error.about(name).on(date))
    }
}
