//! How a table lays out its series. [`Survey::arrange`] tries the layouts in turn, and each has a file.

mod bars;
mod grouped;
mod long;
mod naming;
mod paired;
mod vendor;
mod wide;

pub(super) use bars::name_bars;
pub(crate) use long::Assets;

use super::headed::Headed;
use super::publishers::Publisher;
use super::timeline::Timeline;
use crate::Layout;
use crate::cell::Kind;
use crate::cell::words::Field;
use crate::request::{Purpose, Request};
use crate::source::Input;
use evt_core::{Cause, Error, Result, Warning};
use std::collections::HashSet;

/// Each column of labels that is tried as that of the assets costs a reading of the file.
const MOST_LABELS_TRIED: usize = 3;

/// A column that is one series.
#[derive(Debug, Clone)]
pub(crate) struct SeriesColumn {
    pub name: String,
    pub column: usize,
    /// Its column of dates, where each asset has one.
    pub own_dates: Option<usize>,
}

impl SeriesColumn {
    fn new(name: impl Into<String>, column: usize) -> Self {
        Self { name: name.into(), column, own_dates: None }
    }
}

/// The series that a layout finds.
#[derive(Default)]
pub(super) struct Arrangement {
    pub assets: Option<Assets>,
    pub series: Vec<SeriesColumn>,
    /// The one column of values, in a long or vendor table.
    pub value: Option<usize>,
    pub others: Vec<String>,
    pub description: String,
    pub warnings: Vec<Warning>,
}

/// What the layouts go by.
pub(super) struct Survey<'a> {
    table: &'a Headed<'a>,
    input: &'a Input,
    request: &'a Request<'a>,
    publisher: &'a Publisher,
    timeline: Option<Timeline>,
    asset_column: Option<usize>,
    /// The columns that neither tell the time nor count the rows.
    rest: Vec<usize>,
    /// Those of them that contain numbers, other than the assets' codes.
    pub numeric: Vec<usize>,
}

impl<'a> Survey<'a> {
    pub(super) fn new(
        table: &'a Headed<'a>,
        input: &'a Input,
        request: &'a Request<'a>,
        publisher: &'a Publisher,
        timeline: Option<Timeline>,
        tried_assets: Option<usize>,
    ) -> Result<Self> {
        let asset_column = match request.format.layout {
            None | Some(Layout::Long) if timeline.is_some() => (table
                .stated(&request.format.asset_column)?)
            .or(tried_assets)
            .or_else(|| long::asset_column(table, request)),
            _ => None,
        };
        let tells_time = |column: usize| timeline.is_some_and(|timeline| timeline.includes(table, column));
        let rest: Vec<_> =
            table.columns().filter(|&column| !tells_time(column) && !table.is_row_number(column)).collect();
        let is_numeric = |&column: &usize| table.kind(column) == Kind::Number && Some(column) != asset_column;
        let numeric = rest.iter().copied().filter(is_numeric).collect();
        Ok(Self { table, input, request, publisher, timeline, asset_column, rest, numeric })
    }

    /// The wanted series, under the first layout that fits.
    pub(super) fn arrange(&self) -> Result<Arrangement> {
        let mut found = self.first_fit()?;
        found.series.extend(self.also_requested(&found.series));
        if found.value.is_none() {
            paired::assign_dates(self, &mut found)?;
            naming::name_by_partition(self.input, &mut found.series);
        }
        let (wanted, others): (Vec<_>, Vec<_>) =
            found.series.into_iter().partition(|one| self.request.wants(&one.name));
        found.series = wanted;
        found.others = others.into_iter().map(|one| one.name).collect();
        if found.value.is_some() && found.assets.is_none() {
            found.description = vendor::describe(self.table, &found.series);
        }
        Ok(found)
    }

    fn first_fit(&self) -> Result<Arrangement> {
        if let Some(key) = self.asset_column {
            return long::arrange(self, key);
        }
        if self.request.format.layout == Some(Layout::Long) {
            let reason =
                "the long layout needs columns of dates and of assets; give `date_column` and `asset_column`";
            return Err(Error::because(Cause::MissingColumn, reason).settled_by("asset_column"));
        }
        if self.request.purpose == Purpose::Columns {
            return Ok(wide::arrange(self));
        }
        if let Some(found) = grouped::arrange(self) {
            return Ok(found);
        }
        Ok(vendor::arrange(self)?.unwrap_or_else(|| wide::arrange(self)))
    }

    /// Any other column of numbers can be requested by name, as CRSP's market return is. Among several
    /// files, though, LOW is a ticker.
    fn also_requested(&self, found: &[SeriesColumn]) -> Vec<SeriesColumn> {
        if self.request.named.is_empty() {
            return Vec::new();
        }
        let taken: HashSet<_> = found.iter().map(|one| one.name.to_lowercase()).collect();
        let is_requested = |&&column: &&usize| {
            let name = &self.table.names[column];
            self.request.names(name)
                && !taken.contains(&name.to_lowercase())
                && (self.request.alone || self.table.fields[column].is_none())
        };
        let requested = self.numeric.iter().filter(is_requested);
        requested.map(|&column| SeriesColumn::new(&self.table.names[column], column)).collect()
    }

    pub(super) fn possible_assets(&self) -> Vec<usize> {
        if self.request.format.layout.is_some() || self.asset_column.is_some() {
            return Vec::new();
        }
        let is_label = |&column: &usize| {
            self.table.kind(column) == Kind::Text
                || matches!(self.table.fields[column], Some(Field::Id | Field::Ticker))
        };
        self.rest.iter().copied().filter(is_label).take(MOST_LABELS_TRIED).collect()
    }
}
