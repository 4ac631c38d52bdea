//! The history's worst days and weeks for today's holdings.

use super::{Scenario, ScenarioKind, compounded, span};
use crate::book::{Book, Position};
use evt_core::internal::calendar::Cadence;
use std::ops::Range;

/// A week of undated returns.
const TRADING_WEEK: usize = 5;

struct Period {
    rows: Range<usize>,
    loss: f64,
}

pub(crate) fn worst_days(book: &Book, count: usize) -> Vec<Scenario> {
    let days = book.losses.iter().enumerate().map(|(row, &loss)| Period { rows: row..row + 1, loss });
    worst(book, days.collect(), count, ScenarioKind::WorstDay)
}

/// A week is any seven calendar days, bought before and held through as in a replay.
pub(crate) fn worst_weeks(book: &Book, count: usize) -> Vec<Scenario> {
    let days = book.losses.len();
    let rows: Vec<_> = match &book.dates {
        Some(dates) if Cadence::of(dates) != Cadence::Daily => Vec::new(),
        Some(dates) => {
            let end = |start: usize| dates.partition_point(|date| date.days_since(dates[start]) < 7);
            (0..days).map(|start| start..end(start)).collect()
        }
        None => (TRADING_WEEK..=days).map(|end| end - TRADING_WEEK..end).collect(),
    };
    let mut weeks: Vec<_> = rows.into_iter().map(|rows| Period { rows, loss: 0.0 }).collect();
    for position in &book.positions {
        for week in &mut weeks {
            week.loss -= position.amount * held(position, &week.rows);
        }
    }
    worst(book, weeks, count, ScenarioKind::WorstWeek)
}

fn held(position: &Position, rows: &Range<usize>) -> f64 {
    compounded(position.returns[rows.clone()].iter().copied())
}

/// The worst periods that do not overlap a worse one.
fn worst(book: &Book, mut periods: Vec<Period>, count: usize, kind: ScenarioKind) -> Vec<Scenario> {
    periods.sort_by(|a, b| b.loss.total_cmp(&a.loss));
    let mut taken = vec![false; book.losses.len()];
    let mut scenarios = Vec::new();
    for Period { rows, .. } in periods {
        if scenarios.len() == count {
            break;
        }
        if !taken[rows.clone()].contains(&true) {
            taken[rows.clone()].fill(true);
            scenarios.push(scenario(book, &rows, kind));
        }
    }
    scenarios
}

fn scenario(book: &Book, rows: &Range<usize>, kind: ScenarioKind) -> Scenario {
    let returns = book.positions.iter().map(|position| held(position, rows));
    let Some(dates) = &book.dates else {
        return Scenario::new(format!("observation {}", span(rows.start + 1, rows.end)), kind, book, returns);
    };
    let (from, to) = (dates[rows.start], dates[rows.end - 1]);
    Scenario::new(span(from, to), kind, book, returns).dated(from, to)
}
