//! The day of an instant or of a period.

use crate::table::render::{Rendering, clock};
use evt_core::{Cause, Date, Error, Result};
use jiff::Timestamp;
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;

const SECONDS_A_DAY: i64 = 86_400;

fn narrowed(count: i64) -> i32 {
    count.clamp(i32::MIN.into(), i32::MAX.into()) as i32
}

pub(super) fn after_1970(days: i64) -> Result<Date> {
    Ok(Date::new(1970, 1, 1)?.add_days(narrowed(days)))
}

/// The zone of a column of instants. `None` is UTC, or local time stored as if it were UTC.
pub(super) struct Zone(Option<TimeZone>);

impl Zone {
    pub(super) const UNSTATED: Self = Self(None);

    /// From a name such as `Asia/Tokyo`, or an offset such as `+09:00`.
    pub(super) fn named(name: &str) -> Result<Self> {
        if name == "UTC" {
            return Ok(Self::UNSTATED);
        }
        let zone = DateTimeParser::new().parse_time_zone(name).map_err(|_| {
            let reason = format!("the time zone \"{name}\" is unknown; save the dates without a zone");
            Error::because(Cause::Unsupported, reason).about(name)
        })?;
        Ok(Self(Some(zone)))
    }

    /// Writes the local date and time of a Unix time.
    pub(super) fn write(&self, table: &mut Rendering, seconds: i64) -> Result<()> {
        let offset = match (&self.0, Timestamp::from_second(seconds)) {
            (Some(zone), Ok(instant)) => zone.to_offset(instant).seconds(),
            _ => 0,
        };
        let local = seconds.saturating_add(offset.into());
        let (date, time) =
            (after_1970(local.div_euclid(SECONDS_A_DAY))?, local.rem_euclid(SECONDS_A_DAY) as u32);
        // The Z lets a later stage notice midnights that a change to UTC has moved to the day before.
        if self.0.is_none() && time > 0 {
            return table.text(&format!("{date}T{}Z", clock(time)));
        }
        table.stamp(date, time)
    }
}

/// The frequency of pandas' periods, each of which is stored as its count from the one that contains 1970-01-01.
pub(super) enum Period {
    Days,
    BusinessDays,
    /// Weeks that end this many days after a Sunday.
    Weeks {
        end: i64,
    },
    /// Spans of `length` months, in a year that ends in the month `year_end`.
    Months {
        length: i64,
        year_end: i64,
    },
}

impl Period {
    /// From a name such as `D`, `W-FRI` or `Q-DEC`.
    pub(super) fn named(frequency: &str) -> Result<Self> {
        const DAYS: [&str; 7] = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];
        const MONTHS: [&str; 12] =
            ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];
        let (unit, anchor) = frequency.split_once('-').unwrap_or((frequency, ""));
        let end = DAYS.iter().position(|&day| day == anchor).unwrap_or(0) as i64;
        let year_end = MONTHS.iter().position(|&month| month == anchor).map_or(12, |index| index as i64 + 1);
        match unit {
            "D" => Ok(Self::Days),
            "B" => Ok(Self::BusinessDays),
            "W" => Ok(Self::Weeks { end }),
            "M" | "ME" => Ok(Self::Months { length: 1, year_end }),
            "Q" | "QE" => Ok(Self::Months { length: 3, year_end }),
            "A" | "Y" | "YE" => Ok(Self::Months { length: 12, year_end }),
            _ => {
                let reason =
                    format!("periods of frequency \"{frequency}\" are not read; save them as time stamps");
                Err(Error::because(Cause::Unsupported, reason))
            }
        }
    }

    pub(super) fn last_day(&self, ordinal: i64) -> Result<Date> {
        let ordinal = i64::from(narrowed(ordinal));
        // 1970-01-01 was a Thursday, three days after a Monday; week 1 ends on or after the next Sunday.
        match *self {
            Self::Days => after_1970(ordinal),
            Self::BusinessDays => {
                after_1970((ordinal + 3).div_euclid(5) * 7 + (ordinal + 3).rem_euclid(5) - 3)
            }
            Self::Weeks { end } => after_1970(7 * ordinal - 4 + end),
            Self::Months { length, year_end } => {
                let next_start = (ordinal + 1) * length + year_end - 12;
                Ok(after_1970(0)?.add_months(narrowed(next_start)).add_days(-1))
            }
        }
    }
}
