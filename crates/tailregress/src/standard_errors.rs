//! What standard errors allow for.

use serde::{Deserialize, Serialize};
use std::fmt;

/// The jackknife leaves out a window of one row in this many. Volatility is remembered for months, so
/// shorter windows miss much of the dependence; longer ones leave too few degrees of freedom.
const WINDOWS_IN_SAMPLE: usize = 8;

/// What the standard errors allow for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(from = "Written", into = "Written")]
#[non_exhaustive]
pub enum StandardErrors {
    /// Independent observations that follow the model.
    #[default]
    Classical,
    /// Independent observations of any variance: White's sandwich times `n / (n - k)`.
    Hc1,
    /// Also correlation up to this many lags, with Bartlett weights and no small-sample factor.
    NeweyWest(usize),
    /// Newey-West errors with this many lags, corrected for the pull that each window of rows has on the fit:
    /// the moving-block jackknife. Tests use Student's t on `1.5 n / (lags + 1)` degrees of freedom.
    Jackknife(usize),
}

impl StandardErrors {
    /// Newey-West errors for `n` observations that each span `overlap` rows, and are otherwise independent.
    ///
    /// The lags are the larger of `floor(4 (n / 100)^(2/9))` and twice the overlap. Bartlett weights
    /// that end at the overlap recover only 2/3 of the variance of overlapping sums; at twice that, 5/6.
    pub fn for_overlap(n: usize, overlap: usize) -> Self {
        let plug_in = (4.0 * (n as f64 / 100.0).powf(2.0 / 9.0)) as usize;
        Self::NeweyWest(plug_in.max(overlap.saturating_mul(2)))
    }

    /// Jackknife errors for `n` observations that each span `overlap` rows, and whose volatility clusters.
    ///
    /// The lags are the larger of `n / 8` and twice the overlap.
    pub fn for_clustering(n: usize, overlap: usize) -> Self {
        Self::Jackknife((n / WINDOWS_IN_SAMPLE).max(overlap.saturating_mul(2)))
    }
}

impl fmt::Display for StandardErrors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Classical => f.write_str("classical errors"),
            Self::Hc1 => f.write_str("HC1 errors"),
            Self::NeweyWest(lags) => write!(f, "Newey-West errors with {lags} lags"),
            Self::Jackknife(lags) => write!(f, "jackknifed Newey-West errors with {lags} lags"),
        }
    }
}

/// The serialised form, in which both kinds of Newey-West errors give their lags under one name.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Written {
    Named(Name),
    Lagged {
        newey_west: usize,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        jackknife: bool,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Name {
    Classical,
    Hc1,
}

impl From<StandardErrors> for Written {
    fn from(errors: StandardErrors) -> Self {
        match errors {
            StandardErrors::Classical => Self::Named(Name::Classical),
            StandardErrors::Hc1 => Self::Named(Name::Hc1),
            StandardErrors::NeweyWest(lags) => Self::Lagged { newey_west: lags, jackknife: false },
            StandardErrors::Jackknife(lags) => Self::Lagged { newey_west: lags, jackknife: true },
        }
    }
}

impl From<Written> for StandardErrors {
    fn from(written: Written) -> Self {
        match written {
            Written::Named(Name::Classical) => Self::Classical,
            Written::Named(Name::Hc1) => Self::Hc1,
            Written::Lagged { newey_west, jackknife: false } => Self::NeweyWest(newey_west),
            Written::Lagged { newey_west, jackknife: true } => Self::Jackknife(newey_west),
        }
    }
}
