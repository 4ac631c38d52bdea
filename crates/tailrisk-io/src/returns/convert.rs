//! Turns each series of a grid into returns, where it lies.

use super::quality::Findings;
use crate::series::{Grid, Quantity};
use evt_core::internal::numerics::vector;
use evt_core::{Cancel, Date, Result, ReturnKind, Warning, WarningKind};
use std::ops::Range;

/// Where a grid now has returns.
pub(super) struct Converted {
    /// The rows in which some series has one.
    pub rows: Vec<usize>,
    /// For each series, what its returns were made from; `None` if it has none.
    pub origins: Vec<Option<Origin>>,
}

pub(super) enum Origin {
    /// With the date of the first price that was used.
    Prices {
        first: Option<Date>,
    },
    Returns,
}

/// Puts returns of this kind in the `wanted` rows, and warns of what looks damaged.
pub(super) fn in_place(
    grid: &mut Grid,
    wanted: Range<usize>,
    kind: ReturnKind,
    warnings: &mut Vec<Warning>,
) -> Result<Converted> {
    let dates = grid.dates.as_deref();
    let (mut findings, mut present) = (Findings::new(dates), Present::default());
    let (mut in_use, mut origins) = (vec![false; grid.rows], Vec::new());
    for (one, values) in grid.series.iter().zip(grid.values.chunks_exact_mut(grid.rows)) {
        Cancel::check()?;
        present.gather(&values[..wanted.end], wanted.start, one.quantity == Quantity::Prices);
        let origin = if one.quantity == Quantity::Prices {
            log_returns(&present.values, &mut present.returns);
            findings.check_prices(&one.name, &present.values, &present.returns, &present.rows);
            if kind == ReturnKind::Simple {
                present.make_simple_returns();
            }
            Origin::Prices { first: dates.zip(present.rows.first()).map(|(dates, &row)| dates[row]) }
        } else {
            findings.check_returns(&one.name, &present.values, &present.rows);
            if let Some(row) = present.convert(one.quantity, kind) {
                warnings.push(total_loss(dates.map(|dates| dates[row])).within(&one.name));
            }
            Origin::Returns
        };
        values[wanted.clone()].fill(f64::NAN);
        present.scatter(values, &mut in_use);
        origins.push((!present.returns.is_empty()).then_some(origin));
    }
    warnings.extend(findings.into_warnings());
    Ok(Converted { rows: wanted.filter(|&row| in_use[row]).collect(), origins })
}

fn total_loss(date: Option<Date>) -> Warning {
    let when = date.map_or(String::new(), |date| format!(", first on {date}"));
    let message =
        format!("a return of -100% or less has no log and is left out{when}; `returns = simple` keeps it");
    Warning::new(WarningKind::LeftOut, message)
}

/// The values that one series has, and their rows. The buffers serve one series after another.
#[derive(Default)]
struct Present {
    rows: Vec<usize>,
    values: Vec<f64>,
    /// They belong to the last of the rows.
    returns: Vec<f64>,
}

impl Present {
    /// Takes the values from `start` on, and the last one before it if `look_back`.
    fn gather(&mut self, values: &[f64], start: usize, look_back: bool) {
        let earlier = values[..start].iter().rposition(|value| look_back && !value.is_nan());
        let start = earlier.unwrap_or(start);
        self.rows.clear();
        self.values.clear();
        if values[start..].iter().fold(false, |any, value| any | value.is_nan()) {
            self.rows.extend((start..values.len()).filter(|&row| !values[row].is_nan()));
            self.values.extend(self.rows.iter().map(|&row| values[row]));
        } else {
            self.rows.extend(start..values.len());
            self.values.extend_from_slice(&values[start..]);
        }
    }

    fn make_simple_returns(&mut self) {
        self.returns.clear();
        self.returns.extend(
            self.values.iter().zip(self.values.iter().skip(1)).map(|(before, after)| after / before - 1.0),
        );
    }

    /// Takes the values as returns or losses. Gives the first row that is dropped because its return has no log.
    fn convert(&mut self, quantity: Quantity, kind: ReturnKind) -> Option<usize> {
        self.returns.clear();
        match (quantity, kind) {
            (Quantity::Losses, _) => self.returns.extend(self.values.iter().map(|loss| 0.0 - loss)),
            (Quantity::SimpleReturns, ReturnKind::Log) => {
                let first_dropped =
                    self.values.iter().position(|&value| value <= -1.0).map(|at| self.rows[at]);
                let mut values = self.values.iter();
                self.rows.retain(|_| values.next().is_some_and(|&value| value > -1.0));
                self.returns
                    .extend(self.values.iter().filter(|&&value| value > -1.0).map(|value| value.ln_1p()));
                return first_dropped;
            }
            _ => self.returns.extend_from_slice(&self.values),
        }
        None
    }

    /// Writes the returns to their rows, and marks those.
    fn scatter(&self, values: &mut [f64], in_use: &mut [bool]) {
        let rows = &self.rows[self.rows.len() - self.returns.len()..];
        match *rows {
            [first, .., last] if last - first + 1 == rows.len() => {
                values[first..=last].copy_from_slice(&self.returns);
                in_use[first..=last].fill(true);
            }
            _ => {
                for (&row, &value) in rows.iter().zip(&self.returns) {
                    (values[row], in_use[row]) = (value, true);
                }
            }
        }
    }
}

evt_core::vectorised! {
    fn log_returns(prices: &[f64], returns: &mut Vec<f64>) {
        returns.resize(prices.len().saturating_sub(1), 0.0);
        for ((value, before), after) in returns.iter_mut().zip(prices).zip(&prices[prices.len().min(1)..]) {
            *value = vector::ln(after / before);
        }
    }
}
