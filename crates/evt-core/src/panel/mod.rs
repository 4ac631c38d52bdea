//! Named, dated returns of several assets.

mod columns;

use crate::internal::calendar::Shared;
use crate::{Cause, Date, Error, Result, Warning};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, ShapeBuilder};
use serde::{Deserialize, Serialize};
use std::collections::{HashMap, HashSet};
use std::ops::Range;

/// How a return measures a change of price.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ReturnKind {
    /// `ln(P1 / P0)`.
    #[default]
    Log,
    /// `P1 / P0 - 1`.
    Simple,
}

/// The side of the return distribution under study.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Tail {
    /// Losses: the returns with their sign changed.
    #[default]
    Left,
    /// Gains: the returns as they are.
    Right,
}

/// Where a series' returns come from, which decides what a gap in them means.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Origin {
    /// They were given as returns.
    Given,
    /// Each runs from the series' previous price; the first runs from the price of the date `first`.
    Prices { first: Option<Date> },
}

/// Returns, with a row for each date and a named column for each asset.
///
/// NaN marks a date on which an asset has no return. Only a panel gives NaN that meaning: the series
/// that come out of it have none, and estimators refuse a NaN in a plain array.
///
/// ```
/// use evt_core::{Panel, ReturnKind, ndarray::array};
///
/// let returns = array![[0.01, f64::NAN], [-0.02, 0.03]];
/// let panel = Panel::new(returns, ReturnKind::Log)?.with_names(["A", "B"])?;
/// assert_eq!(panel.losses("B")?, array![-0.03]);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Panel {
    /// Column-major, because estimators walk one asset at a time.
    values: Array2<f64>,
    names: Vec<String>,
    dates: Option<Vec<Date>>,
    kind: ReturnKind,
    origins: Vec<Origin>,
    warnings: Vec<Warning>,
}

crate::impl_warned!(Panel);

impl Panel {
    /// An undated panel whose columns are named `1`, `2` and so on.
    ///
    /// # Errors
    /// There is no column, or a value is infinite.
    pub fn new(returns: Array2<f64>, kind: ReturnKind) -> Result<Self> {
        if returns.ncols() == 0 {
            return Err(Error::too_few("series", 0, 1));
        }
        let values = if returns.t().is_standard_layout() {
            returns
        } else {
            returns.t().as_standard_layout().into_owned().reversed_axes()
        };
        for (column, series) in values.columns().into_iter().enumerate() {
            if let Some(row) = series.iter().position(|r| r.is_infinite()) {
                return Err(Error::not_finite(
                    format_args!("the returns of column {}", column + 1),
                    row,
                    series[row],
                ));
            }
        }
        let names = (1..=values.ncols()).map(|number| number.to_string()).collect();
        let origins = vec![Origin::Given; values.ncols()];
        Ok(Self { values, names, dates: None, kind, origins, warnings: Vec::new() })
    }

    /// For the readers: notes that a column's returns were made from prices, the first of them dated `first`.
    #[doc(hidden)]
    pub fn mark_as_from_prices(&mut self, column: usize, first: Option<Date>) {
        self.origins[column] = Origin::Prices { first };
    }

    /// Restores what a stored panel knew of its sources.
    pub(crate) fn with_provenance(self, origins: Vec<Origin>, warnings: Vec<Warning>) -> Result<Self> {
        crate::check::same_length("origins", origins.len(), self.names.len())?;
        Ok(Self { origins, warnings, ..self })
    }

    /// Names the columns.
    ///
    /// # Errors
    /// There is not one name for each column, or a name repeats.
    pub fn with_names(mut self, names: impl IntoIterator<Item: Into<String>>) -> Result<Self> {
        self.names = names.into_iter().map(Into::into).collect();
        if self.names.len() != self.values.ncols() {
            return Err(Error::length_mismatch("names", self.names.len(), self.values.ncols()));
        }
        let mut seen = HashSet::new();
        match self.names.iter().find(|name| !seen.insert(*name)) {
            Some(name) => Err(Error::because(
                Cause::Repeated,
                format_args!("two series are named \"{name}\"; names must differ"),
            )
            .about(name)),
            None => Ok(self),
        }
    }

