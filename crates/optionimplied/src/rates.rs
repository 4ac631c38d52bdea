//! Tail swap rates, and those of the normal distribution that they are set against.

use crate::{DAYS_IN_YEAR, MOST_DAYS};
use evt_core::internal::numerics::special;
use evt_core::{Result, check};
use serde::{Deserialize, Serialize};

/// The four tail swap rates at one probability and horizon, as log returns from the spot.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SwapRates {
    /// The loss that is exceeded with risk-neutral probability `p`.
    pub var: f64,
    /// The mean loss beyond `var`.
    pub es: f64,
    /// The gain that is exceeded with risk-neutral probability `p`.
    pub up: f64,
    /// The mean gain beyond `up`.
    pub eup: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Down,
    Up,
}

/// The size of the move that is exceeded with probability `p` on one side, and the mean size beyond it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TailRates {
    pub(crate) quantile: f64,
    pub(crate) mean: f64,
}

impl SwapRates {
    pub(crate) fn of(down: TailRates, up: TailRates) -> Self {
        Self { var: down.quantile, es: down.mean, up: up.quantile, eup: up.mean }
    }
}

impl Side {
    /// The sign of a return towards this tail.
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Down { -1.0 } else { 1.0 }
    }

    /// The options that pay in this tail.
    pub(crate) fn option(self) -> &'static str {
        if self == Self::Down { "put" } else { "call" }
    }
}

pub(crate) fn check_tail_probability(p: f64) -> Result<f64> {
    check::that("p", p, p > 0.0 && p <= 0.5, "above 0 and at most 0.5")
}

/// The quantile and the tail mean of a zero-mean normal distribution, for each point of the VIX.
pub(crate) fn normal_tail(p: f64, years: f64) -> TailRates {
    let (z, deviation) = (special::normal_upper_quantile(p), years.sqrt() / 100.0);
    TailRates { quantile: z * deviation, mean: special::normal_density(z) / p * deviation }
}

pub(crate) fn check_normal_years(years: Option<f64>, days: usize) -> Result<f64> {
    check::count("the horizon in days", days, 1..=MOST_DAYS)?;
    check::within(
        "the normal distribution's horizon in years",
        years.unwrap_or(days as f64 / DAYS_IN_YEAR),
        0.001..=10.0,
    )
}
