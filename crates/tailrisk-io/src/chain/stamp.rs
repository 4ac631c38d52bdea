//! The day, the time and the spot in titles, stamps and the names of files.

use crate::Decimal;
use crate::cell::date::{FRIDAY, Spelling};
use crate::cell::words::key;
use crate::cell::{self, number};
use crate::schema::Dates;
use crate::table::Table;
use evt_core::Date;

/// The date in the lines above the header. A stamp on a weekend means the Friday before.
pub(super) fn title_date(table: &Table, dates: &Dates) -> Option<Date> {
    let date = table.titles.iter().rev().find_map(|cells| {
        let line = cells.join(", ");
        // A title may name the expiry rather than the day.
        dates.resolve(Spelling::within(&line).filter(|_| !line.to_lowercase().contains("expir"))?)
    })?;
    let days_past_friday = date.weekday().saturating_sub(FRIDAY);
    Some(date.add_days(-(days_past_friday as i32)))
}

/// The date in a file's name, such as `SPX_20190425`.
pub(super) fn name_date(stem: &str) -> Option<Date> {
    match Spelling::within(stem)? {
        Spelling::Known(date) => Some(date),
        spelling @ Spelling::AroundMonth(_) => spelling.under(crate::DateOrder::DayFirst),
        Spelling::Unordered(_) => None,
    }
}

/// The underlying in a name such as `option-chain-ED-NIFTY-26-Jan-2024`.
pub(super) fn name_underlying(stem: &str) -> Option<&str> {
    let (_segment, rest) = stem.strip_prefix("option-chain-")?.split_once('-')?;
    rest.rsplitn(4, '-').nth(3)
}

/// The hours from 00:00 UTC on the written day to a stamp such as `2024-01-03T09:18:09+05:30`, or the seconds or
/// milliseconds since 1970.
pub(super) fn utc_hour(stamp: &[u8]) -> Option<f64> {
    let text = cell::text(stamp);
    if let Some(seconds) = text.get(..10).and_then(|digits| digits.parse::<u64>().ok()) {
        return Some((seconds % 86_400) as f64 / 3600.0);
    }
    let time = text.get(11..)?;
    let ahead_of_utc = match time.split_once(['+', '-']) {
        Some((_, offset)) if time.contains('-') => -hours(offset)?,
        Some((_, offset)) => hours(offset)?,
        None => 0.0,
    };
    Some(hours(time)? - ahead_of_utc)
}

/// `09:18:09`, `0530` or `05`, in hours, without the seconds.
fn hours(clock: &str) -> Option<f64> {
    let digits = clock.replace(':', "");
    let hour: u8 = digits.get(..2)?.parse().ok()?;
    let minute: u8 = digits.get(2..4).unwrap_or("0").parse().ok()?;
    (hour < 24 && minute < 60).then(|| f64::from(hour) + f64::from(minute) / 60.0)
}

/// The spot in the lines above the header: `Last: 3855.76`, or in Cboe's older tables the number after a
/// name such as `SPX (S&P 500 INDEX)`.
pub(super) fn title_spot(table: &Table) -> Option<f64> {
    let price = |text: &str| {
        let number = [Decimal::Point, Decimal::Comma]
            .into_iter()
            .find_map(|mark| number::spelled(text.as_bytes(), mark));
        number.map(|number| number.value)
    };
    let labelled = table.titles.iter().flatten().find_map(|cell| {
        let (label, value) = cell.split_once(':')?;
        ["last", "spot"].contains(&&*key(label)).then(|| price(value))?
    });
    labelled.or_else(|| {
        table.titles.iter().find_map(|cells| match &cells[..] {
            [name, value, ..] if name.ends_with(')') && !cell::is_missing(value.as_bytes()) => price(value),
            _ => None,
        })
    })
}
