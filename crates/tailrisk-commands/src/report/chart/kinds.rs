//! The kinds of chart with a name for each row.

use super::axis::{Axis, Scale};
use super::{BLUE, Chart, GREY, Mark, Point, RED};
use tailrisk::Interval;

/// One estimate for each name, top to bottom, with its interval where it has one.
pub(crate) fn estimates(
    title: &str,
    width: u32,
    x: Axis,
    y_title: &str,
    rows: &[(&str, f64, Option<Interval>)],
) -> Chart {
    let placed = || rows.iter().rev().zip(0u32..).map(|(row, place)| (row, f64::from(place)));
    let names = Scale::Names(placed().map(|(row, _)| row.0.to_owned()).collect());
    let spans =
        placed().filter_map(|(row, y)| row.2.map(|interval| [(interval.lower, y), (interval.upper, y)]));
    Chart::new(title, (width, 70 + 16 * rows.len().max(4) as u32), x, Axis::new(y_title, names))
        .mark(Mark::Segments(spans.collect()), GREY)
        .mark(Mark::Markers(placed().map(|(row, y)| (row.1, y)).collect()), BLUE)
}

/// One bar from zero for each name, top to bottom. `kinds` name the positive and the negative bars.
pub(crate) fn bars(title: &str, width: u32, x: Axis, rows: &[(String, f64)], kinds: [&str; 2]) -> Chart {
    const HALF_THICKNESS: f64 = 0.36;
    let names = Scale::Names(rows.iter().rev().map(|(name, _)| name.clone()).collect());
    let (mut positive, mut negative) = (Vec::new(), Vec::new());
    for (&(_, value), place) in rows.iter().rev().zip(0u32..) {
        let y = f64::from(place);
        let side = if value < 0.0 { &mut negative } else { &mut positive };
        side.push(([(0.0, y - HALF_THICKNESS), (value, y + HALF_THICKNESS)], 1.0));
    }
    let chart = Chart::new(title, (width, 70 + 20 * rows.len().max(4) as u32), x, Axis::new("", names));
    if negative.is_empty() {
        return chart.mark(Mark::Boxes(positive), RED);
    }
    chart.named(kinds[0], Mark::Boxes(positive), RED).named(kinds[1], Mark::Boxes(negative), BLUE)
}

/// The corners of one square of a heat map.
pub(crate) fn cell(column: usize, row: usize) -> [Point; 2] {
    const HALF_SIDE: f64 = 0.47;
    let (x, y) = (column as f64, row as f64);
    [(x - HALF_SIDE, y - HALF_SIDE), (x + HALF_SIDE, y + HALF_SIDE)]
}
