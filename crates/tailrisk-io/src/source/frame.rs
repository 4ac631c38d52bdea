//! A table that is already in memory.

use evt_core::Date;

/// Named columns in memory, which every reader takes in place of a file.
///
/// The rules for files apply, with the names as the header. Numbers keep every bit. Messages count lines as in
/// a file, so the first row is line 2.
///
/// ```
/// use evt_core::Date;
/// use tailrisk_io::{Frame, read_returns};
///
/// let days = [3, 2].map(|day| Date::new(2024, 1, day).ok());
/// let frame = Frame::new("prices").dates("date", days).numbers("A", [110.0, 100.0]);
/// let panel = read_returns(frame)?.data;
/// assert!((panel.returns("A")?[0] - 1.1_f64.ln()).abs() < 1e-15);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Frame {
    pub(crate) name: String,
    pub(crate) headers: Vec<String>,
    pub(crate) columns: Vec<FrameColumn>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum FrameColumn {
    Numbers(Vec<f64>),
    Dates(Vec<Option<Date>>),
    Texts(Vec<String>),
}

impl Frame {
    /// A frame without columns. `name` stands in messages, and names a series that has no other name.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), headers: Vec::new(), columns: Vec::new() }
    }

    /// Adds a column of numbers, in which NaN is a missing value.
    pub fn numbers(self, name: impl Into<String>, values: impl Into<Vec<f64>>) -> Self {
        self.with(name.into(), FrameColumn::Numbers(values.into()))
    }

    /// Adds a column of dates.
    pub fn dates(self, name: impl Into<String>, dates: impl IntoIterator<Item: Into<Option<Date>>>) -> Self {
        self.with(name.into(), FrameColumn::Dates(dates.into_iter().map(Into::into).collect()))
    }

    /// Adds a column of text, read as a file's cells are: names, or local times such as `2024-01-02 09:30`.
    pub fn texts(self, name: impl Into<String>, texts: impl IntoIterator<Item: Into<String>>) -> Self {
        self.with(name.into(), FrameColumn::Texts(texts.into_iter().map(Into::into).collect()))
    }

    fn with(mut self, name: String, column: FrameColumn) -> Self {
        self.headers.push(name);
        self.columns.push(column);
        self
    }
}

impl FrameColumn {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Numbers(values) => values.len(),
            Self::Dates(dates) => dates.len(),
            Self::Texts(texts) => texts.len(),
        }
    }
}
