//! How far prices within the bid-ask spreads can move the swap rates.

use crate::SwapRates;
use crate::distribution::{Distribution, Put};
use crate::quotes::clean::Point;
use evt_core::{Interval, Result};
use serde::{Deserialize, Serialize};

/// The range of each swap rate over prices within the spreads. These are bounds, so their `level` is 1.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BidAskBands {
    /// The VaR that no convex curve of prices within the spreads can leave, up to the last strike.
    pub var: Interval,
    /// The ES at the bids and at the asks.
    pub es: Interval,
    /// As `var`, for the upside.
    pub up: Interval,
    /// The expected upside at the bids and at the asks.
    pub eup: Interval,
}

impl BidAskBands {
    pub(super) fn new(points: &[Point], rates: SwapRates, p: f64, drift: f64) -> Result<Self> {
        let bids = Distribution::new(points.iter().map(|point| point.as_put(|market| market.bid)))?;
        let asks = Distribution::new(points.iter().map(|point| point.as_put(|market| market.ask)))?;
        let around = |estimate: f64, [a, b]: [f64; 2]| {
            Interval::new(a.min(b).min(estimate), a.max(b).max(estimate), 1.0)
        };
        let SwapRates { var, es, up, eup } = rates;
        Ok(Self {
            var: around(var, quantile_bounds(points, p).map(|x| -x - drift)),
            es: around(es, [&bids, &asks].map(|side| var + side.area_below(-var - drift) / p)),
            up: around(up, quantile_bounds(points, 1.0 - p).map(|x| x + drift)),
            eup: around(eup, [&bids, &asks].map(|side| up + side.area_above(up - drift) / p)),
        })
    }

    /// The bands a share `weight` of the way to `far`.
    pub(super) fn towards(self, far: Self, weight: f64) -> Self {
        let mix = |a: Interval, b: Interval| {
            Interval::new(a.lower + weight * (b.lower - a.lower), a.upper + weight * (b.upper - a.upper), 1.0)
        };
        Self {
            var: mix(self.var, far.var),
            es: mix(self.es, far.es),
            up: mix(self.up, far.up),
            eup: mix(self.eup, far.eup),
        }
    }
}

/// The quantile minimises the convex `P(K) - probability K`. It cannot lie past a strike at which
/// even the bid makes that larger than the best ask does.
fn quantile_bounds(points: &[Point], probability: f64) -> [f64; 2] {
    let tilted = |put: Put| put.price - probability * put.strike;
    let asks = points.iter().map(|point| tilted(point.as_put(|market| market.ask))).enumerate();
    let (best, least) = asks.min_by(|(_, a), (_, b)| a.total_cmp(b)).unwrap_or_default();
    let excluded = |point: &&Point| tilted(point.as_put(|market| market.bid)) > least;
    let lower = points[..best].iter().rfind(excluded).unwrap_or(&points[0]);
    let upper = points[best..].iter().find(excluded).unwrap_or(&points[points.len() - 1]);
    [lower.strike.ln(), upper.strike.ln()]
}
