//! From files to a panel of returns.

use crate::quality::Findings;
use crate::series::{self, Grid, Holds, Purpose, Request};
use crate::source::{self, Source};
use crate::{Format, InputKind, Loaded};
use evt_core::internal::numerics::vector;
use evt_core::{Date, Error, Panel, Result, ReturnKind, Warning, WarningKind};
use ndarray::{Array2, ShapeBuilder};
use std::ops::Range;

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
#[derive(Debug, Clone, Default, PartialEq)]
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
    /// kind already, except CRSP's and Kenneth French's, which are converted.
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
        let request =
            Request::new(&self.format, Purpose::Returns(self.input), &self.columns, self.market.as_deref());
        let Loaded { data: mut grid, mut understood, mut warnings } =
            series::read(&source::inputs(sources)?, request)?;
        if let Some(line) =
            understood.last_mut().filter(|_| grid.series.iter().any(|one| one.holds == Holds::Returns))
        {
            *line += if self.returns == ReturnKind::Log {
                "; taken as log returns"
            } else {
                "; taken as simple returns"
            };
        }
        let wanted = self.rows(&grid)?;

        let mut findings = Findings::new(grid.dates.as_deref());
        let mut in_use = vec![false; wanted.len()];
        let mut present = Present::default();
        let (mut kept, mut first_prices) = (Vec::new(), Vec::new());
        for (one, values) in grid.series.iter().zip(grid.values.chunks_exact_mut(grid.rows)) {
            present.gather(&values[..wanted.end], wanted.start, one.holds == Holds::Prices);
            let date = |index: usize| grid.dates.as_ref().map(|dates| dates[present.rows[index]]);
            if one.holds == Holds::Prices {
                log_returns(&present.values, &mut present.returns);
                findings.check_prices(&one.name, &present.values, &present.returns, &present.rows);
                if self.returns == ReturnKind::Simple {
                    present.returns.clear();
                    present
                        .returns
                        .extend(present.values.array_windows().map(|[before, after]| after / before - 1.0));
                }
            } else {
                findings.check_returns(&one.name, &present.values, &present.rows);
                present.returns.clear();
                present.returns.extend(present.values.iter().map(|&value| self.convert(value, one.holds)));
                if let Some(index) = present.returns.iter().position(|value| value.is_nan()) {
                    let when = date(index).map_or(String::new(), |date| format!(", first on {date}"));
                    let message = format!(
                        "a return of -100% or less has no log and is left out{when}; --returns simple keeps it"
                    );
                    warnings.push(Warning::new(WarningKind::LeftOut, message).within(&one.name));
                    let mut returns = present.returns.iter();
                    present.rows.retain(|_| returns.next().is_some_and(|value| !value.is_nan()));
                    present.returns.retain(|value| !value.is_nan());
                }
            }
            let rows = &present.rows[present.rows.len() - present.returns.len()..];
            values[wanted.clone()].fill(f64::NAN);
            match *rows {
                [first, .., last] if last - first + 1 == rows.len() => {
                    values[first..=last].copy_from_slice(&present.returns);
                    in_use[first - wanted.start..=last - wanted.start].fill(true);
                }
                _ => {
                    for (&row, &value) in rows.iter().zip(&present.returns) {
                        (values[row], in_use[row - wanted.start]) = (value, true);
                    }
                }
            }
            kept.push(!rows.is_empty());
            if !rows.is_empty() {
                let first = grid.dates.as_ref().map(|dates| dates[present.rows[0]]);
                first_prices.push((one.holds == Holds::Prices).then_some(first));
            }
        }
        warnings.extend(findings.into_warnings());
        let rows: Vec<usize> = wanted.zip(in_use).filter_map(|(row, used)| used.then_some(row)).collect();
        let mut data = self.assemble(grid, &rows, &kept, &mut warnings)?;
        for (column, first) in first_prices.into_iter().enumerate() {
            if let Some(first) = first {
                data.mark_as_from_prices(column, first);
            }
        }
        Ok(Loaded { data, understood, warnings })
    }

    /// The rows between the two dates.
    fn rows(&self, grid: &Grid) -> Result<Range<usize>> {
        let Some(dates) = &grid.dates else {
            return match self.from.or(self.to) {
                Some(_) => {
                    Err(Error::unusable("the file has no dates, so --from and --to cannot select from it"))
                }
                None => Ok(0..grid.rows),
            };
        };
        let start = self.from.map_or(0, |from| dates.partition_point(|&date| date < from));
        Ok(start..self.to.map_or(dates.len(), |to| dates.partition_point(|&date| date <= to)).max(start))
    }

    /// NaN for a simple return that has no log.
    fn convert(&self, value: f64, holds: Holds) -> f64 {
        match (holds, self.returns) {
            (Holds::Losses, _) => 0.0 - value,
            (Holds::SimpleReturns, ReturnKind::Log) if value <= -1.0 => f64::NAN,
            (Holds::SimpleReturns, ReturnKind::Log) => value.ln_1p(),
            _ => value,
        }
    }

    /// The panel of these rows of the series that are `kept`.
    fn assemble(
        &self,
        grid: Grid,
        rows: &[usize],
        kept: &[bool],
        warnings: &mut Vec<Warning>,
    ) -> Result<Panel> {
        let Grid { dates, rows: stride, series, mut values } = grid;
        let end_of = |date: Option<Date>, open: &str| date.map_or(open.to_owned(), |date| date.to_string());
        let range = match self.from.or(self.to) {
            Some(_) => {
                format!(" between {} and {}", end_of(self.from, "the start"), end_of(self.to, "the end"))
            }
            None => String::new(),
        };
        if rows.is_empty() {
            return Err(Error::unusable(match dates.as_deref() {
                Some([first, .., last]) if !range.is_empty() => {
                    format!("no return lies{range}; the data run from {first} to {last}")
                }
                _ => "there is no return: that takes two prices of one series".into(),
            }));
        }
        let (mut names, mut empty) = (Vec::new(), Vec::new());
        let runs: Vec<&[usize]> = rows.chunk_by(|a, b| a + 1 == *b).collect();
        let mut filled = 0;
        for (index, one) in series.into_iter().enumerate() {
            if !kept[index] {
                if self.market.as_ref().is_some_and(|market| market.to_lowercase() == one.name.to_lowercase())
                {
                    return Err(Error::unusable(format_args!(
                        "the market, {}, has no return{range}",
                        one.name
                    )));
                }
                empty.push(one.name);
                continue;
            }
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
        if !empty.is_empty() {
            let message = format!("left out for having no return{range}: {}", crate::loaded::a_few(&empty));
            warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        let values =
            Array2::from_shape_vec((rows.len(), names.len()).f(), values).map_err(Error::unusable)?;
        let panel = Panel::new(values, self.returns)?.with_names(names)?;
        match dates {
            Some(dates) => panel.with_dates(rows.iter().map(|&row| dates[row]).collect()),
            None => Ok(panel),
        }
    }
}

/// The values that one series has, and their rows. The buffers serve one series after another.
#[derive(Default)]
struct Present {
    rows: Vec<usize>,
    values: Vec<f64>,
    returns: Vec<f64>,
}

impl Present {
    /// Takes the values from `start` on, and the last one before it if `look_back`.
    fn gather(&mut self, values: &[f64], start: usize, look_back: bool) {
        let earlier = values[..start].iter().rposition(|value| look_back && !value.is_nan());
        let start = earlier.unwrap_or(start);
        self.rows.clear();
        self.values.clear();
        if values[start..].iter().fold(false, |any, value| any | value.is_nan()) {
            self.rows.extend((start..values.len()).filter(|&row| !values[row].is_nan()));
            self.values.extend(self.rows.iter().map(|&row| values[row]));
        } else {
            self.rows.extend(start..values.len());
            self.values.extend_from_slice(&values[start..]);
        }
    }
}

evt_core::vectorised! {
    fn log_returns(prices: &[f64], returns: &mut Vec<f64>) {
        returns.resize(prices.len().saturating_sub(1), 0.0);
        for ((value, before), after) in returns.iter_mut().zip(prices).zip(&prices[prices.len().min(1)..]) {
            *value = vector::ln(after / before);
        }
    }
}
