//! The contracts whose premia are measured.

use serde::{Deserialize, Serialize};
use std::fmt;

/// A contract whose fixed leg the options price.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Swap {
    /// Pays 1 if the loss reaches `var`, against `p`.
    Var,
    /// Pays the loss if it reaches `var`, against `p es`.
    Es,
    /// Pays 1 if the gain reaches `up`, against `p`.
    Up,
    /// Pays the gain if it reaches `up`, against `p eup`.
    Eup,
    /// Pays the realised yearly variance, against `(vix / 100)^2`.
    Variance,
    /// Pays the realised yearly volatility in percent, against `vix`. A fair price would be lower than `vix`,
    /// so the mean premium has no test.
    Volatility,
    /// The paper's VIXrp: as `Volatility`, but with 365 trading days in a year. That overstates the realised
    /// volatility by a fifth, and reproduces the paper's Table 1.
    PaperVix,
}

impl Swap {
    pub(super) const ALL: [Self; 7] =
        [Self::Var, Self::Es, Self::Up, Self::Eup, Self::Variance, Self::Volatility, Self::PaperVix];

    pub(super) fn premium_name(self) -> String {
        format!("{self}_premium")
    }

    /// Whether a tail event pays 1, whatever its size.
    pub(super) fn pays_one(self) -> bool {
        matches!(self, Self::Var | Self::Up)
    }
}

impl fmt::Display for Swap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Var => "var",
            Self::Es => "es",
            Self::Up => "up",
            Self::Eup => "eup",
            Self::Variance => "variance",
            Self::Volatility => "volatility",
            Self::PaperVix => "paper_vix",
        })
    }
}
