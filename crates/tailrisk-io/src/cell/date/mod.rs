//! Dates in their usual spellings. A time and a zone may follow; the day is taken as written.

mod names;
mod spelling;
mod time;

pub(crate) use names::month_named;
pub(crate) use spelling::Spelling;
pub(crate) use time::time_of_day;

use super::words::fold;
use evt_core::Date;

/// Two-digit years below this are in the 2000s.
const CENTURY_PIVOT: u32 = 40;
/// The years in which a run of digits is believed to be a date.
pub(crate) const PLAUSIBLE_YEARS: std::ops::RangeInclusive<u32> = 1700..=2199;

/// As [`Date::weekday`] counts them.
pub(crate) const MONDAY: u32 = 1;
pub(crate) const THURSDAY: u32 = 4;
pub(crate) const FRIDAY: u32 = 5;
pub(crate) const SATURDAY: u32 = 6;
pub(crate) const SUNDAY: u32 = 7;

/// A spreadsheet's day numbers from 1927 to 2099.
pub(crate) const DAY_NUMBERS: std::ops::Range<f64> = 10_000.0..73_000.0;
pub(crate) const SECONDS_A_DAY: f64 = 86_400.0;
/// The units of Unix time.
pub(crate) const TICKS_A_SECOND: [f64; 4] = [1.0, 1e3, 1e6, 1e9];
/// Unix time from 1989 to 2096, in which the size of a count shows its unit.
const EVIDENT_SECONDS: std::ops::Range<f64> = 6e8..4e9;

/// `2008-10-15` and nothing more.
#[inline]
pub(crate) fn iso(cell: &[u8]) -> Option<Date> {
    let [year @ .., b'-', m1, m2, b'-', d1, d2] = *<&[u8; 10]>::try_from(cell).ok()? else { return None };
    day(whole(&year)?, whole(&[m1, m2])?, whole(&[d1, d2])?)
}

/// `20081015`, or `200810` for the end of that month.
pub(crate) fn compact(cell: &[u8]) -> Option<Date> {
    let year = whole(cell.get(..4)?).filter(|year| PLAUSIBLE_YEARS.contains(year))?;
    match cell.len() {
        6 => month_end(year, whole(&cell[4..])?),
        8 => day(year, whole(&cell[4..6])?, whole(&cell[6..])?),
        _ => None,
    }
}

/// `Oct-08`, a spreadsheet's way to write a month, as that month's end. It could also be the 8th of October.
pub(crate) fn short_month(cell: &[u8]) -> Option<Date> {
    let [name @ .., b'-' | b' ' | b'/', tens, units] = cell else { return None };
    name.first().filter(|first| !first.is_ascii_digit())?;
    let month = month_named(&fold(super::text(name).trim_end_matches('.')))?;
    month_end(full_year(whole(&[*tens, *units])?), month)
}

