//! The holdings with their simple returns on the dates that they share.

use crate::holdings::{Held, Holdings, Unit};
use evt_core::display::list_names;
use evt_core::internal::calendar::Shared;
use evt_core::internal::fitting::plausibility;
use evt_core::{Cancel, Date, Panel, Result, ReturnKind, Warning, WarningKind, check};
use ndarray::{Array1, aview1};
use std::borrow::Cow;

pub(crate) struct Book<'a> {
    /// All holdings, in the order given.
    pub(crate) positions: Vec<Position<'a>>,
    /// The whole portfolio's.
    pub(crate) losses: Array1<f64>,
    pub(crate) dates: Option<Vec<Date>>,
    pub(crate) warnings: Vec<Warning>,
}

pub(crate) struct Position<'a> {
    pub(crate) name: &'a str,
    pub(crate) column: usize,
    pub(crate) amount: f64,
    /// Simple returns; zeros for an amount of zero, whose history does not matter.
    pub(crate) returns: Cow<'a, [f64]>,
}

impl Position<'_> {
    pub(crate) fn losses(&self) -> Array1<f64> {
        self.returns.iter().map(|r| 0.0 - self.amount * r).collect()
    }

    pub(crate) fn is_open(&self) -> bool {
        self.amount != 0.0
    }
}

impl<'a> Book<'a> {
    pub(crate) fn new(holdings: &Holdings, panel: &'a Panel) -> Result<Self> {
        let held = holdings.find_in(panel)?;
        let open: Vec<_> = held.iter().filter(|one| one.amount != 0.0).map(|one| one.column).collect();
        let shared = Shared::holding(panel, &open)?;
        let mut losses = Array1::zeros(shared.rows.len());
        let mut positions = Vec::new();
        for Held { column, amount } in held {
            Cancel::check()?;
            let returns = if amount == 0.0 {
                vec![0.0; losses.len()].into()
            } else {
                simple_returns(panel, &shared, column)?
            };
            losses.scaled_add(-amount, &aview1(&returns));
            positions.push(Position { name: &panel.names()[column], column, amount, returns });
        }
        check::finite("the portfolio's losses", &losses)?;
        let dates = panel.dates().ok().map(|dates| shared.rows.iter().map(|&row| dates[row]).collect());
        let mut warnings = shared.warnings;
        warnings.extend(doubt_returns(&positions, plausibility::prices_as_returns));
        warnings.extend(doubt_returns(&positions, plausibility::percent_as_fractions));
        warnings.extend(doubt_halts(&positions));
        warnings.extend(doubt_long_steps(panel, &open, &shared.rows));
        let mut book = Self { positions, losses, dates, warnings };
        if holdings.unit() == Unit::Fraction && (book.net() - 100.0).abs() < 1.0 {
            let message = "the weights sum to about 100 and are never rescaled; 60% must be given as 0.6";
            book.warnings.push(Warning::new(WarningKind::DataQuality, message));
        }
        Ok(book)
    }

    pub(crate) fn net(&self) -> f64 {
        self.positions.iter().map(|position| position.amount).sum()
    }

    pub(crate) fn gross(&self) -> f64 {
        self.positions.iter().map(|position| position.amount.abs()).sum()
    }
}

/// One series on the shared dates. Log returns do not add across assets, so they are converted.
pub(crate) fn simple_returns<'a>(panel: &'a Panel, shared: &Shared, column: usize) -> Result<Cow<'a, [f64]>> {
    let mut returns = shared.returns(panel, column);
    if panel.kind() == ReturnKind::Log {
        returns.to_mut().iter_mut().for_each(|value| *value = value.exp_m1());
    }
    check::finite_slice("the simple returns", &returns)
        .map_err(|error| error.within(&panel.names()[column]))?;
    Ok(returns)
}

/// The first holding's doubt, with the names of all that raise one.
fn doubt_returns(positions: &[Position], doubt: fn(&[f64]) -> Option<Warning>) -> Option<Warning> {
    let doubts: Vec<_> =
        positions.iter().filter_map(|position| Some((position.name, doubt(&position.returns)?))).collect();
    let (_, first) = doubts.first()?;
    Some(first.within(list_names(doubts.iter().map(|(name, _)| name))))
}

/// A holding that has stopped trading adds nothing to the portfolio's recent moves, though it is still at risk.
fn doubt_halts(positions: &[Position]) -> Option<Warning> {
    /// A trading week: shorter runs are holidays.
    const SHORTEST_HALT: usize = 5;
    let is_halted = |position: &&Position| {
        let last_move = position.returns.iter().rposition(|&r| r != 0.0);
        last_move.is_some_and(|day| position.returns.len() - day > SHORTEST_HALT)
    };
    let halted: Vec<_> = positions.iter().filter(is_halted).map(|position| position.name).collect();
    let message = format!(
        "the last {SHORTEST_HALT} or more returns are zero, as in a trading halt, so the portfolio's risk is understated"
    );
    (!halted.is_empty()).then(|| Warning::new(WarningKind::DataQuality, message).within(list_names(halted)))
}

/// Holdings on many calendars share few dates, and then a step from one to the next is more than a day.
fn doubt_long_steps(panel: &Panel, columns: &[usize], rows: &[usize]) -> Option<Warning> {
    /// By the square-root rule, this overstates a day's risk by a tenth.
    const LONG_STEP: f64 = 1.2;
    let (values, span) = (panel.values(), *rows.first()?..=*rows.last()?);
    let own_returns = |&column: &usize| span.clone().filter(|&row| !values[[row, column]].is_nan()).count();
    let step = columns.iter().map(own_returns).min()? as f64 / rows.len() as f64;
    let message = format!(
        "the dates that the holdings share are on average {step:.1} or more of their trading days apart, so the \
         figures for a day are those for such a step, and overstate one day's risk"
    );
    (step >= LONG_STEP).then(|| Warning::new(WarningKind::DoubtfulInference, message))
}
