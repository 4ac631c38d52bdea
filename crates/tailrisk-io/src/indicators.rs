//! The table of option-implied indicators, read back for the premia study.

use crate::Levels;
use evt_core::{Error, Result, check};
use optionimplied::IndicatorHistory;

impl Levels {
    /// The history in a table such as `tailrisk options --csv` writes: the columns `var`, `es`, `up`, `eup`,
    /// `vix`, `p` and `days`, and perhaps `normal_years` and `spot`.
    ///
    /// # Errors
    /// A column is absent or has a gap, or `p` or a horizon changes from one date to another.
    pub fn indicator_history(&self) -> Result<IndicatorHistory> {
        let complete = |name: &str| {
            let column = self.column(name)?;
            match column.iter().position(|value| value.is_nan()) {
                Some(row) => Err(Error::unusable(format_args!("{name} is missing on {}", self.dates()[row]))),
                None => Ok(column),
            }
        };
        let setting = |name: &str| {
            let column = complete(name)?;
            check::enough("dates", column.len(), 1)?;
            match column.iter().position(|&value| value != column[0]) {
                Some(row) => Err(Error::unusable(format_args!(
                    "{name} changes from {} to {} on {}; every date needs the same",
                    column[0],
                    column[row],
                    self.dates()[row]
                ))),
                None => Ok(column[0]),
            }
        };
        let [var, es, up, eup, vix] =
            ["var", "es", "up", "eup", "vix"].map(|name| complete(name).map(|column| column.to_owned()));
        let (columns, days) = ([var?, es?, up?, eup?, vix?], setting("days")?);
        check::that("days", days, days.fract() == 0.0, "a whole number")?;
        let mut history =
            IndicatorHistory::from_columns(self.dates().to_vec(), setting("p")?, days as usize, columns)?;
        // The spots only serve a check, so a table with gaps in them is still of use.
        if let Some(spots) = self.column("spot").ok().filter(|spots| spots.iter().all(|&spot| spot > 0.0)) {
            history = history.with_spots(spots.to_owned())?;
        }
        if self.column("normal_years").is_ok() {
            history.with_normal_years(setting("normal_years")?)
        } else {
            Ok(history)
        }
    }
}