/// Digits that spell a date: a year, a compact date, or a compact date with a time, as in `200810151600`.
pub(crate) fn digits(cell: &[u8]) -> Option<Date> {
    let (digits, rest) = cell.split_at(cell.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let is_whole = match rest {
        [] => true,
        [b'.' | b',', decimals @ ..] => decimals.iter().all(|&digit| digit == b'0'),
        _ => false,
    };
    match digits.len() {
        4 if rest.is_empty() => day(whole(digits).filter(|year| PLAUSIBLE_YEARS.contains(year))?, 12, 31),
        6 | 8 if is_whole => compact(digits),
        12 | 14 if is_whole => compact(&digits[..8]),
        _ => None,
    }
}

/// The ticks in a second, if a count is plainly a Unix time.
pub(crate) fn evident_ticks(count: f64) -> Option<f64> {
    TICKS_A_SECOND.into_iter().find(|unit| EVIDENT_SECONDS.contains(&(count / unit)))
}

/// The day that is this many days after `zero`, if its year is plausible.
pub(crate) fn plausibly_after(zero: Date, days: f64) -> Option<Date> {
    let date = zero.add_days(days.floor() as i32);
    PLAUSIBLE_YEARS.contains(&u32::try_from(date.year()).ok()?).then_some(date)
}

/// A number that is a date on its own showing: [`digits`], a spreadsheet's day number, or a recent Unix time.
pub(crate) fn numeric(cell: &[u8]) -> Option<Date> {
    digits(cell).or_else(|| {
        let count = super::number::plain(cell, b'.').or_else(|| super::number::plain(cell, b','))?;
        if DAY_NUMBERS.contains(&count) {
            return plausibly_after(day(1899, 12, 30)?, count);
        }
        plausibly_after(day(1970, 1, 1)?, count / evident_ticks(count)? / SECONDS_A_DAY)
    })
}

/// Whether a cell that was read as `date` gave only its month or year.
pub(crate) fn lacks_day(cell: &[u8], date: Date) -> bool {
    let gives_day = |digits: &[u8]| match digits.len() {
        1 | 2 => whole(digits) == Some(date.day()),
        6 => whole(&digits[..4]) != u32::try_from(date.year()).ok(),
        length => length > 4,
    };
    let ends_month = date.day() >= 28 && date.add_days(1).day() == 1;
    ends_month && !cell.split(|byte| !byte.is_ascii_digit()).any(gives_day)
}

pub(crate) fn full_year(year: u32) -> u32 {
    match year {
        0..CENTURY_PIVOT => 2000 + year,
        CENTURY_PIVOT..100 => 1900 + year,
        _ => year,
    }
}

pub(crate) fn day(year: u32, month: u32, day: u32) -> Option<Date> {
    // Wrong guesses are common, and an error's message is dear.
    if month > 12 || day > 31 {
        return None;
    }
    Date::new(i32::try_from(year).ok()?, month, day).ok()
}

pub(crate) fn month_end(year: u32, month: u32) -> Option<Date> {
    Some(day(year, month, 1)?.add_months(1).add_days(-1))
}

/// Digits and nothing else.
#[inline]
pub(crate) fn whole(digits: &[u8]) -> Option<u32> {
    digits.first()?;
    digits
        .iter()
        .try_fold(0_u32, |sum, byte| sum.checked_mul(10)?.checked_add(char::from(*byte).to_digit(10)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::DateOrder;

    #[test]
    fn spellings_of_one_day() {
        let spellings = "2008-10-15|2008/10/15|2008.10.15.|2008-10-15T23:30:00-05:00|2008-10-15 00:00:00+09:00|\
            2008-10-15Z|15OCT2008|15OCT2008:00:00:00|15-Oct-08|Oct 15, 2008|October 15th, 2008|Wed Oct 15 2008|\
            Wednesday, 15 October 2008|Wed Oct 15 16:00:00 EDT 2008|15. Okt. 2008|15 de octubre de 2008|\
            15 paź 2008|15 октября 2008 г.|2008年10月15日|2008년 10월 15일|20081015 16:00|20081015T160000Z|\
            15.10.2008 17.30.00|15/10/08 4:00 PM|Oct 15 2008 @ 14:03 ET";
        for cell in spellings.split('|') {
            let date = Spelling::of(cell.as_bytes()).and_then(|spelling| spelling.under(DateOrder::DayFirst));
            assert_eq!(date, day(2008, 10, 15), "{cell}");
        }
        for cell in [
            "20081015",
            "20081015.0",
            "200810151600",
            "39736",
            "39736,5",
            "1224028800",
            "1224028800000",
            "20081015160000",
        ] {
            assert_eq!(numeric(cell.as_bytes()), day(2008, 10, 15), "{cell}");
        }
    }

    #[test]
    fn spellings_of_one_time() {
        for cell in [
            "16:05",
            "20081015 160500",
            "4:05 PM",
            "2008-10-15T16:05-05:00",
            "2008-10-15 16:05:00.0Z",
            "15OCT2008:16:05:00",
        ] {
            assert_eq!(time_of_day(cell.as_bytes()), Some(16.0 * 3600.0 + 300.0), "{cell}");
        }
        assert_eq!(time_of_day(b"12:00:01 AM"), Some(1.0));
        assert_eq!(time_of_day(b"2008-10-15"), None);
    }

    #[test]
    fn a_month_stands_for_its_last_day() {
        for cell in ["2008-02", "Feb 2008", "2008M02", "02/2008"] {
            assert_eq!(Spelling::of(cell.as_bytes()), day(2008, 2, 29).map(Spelling::Known), "{cell}");
        }
    }

    #[test]
    fn other_text_is_no_date() {
        for cell in [
            "2008-02-30",
            "2008-10-15 12.5",
            "2008-10-15,12",
            "1,10.25",
            "2008,10,15",
            "12 10 15",
            "1 10.25",
            "2008-10-15 09:30,12",
            "Oct-08",
            "MAR",
            "11 Jan 1075.00 (SPX)",
            "1.2.3",
        ] {
            assert_eq!(Spelling::of(cell.as_bytes()), None, "{cell}");
        }
    }
}
