//! Overrides for what the readers would otherwise guess.

use evt_core::{Date, Error, Result};
use serde::{Deserialize, Serialize};
use std::str::FromStr;

/// Defines an enum that parses from any of each variant's spellings; errors list the first of each.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident, $what:literal {
        $($(#[$variant_doc:meta])* $variant:ident = $first:literal $(| $other:literal)*,)+
    }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* #[doc = concat!("Parses from `", $first, "`.")] #[serde(rename = $first)] $variant,)+
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                match text.to_lowercase().as_str() {
                    $($first $(| $other)* => Ok(Self::$variant),)+
                    _ => Err(Error::unknown_name($what, text, [$($first),+])),
                }
            }
        }
    };
}

choice! {
    /// What stands between the cells of a line.
    Separator, "separator" {
        /// A comma.
        Comma = "comma" | ",",
        /// A semicolon.
        Semicolon = "semicolon" | ";",
        /// A tab.
        Tab = "tab" | "\t" | "\\t",
        /// A vertical bar.
        Pipe = "pipe" | "|",
        /// Any run of spaces and tabs.
        Space = "space" | " ",
        /// Nothing: each line is one cell.
        None = "none",
    }
}

impl Separator {
    pub(crate) fn byte(self) -> u8 {
        match self {
            Self::Comma => b',',
            Self::Semicolon => b';',
            Self::Tab => b'\t',
            Self::Pipe => b'|',
            Self::Space => b' ',
            Self::None => b'\n',
        }
    }
}

choice! {
    /// The decimal mark. The other of the two marks may group thousands.
    Decimal, "decimal mark" {
        /// `1,234.5`.
        Point = "point" | "dot" | ".",
        /// `1.234,5`.
        Comma = "comma" | ",",
    }
}

choice! {
    /// The order of the parts of a date such as `01/02/03`.
    DateOrder, "date order" {
        /// Day, month, year.
        DayFirst = "dmy",
        /// Month, day, year.
        MonthFirst = "mdy",
        /// Year, month, day.
        YearFirst = "ymd",
    }
}

choice! {
    /// How a table lays out its series.
    Layout, "layout" {
        /// A column for each asset.
        Wide = "wide",
        /// A row for each date and asset.
        Long = "long",
        /// One asset, with columns such as open, close and volume.
        Vendor = "vendor",
        /// A column for each asset, and no dates.
        Bare = "bare",
    }
}

choice! {
    /// What the numbers in a file are.
    InputKind, "kind of input" {
        /// Positive prices.
        Prices = "prices",
        /// Returns.
        Returns = "returns",
        /// Returns with their sign changed.
        Losses = "losses",
    }
}

/// Overrides for the readers' guesses about a file. What is not set is guessed.
///
/// A column is named by its header, in any letter case, or by its number from 1.
///
/// ```
/// use tailrisk_io::{DateOrder, Format, ReturnsReader, Source};
///
/// let file = Source::bytes("fund.csv", "date,Fund\n01/02/2024,100\n02/02/2024,101\n");
/// assert!(ReturnsReader::new().read([file.clone()]).is_err());
///
/// let format = Format::new().date_order(DateOrder::DayFirst);
/// let panel = ReturnsReader::new().format(format).read([file])?.data;
/// assert_eq!(panel.dates()?[0].to_string(), "2024-02-02");
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct Format {
    pub(crate) separator: Option<Separator>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) day_zero: Option<Date>,
    pub(crate) encoding: Option<String>,
    pub(crate) sheet: Option<String>,
    pub(crate) header_line: Option<usize>,
    pub(crate) layout: Option<Layout>,
    pub(crate) date_column: Option<String>,
    pub(crate) asset_column: Option<String>,
    pub(crate) value_column: Option<String>,
    pub(crate) percent: Option<bool>,
    pub(crate) strike_divisor: Option<f64>,
}

impl Format {
    /// Guess everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// What stands between cells.
    pub fn separator(self, separator: Separator) -> Self {
        Self { separator: Some(separator), ..self }
    }

    /// The decimal mark.
    pub fn decimal(self, decimal: Decimal) -> Self {
        Self { decimal: Some(decimal), ..self }
    }

    /// The order of day, month and year.
    pub fn date_order(self, order: DateOrder) -> Self {
        Self { date_order: Some(order), ..self }
    }

    /// The date from which day numbers count: 1899-12-30 in spreadsheets, 1960-01-01 in Stata and SAS, and
    /// 1970-01-01 in R.
    pub fn day_zero(self, date: Date) -> Self {
        Self { day_zero: Some(date), ..self }
    }

    /// The text encoding, by its usual label, such as `windows-1250` or `shift_jis`.
    pub fn encoding(self, label: impl Into<String>) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// The sheet of a workbook, or the file in a zip archive, by name or by number from 1.
    pub fn sheet(self, sheet: impl Into<String>) -> Self {
        Self { sheet: Some(sheet.into()), ..self }
    }

    /// The line, from 1, that names the columns; 0 if none does.
    pub fn header_line(self, line: usize) -> Self {
        Self { header_line: Some(line), ..self }
    }

    /// How the table lays out its series.
    pub fn layout(self, layout: Layout) -> Self {
        Self { layout: Some(layout), ..self }
    }

    /// The column of dates; in an option chain, that of the day of the quotes.
    pub fn date_column(self, column: impl Into<String>) -> Self {
        Self { date_column: Some(column.into()), ..self }
    }

    /// The column that names the asset, the firm or the underlying.
    pub fn asset_column(self, column: impl Into<String>) -> Self {
        Self { asset_column: Some(column.into()), ..self }
    }

    /// The column of values in a long or vendor file.
    pub fn value_column(self, column: impl Into<String>) -> Self {
        Self { value_column: Some(column.into()), ..self }
    }

    /// Whether numbers without a percent sign are in percent.
    pub fn percent(self, percent: bool) -> Self {
        Self { percent: Some(percent), ..self }
    }

    /// The number that divides a chain's strikes, such as 1000 for OptionMetrics.
    pub fn strike_divisor(self, divisor: f64) -> Self {
        Self { strike_divisor: Some(divisor), ..self }
    }
}

/// What a setting names among `names`: the name, else the name in any letter case, else the number from 1.
pub(crate) fn position(what: &str, wanted: &str, names: &[String]) -> Result<usize> {
    let lower = wanted.to_lowercase();
    (names.iter().position(|name| name == wanted))
        .or_else(|| names.iter().position(|name| name.to_lowercase() == lower))
        .or_else(|| wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len()))
        .ok_or_else(|| Error::unknown_name(what, wanted, names.iter().filter(|name| !name.is_empty())))
}
