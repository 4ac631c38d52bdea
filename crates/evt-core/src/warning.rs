//! Doubts that travel with a result.

use serde::{Deserialize, Serialize};
use std::fmt;

/// What a [`Warning`] is about, for programs that react to some warnings only.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningKind {
    /// The data look damaged: a split, a spike, stale or tied values, a stale spot.
    DataQuality,
    /// A series, date, quote or replicate was left out.
    LeftOut,
    /// The estimate stands, but the theory behind it or its errors is doubtful here.
    DoubtfulInference,
    /// An estimate sits on the edge of its range.
    AtBound,
    /// A value is infinite or undefined, which JSON writes as `null`.
    Undefined,
    /// The warning was loaded from its message alone, outside any fit.
    Unknown,
}

/// A reason to doubt a result that is still reported. It serialises as its message.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    message: String,
}

impl Warning {
    /// A warning of this kind.
    pub fn new(kind: WarningKind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string() }
    }

    /// What the warning is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// The warning in words.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Names the series, window or day that this warning concerns.
    #[must_use]
    pub fn within(&self, subject: impl fmt::Display) -> Self {
        Self::new(self.kind, format_args!("{subject}: {}", self.message))
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
