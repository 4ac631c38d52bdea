//! The test periods.

use evt_core::{Cause, Date, Error, Result, check};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The length of a test period.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Frequency {
    /// Calendar years.
    #[default]
    Yearly,
    /// Calendar months.
    Monthly,
}

impl Frequency {
    fn start_of_period(self, date: Date) -> Date {
        match self {
            Self::Yearly => date.first_of_month().add_months(1 - date.month() as i32),
            Self::Monthly => date.first_of_month(),
        }
    }

    fn label(self, start: Date) -> String {
        match self {
            Self::Yearly => start.year().to_string(),
            Self::Monthly => format!("{}-{:02}", start.year(), start.month()),
        }
    }
}

pub(super) struct TestPeriod {
    pub(super) label: String,
    /// The first calendar day.
    pub(super) start: Date,
    pub(super) rows: Range<usize>,
}

/// The length of the paper's test.
const USUAL_YEARS: i32 = 10;

/// The first and last (year, month) of the whole years in the later half of the dates.
fn later_half(dates: &[Date]) -> [(i32, u32); 2] {
    let last = dates[dates.len() - 1].year();
    let first = (dates[dates.len() / 2].year() + 1).clamp(last + 1 - USUAL_YEARS, last);
    [(first, 1), (last, 12)]
}

/// The periods that contain any date, from the first (year, month) of `range` to its last.
pub(super) fn test_periods(
    dates: &[Date],
    range: Option<[(i32, u32); 2]>,
    frequency: Frequency,
) -> Result<Vec<TestPeriod>> {
    check::enough("dates", dates.len(), 2)?;
    let [from, to] =
        range.unwrap_or_else(|| later_half(dates)).map(|(year, month)| Date::new(year, month, 1));
    let (from, to) = (from?, to?);
    let mut row = dates.partition_point(|&date| date < from);
    let tested = &dates[row..dates.partition_point(|date| date.first_of_month() <= to).max(row)];
    if tested.is_empty() {
        let (end, first, last) = (to.add_months(1).add_days(-1), dates[0], dates[dates.len() - 1]);
        let reason = format!(
            "no return lies in the test range, {from} to {end}; the returns run from {first} to {last}"
        );
        return Err(Error::because(Cause::OutsideHistory, reason).on(from));
    }
    let mut periods = Vec::new();
    for days in tested.chunk_by(|&a, &b| frequency.start_of_period(a) == frequency.start_of_period(b)) {
        let start = frequency.start_of_period(days[0]).max(from);
        periods.push(TestPeriod { label: frequency.label(start), start, rows: row..row + days.len() });
        row += days.len();
    }
    Ok(periods)
}
