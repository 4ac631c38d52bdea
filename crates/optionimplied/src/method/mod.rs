//! The three ways from cleaned quotes to a distribution.

mod figlewski;
mod paper;
mod smooth;
mod spline;

use smooth::SmoothSmile;

use crate::distribution::Distribution;
use crate::quotes::clean::{Dropped, Point};
use evt_core::{Error, Result};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;

/// How quotes become a risk-neutral distribution. It parses from its lower-case name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TailMethod {
    /// A spline through the smile, weighted by the bid-ask spreads, with prices made convex.
    #[default]
    Smooth,
    /// Finite differences of the mid prices that are monotone and convex.
    Paper,
    /// The smoothed smile in the centre, and a GEV distribution in each 5% tail.
    Figlewski,
}

impl TailMethod {
    const ALL: [Self; 3] = [Self::Smooth, Self::Paper, Self::Figlewski];

    pub(crate) fn distribution(self, points: &[Point], dropped: &mut Dropped) -> Result<Distribution> {
        match self {
            Self::Smooth => SmoothSmile::fit(points)?.distribution(),
            Self::Paper => paper::distribution(points, dropped),
            Self::Figlewski => figlewski::with_gev_tails(&SmoothSmile::fit(points)?.distribution()?),
        }
    }
}

impl fmt::Display for TailMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Smooth => "smooth",
            Self::Paper => "paper",
            Self::Figlewski => "figlewski",
        })
    }
}

impl FromStr for TailMethod {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|method| method.to_string().eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::unknown_name("method", name, Self::ALL))
    }
}
