//! The five models of VaR and ES, by name.

use evt_core::internal::Number;
use evt_core::{Error, Result, TailSize, Warning, WarningKind};
use serde::Serialize;
use std::fmt;
use std::str::FromStr;

/// A model of VaR and ES. It prints and parses as `historical`, `normal`, `hill`, `gpd` or `garch-gpd`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Model {
    /// [`Historical`](evt_core::Historical) simulation.
    Historical,
    /// The [`NormalModel`](evt_core::NormalModel).
    Normal,
    /// [`Hill`](evt_core::Hill)'s power law.
    #[default]
    Hill,
    /// [`PeaksOverThreshold`](evt_core::PeaksOverThreshold).
    Gpd,
    /// The same on GARCH residuals, through [`Filtered`](crate::Filtered).
    GarchGpd,
}

impl Model {
    /// Every model.
    pub const ALL: &[Self] = &[Self::Historical, Self::Normal, Self::Hill, Self::Gpd, Self::GarchGpd];

    /// The tail size when none is given: `usual`, or twice `p` where the tail must reach further in.
    pub(crate) fn tail_size(usual: f64, p: f64) -> TailSize {
        TailSize::Fraction(usual.max((2.0 * p).min((1.0 + p) / 2.0)))
    }
}

/// The warning for a `p` that was probably meant as a confidence level.
pub(crate) fn doubt_probability(p: f64) -> Option<Warning> {
    let message =
        format!("p is the tail's probability, so the {}% VaR has p = {}", Number(100.0 * p), Number(1.0 - p));
    (p > 0.5).then(|| Warning::new(WarningKind::DoubtfulInference, message))
}

/// McNeil and Frey's share of the residuals: 100 of 1,000.
pub(crate) const GPD_SHARE: f64 = 0.1;

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Historical => "historical",
            Self::Normal => "normal",
            Self::Hill => "hill",
            Self::Gpd => "gpd",
            Self::GarchGpd => "garch-gpd",
        })
    }
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = Self::ALL.iter().find(|model| model.to_string().eq_ignore_ascii_case(text));
        found.copied().ok_or_else(|| Error::unknown_name("model", text, Self::ALL))
    }
}
