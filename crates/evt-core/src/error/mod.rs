//! The one error type of the workspace.

mod details;

pub use details::{Cause, Details};

use crate::Date;
use crate::display::Number;
use std::fmt::Display;

/// The result of anything that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call gave no result. Each variant carries the offending value and what is allowed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data contain a NaN or an infinity.
    #[error("{what} contain {value} at index {index}; only finite numbers are allowed")]
    #[non_exhaustive]
    NotFinite {
        /// The data, such as "the losses".
        what: String,
        /// The position of the first such value, from 0.
        index: usize,
        /// The value.
        value: f64,
    },
    /// A setting or a value lies outside its range.
    #[error("{parameter} is {}, but must be {allowed}", Number(*value))]
    #[non_exhaustive]
    OutOfRange {
        /// The name of the setting or value.
        parameter: String,
        /// What was given.
        value: f64,
        /// The range, in words.
        allowed: String,
    },
    /// There are not enough data.
    #[error("too few {what}: found {found}, but need at least {needed}")]
    #[non_exhaustive]
    TooFew {
        /// What was counted.
        what: String,
        /// How many there are.
        found: usize,
        /// How many are needed.
        needed: usize,
    },
    /// The data do not vary.
    #[error("{what} are constant at {}; they must vary", Number(*value))]
    #[non_exhaustive]
    Constant {
        /// The data.
        what: String,
        /// Their one value.
        value: f64,
    },
    /// Two inputs that must line up do not.
    #[error("the number of {what} is {found}, but must be {expected}")]
    #[non_exhaustive]
    LengthMismatch {
        /// What was counted.
        what: String,
        /// How many there are.
        found: usize,
        /// How many there must be.
        expected: usize,
    },
    /// A name matches nothing.
    #[error("unknown {what} \"{name}\"; {}", choices(available))]
    #[non_exhaustive]
    UnknownName {
        /// The kind of thing, such as "column".
        what: String,
        /// The name that was requested.
        name: String,
        /// The names that exist.
        available: Vec<String>,
    },
    /// A regressor adds nothing to those before it.
    #[error("\"{name}\" is collinear with the regressors before it; remove it or one of them")]
    #[non_exhaustive]
    Collinear {
        /// The redundant regressor.
        name: String,
    },
    /// A likelihood keeps rising towards the edge of the parameter space.
    #[error("the {model} likelihood has no interior maximum: {reason}")]
    #[non_exhaustive]
    NoInteriorMaximum {
        /// The model.
        model: String,
        /// Which parameter runs away, and where to.
        reason: String,
    },
    /// An iteration stopped short of its answer.
    #[error("{what} did not converge in {iterations} iterations")]
    #[non_exhaustive]
    NoConvergence {
        /// The computation.
        what: String,
        /// The iterations spent.
        iterations: usize,
    },
    /// The data are well formed, but cannot answer the question.
    #[error("{reason}")]
    #[non_exhaustive]
    Unusable {
        /// The cause, with the offending values and the remedy.
        reason: String,
        /// The same as data.
        details: Box<Details>,
    },
    /// The input is larger than a documented limit.
    #[error("{what} exceeds the limit of {limit}")]
    #[non_exhaustive]
    LimitExceeded {
        /// What is too large.
        what: String,
        /// The largest size allowed.
        limit: u64,
    },
    /// A file's content cannot be understood.
    #[error("line {line}{}: {reason}", column.map_or(String::new(), |c| format!(", column {c}")))]
    #[non_exhaustive]
    Parse {
        /// The line, from 1.
        line: usize,
        /// The column, from 1, where one cell is at fault.
        column: Option<usize>,
        /// The cause and the remedy.
        reason: String,
        /// The same as data.
        details: Box<Details>,
    },
    /// A [`Cancel`](crate::Cancel) stopped the job.
    #[error("the job was cancelled")]
    Cancelled,
    /// The operating system refused a read or a write.
    #[error("{message}")]
    #[non_exhaustive]
    Io {
        /// The kind of failure.
        kind: std::io::ErrorKind,
        /// The system's own words.
        message: String,
    },
    /// Another error, with the series, file or day that it concerns.
    #[error("{subject}: {cause}")]
    #[non_exhaustive]
    Within {
        /// The series, file or day.
        subject: String,
        /// What went wrong there.
        cause: Box<Error>,
    },
}

fn choices(names: &[String]) -> String {
    const SHOWN: usize = 25;
    let shown = names[..names.len().min(SHOWN)].join(", ");
    match names.len().saturating_sub(SHOWN) {
        0 if names.is_empty() => "there is none with a value".to_owned(),
        0 => format!("choose from {shown}"),
        more => format!("choose from {shown} and {more} more"),
    }
}

impl Error {
    /// Builds [`Error::NotFinite`].
    pub fn not_finite(what: impl Display, index: usize, value: f64) -> Self {
        Self::NotFinite { what: what.to_string(), index, value }
    }

