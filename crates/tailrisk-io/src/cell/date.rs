//! Dates in their usual spellings. A time and a zone may follow; the day is taken as written.

use super::words::fold;
use crate::DateOrder;
use evt_core::Date;

/// Two-digit years below this are in the 2000s.
const CENTURY_PIVOT: u32 = 40;
/// The years in which a run of digits is believed to be a date.
pub(crate) const PLAUSIBLE_YEARS: std::ops::RangeInclusive<u32> = 1700..=2199;

/// A spreadsheet's day numbers from 1927 to 2099.
pub(crate) const DAY_NUMBERS: std::ops::Range<f64> = 10_000.0..73_000.0;
pub(crate) const SECONDS_A_DAY: f64 = 86_400.0;
/// The units of Unix time.
pub(crate) const TICKS_A_SECOND: [f64; 4] = [1.0, 1e3, 1e6, 1e9];
/// Unix time from 1989 to 2096, in which the size of a count shows its unit.
const EVIDENT_SECONDS: std::ops::Range<f64> = 6e8..4e9;

/// Each month in English, German, French, Spanish, Italian, Portuguese, Dutch, the Nordic languages,
/// Polish, Turkish and Russian, without accents. Three or more first letters will do.
const MONTHS: [&str; 12] = [
    "january januar janner janvier enero gennaio janeiro januari styczen stycznia ocak январь января",
    "february februar fevrier febrero febbraio fevereiro februari luty lutego subat февраль февраля",
    "march marz maerz mrz mars marzo marco maart mrt marts marzec marca mart марта",
    "april avril abril aprile kwiecien kwietnia nisan апрель апреля",
    "may mai mayo maggio maio mei maja mayis май мая",
    "june juni juin junio giugno junho czerwiec czerwca haziran июнь июня",
    "july juli juillet julio luglio julho lipiec lipca temmuz июль июля",
    "august aout agosto augustus augusti sierpien sierpnia agustos августа",
    "september septembre septiembre settembre setembro wrzesien wrzesnia eylul сентябрь сентября",
    "october oktober octobre octubre ottobre outubro pazdziernika ekim октябрь октября",
    "november novembre noviembre novembro listopada kasim ноябрь ноября",
    "december dezember decembre diciembre dicembre dezembro desember grudzien grudnia aralik декабрь декабря",
];

/// Words that may stand before a date; two or more first letters will do.
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch \
    donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes \
    miercoles jueves viernes sabado domingo";

/// Words that may stand between the parts of a date.
const FILLERS: [&str; 13] = ["st", "nd", "rd", "th", "er", "of", "de", "del", "m", "年", "月", "년", "월"];

/// A date as far as one cell can tell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spelling {
    Known(Date),
    /// Three numbers whose order the file must settle. The year has four digits if it is above 99.
    Unordered([u32; 3]),
    /// A named month between two short numbers, either of which may be the year.
    AroundMonth([u32; 3]),
}

#[derive(Clone, Copy)]
enum Part {
    /// A value and the count of its digits.
    Number(u32, usize),
    Month(u32),
}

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

