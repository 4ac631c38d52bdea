//! Stage 3, the schema: what each column of a table is for, and how its dates and numbers are written.

mod dates;
mod headed;
mod layout;
mod numbers;
mod publishers;
mod timeline;
mod undated;
mod value;

pub(crate) use dates::Dates;
pub(crate) use headed::Headed;
pub(crate) use layout::{Assets, SeriesColumn};
pub(crate) use numbers::Numbers;
pub(crate) use publishers::{Publisher, Role, Unit};
pub(crate) use timeline::Timeline;
pub(crate) use value::Adjustment;

use crate::cell::words::Field;
use crate::request::{Purpose, Request};
use crate::source::Input;
use crate::table::Table;
use crate::{Format, Layout};
use evt_core::internal::numerics::stats::mean;
use evt_core::{Result, Warning};
use layout::Survey;

/// The market moves by about 0.7 a day in percent, and by under this much a month as a fraction.
const LARGEST_MEAN_FRACTION: f64 = 0.15;

/// How to read one table of series.
pub(crate) struct Schema {
    pub fields: Vec<Option<Field>>,
    pub publisher: &'static Publisher,
    /// Whether the publisher's returns are still in percent.
    pub has_percent_returns: bool,
    pub timeline: Option<Timeline>,
    /// The columns that name and value each row's asset, in a long table.
    pub assets: Option<Assets>,
    /// The wanted columns that are series of their own.
    pub series: Vec<SeriesColumn>,
    pub adjustment: Option<Adjustment>,
    /// The names of the series that are not wanted.
    pub others: Vec<String>,
    /// The columns of labels that may name the assets, if dates turn out to repeat.
    pub possible_assets: Vec<usize>,
    /// The layout and the reasons, for the line that says what was understood.
    pub description: String,
    pub notes: Vec<String>,
    pub warnings: Vec<Warning>,
}

impl Schema {
    /// `asset_column` is one of the [`possible_assets`](Self::possible_assets) of an earlier try.
    pub(crate) fn infer(
        table: &Table,
        input: &Input,
        request: &Request<'_>,
        asset_column: Option<usize>,
    ) -> Result<Self> {
        let mut table = Headed::new(table);
        let timeline = match request.format.layout {
            Some(Layout::Bare) => None,
            _ => Timeline::find(&table, request.format)?,
        };
        if let Some(timeline) = timeline.filter(|_| table.header_line.is_none()) {
            layout::name_bars(&mut table, timeline.column);
        }
        let publisher = match request.purpose {
            Purpose::Columns => &publishers::UNKNOWN,
            _ => Publisher::of(&table, &table.fields),
        };

        let survey = Survey::new(&table, input, request, publisher, timeline, asset_column)?;
        let mut arrangement = survey.arrange()?;
        let mut notes = Vec::new();
        if timeline.is_none() {
            undated::check(&table, &survey.numeric, request)?;
            notes.extend(undated::note_counter(&table));
            arrangement.warnings.extend(undated::doubt_counter(&table, request)?);
        }
        let adjustment =
            arrangement.value.and_then(|value| Adjustment::of(&table, value, publisher, request));
        match adjustment {
            Some(adjustment) => notes.push(adjustment.note(&table)),
            None => arrangement
                .warnings
                .extend(arrangement.value.and_then(|value| value::doubt_splits(&table, value))),
        }
        Ok(Self {
            publisher,
            has_percent_returns: has_percent_returns(&table, publisher),
            timeline,
            assets: arrangement.assets,
            series: arrangement.series,
            adjustment,
            others: arrangement.others,
            possible_assets: survey.possible_assets(),
            description: arrangement.description,
            notes,
            warnings: arrangement.warnings,
            fields: table.fields,
        })
    }

    pub(crate) fn dates(&self, table: &Table, format: &Format) -> Result<Dates> {
        let mut columns: Vec<usize> = self.timeline.iter().filter_map(Timeline::whole_dates).collect();
        columns.extend(self.series.iter().filter_map(|series| series.own_dates));
        columns.dedup();
        Dates::decide(table, &columns, format)
    }

    pub(crate) fn numbers(&self, table: &Table, format: &Format) -> Result<Numbers> {
        let of_assets = self.assets.iter().map(|assets| assets.value);
        let columns: Vec<usize> = of_assets.chain(self.series.iter().map(|series| series.column)).collect();
        Numbers::decide(table, &columns, format)
    }
}

fn has_percent_returns(table: &Headed<'_>, publisher: &Publisher) -> bool {
    let Unit::PercentReturns { witness } = publisher.unit else { return false };
    let column = table.names.iter().position(|name| publishers::lists(witness, name));
    let sizes: Vec<f64> =
        column.iter().flat_map(|&column| table.rough_numbers(column)).map(f64::abs).collect();
    if sizes.is_empty() {
        return true;
    }
    let are_yearly_fractions =
        table.sample_of(0).all(|year| year.len() == 4) && sizes.iter().all(|&size| size < 1.0);
    mean(&sizes) > LARGEST_MEAN_FRACTION && !are_yearly_fractions
}
