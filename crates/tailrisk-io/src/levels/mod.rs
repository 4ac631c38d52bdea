//! Dated values, taken as they are.

mod indicators;

use crate::format::position;
use crate::request::{Purpose, Request, Window};
use crate::series;
use crate::source::{self, Source};
use crate::wording::counted;
use crate::{Format, Loaded};
use evt_core::internal::Stored;
use evt_core::{Cause, Date, Error, Panel, Result, ReturnKind, check};
use ndarray::{Array2, ArrayView1, ArrayView2, ShapeBuilder};

/// Named columns of values by date, with NaN where one is missing.
#[derive(Debug, Clone)]
pub struct Levels {
    dates: Vec<Date>,
    names: Vec<String>,
    values: Array2<f64>,
}

impl Levels {
    /// The date of each row, in increasing order.
    pub fn dates(&self) -> &[Date] {
        &self.dates
    }

    /// The names of the columns.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// All values: a row for each date and a column for each name.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.values.view()
    }

    /// The column with this name, in any letter case.
    ///
    /// # Errors
    /// No column has the name.
    pub fn column(&self, name: &str) -> Result<ArrayView1<'_, f64>> {
        Ok(self.values.column(position("column", name, &self.names)?))
    }

    /// The rows from `from` to `to`, both included. `None` leaves that end open.
    #[must_use]
    pub fn between(&self, from: Option<Date>, to: Option<Date>) -> Self {
        let rows = Window { from, to }.rows(&self.dates);
        let values = self.values.slice(ndarray::s![rows.clone(), ..]).to_owned();
        Self { dates: self.dates[rows].to_vec(), names: self.names.clone(), values }
    }

    /// The log returns between a column's consecutive values, taken as prices.
    ///
    /// # Errors
    /// No column has the name, or a value is not positive.
    pub fn log_returns(&self, name: &str) -> Result<Panel> {
        let (mut dates, mut logs) = (Vec::new(), Vec::new());
        for (&date, &price) in self.dates.iter().zip(self.column(name)?).filter(|(_, price)| !price.is_nan())
        {
            logs.push(check::positive(name, price).map_err(|error| error.within(date))?.ln());
            dates.push(date);
        }
        let shape = (logs.len().saturating_sub(1), 1);
        let returns = Array2::from_shape_fn(shape, |(row, _)| logs[row + 1] - logs[row]);
        Panel::new(returns, ReturnKind::Log)?
            .with_names([name])?
            .with_dates(dates.into_iter().skip(1).collect())
    }

    /// A column's value on `date`, or else its latest in the `days_back` calendar days before.
    ///
    /// # Errors
    /// No column has the name, or it has no value on those days.
    pub fn on(&self, name: &str, date: Date, days_back: u32) -> Result<f64> {
        let column = self.column(name)?;
        let earlier = (0..self.dates.partition_point(|&other| other <= date)).rev();
        let recent = earlier.take_while(|&row| date.days_since(self.dates[row]).unsigned_abs() <= days_back);
        recent.map(|row| column[row]).find(|value| !value.is_nan()).ok_or_else(|| {
            let before = if days_back == 0 {
                String::new()
            } else {
                format!(" or in the {} before", counted(days_back as usize, "day"))
            };
            Error::because(Cause::MissingValue, format_args!("{name} has no value on {date}{before}"))
                .about(name)
                .on(date)
        })
    }
}

/// Reads dated values of any sign, such as spot prices, rates or a table of indicators.
///
/// ```
/// use tailrisk_io::{LevelsReader, Source};
///
/// let file = Source::bytes("DTB3.csv", "DATE,DTB3\n2019-05-24,2.50\n2019-05-27,.\n");
/// let rates = LevelsReader::new().rates(true).read([file])?.data;
/// assert_eq!(rates.on("DTB3", "2019-05-27".parse()?, 5)?, 0.025);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct LevelsReader {
    columns: Vec<String>,
    rates: bool,
    format: Format,
}

impl LevelsReader {
    /// Every column of numbers, with everything guessed.
    pub fn new() -> Self {
        Self::default()
    }

    /// The columns to read, in this order (default, or if there is none: all that contain numbers).
    pub fn columns(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { columns: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Whether the values are interest rates, to be given as fractions (default: no). Rates are taken to
    /// be in percent if the file is laid out as FRED's are, or if a value exceeds 0.25 in size.
    pub fn rates(self, rates: bool) -> Self {
        Self { rates, ..self }
    }

    /// Overrides for the guesses about each file.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Reads the sources and joins them by date.
    ///
    /// # Errors
    /// A file cannot be read, is ambiguous, has no dates or exceeds one of the [`limits`](crate::limits);
    /// or a name is unknown.
    pub fn read(&self, sources: impl IntoIterator<Item: Into<Source>>) -> Result<Loaded<Levels>> {
        let purpose = if self.rates { Purpose::Rates } else { Purpose::Levels };
        let request = Request::new(&self.format, purpose, &self.columns);
        let Loaded { data: grid, understood, warnings } = series::read(&source::inputs(sources)?, request)?;
        let data = Levels {
            dates: grid.dates.ok_or_else(|| {
                Error::because(Cause::Undated, "the values need dates; give `date_column`")
                    .settled_by("date_column")
            })?,
            values: Array2::from_shape_vec((grid.rows, grid.series.len()).f(), grid.values)
                .map_err(|error| Error::because(Cause::Inconsistent, error))?,
            names: grid.series.into_iter().map(|series| series.name).collect(),
        };
        Ok(Loaded { data, understood, warnings })
    }
}
