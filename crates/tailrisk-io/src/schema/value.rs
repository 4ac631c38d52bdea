//! Which of an asset's quotes is its value, and what must be applied to it.

use super::headed::Headed;
use super::publishers::{Publisher, Role, lists};
use crate::InputKind;
use crate::cell::Kind;
use crate::cell::words::{Field, fold};
use crate::request::{Purpose, Request};
use crate::wording::a_few;
use evt_core::{Cause, Error, Result, Warning, WarningKind};

/// The fields that give an asset's value, the best first.
pub(super) const VALUES: [Field; 5] =
    [Field::Adjusted, Field::Close, Field::Price, Field::Return, Field::Value];

/// Columns of split factors that are not applied. Vendors differ in whether they multiply or divide.
const SPLIT_FACTORS: &str =
    "ajexdi ajexm cfacpr dlycumfacpr mthcumfacpr adjfactor adjustmentfactor splitfactor";

/// [`VALUES`] in the order that suits a purpose.
pub(super) fn preferred(purpose: Purpose) -> [Field; 5] {
    let mut fields = VALUES;
    // A spot is set beside strikes, which are not adjusted.
    if purpose == Purpose::Levels {
        fields.swap(0, 1);
    }
    fields
}

/// The column of values in a long or vendor table.
pub(super) fn find(
    table: &Headed<'_>,
    numeric: &[usize],
    publisher: &Publisher,
    request: &Request<'_>,
) -> Result<Option<usize>> {
    if let Some(stated) = table.stated(&request.format.value_column)? {
        return Ok(Some(stated));
    }
    let returns_first = match request.purpose {
        Purpose::Returns(None) => publisher.prefers_returns || table.names.iter().any(|name| name == "RET"),
        Purpose::Returns(Some(input)) => input != InputKind::Prices,
        Purpose::Levels | Purpose::Rates | Purpose::Columns => false,
    };
    // The first returns may all be missing, or be CRSP's letter codes.
    let returns = column_of(table, numeric, Field::Return)
        .or_else(|| table.first_called(Field::Return).filter(|&column| table.kind(column) != Kind::Date));
    let best = || preferred(request.purpose).into_iter().find_map(|field| column_of(table, numeric, field));
    Ok(returns.filter(|_| returns_first).or_else(best))
}

/// The column that is headed as this field and contains numbers, if only further down.
fn column_of(table: &Headed<'_>, numeric: &[usize], field: Field) -> Option<usize> {
    if let Some(&column) = numeric.iter().find(|&&column| table.is_called(column, field)) {
        return Some(column);
    }
    if field == Field::Adjusted
        && let Some(&column) = numeric.iter().rfind(|&&column| speaks_of_adjusted_price(&table.names[column]))
    {
        return Some(column);
    }
    table.first_called(field).filter(|&column| table.kind(column) != Kind::Date && table.has_a_number(column))
}

/// `Close (adj. for splits)`, but not `Unadjusted Close`.
fn speaks_of_adjusted_price(header: &str) -> bool {
    let header = fold(header);
    let says = |words: &[&str]| words.iter().any(|word| header.contains(word));
    says(&["adj"])
        && says(&["clos", "price"])
        && !says(&["unadj", "nonadj", "notadj", "open", "high", "low", "prev", "factor"])
}

pub(super) fn not_found(table: &Headed<'_>, numeric: &[usize]) -> Error {
    let names: Vec<_> = numeric.iter().map(|&column| table.label(column)).collect();
    let choices = if names.is_empty() { "none contains numbers".into() } else { a_few(&names) };
    let reason = format!(
        "no column is known as the close, the price or the return; give `value_column` ({choices}), or `layout = wide`"
    );
    Error::because(Cause::MissingColumn, reason).settled_by("value_column")
}

/// A publisher's column that completes the column of values.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Adjustment {
    pub value: usize,
    pub column: usize,
    pub role: Role,
}

impl Adjustment {
    pub(super) fn of(
        table: &Headed<'_>,
        value: usize,
        publisher: &Publisher,
        request: &Request<'_>,
    ) -> Option<Self> {
        if !matches!(request.purpose, Purpose::Returns(_)) {
            return None;
        }
        let companion =
            publisher.companions.iter().find(|companion| lists(companion.of, &table.names[value]))?;
        let column = table.names.iter().position(|name| lists(companion.header, name))?;
        Some(Self { value, column, role: companion.role })
    }

    pub(super) fn note(&self, table: &Headed<'_>) -> String {
        match self.role {
            Role::Delisting => format!("compounded with the delisting return {}", table.label(self.column)),
            Role::SplitFactor => format!("divided by the split factor {}", table.label(self.column)),
        }
    }
}

/// A warning if the prices come with a factor for splits, which is not applied.
pub(super) fn doubt_splits(table: &Headed<'_>, value: usize) -> Option<Warning> {
    if !matches!(table.fields[value], Some(Field::Close | Field::Price)) {
        return None;
    }
    let factor = table.names.iter().find(|name| lists(SPLIT_FACTORS, name))?;
    let message = format!(
        "{} is read without the split factor {factor}; apply it first, or use returns",
        table.label(value)
    );
    Some(Warning::new(WarningKind::DataQuality, message))
}
