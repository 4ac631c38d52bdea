//! Columns of numbers as they stand.

use crate::format::position;
use crate::request::{Purpose, Request, Window};
use crate::series;
use crate::source::{self, Source};
use crate::{Format, Loaded};
use evt_core::internal::Stored;
use evt_core::{Cause, Date, Error, Result};
use ndarray::{Array2, ArrayView1};

/// Named columns of numbers, oldest first, with NaN where one is missing.
#[derive(Debug, Clone)]
pub struct Columns {
    dates: Option<Vec<Date>>,
    names: Vec<String>,
    /// A row for each name.
    values: Array2<f64>,
}

impl Columns {
    /// The date of each row, in increasing order, if the table has dates.
    pub fn dates(&self) -> Option<&[Date]> {
        self.dates.as_deref()
    }

    /// The names of the columns.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The column with this name, in any letter case.
    ///
    /// # Errors
    /// No column has the name.
    pub fn column(&self, name: &str) -> Result<ArrayView1<'_, f64>> {
        Ok(self.values.row(position("column", name, &self.names)?))
    }
}

/// Reads columns of numbers, such as a desk's gains and its forecasts, with or without dates.
///
/// No header makes a column a price, a return or a volume. Only a percent sign, or [`Format::percent`], changes a value.
///
/// ```
/// use tailrisk_io::{ColumnsReader, Source};
///
/// let file = Source::bytes("desk.csv", "date,pnl,VaR\n2024-01-03,-250,900\n2024-01-02,120,850\n");
/// let desk = ColumnsReader::new().read([file])?.data;
/// assert_eq!(desk.column("var")?.to_vec(), [850.0, 900.0]);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct ColumnsReader {
    columns: Vec<String>,
    from: Option<Date>,
    to: Option<Date>,
    format: Format,
}

impl ColumnsReader {
    /// Every column of numbers and every row.
    pub fn new() -> Self {
        Self::default()
    }

    /// The columns to read, in this order (default, or if there is none: all that contain numbers).
    pub fn columns(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { columns: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// The first date to read.
    pub fn from(self, date: Date) -> Self {
        Self { from: Some(date), ..self }
    }

    /// The last date to read.
    pub fn to(self, date: Date) -> Self {
        Self { to: Some(date), ..self }
    }

    /// Overrides for the guesses about each file.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Reads the sources and joins them by date.
    ///
    /// # Errors
    /// A file cannot be read, is ambiguous or exceeds one of the [`limits`](crate::limits); a name is
    /// unknown; or no row lies between the dates.
    pub fn read(&self, sources: impl IntoIterator<Item: Into<Source>>) -> Result<Loaded<Columns>> {
        let window = Window { from: self.from, to: self.to };
        let request = Request::new(&self.format, Purpose::Columns, &self.columns).within(window);
        let Loaded { data: grid, understood, warnings } = series::read(&source::inputs(sources)?, request)?;
        let rows = grid.rows_in(window)?;
        if rows.is_empty() {
            return Err(Error::because(Cause::OutsideHistory, format_args!("no row lies{}", window.words())));
        }
        let shape = (grid.series.len(), rows.len());
        let data = Columns {
            values: Array2::from_shape_fn(shape, |(series, row)| grid.column(series)[rows.start + row]),
            dates: grid.dates.map(|dates| dates[rows].to_vec()),
            names: grid.series.into_iter().map(|series| series.name).collect(),
        };
        Ok(Loaded { data, understood, warnings })
    }
}
