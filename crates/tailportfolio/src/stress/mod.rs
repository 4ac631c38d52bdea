//! What today's holdings lose in given scenarios, and in the worst of the past.

mod replay;
mod shock;
mod worst;

pub(crate) use replay::Replay;
pub(crate) use shock::Shock;
pub(crate) use worst::{worst_days, worst_weeks};

use crate::book::Book;
use evt_core::Date;
use serde::{Deserialize, Serialize};

/// Where a [`Scenario`] comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ScenarioKind {
    /// Past dates that were requested.
    Replay,
    /// A return of one series, passed on by betas.
    Shock,
    /// One of the history's worst days.
    WorstDay,
    /// One of its worst weeks.
    WorstWeek,
}

/// The loss of today's holdings in one scenario. A gain is negative.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scenario {
    /// Its dates, or its shock.
    pub name: String,
    /// Where it comes from.
    pub kind: ScenarioKind,
    /// The date of its first return.
    pub from: Option<Date>,
    /// The date of its last return.
    pub to: Option<Date>,
    /// The portfolio's loss.
    pub loss: f64,
    /// The holding that loses most.
    pub worst_holding: String,
    /// That holding's loss.
    pub worst_holding_loss: f64,
    /// Each holding's loss, in the order of the holdings.
    pub losses: Vec<f64>,
}

impl Scenario {
    /// The undated scenario in which the holdings have these simple returns.
    fn new(name: String, kind: ScenarioKind, book: &Book, returns: impl IntoIterator<Item = f64>) -> Self {
        let losses: Vec<_> =
            book.positions.iter().zip(returns).map(|(held, r)| 0.0 - held.amount * r).collect();
        let worst = (0..losses.len()).max_by(|&a, &b| losses[a].total_cmp(&losses[b])).unwrap_or(0);
        Self {
            name,
            kind,
            from: None,
            to: None,
            loss: losses.iter().sum(),
            worst_holding: book.positions[worst].name.to_owned(),
            worst_holding_loss: losses[worst],
            losses,
        }
    }

    fn dated(self, from: Date, to: Date) -> Self {
        Self { from: Some(from), to: Some(to), ..self }
    }
}

/// "A", or "A to B".
fn span<T: PartialEq + std::fmt::Display>(first: T, last: T) -> String {
    if first == last { first.to_string() } else { format!("{first} to {last}") }
}

/// The return from holding through these simple returns.
fn compounded(returns: impl IntoIterator<Item = f64>) -> f64 {
    returns.into_iter().fold(0.0, |total, r| total + r + total * r)
}
