//! The cause of a failure as data, for the errors whose variant alone does not give it.

use crate::Date;

/// Why an [`Unusable`](crate::Error::Unusable) or a [`Parse`](crate::Error::Parse) error arose.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Cause {
    /// Only the message says. The library gives this for no failure of its own.
    #[default]
    Unspecified,
    /// The input can be read in more than one way; a setting decides.
    Ambiguous,
    /// The text is not a number, a date or whatever else must stand there.
    Unreadable,
    /// The file or the stored value is broken or cut short.
    Damaged,
    /// A later release stored the value.
    NewerFormat,
    /// The format, or the combination of method and request, is one that we do not handle.
    Unsupported,
    /// The file, table or selection has no data.
    Empty,
    /// A header or a column that is needed cannot be found.
    MissingColumn,
    /// A value that is needed is absent.
    MissingValue,
    /// A setting that is needed was not given.
    MissingSetting,
    /// Settings contradict each other or the data.
    ConflictingSettings,
    /// A name or a date appears twice.
    Repeated,
    /// Inputs, or parts of one, contradict each other.
    Inconsistent,
    /// The data have no dates, and the analysis needs them.
    Undated,
    /// The dates do not increase.
    DatesOutOfOrder,
    /// The dates that were requested lie outside the data.
    OutsideHistory,
    /// The series share too few dates.
    NoSharedDates,
    /// The data are daily, weekly or monthly where another frequency is needed.
    WrongFrequency,
    /// The values are not what they were given as: prices for returns, percent for fractions, the wrong sign.
    WrongUnits,
    /// Too many values are equal: stale prices, a halt or a price limit.
    Ties,
    /// The model has no answer on these data, such as a singular covariance or a diverging price.
    Degenerate,
    /// Too few options have a usable price.
    NoQuotes,
    /// Option prices break parity or another bound.
    Arbitrage,
    /// The quantile lies beyond the quoted strikes.
    BeyondStrikes,
    /// No usable expiry lies where the horizon needs one.
    NoExpiry,
    /// A result cannot be written where it was requested.
    Output,
}

/// The cause of a failure, and what it concerns.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Details {
    /// The cause.
    pub cause: Cause,
    /// The series, column or other named thing at fault.
    pub name: Option<String>,
    /// The date at fault.
    pub date: Option<Date>,
    /// The value at fault.
    pub value: Option<f64>,
    /// The setting that would settle it, by the name of its setter.
    pub setting: Option<&'static str>,
}