    /// Builds [`Error::OutOfRange`].
    pub fn out_of_range(parameter: impl Display, value: f64, allowed: impl Display) -> Self {
        Self::OutOfRange { parameter: parameter.to_string(), value, allowed: allowed.to_string() }
    }

    /// Builds [`Error::TooFew`].
    pub fn too_few(what: impl Display, found: usize, needed: usize) -> Self {
        Self::TooFew { what: what.to_string(), found, needed }
    }

    /// Builds [`Error::Constant`].
    pub fn constant(what: impl Display, value: f64) -> Self {
        Self::Constant { what: what.to_string(), value }
    }

    /// Builds [`Error::LengthMismatch`].
    pub fn length_mismatch(what: impl Display, found: usize, expected: usize) -> Self {
        Self::LengthMismatch { what: what.to_string(), found, expected }
    }

    /// Builds [`Error::UnknownName`].
    pub fn unknown_name(
        what: impl Display,
        name: impl Display,
        available: impl IntoIterator<Item: Display>,
    ) -> Self {
        let available = available.into_iter().map(|name| name.to_string()).collect();
        Self::UnknownName { what: what.to_string(), name: name.to_string(), available }
    }

    /// Builds [`Error::Collinear`].
    pub fn collinear(name: impl Display) -> Self {
        Self::Collinear { name: name.to_string() }
    }

    /// Builds [`Error::NoInteriorMaximum`].
    pub fn no_interior_maximum(model: impl Display, reason: impl Display) -> Self {
        Self::NoInteriorMaximum { model: model.to_string(), reason: reason.to_string() }
    }

    /// Builds [`Error::NoConvergence`].
    pub fn no_convergence(what: impl Display, iterations: usize) -> Self {
        Self::NoConvergence { what: what.to_string(), iterations }
    }

    /// Builds [`Error::Unusable`] with its cause.
    pub fn because(cause: Cause, reason: impl Display) -> Self {
        Self::unusable(reason).caused_by(cause)
    }

    /// Builds [`Error::Unusable`] from words alone.
    pub fn unusable(reason: impl Display) -> Self {
        Self::Unusable { reason: reason.to_string(), details: Box::default() }
    }

    /// Builds [`Error::LimitExceeded`].
    pub fn limit_exceeded(what: impl Display, limit: u64) -> Self {
        Self::LimitExceeded { what: what.to_string(), limit }
    }

    /// Builds [`Error::Parse`].
    pub fn parse(line: usize, column: Option<usize>, reason: impl Display) -> Self {
        Self::Parse { line, column, reason: reason.to_string(), details: Box::default() }
    }

    /// Names the series, file or day that this error concerns.
    #[must_use]
    pub fn within(self, subject: impl Display) -> Self {
        Self::Within { subject: subject.to_string(), cause: Box::new(self) }
    }

    /// The error beneath every [`Error::Within`]: the one to match on.
    pub fn root_cause(&self) -> &Self {
        match self {
            Self::Within { cause, .. } => cause.root_cause(),
            other => other,
        }
    }

    /// The cause as data, where the root cause is [`Error::Unusable`] or [`Error::Parse`].
    /// The other variants have theirs in their fields.
    ///
    /// ```
    /// use evt_core::{Cause, TailSize};
    ///
    /// let error = "many".parse::<TailSize>().unwrap_err();
    /// assert_eq!(error.details().map(|details| details.cause), Some(Cause::Unreadable));
    /// ```
    pub fn details(&self) -> Option<&Details> {
        match self.root_cause() {
            Self::Unusable { details, .. } | Self::Parse { details, .. } => Some(details),
            _ => None,
        }
    }

    /// Sets [`Details::cause`]. Like the next four, it leaves an error that has no details as it is.
    #[must_use]
    pub fn caused_by(self, cause: Cause) -> Self {
        self.with_details(|details| details.cause = cause)
    }

    /// Sets [`Details::name`].
    #[must_use]
    pub fn about(self, name: impl Display) -> Self {
        self.with_details(|details| details.name = Some(name.to_string()))
    }

    /// Sets [`Details::date`].
    #[must_use]
    pub fn on(self, date: Date) -> Self {
        self.with_details(|details| details.date = Some(date))
    }

    /// Sets [`Details::value`].
    #[must_use]
    pub fn with_value(self, value: f64) -> Self {
        self.with_details(|details| details.value = Some(value))
    }

    /// Sets [`Details::setting`].
    #[must_use]
    pub fn settled_by(self, setting: &'static str) -> Self {
        self.with_details(|details| details.setting = Some(setting))
    }

    fn with_details(mut self, change: impl FnOnce(&mut Details)) -> Self {
        match &mut self {
            Self::Unusable { details, .. } | Self::Parse { details, .. } => change(details),
            Self::Within { cause, .. } => **cause = cause.clone().with_details(change),
            _ => {}
        }
        self
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Io { kind: error.kind(), message: error.to_string() }
    }
}
