//! Firm characteristics, ready-made or from accounts.

use evt_core::{Cause, Error, Result, check};
use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

/// Numbers that describe firms: a row for each firm and a column for each characteristic. NaN is a missing value.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(into = "StoredTable", try_from = "StoredTable")]
pub struct Characteristics {
    firms: Vec<String>,
    names: Vec<String>,
    values: Array2<f64>,
}

/// The stored form: a row for each firm, with `null` for a missing value. Loading checks it anew.
#[derive(Serialize, Deserialize)]
struct StoredTable {
    firms: Vec<String>,
    names: Vec<String>,
    values: Vec<Vec<Option<f64>>>,
}

impl From<Characteristics> for StoredTable {
    fn from(Characteristics { firms, names, values }: Characteristics) -> Self {
        let cell = |&value: &f64| (!value.is_nan()).then_some(value);
        let values = values.rows().into_iter().map(|row| row.iter().map(cell).collect()).collect();
        Self { firms, names, values }
    }
}

impl TryFrom<StoredTable> for Characteristics {
    type Error = Error;

    fn try_from(StoredTable { firms, names, values }: StoredTable) -> Result<Self> {
        for row in &values {
            check::same_length("characteristics", row.len(), names.len())?;
        }
        let shape = (values.len(), names.len());
        let values = Array2::from_shape_fn(shape, |(firm, column)| values[firm][column].unwrap_or(f64::NAN));
        Self::new(firms, names, values)
    }
}

/// The raw columns that the paper's characteristics are made from.
const ACCOUNTS: [&str; 9] = [
    "price",
    "shares_outstanding",
    "book_equity",
    "long_term_debt",
    "earnings_per_share",
    "volume",
    "price_high",
    "price_low",
    "price_mean",
];

const DERIVED: [&str; 6] = ["size", "book_to_market", "leverage", "earnings_to_price", "turnover", "bid_ask"];

impl Characteristics {
    /// A table of ready-made characteristics.
    ///
    /// # Errors
    /// The names do not match the table's shape, a name repeats, or a value is infinite.
    pub fn new(
        firms: impl IntoIterator<Item: Into<String>>,
        names: impl IntoIterator<Item: Into<String>>,
        values: Array2<f64>,
    ) -> Result<Self> {
        let firms: Vec<String> = firms.into_iter().map(Into::into).collect();
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        check::same_length("firms", firms.len(), values.nrows())?;
        check::same_length("characteristics", names.len(), values.ncols())?;
        for (what, list) in [("firm", &firms), ("characteristic", &names)] {
            let mut seen = HashSet::new();
            if let Some(repeat) = list.iter().find(|name| !seen.insert(name.to_lowercase())) {
                let message = format!("the {what} \"{repeat}\" appears twice; names must differ");
                return Err(Error::because(Cause::Repeated, message).about(repeat));
            }
        }
        if let Some(((firm, column), &value)) = values.indexed_iter().find(|(_, value)| value.is_infinite()) {
            return Err(Error::out_of_range(&names[column], value, "finite or missing").within(&firms[firm]));
        }
        Ok(Self { firms, names, values })
    }

    /// Whether the table has every column that [`derived`](Self::derived) needs.
    pub fn holds_accounts(&self) -> bool {
        ACCOUNTS.iter().all(|name| self.column(name).is_ok())
    }

    /// Replaces raw accounting and market values by the paper's characteristics, and keeps other columns.
    ///
    /// | Result | Formula |
    /// |---|---|
    /// | `size` | `ln(price * shares_outstanding)` |
    /// | `book_to_market` | `ln(book_equity / (price * shares_outstanding))` |
    /// | `leverage` | `long_term_debt / book_equity` |
    /// | `earnings_to_price` | `earnings_per_share / price` |
    /// | `turnover` | `ln(volume / shares_outstanding)` |
    /// | `bid_ask` | `(price_high - price_low) / price_mean`, over the year's closes |
    ///
    /// An undefined result, as from negative book equity, is missing. The seventh characteristic, beta,
    /// comes from [`ScaleDrivers::market`](crate::ScaleDrivers::market).
    ///
    /// # Errors
    /// A raw column is absent.
    pub fn derived(&self) -> Result<Self> {
        let raw = ACCOUNTS.iter().map(|name| self.column(name)).collect::<Result<Vec<_>>>()?;
        let others: Vec<_> = (0..self.names.len()).filter(|column| !raw.contains(column)).collect();
        let mut values = Array2::zeros((self.firms.len(), DERIVED.len() + others.len()));
        for (mut target, source) in values.rows_mut().into_iter().zip(self.values.rows()) {
            let [price, shares, book, debt, earnings, volume, high, low, mean] =
                std::array::from_fn(|i| source[raw[i]]);
            let capital = price * shares;
            let derived = [
                capital.ln(),
                (book / capital).ln(),
                debt / book,
                earnings / price,
                (volume / shares).ln(),
                (high - low) / mean,
            ];
            let row = derived.into_iter().chain(others.iter().map(|&column| source[column]));
            target
                .iter_mut()
                .zip(row)
                .for_each(|(cell, value)| *cell = if value.is_finite() { value } else { f64::NAN });
        }
        Self::new(
            &self.firms,
            DERIVED.into_iter().chain(others.iter().map(|&column| self.names[column].as_str())),
            values,
        )
    }

    /// The firms.
    pub fn firms(&self) -> &[String] {
        &self.firms
    }

    /// The names of the characteristics.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The values.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.values.view()
    }

    pub(crate) fn column(&self, name: &str) -> Result<usize> {
        let found =
            self.names.iter().position(|known| known.replace([' ', '-'], "_").eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::unknown_name("column", name, &self.names))
    }
}
