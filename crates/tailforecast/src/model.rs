//! The models of VaR and ES, by name.

use crate::{Garch, GarchFit};
use evt_core::display::Number;
use evt_core::{Error, Result, TailSize, Warning, WarningKind};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;

/// A model of VaR and ES. It prints and parses as `historical`, `normal`, `hill`, `gpd`, `garch-gpd`,
/// `garch`, `ewma` or `recommended`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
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
    /// [`Garch`] with its own [`Innovations`](crate::Innovations).
    Garch,
    /// RiskMetrics: [`Garch::ewma`] with a decay of 0.94, and normal shocks.
    Ewma,
    /// [`ShrunkGpd`](crate::ShrunkGpd) on the residuals of [`Garch::recommended`]. Of these models it
    /// forecasts real daily returns best.
    Recommended,
}

impl Model {
    /// Every model.
    pub const ALL: &[Self] = &[
        Self::Historical,
        Self::Normal,
        Self::Hill,
        Self::Gpd,
        Self::GarchGpd,
        Self::Garch,
        Self::Ewma,
        Self::Recommended,
    ];

    /// Whether the forecast follows the latest volatility.
    pub fn is_filtered(self) -> bool {
        self.volatility(Garch::new()).is_some()
    }

    /// Whether the model fits a tail, and so has a `k`.
    pub fn has_tail(self) -> bool {
        matches!(self, Self::Hill | Self::Gpd | Self::GarchGpd | Self::Recommended)
    }

    /// The model's filter, given the one that the user chose.
    pub(crate) fn volatility(self, chosen: Garch) -> Option<Garch> {
        match self {
            Self::Historical | Self::Normal | Self::Hill | Self::Gpd => None,
            Self::GarchGpd | Self::Garch => Some(chosen),
            Self::Ewma => Some(chosen.as_ewma()),
            Self::Recommended => Some(Garch::recommended()),
        }
    }

    /// The tail size when none is given: `usual`, or twice `p` where the tail must reach further in.
    pub(crate) fn tail_size(usual: f64, p: f64) -> TailSize {
        TailSize::Fraction(usual.max((2.0 * p).min((1.0 + p) / 2.0)))
    }

    /// The same for a GPD of GARCH residuals. Of an illiquid asset's days only those with a move count, or the
    /// tail would take in all its losses.
    pub(crate) fn residual_tail_size(garch: &GarchFit, p: f64) -> TailSize {
        /// With fewer exceedances a GPD's shape is mostly noise.
        const FEWEST: f64 = 50.0;
        let of_moves = GPD_SHARE * garch.zero_rule.traded_share.unwrap_or(1.0);
        Self::tail_size(of_moves.max(FEWEST / garch.n as f64).min(GPD_SHARE), p)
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
            Self::Garch => "garch",
            Self::Ewma => "ewma",
            Self::Recommended => "recommended",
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