/// The seconds since midnight of a time such as `9:30`, `16:00:00.5` or `4:00 PM`, alone or after a date.
pub(crate) fn time_of_day(cell: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(cell).ok()?;
    if let Some((_, clock)) = text.trim_end_matches('Z').rsplit_once([' ', 'T'])
        && let Some(clock) = whole(clock.as_bytes()).filter(|_| clock.len() == "hhmmss".len())
    {
        return Some(f64::from(clock / 10_000 * 3600 + clock / 100 % 100 * 60 + clock % 100));
    }
    let mut parts = text.split(':');
    // SAS puts a colon between the year and the hour.
    let hour = parts.find_map(|part| {
        let digits = &part[part.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
        whole(digits.as_bytes()).filter(|_| digits.len() <= 2)
    })?;
    let minute_part = parts.next()?;
    let minute = whole(minute_part.as_bytes().get(..2)?)?;
    // After `09:30-05` the next part belongs to the zone.
    let seconds = parts.next().filter(|_| minute_part.len() == 2).and_then(|part| {
        part[..part.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(part.len())].parse().ok()
    });
    let hour = match text.as_bytes().last_chunk() {
        Some(b"AM" | b"am") => hour % 12,
        Some(b"PM" | b"pm") => hour % 12 + 12,
        _ => hour,
    };
    Some(f64::from(3600 * hour + 60 * minute) + seconds.unwrap_or(0.0))
}

impl Spelling {
    /// The date that fills a cell, with at most a time after it.
    pub(crate) fn of(cell: &[u8]) -> Option<Self> {
        if let Some(date) = cell.get(..10).and_then(iso)
            && matches!(cell[10..], [] | [b' ' | b'T', _, _, b':', ..])
            && !has_separator(cell)
        {
            return Some(Self::Known(date));
        }
        let text = super::text(cell);
        let (spelling, rest) = Self::leading(text.trim_start_matches('\''))?;
        is_time(rest).then_some(spelling)
    }

    /// Digits with the year at either end, as in `081015`, or in full at the end, as in `15102008`.
    pub(crate) fn packed(cell: &[u8]) -> Option<Self> {
        let number = whole(cell)?;
        match cell.len() {
            6 => Some(Self::Unordered([number / 10_000, number / 100 % 100, number % 100])),
            7 | 8 if PLAUSIBLE_YEARS.contains(&(number % 10_000)) => {
                Some(Self::Unordered([number / 1_000_000, number / 10_000 % 100, number % 10_000]))
            }
            _ => None,
        }
    }

    /// The first date with a day in it, anywhere in a title or a file's name.
    pub(crate) fn within(text: &str) -> Option<Self> {
        let mut previous = ' ';
        text.char_indices().take(400).find_map(|(at, c)| {
            let starts = c.is_alphanumeric()
                && (!previous.is_alphanumeric() || (c.is_ascii_digit() && !previous.is_ascii_digit()));
            previous = c;
            let (spelling, rest) = starts.then(|| Self::leading(&text[at..]))??;
            let used = &text[at..text.len() - rest.len()];
            (used.bytes().filter(u8::is_ascii_digit).count() > 6 || used.split([' ', '-', '/']).count() > 2)
                .then_some(spelling)
        })
    }

    /// The date, if the parts are in this order.
    pub(crate) fn under(self, order: DateOrder) -> Option<Date> {
        match (self, order) {
            (Self::Known(date), _) => Some(date),
            (Self::Unordered([d, m, y]), DateOrder::DayFirst)
            | (Self::Unordered([m, d, y]), DateOrder::MonthFirst)
            | (Self::Unordered([y, m, d]) | Self::AroundMonth([y, m, d]), DateOrder::YearFirst)
            | (Self::AroundMonth([d, m, y]), _) => day(full_year(y), m, d),
        }
    }

    /// The date at the start of `text`, and what follows it.
    fn leading(text: &str) -> Option<(Self, &str)> {
        use Part::{Month, Number};
        let (mut parts, mut count, mut rest) = ([Month(0); 3], 0, text);
        while count < 3 && !rest.is_empty() {
            let next = rest.trim_start_matches([' ', '-', '/', '.', ',', '_', '\'', '\u{a0}']);
            let numeric = next.starts_with(|c: char| c.is_ascii_digit());
            let ends = |c: char| if numeric { !c.is_ascii_digit() } else { !c.is_alphabetic() };
            let (token, after) = next.split_at(next.find(ends).unwrap_or(next.len()));
            if token.is_empty() || token.len() > 20 {
                return None;
            }
            rest = after;
            if count == 2 && matches!(parts[0], Month(_)) && after.starts_with(':') {
                // The C library puts the time before the year: "Wed Oct 15 16:00:00 EDT 2008".
                rest = after.rsplit_once(' ')?.1;
                continue;
            }
            parts[count] = if numeric {
                if count == 0 && token.len() == 8 {
                    return Some((Self::Known(compact(token.as_bytes())?), rest));
                }
                Number(whole(token.as_bytes())?, token.len())
            } else if let Some((month, _)) =
                (1..).zip(MONTHS).find(|(_, names)| names[..3].eq_ignore_ascii_case(token))
            {
                Month(month)
            } else {
                let word = fold(token);
                let weekday = || word.len() > 1 && begins_one_of(WEEKDAYS, &word);
                match month_named(&word) {
                    Some(month) => Month(month),
                    None if if count == 0 { weekday() } else { FILLERS.contains(&&*word) } => continue,
                    None => return None,
                }
            };
            count += 1;
        }
        // Numbers alone are a date only if one mark parts them: "1,10.25" is two cells, or none.
        let used = text[..text.len() - rest.len()].trim_start_matches(|c: char| !c.is_ascii_digit());
        let parted = || ['-', '/', '.', '_'].into_iter().any(|mark| used.matches(mark).count() == 2);
        if matches!(parts[..count], [Number(..), Number(..), Number(..)])
            && used.is_ascii()
            && (!parted() || used.contains(','))
        {
            return None;
        }
        let date = match parts[..count] {
            [Number(y, 4), Number(m, 1 | 2) | Month(m), Number(d, 1 | 2)]
            | [Number(d, 1 | 2), Month(m), Number(y, 4)]
            | [Month(m), Number(d, 1 | 2), Number(y, 4)] => day(y, m, d),
            [Number(a, 2), Month(m), Number(b, 2)] => return Some((Self::AroundMonth([a, m, b]), rest)),
            [Number(d, 1), Month(m), Number(y, 2)] | [Month(m), Number(d, 1 | 2), Number(y, 2)] => {
                day(full_year(y), m, d)
            }
            [Number(a, 1 | 2), Number(b, 1 | 2), Number(c, 2 | 4)] => {
                return Some((Self::Unordered([a, b, c]), rest));
            }
            [Number(y, 4), Number(m, 1 | 2) | Month(m)] | [Number(m, 1 | 2) | Month(m), Number(y, 4)] => {
                month_end(y, m).filter(|_| PLAUSIBLE_YEARS.contains(&y) && !text.contains(['.', ',']))
            }
            _ => None,
        };
        Some((Self::Known(date?), rest))
    }
}

/// Whether a cell that was read as `date` gave only its month or year.
pub(crate) fn lacks_day(cell: &[u8], date: Date) -> bool {
    let gives_day = |digits: &[u8]| match digits.len() {
        1 | 2 => whole(digits) == Some(date.day()),
        6 => whole(&digits[..4]) != u32::try_from(date.year()).ok(),
        length => length > 4,
    };
    date.add_days(1).day() == 1 && !cell.split(|byte| !byte.is_ascii_digit()).any(gives_day)
}

/// Whether what follows a date is nothing, a time or a zone.
fn is_time(rest: &str) -> bool {
    let rest = rest.trim_start_matches([' ', '\u{a0}', '.', ',', '@', 'T', '_', ':', '日', '일', 'г']);
    let rest = rest.strip_prefix("at ").unwrap_or(rest);
    let clock = rest.trim_start_matches(['+', '-']).as_bytes();
    let digits = clock.iter().take_while(|byte| byte.is_ascii_digit()).count();
    match &clock[digits..] {
        _ if has_separator(clock) => false,
        [b':', ..] | [b'.', _, _, b'.', ..] | [b' ', b'A' | b'P', b'M', ..] => matches!(digits, 1 | 2),
        [] | [b'Z'] => matches!(digits, 0 | 6),
        zone => digits == 0 && (zone == b"UTC" || (zone.len() <= 4 && zone.ends_with(b"T"))),
    }
}

/// A time with a separator in it is several cells that have not been split.
fn has_separator(time: &[u8]) -> bool {
    time.iter().any(|byte| matches!(byte, b',' | b';' | b'\t' | b'|'))
}

pub(crate) fn month_named(word: &str) -> Option<u32> {
    word.chars().nth(2)?;
    let mut months = (1..).zip(MONTHS).filter(|(_, names)| begins_one_of(names, word));
    months.next().filter(|_| months.next().is_none()).map(|(month, _)| month)
}

fn begins_one_of(names: &str, word: &str) -> bool {
    // One search of the whole list rules out most words.
    names.contains(word) && names.split(' ').any(|name| name.starts_with(word))
}

pub(crate) fn full_year(year: u32) -> u32 {
    match year {
        0..CENTURY_PIVOT => 2000 + year,
        CENTURY_PIVOT..100 => 1900 + year,
        _ => year,
    }
}

pub(crate) fn day(year: u32, month: u32, day: u32) -> Option<Date> {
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