    /// Dates the rows.
    ///
    /// # Errors
    /// There is not one date for each row, or the dates do not increase.
    pub fn with_dates(mut self, dates: Vec<Date>) -> Result<Self> {
        if dates.len() != self.rows() {
            return Err(Error::length_mismatch("dates", dates.len(), self.rows()));
        }
        if let Some(pair) = dates.windows(2).find(|pair| pair[0] >= pair[1]) {
            let reason = format!("{} follows {}; dates must increase", pair[1], pair[0]);
            return Err(Error::because(Cause::DatesOutOfOrder, reason).on(pair[1]));
        }
        self.dates = Some(dates);
        Ok(self)
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.values.nrows()
    }

    /// The names of the columns.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The date of each row.
    ///
    /// # Errors
    /// The panel is undated.
    pub fn dates(&self) -> Result<&[Date]> {
        self.dates.as_deref().ok_or_else(|| {
            Error::because(Cause::Undated, "the returns have no dates, and this analysis needs them")
        })
    }

    /// Whether the returns are log or simple.
    pub fn kind(&self) -> ReturnKind {
        self.kind
    }

    /// All returns, with NaN where one is missing.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.values.view()
    }

    /// The position of the column with this name. Letter case matters only between two such columns.
    ///
    /// # Errors
    /// No column has the name.
    pub fn position(&self, name: &str) -> Result<usize> {
        let exact = self.names.iter().position(|known| known == name);
        let any_case = || {
            let wanted = name.to_lowercase();
            let mut matches = (0..self.names.len()).filter(|&i| self.names[i].to_lowercase() == wanted);
            matches.next().filter(|_| matches.next().is_none())
        };
        exact.or_else(any_case).ok_or_else(|| Error::unknown_name("column", name, &self.names))
    }

    /// [`position`](Self::position) for many names, without a search for each.
    fn positions(&self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<Vec<usize>> {
        let exact: HashMap<_, _> = self.names.iter().map(String::as_str).zip(0..).collect();
        let position = |name: &str| exact.get(name).map_or_else(|| self.position(name), |&column| Ok(column));
        names.into_iter().map(|name| position(name.as_ref())).collect()
    }

    /// The returns of one asset, without the dates on which it has none.
    ///
    /// # Errors
    /// No column has the name.
    pub fn returns(&self, name: &str) -> Result<Array1<f64>> {
        Ok(self.tail_of(self.position(name)?, Tail::Right))
    }

    /// The losses of one asset, without the dates on which it has none.
    ///
    /// # Errors
    /// No column has the name.
    pub fn losses(&self, name: &str) -> Result<Array1<f64>> {
        Ok(self.tail_of(self.position(name)?, Tail::Left))
    }

    /// The dates of the returns that [`returns`](Self::returns) and [`losses`](Self::losses) give.
    ///
    /// # Errors
    /// No column has the name, or the panel is undated.
    pub fn dates_of(&self, name: &str) -> Result<Vec<Date>> {
        let dated = self.dates()?.iter().zip(self.column(self.position(name)?));
        Ok(dated.filter(|(_, value)| !value.is_nan()).map(|(&date, _)| date).collect())
    }

    pub(crate) fn tail_of(&self, column: usize, tail: Tail) -> Array1<f64> {
        // Subtracting from zero keeps a zero return from becoming a negative zero.
        let signed = |&r: &f64| if tail == Tail::Left { 0.0 - r } else { r };
        let mut values: Vec<_> = self.series(column).iter().map(signed).collect();
        values.retain(|value| !value.is_nan());
        values.into()
    }

    pub(crate) fn column(&self, column: usize) -> ArrayView1<'_, f64> {
        self.values.column(column)
    }

    /// One column, with NaN where a return is missing.
    pub(crate) fn series(&self, column: usize) -> &[f64] {
        self.column(column).to_slice().expect("a panel is column-major")
    }

    pub(crate) fn origin(&self, column: usize) -> Origin {
        self.origins[column]
    }

    /// The named columns, in that order.
    ///
    /// # Errors
    /// A name is unknown or repeats, or there is none.
    pub fn select(&self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<Self> {
        let columns = self.positions(names)?;
        if columns.is_empty() {
            return Err(Error::too_few("series", 0, 1));
        }
        let names = columns.iter().map(|&column| &self.names[column]);
        self.take(0..self.rows(), &columns).with_names(names)
    }

    /// The rows from `from` to `to`, both included. `None` leaves that end open.
    ///
    /// # Errors
    /// The panel is undated, or has no row in the range.
    pub fn between(&self, from: Option<Date>, to: Option<Date>) -> Result<Self> {
        let dates = self.dates()?;
        let start = from.map_or(0, |from| dates.partition_point(|&date| date < from));
        let end = to.map_or(dates.len(), |to| dates.partition_point(|&date| date <= to));
        if start >= end {
            let end_of =
                |date: Option<Date>, open: &str| date.map_or(open.to_owned(), |date| date.to_string());
            return Err(Error::because(
                Cause::OutsideHistory,
                format_args!(
                    "no return lies between {} and {}; the returns run from {} to {}",
                    end_of(from, "the start"),
                    end_of(to, "the end"),
                    end_of(dates.first().copied(), "nowhere"),
                    end_of(dates.last().copied(), "nowhere"),
                ),
            ));
        }
        Ok(self.row_range(start..end))
    }

    pub(crate) fn row_range(&self, rows: Range<usize>) -> Self {
        self.take(rows, &(0..self.names.len()).collect::<Vec<_>>())
    }

    /// The same returns as log or as simple returns.
    ///
    /// # Errors
    /// A simple return of -100% or less has no log, and a vast log return no simple one.
    pub fn to_kind(&self, kind: ReturnKind) -> Result<Self> {
        let mut converted = Self { kind, ..self.clone() };
        if kind == self.kind {
            return Ok(converted);
        }
        for (name, series) in self.names.iter().zip(converted.values.columns_mut()) {
            for value in series.into_iter().filter(|value| !value.is_nan()) {
                let (new, allowed) = match kind {
                    ReturnKind::Log => (value.ln_1p(), "above -1"),
                    ReturnKind::Simple => (value.exp_m1(), "below 709"),
                };
                if !new.is_finite() {
                    return Err(Error::out_of_range("a return", *value, allowed).within(name));
                }
                *value = new;
            }
        }
        Ok(converted)
    }

    /// The complete panel that a joint analysis uses, and warnings that say what went.
    ///
    /// Series that lack more than 5% of the dates, their weekends and holidays aside, are dropped; then only
    /// the dates that the rest share are kept. Returns are compounded across the dates between, so no move is
    /// lost. The exception is a hole of about two weeks or more in a series that was given as returns, or any gap in
    /// an undated one: its moves are unknown, so the other series' returns on those dates are left out too.
    ///
    /// # Errors
    /// No series or no date is left.
    pub fn aligned(&self) -> Result<(Self, Vec<Warning>)> {
        let shared = Shared::of(self)?;
        Ok((self.on_shared_dates(&shared), shared.warnings))
    }

    /// Like [`aligned`](Self::aligned), but no series is dropped, as a portfolio needs. A warning names any
    /// series that shortens the history.
    ///
    /// # Errors
    /// The series share no date.
    pub fn aligned_keeping_all(&self) -> Result<(Self, Vec<Warning>)> {
        let shared = Shared::holding(self, &(0..self.names.len()).collect::<Vec<_>>())?;
        Ok((self.on_shared_dates(&shared), shared.warnings))
    }

    fn on_shared_dates(&self, shared: &Shared) -> Self {
        Self {
            values: shared.matrix(self),
            names: shared.columns.iter().map(|&column| self.names[column].clone()).collect(),
            dates: self.dates.as_ref().map(|dates| shared.rows.iter().map(|&row| dates[row]).collect()),
            kind: self.kind,
            origins: vec![Origin::Given; shared.columns.len()],
            warnings: Vec::new(),
        }
    }

    fn take(&self, rows: Range<usize>, columns: &[usize]) -> Self {
        let mut values = Array2::zeros((rows.len(), columns.len()).f());
        for (mut target, &column) in values.columns_mut().into_iter().zip(columns) {
            target.assign(&ArrayView1::from(&self.series(column)[rows.clone()]));
        }
        Self {
            values,
            names: columns.iter().map(|&column| self.names[column].clone()).collect(),
            dates: self.dates.as_ref().map(|dates| dates[rows.clone()].to_vec()),
            kind: self.kind,
            origins: columns.iter().map(|&column| self.origin_from(rows.start, column)).collect(),
            warnings: self.warnings.clone(),
        }
    }

    /// A column's origin once the rows before `start` are cut off.
    fn origin_from(&self, start: usize, column: usize) -> Origin {
        let last_cut = self.series(column)[..start].iter().rposition(|value| !value.is_nan());
        match (self.origins[column], last_cut, &self.dates) {
            (Origin::Prices { .. }, Some(row), Some(dates)) => Origin::Prices { first: Some(dates[row]) },
            (origin, ..) => origin,
        }
    }
}
