//! `Date,A,Date,B`: each asset has a column of dates, as terminals export them.

use super::{Arrangement, Survey};
use crate::cell::Kind;
use crate::cell::words::{Field, key};
use crate::schema::headed::Headed;
use crate::schema::timeline::counts_time;
use evt_core::Result;

/// Gives each series its own dates, if the table has several columns of them and the user has named none.
pub(super) fn assign_dates(survey: &Survey<'_>, found: &mut Arrangement) -> Result<()> {
    let dates = date_columns(survey)?;
    found.series.retain(|one| dates.binary_search(&one.column).is_err());
    let (&[first_dates, .., last_dates], Some(first), Some(last)) =
        (&dates[..], found.series.first(), found.series.last())
    else {
        return Ok(());
    };
    let dates_follow = first.column < first_dates && last.column < last_dates;
    let place = |column: usize| {
        let before = dates.partition_point(|&other| other < column);
        if dates_follow { before.min(dates.len() - 1) } else { before.saturating_sub(1) }
    };
    // `Date,Date2,A,B` gives the same day twice.
    if place(first.column) == place(last.column) {
        return Ok(());
    }
    let table = survey.table;
    for one in &mut found.series {
        let own = dates[place(one.column)];
        one.own_dates = Some(own);
        // `A,,B,` has each name above the dates.
        if table.names[one.column].is_empty() && !is_plainly_called_date(table, own) {
            one.name.clone_from(&table.names[own]);
            found.warnings.clear();
        }
    }
    found.description += ", each series with its own dates";
    Ok(())
}

/// In increasing order. Beside a plain `Date`, a `Maturity Date` dates no series.
fn date_columns(survey: &Survey<'_>) -> Result<Vec<usize>> {
    let (table, format) = (survey.table, survey.request.format);
    let main = survey.timeline.and_then(|timeline| timeline.whole_dates());
    let Some(main) = main.filter(|_| format.date_column.is_none()) else { return Ok(Vec::new()) };
    let takes_any_header = !is_plainly_called_date(table, main);
    let mut columns = Vec::new();
    for column in table.columns() {
        let has_dates = match table.kind(column) {
            _ if column == main => true,
            Kind::Date => takes_any_header || is_plainly_called_date(table, column),
            Kind::Number if table.kind(main) == Kind::Number && !table.names[column].is_empty() => {
                is_plainly_called_date(table, column) && counts_time(table, column, format)?
            }
            _ => false,
        };
        if has_dates {
            columns.push(column);
        }
    }
    Ok(columns)
}

/// `Date`, `Date.1` or nothing.
fn is_plainly_called_date(table: &Headed<'_>, column: usize) -> bool {
    let header = key(&table.names[column]);
    let word = header.trim_end_matches(|c: char| c.is_ascii_digit());
    header.is_empty() || table.is_called(column, Field::Date) || Field::of(word) == Some(Field::Date)
}
