//! The day and the spot of a table that has no column for them.

use crate::Decimal;
use crate::cell::date::Spelling;
use crate::cell::words::key;
use crate::cell::{self, number};
use crate::table::{Dates, Table};
use evt_core::Date;

/// The date in the lines above the header. A stamp on a weekend means the Friday before.
pub(super) fn title_date(table: &Table, dates: &Dates) -> Option<Date> {
    let date = table.titles.iter().rev().find_map(|cells| {
        let line = cells.join(", ");
        // A title may name the expiry rather than the day.
        dates.resolve(Spelling::within(&line).filter(|_| !line.to_lowercase().contains("expir"))?)
    })?;
    Some(date.add_days(5 - date.weekday().max(5) as i32))
}

/// The date in a file's name, such as `SPX_20190425`.
pub(super) fn name_date(stem: &str) -> Option<Date> {
    match Spelling::within(stem)? {
        Spelling::Known(date) => Some(date),
        spelling @ Spelling::AroundMonth(_) => spelling.under(crate::DateOrder::DayFirst),
        Spelling::Unordered(_) => None,
    }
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
