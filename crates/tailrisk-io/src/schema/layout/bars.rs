//! `2021.10.19,00:00,147.36,147.95,146.67,147.26,6855`: bars without a header, as MetaTrader and exchanges write them.

use crate::cell::words::Field;
use crate::cell::{Kind, number};
use crate::schema::headed::Headed;

const PRICES: [Field; 4] = [Field::Open, Field::High, Field::Low, Field::Close];
/// In most bars the high is less than this multiple of the low. Four assets lie further apart.
const WIDEST_USUAL_BAR: f64 = 1.25;

/// Gives the columns after the dates the fields of a bar, if their numbers are bars.
pub(in crate::schema) fn name_bars(table: &mut Headed<'_>, dates: usize) {
    // A time of day may stand between.
    let Some(open) = (dates + 1..=dates + 2).find(|&open| are_bars(table, open)) else { return };
    table.fields[dates + 1..open].fill(Some(Field::Time));
    table.fields[open..].fill(Some(Field::Other));
    for (offset, field) in PRICES.into_iter().enumerate() {
        table.fields[open + offset] = Some(field);
    }
    // Yahoo's adjusted close stands between the close and the volume.
    let sixth = open + PRICES.len();
    if table.width() == sixth + 2
        && !table.is_whole(sixth)
        && table.is_whole(sixth + 1)
        && follows(table, sixth, sixth - 1)
    {
        table.fields[sixth] = Some(Field::Adjusted);
    }
}

/// Whether the open and the close lie between the low and the high, and neither always above the other.
fn are_bars(table: &Headed<'_>, first: usize) -> bool {
    if !(first..first + PRICES.len()).all(|column| table.kind(column) == Kind::Number) {
        return false;
    }
    let (mut bars, mut narrow, mut rises, mut falls, mut broken) = (0, 0, 0, 0, 0);
    for row in table.sample() {
        let prices =
            [0, 1, 2, 3].map(|offset| number::rough(row.cell(first + offset)).filter(|&price| price > 0.0));
        let [Some(open), Some(high), Some(low), Some(close)] = prices else { continue };
        broken += usize::from(low > open.min(close) || high < open.max(close));
        bars += 1;
        narrow += usize::from(high < WIDEST_USUAL_BAR * low);
        rises += usize::from(close >= open);
        falls += usize::from(close <= open);
    }
    // Real files have the odd close outside its range.
    broken * 10 <= bars && narrow * 2 > bars && rises > 0 && falls > 0
}

/// Whether one column is mostly a fixed multiple of the other.
fn follows(table: &Headed<'_>, one: usize, other: usize) -> bool {
    const ROUNDING: f64 = 0.002;
    let ratios: Vec<f64> =
        table.rough_numbers(one).iter().zip(table.rough_numbers(other)).map(|(a, b)| a / b).collect();
    ratios.windows(2).filter(|pair| (pair[1] / pair[0] - 1.0).abs() < ROUNDING).count() * 2 >= ratios.len()
}
