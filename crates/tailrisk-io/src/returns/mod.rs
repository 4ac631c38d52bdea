//! Stage 5, the returns: from series to a panel and its warnings.

mod convert;
mod quality;

use crate::request::{Purpose, Request, Window};
use crate::series::{self, Grid, Quantity};
use crate::source::{self, Source};
use crate::wording::a_few;
use crate::{Format, InputKind, Loaded};
use convert::{Converted, Origin};
use evt_core::internal::Stored;
use evt_core::{Cause, Date, Error, Panel, Result, ReturnKind, Warning, WarningKind};
use ndarray::{Array2, ShapeBuilder};

/// The log returns of a file or folder, with everything guessed.
///
/// # Errors
/// As for [`ReturnsReader::read`].
pub fn read_returns(source: impl Into<Source>) -> Result<Loaded<Panel>> {
    ReturnsReader::new().read([source])
}

/// Reads prices, returns or losses into a [`Panel`] of returns.
///
/// A series' returns run between its own consecutive prices and carry the later date. The panel has
/// the dates on which any series has a return, and NaN where another has none.
///
/// ```
/// use tailrisk_io::{ReturnsReader, Source};
///
/// let file = "date,A,B,Index\n2024-01-02,10,5,100\n2024-01-03,,6,101\n2024-01-04,11,7,99\n";
/// let reader = ReturnsReader::new().columns(["A"]).market("Index");
/// let panel = reader.read([Source::bytes("prices.csv", file)])?.data;
///
/// assert_eq!(panel.names(), ["A", "Index"]);
/// assert_eq!(panel.returns("A")?.len(), 1);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct ReturnsReader {
    input: Option<InputKind>,
    returns: ReturnKind,
    columns: Vec<String>,
    market: Option<String>,
    from: Option<Date>,
    to: Option<Date>,
    format: Format,
}

impl ReturnsReader {
    /// Log returns of every series on every date, with everything guessed.
    pub fn new() -> Self {
        Self::default()
    }

    /// What the numbers are. By default positive columns are prices, and columns with negative values,
    /// all below 1 in size, are returns.
    pub fn input(self, input: InputKind) -> Self {
        Self { input: Some(input), ..self }
    }

    /// The kind of return to make from prices (default: log). Returns in a file are taken to be of this
    /// kind already, except CRSP's, CSMAR's and Kenneth French's, which are converted.
    pub fn returns(self, returns: ReturnKind) -> Self {
        Self { returns, ..self }
    }

    /// The series to read, in this order (default, or if there is none: all).
    pub fn columns(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { columns: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// A series that must be there, and that is added after the [`columns`](Self::columns).
    pub fn market(self, name: impl Into<String>) -> Self {
        Self { market: Some(name.into()), ..self }
    }

    /// The first date of a return. That return may use an earlier price.
    pub fn from(self, date: Date) -> Self {
        Self { from: Some(date), ..self }
    }

    /// The last date of a return.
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
    /// unknown; or no return lies between the dates. A file in a folder that cannot be read is left out
    /// with a warning, unless all are.
    pub fn read(&self, sources: impl IntoIterator<Item: Into<Source>>) -> Result<Loaded<Panel>> {
        let window = Window { from: self.from, to: self.to };
        let request = Request::new(&self.format, Purpose::Returns(self.input), &self.columns);
        let request = request.needing(self.market.as_deref()).within(window);
        let Loaded { data: mut grid, mut understood, mut warnings } =
            series::read(&source::inputs(sources)?, request)?;
        if let Some(line) = understood.last_mut()
            && grid.series.iter().any(|one| one.quantity == Quantity::Returns)
        {
            *line += if self.returns == ReturnKind::Log {
                "; taken as log returns"
            } else {
                "; taken as simple returns"
            };
        }
        let wanted = grid.rows_in(window)?;
        let converted = convert::in_place(&mut grid, wanted, self.returns, &mut warnings)?;
        self.check_found(&grid, &converted, window, &mut warnings)?;
        Ok(Loaded { data: assemble(grid, &converted, self.returns)?, understood, warnings })
    }

    /// Some series must have a return, and the market must.
    fn check_found(
        &self,
        grid: &Grid,
        converted: &Converted,
        window: Window,
        warnings: &mut Vec<Warning>,
    ) -> Result<()> {
        let range = window.words();
        if converted.rows.is_empty() {
            return Err(match grid.dates.as_deref() {
                Some([first, .., last]) if !window.is_open() => Error::because(
                    Cause::OutsideHistory,
                    format_args!("no return lies{range}; the data run from {first} to {last}"),
                ),
                _ => Error::because(Cause::Empty, "there is no return: that takes two prices of one series"),
            });
        }
        let empty = grid.series.iter().zip(&converted.origins).filter(|(_, origin)| origin.is_none());
        let empty: Vec<_> = empty.map(|(one, _)| &one.name).collect();
        let market = self.market.as_ref().map(|market| market.to_lowercase());
        if let Some(name) = empty.iter().find(|name| Some(name.to_lowercase()) == market) {
            let reason = format!("the market, {name}, has no return{range}");
            return Err(Error::because(Cause::OutsideHistory, reason).about(name));
        }
        if !empty.is_empty() {
            let message = format!("left out for having no return{range}: {}", a_few(&empty));
            warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        Ok(())
    }
}

/// The panel of the rows and series that have a return.
fn assemble(grid: Grid, converted: &Converted, kind: ReturnKind) -> Result<Panel> {
    let Grid { dates, rows: stride, series, mut values } = grid;
    let runs: Vec<&[usize]> = converted.rows.chunk_by(|a, b| a + 1 == *b).collect();
    let (mut names, mut filled) = (Vec::new(), 0);
    for (index, one) in
        series.into_iter().enumerate().filter(|(index, _)| converted.origins[*index].is_some())
    {
        // Closing up in place spares a second copy of the panel.
        for run in &runs {
            let start = index * stride + run[0];
            values.copy_within(start..start + run.len(), filled);
            filled += run.len();
        }
        names.push(one.name);
    }
    values.truncate(filled);
    if filled < values.capacity() / 2 {
        values.shrink_to_fit();
    }
    let values = Array2::from_shape_vec((converted.rows.len(), names.len()).f(), values)
        .map_err(|error| Error::because(Cause::Inconsistent, error))?;
    let mut panel = Panel::new(values, kind)?.with_names(names)?;
    if let Some(dates) = dates {
        panel = panel.with_dates(converted.rows.iter().map(|&row| dates[row]).collect())?;
    }
    for (column, origin) in converted.origins.iter().flatten().enumerate() {
        if let Origin::Prices { first } = origin {
            panel.mark_as_from_prices(column, *first);
        }
    }
    Ok(panel)
}
