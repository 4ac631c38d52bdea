//! What is held, by name.

use crate::book::Book;
use evt_core::internal::Stored;
use evt_core::{Cause, Date, Error, Panel, Result, Warning, check};
use ndarray::Array1;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;

/// What the amounts held are, and so what every loss is measured in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Unit {
    /// Fractions of the portfolio's value.
    Fraction,
    /// Money.
    Money,
}

/// Weights or positions, by the names of a [`Panel`]'s series.
///
/// The amounts apply to simple returns and stay constant. They may be negative or sum to anything, and are
/// never rescaled.
#[derive(Debug, Clone, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct Holdings {
    unit: Unit,
    amounts: Amounts,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Amounts {
    Named(Vec<(String, f64)>),
    EqualExcept(Vec<String>),
}

/// One holding, found in a panel.
pub(crate) struct Held {
    pub(crate) column: usize,
    pub(crate) amount: f64,
}

impl Holdings {
    /// Fractions of the portfolio's value.
    pub fn weights(weights: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        Self::named(Unit::Fraction, weights)
    }

    /// Amounts of money.
    pub fn positions(positions: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        Self::named(Unit::Money, positions)
    }

    /// Equal weights on every series of the panel.
    pub fn equal() -> Self {
        Self::equal_except(Vec::<String>::new())
    }

    /// Equal weights on every series but these, such as the market.
    pub fn equal_except(names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self {
            unit: Unit::Fraction,
            amounts: Amounts::EqualExcept(names.into_iter().map(Into::into).collect()),
        }
    }

    fn named(unit: Unit, amounts: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        let amounts = amounts.into_iter().map(|(name, amount)| (name.into(), amount)).collect();
        Self { unit, amounts: Amounts::Named(amounts) }
    }

    /// What the amounts are.
    pub fn unit(&self) -> Unit {
        self.unit
    }

    /// The names that were given an amount; none for equal weights.
    pub fn names(&self) -> Vec<&str> {
        match &self.amounts {
            Amounts::Named(amounts) => amounts.iter().map(|(name, _)| name.as_str()).collect(),
            Amounts::EqualExcept(_) => Vec::new(),
        }
    }

    /// What today's holdings would have lost on each date that they share: the series to backtest.
    ///
    /// # Errors
    /// A name is unknown or repeats, an amount is not finite, all are zero, or the holdings share no dates.
    pub fn history(&self, panel: &Panel) -> Result<History> {
        let Book { losses, dates, warnings, .. } = Book::new(self, panel)?;
        Ok(History { losses, dates, warnings })
    }

    pub(crate) fn find_in(&self, panel: &Panel) -> Result<Vec<Held>> {
        let held = match &self.amounts {
            Amounts::Named(amounts) => find_named(amounts, panel)?,
            Amounts::EqualExcept(names) => find_others(names, panel)?,
        };
        check::enough(
            "holdings with an amount other than 0",
            held.iter().filter(|one| one.amount != 0.0).count(),
            1,
        )?;
        Ok(held)
    }
}

fn find_named(amounts: &[(String, f64)], panel: &Panel) -> Result<Vec<Held>> {
    let mut held = Vec::new();
    let mut spellings = HashMap::new();
    for (name, amount) in amounts {
        let column = panel.position(name)?;
        if let Some(earlier) = spellings.insert(column, name) {
            let reason = format!("\"{name}\" is held twice; give its net amount once");
            return Err(Error::because(Cause::Repeated, reason).about(earlier));
        }
        held.push(Held { column, amount: check::number(&format!("the amount of {name}"), *amount)? });
    }
    Ok(held)
}

fn find_others(names: &[String], panel: &Panel) -> Result<Vec<Held>> {
    let left_out = names.iter().map(|name| panel.position(name)).collect::<Result<Vec<_>>>()?;
    let columns: Vec<_> = (0..panel.names().len()).filter(|column| !left_out.contains(column)).collect();
    let amount = (columns.len() as f64).recip();
    Ok(columns.into_iter().map(|column| Held { column, amount }).collect())
}

/// The losses of constant holdings, in their [`Unit`].
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct History {
    /// The loss on each date that the holdings share.
    pub losses: Array1<f64>,
    /// Those dates, if the panel has dates.
    pub dates: Option<Vec<Date>>,
    /// Names any holding that shortens the history.
    pub warnings: Vec<Warning>,
}

evt_core::impl_warned!(History);
