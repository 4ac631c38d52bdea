//! How often a series is observed.

use crate::Date;

/// The most calendar days from one trading day to the next, over a long weekend.
pub const LONG_WEEKEND: i32 = 4;

/// The most calendar days from one trading day to the next over a holiday: Taiwan's lunar new year takes twelve or thirteen.
const LONGEST_HOLIDAY: i32 = 13;

/// The trading days in the year of an exchange with a five-day week, from many holidays to none.
const EXCHANGE_YEAR: std::ops::Range<f64> = 240.0..264.0;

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
        let mut steps: Vec<_> = dates.windows(2).map(|pair| pair[1].days_since(pair[0])).collect();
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

    /// The most calendar days between two observations of a market that was only closed in between.
    pub fn longest_step(self) -> i32 {
        match self {
            Self::Daily => LONGEST_HOLIDAY,
            // Half a step more than usual: enough for a date moved by a holiday, too little for a missing one.
            Self::Weekly => 11,
            Self::Monthly => 45,
            Self::Every(days) => days + days / 2,
        }
    }

    /// The number of observations in a year, by the dates' own calendar: the customary 252 for an exchange's
    /// five-day week, 365 for a market that never closes, and for other daily data the rate that they show.
    pub fn periods_per_year(dates: &[Date]) -> f64 {
        let cadence = Self::of(dates);
        let steps = dates.windows(2).map(|pair| pair[1].days_since(pair[0]));
        let steps: Vec<i32> = steps.filter(|&days| days <= LONGEST_HOLIDAY).collect();
        let days: i32 = steps.iter().sum();
        if cadence != Self::Daily || days < 7 {
            return cadence.per_year();
        }
        let rate = 365.25 * steps.len() as f64 / f64::from(days);
        let weekdays = (1..=7).filter(|&weekday| dates.iter().any(|date| date.weekday() == weekday)).count();
        // In less than a year, a few holidays more or less move the rate far.
        if EXCHANGE_YEAR.contains(&rate) || (weekdays == 5 && days < 365) {
            252.0
        } else if rate > 360.0 {
            365.0
        } else {
            rate
        }
    }

    /// The customary number of observations in a year. [`periods_per_year`](Self::periods_per_year) also
    /// knows other weeks than the five-day one.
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
