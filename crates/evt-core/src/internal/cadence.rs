//! How often a series is observed.

use crate::Date;

/// The most calendar days from one trading day to the next, over a long weekend.
pub const LONG_WEEKEND: i32 = 4;

/// The usual distance between a series' dates.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cadence {
    Daily,
    Weekly,
    Monthly,
    /// Any other step, in calendar days.
    Every(i32),
}

impl Cadence {
    /// Judged by the median step. Data without dates count as daily.
    pub fn of(dates: &[Date]) -> Self {
        let mut steps: Vec<_> =
            dates.array_windows().map(|[before, after]| after.days_since(*before)).collect();
        if steps.is_empty() {
            return Self::Daily;
        }
        let middle = (steps.len() - 1) / 2;
        match *steps.select_nth_unstable(middle).1 {
            ..=LONG_WEEKEND => Self::Daily,
            5..=9 => Self::Weekly,
            26..=35 => Self::Monthly,
            days => Self::Every(days),
        }
    }

    pub fn per_year(self) -> f64 {
        match self {
            Self::Daily => 252.0,
            Self::Weekly => 52.0,
            Self::Monthly => 12.0,
            Self::Every(days) => 365.25 / f64::from(days),
        }
    }
}

impl std::fmt::Display for Cadence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Daily => f.write_str("daily"),
            Self::Weekly => f.write_str("weekly"),
            Self::Monthly => f.write_str("monthly"),
            Self::Every(days) => write!(f, "{days} days apart"),
        }
    }
}
