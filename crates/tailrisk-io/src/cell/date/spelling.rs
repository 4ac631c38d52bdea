//! A date that is spelled out in numbers and words.

use super::names::{english_month, is_filler, is_weekday, month_named};
use super::time::{has_separator, is_time};
use super::{PLAUSIBLE_YEARS, compact, day, full_year, iso, month_end, whole};
use crate::DateOrder;
use crate::cell::{self, words::fold};
use Part::{Month, Number};
use evt_core::Date;

/// The letters of a title that are searched for a date, and the bytes of the longest word in one.
const LONGEST_TITLE: usize = 400;
const LONGEST_TOKEN: usize = 20;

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

impl Spelling {
    /// The date that fills a cell, with at most a time after it.
    pub(crate) fn of(cell: &[u8]) -> Option<Self> {
        if let Some(date) = cell.get(..10).and_then(iso)
            && matches!(cell[10..], [] | [b' ' | b'T', _, _, b':', ..])
            && !has_separator(cell)
        {
            return Some(Self::Known(date));
        }
        let text = cell::text(cell);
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
        for (at, next) in text.char_indices().take(LONGEST_TITLE) {
            let starts_word = next.is_alphanumeric() && !previous.is_alphanumeric();
            let starts_number = next.is_ascii_digit() && !previous.is_ascii_digit();
            previous = next;
            if (starts_word || starts_number)
                && let Some((spelling, rest)) = Self::leading(&text[at..])
                && has_day(&text[at..text.len() - rest.len()])
            {
                return Some(spelling);
            }
        }
        None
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
        let (mut parts, mut count, mut rest) = ([Month(0); 3], 0, text);
        while count < parts.len() && !rest.is_empty() {
            let token;
            (token, rest) = next_token(rest)?;
            if count == 2 && matches!(parts[0], Month(_)) && rest.starts_with(':') {
                // The C library puts the time before the year: "Wed Oct 15 16:00:00 EDT 2008".
                (_, rest) = rest.rsplit_once(' ')?;
                continue;
            }
            let is_number = token.starts_with(|c: char| c.is_ascii_digit());
            if is_number && count == 0 && token.len() == "yyyymmdd".len() {
                return Some((Self::Known(compact(token.as_bytes())?), rest));
            }
            let part =
                if is_number { Some(Number(whole(token.as_bytes())?, token.len())) } else { month(token) };
            if let Some(part) = part {
                parts[count] = part;
                count += 1;
            } else if !is_passed_over(token, count == 0) {
                return None;
            }
        }
        let parts = &parts[..count];
        if matches!(parts, [Number(..), Number(..), Number(..)])
            && !has_one_mark(&text[..text.len() - rest.len()])
        {
            return None;
        }
        Some((Self::of_parts(parts, text)?, rest))
    }

    fn of_parts(parts: &[Part], text: &str) -> Option<Self> {
        let date = match *parts {
            [Number(y, 4), Number(m, 1 | 2) | Month(m), Number(d, 1 | 2)]
            | [Number(d, 1 | 2), Month(m), Number(y, 4)]
            | [Month(m), Number(d, 1 | 2), Number(y, 4)] => day(y, m, d),
            [Number(a, 2), Month(m), Number(b, 2)] => return Some(Self::AroundMonth([a, m, b])),
            [Number(d, 1), Month(m), Number(y, 2)] | [Month(m), Number(d, 1 | 2), Number(y, 2)] => {
                day(full_year(y), m, d)
            }
            [Number(a, 1 | 2), Number(b, 1 | 2), Number(c, 2 | 4)] => {
                return Some(Self::Unordered([a, b, c]));
            }
            // With a point or a comma, `2008.10` is a number.
            [Number(y, 4), Number(m, 1 | 2) | Month(m)] | [Number(m, 1 | 2) | Month(m), Number(y, 4)] => {
                month_end(y, m).filter(|_| PLAUSIBLE_YEARS.contains(&y) && !text.contains(['.', ',']))
            }
            _ => None,
        };
        date.map(Self::Known)
    }
}

/// The next run of digits or of letters, and what follows it.
fn next_token(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start_matches([' ', '-', '/', '.', ',', '_', '\'', '\u{a0}']);
    let is_number = text.starts_with(|c: char| c.is_ascii_digit());
    let ends = |c: char| if is_number { !c.is_ascii_digit() } else { !c.is_alphabetic() };
    let length = text.find(ends).unwrap_or(text.len());
    (1..=LONGEST_TOKEN).contains(&length).then(|| text.split_at(length))
}

fn month(word: &str) -> Option<Part> {
    english_month(word).or_else(|| month_named(&fold(word))).map(Month)
}

/// A weekday before the date, or a word such as `of` inside it.
fn is_passed_over(word: &str, is_before_date: bool) -> bool {
    if is_before_date { is_weekday(&fold(word)) } else { is_filler(&fold(word)) }
}

/// Numbers alone are a date only if one mark parts them, or words such as `年`: "1,10.25" is two cells, or none.
fn has_one_mark(date: &str) -> bool {
    let numbers = date.trim_start_matches(|c: char| !c.is_ascii_digit());
    let is_parted = ['-', '/', '.', '_'].into_iter().any(|mark| numbers.matches(mark).count() == 2);
    !numbers.is_ascii() || (is_parted && !numbers.contains(','))
}

/// Whether a date has more digits or more parts than a month and its year do.
fn has_day(date: &str) -> bool {
    date.bytes().filter(u8::is_ascii_digit).count() > "yyyymm".len()
        || date.split([' ', '-', '/']).count() > 2
}
