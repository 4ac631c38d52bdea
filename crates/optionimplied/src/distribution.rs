//! The risk-neutral law that a curve of put prices implies, and its swap rates.
//!
//! Strikes and undiscounted prices are in units of the forward, and `x` is the log of a strike.

use evt_core::display::Number;
use evt_core::{Cause, Error, Result, check};
use serde::{Deserialize, Serialize};

/// Beyond the last strike a price decays as a power of the strike, and at least this fast.
const LEAST_DECAY: f64 = 3.0;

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

pub(crate) fn check_tail_probability(p: f64) -> Result<f64> {
    check::that("p", p, p > 0.0 && p <= 0.5, "above 0 and at most 0.5")
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Distribution {
    /// The strikes and put prices that form a convex curve with slopes between 0 and 1.
    curve: Vec<(f64, f64)>,
    /// For each segment, the `x` of its middle and its slope, which is the distribution function.
    levels: Vec<(f64, f64)>,
    /// The integrals over `x` of the tail probability beyond the first and the last strike.
    beyond: (f64, f64),
    /// The smallest probability that quoted strikes reach, in the left and the right tail.
    pub(crate) reach: (f64, f64),
}

fn slope(a: (f64, f64), b: (f64, f64)) -> f64 {
    (b.1 - a.1) / (b.0 - a.0)
}

impl Distribution {
    /// From put prices by rising strike, of which the greatest convex curve below is kept.
    pub(crate) fn new(puts: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        // Slopes that differ by rounding alone are equal, so the currency unit cannot break a tie.
        const TIE: f64 = 1e-11;
        let mut curve: Vec<(f64, f64)> = Vec::new();
        for point in puts {
            while matches!(curve[..], [.., a, b] if slope(a, b) >= slope(b, point) - TIE) {
                curve.pop();
            }
            curve.push(point);
        }
        while matches!(curve[..], [.., a, b] if slope(a, b) >= 1.0 - TIE) {
            curve.pop();
        }
        curve.drain(..curve.windows(2).take_while(|pair| slope(pair[0], pair[1]) <= TIE).count());
        check::enough("strikes whose prices are free of arbitrage", curve.len(), 3)?;
        let levels: Vec<_> = curve
            .windows(2)
            .map(|pair| (((pair[0].0 + pair[1].0) / 2.0).ln(), slope(pair[0], pair[1])))
            .collect();
        let reach = (levels[0].1, 1.0 - levels[levels.len() - 1].1);
        // For a price that goes as K^a, the integral of P'/K is (P/K) a / (a - 1); a call has a < 0.
        let outer = |strike: f64, price: f64, probability: f64, side: f64| {
            let share = price.max(0.0) / strike;
            share / (1.0 + side / (probability / share).max(LEAST_DECAY))
        };
        let (first, last) = (curve[0], curve[curve.len() - 1]);
        let beyond =
            (outer(first.0, first.1, reach.0, -1.0), outer(last.0, last.1 - (last.0 - 1.0), reach.1, 1.0));
        Ok(Self { curve, levels, beyond, reach })
    }

    pub(crate) fn curve(&self) -> &[(f64, f64)] {
        &self.curve
    }

    /// The put price, where the curve covers the strike.
    pub(crate) fn put(&self, strike: f64) -> Option<f64> {
        let next = self.curve.partition_point(|point| point.0 < strike).clamp(1, self.curve.len() - 1);
        let (a, b) = (self.curve[next - 1], self.curve[next]);
        (a.0 - 1e-12..=b.0 + 1e-12).contains(&strike).then(|| a.1 + slope(a, b) * (strike - a.0))
    }

    /// The `x` at this value of the distribution function, held within the curve.
    pub(crate) fn quantile(&self, probability: f64) -> f64 {
        let next = self.levels.partition_point(|level| level.1 < probability).clamp(1, self.levels.len() - 1);
        let (a, b) = (self.levels[next - 1], self.levels[next]);
        (a.0 + (probability - a.1) / slope(a, b)).clamp(a.0, b.0)
    }

    /// The distribution function and the density. Beyond the curve the tails are exponential.
    pub(crate) fn cdf_and_density(&self, x: f64) -> (f64, f64) {
        let tail = |level: (f64, f64), probability: f64, area: f64| {
            let decay = probability / area.max(1e-100);
            let left = probability * (-decay * (x - level.0).abs()).exp();
            (left, left * decay)
        };
        match self.levels.partition_point(|level| level.0 < x) {
            0 => tail(self.levels[0], self.levels[0].1, self.area_below(self.levels[0].0)),
            next if next == self.levels.len() => {
                let last = self.levels[next - 1];
                let (survival, density) = tail(last, 1.0 - last.1, self.area_above(last.0));
                (1.0 - survival, density)
            }
            next => {
                let (a, b) = (self.levels[next - 1], self.levels[next]);
                (a.1 + slope(a, b) * (x - a.0), slope(a, b))
            }
        }
    }

    /// The integral of the distribution function up to `x`: `P(K)/K` plus the integral of `P/K^2`.
    pub(crate) fn area_below(&self, x: f64) -> f64 {
        let strike = x.exp();
        let segments = self.curve.windows(2).zip(&self.levels).take_while(|(ends, _)| ends[0].0 < strike);
        self.beyond.0
            + segments.map(|(ends, level)| level.1 * (ends[1].0.min(strike) / ends[0].0).ln()).sum::<f64>()
    }

    /// The integral of the survival function from `x`: `C(K)/K` less the integral of `C/K^2`.
    pub(crate) fn area_above(&self, x: f64) -> f64 {
        let strike = x.exp();
        let segments =
            self.curve.windows(2).zip(&self.levels).rev().take_while(|(ends, _)| ends[1].0 > strike);
        let areas = segments.map(|(ends, level)| (1.0 - level.1) * (ends[1].0 / ends[0].0.max(strike)).ln());
        self.beyond.1 + areas.sum::<f64>()
    }

    /// The smallest tail probability that quoted strikes reach on one side.
    pub(crate) fn reach_on(&self, side: Side) -> f64 {
        if side == Side::Down { self.reach.0 } else { self.reach.1 }
    }

    /// `drift` is the log of the forward over the spot.
    pub(crate) fn tail(&self, side: Side, p: f64, drift: f64) -> Result<TailRates> {
        let reach = self.reach_on(side);
        if check_tail_probability(p)? < reach {
            let reason = format!(
                "the {} strikes with a bid reach a tail probability of {}, not the quantile at p = {}",
                if side == Side::Down { "put" } else { "call" },
                Number(reach),
                Number(p)
            );
            return Err(Error::because(Cause::BeyondStrikes, reason).with_value(reach));
        }
        let x = self.quantile(if side == Side::Down { p } else { 1.0 - p });
        let (quantile, area) = match side {
            Side::Down => (-x - drift, self.area_below(x)),
            Side::Up => (x + drift, self.area_above(x)),
        };
        Ok(TailRates { quantile, mean: quantile + area / p })
    }

    pub(crate) fn swap_rates(&self, p: f64, drift: f64) -> Result<SwapRates> {
        let (down, up) = (self.tail(Side::Down, p, drift)?, self.tail(Side::Up, p, drift)?);
        Ok(SwapRates { var: down.quantile, es: down.mean, up: up.quantile, eup: up.mean })
    }
}
