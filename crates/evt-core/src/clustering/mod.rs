//! Standard errors and intervals that allow for volatility clustering, and a test for it.

mod block_sums;
pub(crate) mod detect;

pub use block_sums::BlockSums;

use serde::{Deserialize, Serialize};
use std::fmt;

/// What standard errors and confidence intervals assume of the observations.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StandardErrors {
    /// They are in time order and may cluster: see [`BlockSums`]. No error or interval is smaller than the
    /// independent one.
    #[default]
    Clustered,
    /// They are independent, as the textbooks assume. On daily returns these errors are too small.
    Independent,
}

impl fmt::Display for StandardErrors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Clustered => "clustered",
            Self::Independent => "independent",
        })
    }
}
