//! Calendar dates and lengths of time.

use crate::{Cause, Error, Result};
use serde::{Serialize, Serializer};
use std::fmt;
use std::str::FromStr;

/// A day of the Gregorian calendar, in the years 1 to 9999. It prints as `2008-10-15`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date {
    year: u16,
    month: u8,
    day: u8,
}

const LAST_YEAR: i32 = 9999;

fn month_length(year: i32, month: u32) -> u32 {
    match month {
        2 => 28 + u32::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

impl Date {
    const FIRST: Self = Self { year: 1, month: 1, day: 1 };
    const LAST: Self = Self { year: LAST_YEAR as u16, month: 12, day: 31 };

    /// The date with this year, month and day.
    ///
    /// # Errors
    /// The calendar has no such day.
    pub fn new(year: i32, month: u32, day: u32) -> Result<Self> {
        if !(1..=LAST_YEAR).contains(&year) {
            return Err(Error::out_of_range("the year", year.into(), "from 1 to 9999"));
        }
        if !(1..=12).contains(&month) {
            return Err(Error::out_of_range("the month", month.into(), "from 1 to 12"));
        }
        let last = month_length(year, month);
        if !(1..=last).contains(&day) {
            return Err(Error::out_of_range("the day", day.into(), format_args!("from 1 to {last}")));
        }
        Ok(Self { year: year as u16, month: month as u8, day: day as u8 })
    }

    /// The year.
    pub fn year(self) -> i32 {
        self.year.into()
    }

    /// The month, from 1 to 12.
    pub fn month(self) -> u32 {
        self.month.into()
    }

    /// The day of the month, from 1.
    pub fn day(self) -> u32 {
        self.day.into()
    }

    /// The day of the week: 1 for Monday to 7 for Sunday.
    pub fn weekday(self) -> u32 {
        (self.ordinal() % 7) as u32 + 1
    }

    /// The first day of this date's month.
    #[must_use]
    pub fn first_of_month(self) -> Self {
        Self { day: 1, ..self }
    }

    /// The days from `earlier` to this date; negative if `earlier` is later.
    pub fn days_since(self, earlier: Self) -> i32 {
        self.ordinal() - earlier.ordinal()
    }

    /// The date `days` later, or earlier if negative. It stops at the ends of the calendar.
    #[must_use]
    pub fn add_days(self, days: i32) -> Self {
        let target = self.ordinal().saturating_add(days).clamp(0, Self::LAST.ordinal());
        // No year exceeds 366 days, so this guess is never late.
        let mut date = Self { year: (target / 366 + 1) as u16, ..Self::FIRST };
        while date.year() < LAST_YEAR && (Self { year: date.year + 1, ..date }).ordinal() <= target {
            date.year += 1;
        }
        let mut left = (target - date.ordinal()) as u32;
        while left >= month_length(date.year(), date.month()) {
            left -= month_length(date.year(), date.month());
            date.month += 1;
        }
        Self { day: left as u8 + 1, ..date }
    }

    /// The same day `months` later, or that month's last day. It stops at the ends of the calendar.
    #[must_use]
    pub fn add_months(self, months: i32) -> Self {
        let index = (self.year() * 12 + self.month() as i32 - 1).saturating_add(months);
        let (year, month) = (index.div_euclid(12), index.rem_euclid(12) as u32 + 1);
        Self::new(year, month, self.day().min(month_length(year, month))).unwrap_or(if year < 1 {
            Self::FIRST
        } else {
            Self::LAST
        })
    }

    /// Days since 0001-01-01, which was a Monday.
    pub(crate) fn ordinal(self) -> i32 {
        const DAYS_BEFORE_MONTH: [u32; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
        let past = self.year() - 1;
        let leap_day = if self.month > 2 { month_length(self.year(), 2) - 28 } else { 0 };
        let in_past_months = DAYS_BEFORE_MONTH[usize::from(self.month) - 1] + leap_day;
        past * 365 + past / 4 - past / 100 + past / 400 + (in_past_months + self.day()) as i32 - 1
    }
}

impl FromStr for Date {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parts = || {
            let (year, rest) = text.split_once('-').filter(|(year, _)| year.len() == 4)?;
            let (month, day) = rest.split_once('-')?;
            Some((year.parse().ok()?, month.parse().ok()?, day.parse().ok()?))
        };
        let (year, month, day) = parts().ok_or_else(|| {
            Error::because(Cause::Unreadable, format_args!("\"{text}\" is not a date of the form 2008-10-15"))
        })?;
        Self::new(year, month, day)
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}-{:02}", self.year, self.month, self.day)
    }
}

impl fmt::Debug for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Date {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// A length of calendar time. It parses from `4y`, `6m`, `2w` or `30d`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Span {
    /// Whole years.
    Years(u32),
    /// Whole months.
    Months(u32),
    /// Calendar days.
    Days(u32),
}

impl Span {
    /// The date that lies `times` of these spans after `start`.
    pub fn after(self, start: Date, times: u32) -> Date {
        let total = |count: u32| i32::try_from(count.saturating_mul(times)).unwrap_or(i32::MAX);
        match self {
            Self::Years(years) => start.add_months(total(years.saturating_mul(12))),
            Self::Months(months) => start.add_months(total(months)),
            Self::Days(days) => start.add_days(total(days)),
        }
    }
}

impl FromStr for Span {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let count = |unit: char| {
            text.strip_suffix([unit, unit.to_ascii_uppercase()])?.parse::<u32>().ok().filter(|&n| n > 0)
        };
        (count('y').map(Self::Years))
            .or_else(|| count('m').map(Self::Months))
            .or_else(|| count('w').map(|weeks| Self::Days(weeks.saturating_mul(7))))
            .or_else(|| count('d').map(Self::Days))
            .ok_or_else(|| {
                Error::because(
                    Cause::Unreadable,
                    format_args!("\"{text}\" is not a span such as 4y, 6m, 2w or 30d"),
                )
            })
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Years(years) => write!(f, "{years}y"),
            Self::Months(months) => write!(f, "{months}m"),
            Self::Days(days) => write!(f, "{days}d"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn date(text: &str) -> Date {
        text.parse().unwrap()
    }

    #[test]
    fn known_days() {
        assert_eq!(date("1987-10-19").weekday(), 1);
        assert_eq!(date("2001-09-09").days_since(date("1970-01-01")), 1_000_000_000 / 86_400);
        assert_eq!(date("2008-01-31").add_months(1), date("2008-02-29"));
        assert!("1900-02-29".parse::<Date>().is_err());
    }

    #[test]
    fn adding_days_inverts_counting_them() {
        for days in (0..3_652_059).step_by(97) {
            let day = Date::FIRST.add_days(days);
            assert_eq!(Date::new(day.year(), day.month(), day.day()).unwrap().days_since(Date::FIRST), days);
        }
    }

    #[test]
    fn arithmetic_stops_at_the_ends() {
        assert_eq!(Span::Years(u32::MAX).after(date("2000-01-01"), 7), Date::LAST);
        assert_eq!(date("2000-01-01").add_days(i32::MIN), Date::FIRST);
        assert_eq!(date("2000-01-01").add_months(i32::MIN), Date::FIRST);
    }
}
