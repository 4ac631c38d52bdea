//! The Minmax and Benchmark statistics.

use crate::Calibration;
use crate::exceedances::{Column, Exceedances};
use evt_core::internal::numerics::stats;

/// One value for each of the two tests of a hypothesis.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Pair<T> {
    pub(crate) minmax: T,
    /// Meaningless without a market.
    pub(crate) benchmark: T,
}

/// One value for each of the four tests.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Tests<T> {
    pub(crate) shape: Pair<T>,
    pub(crate) risk: Pair<T>,
}

impl Calibration {
    /// What the shape tests compare.
    pub(crate) fn shape_of(self, column: &Column) -> f64 {
        if self == Self::Alpha { column.gamma.recip() } else { column.gamma }
    }
}

impl Exceedances {
    pub(crate) fn mean_alpha(&self) -> f64 {
        self.assets.iter().map(|asset| asset.gamma.recip()).sum::<f64>() / self.assets.len() as f64
    }

    /// Each asset's term of T2, `(value / market's value - 1)^2`; none without a market.
    pub(crate) fn benchmark_terms(&self, value: impl Fn(&Column) -> f64) -> Vec<f64> {
        let terms =
            |market| self.assets.iter().map(|asset| (value(asset) / value(market) - 1.0).powi(2)).collect();
        self.market.as_ref().map_or_else(Vec::new, terms)
    }

    /// `sqrt(k) T1` and `k T2` of shape and of risk.
    pub(crate) fn statistics(&self, calibration: Calibration) -> Tests<f64> {
        let k = self.k as f64;
        let pair = |value: &dyn Fn(&Column) -> f64| {
            let values: Vec<_> = self.assets.iter().map(value).collect();
            let (least, most) = stats::extremes(&values);
            Pair {
                minmax: k.sqrt() * (most - least) / stats::mean(&values),
                benchmark: k * self.benchmark_terms(value).iter().sum::<f64>(),
            }
        };
        let thresholds = pair(&|column| column.threshold);
        let market_alpha = self.market.as_ref().map_or(0.0, |market| market.gamma.recip());
        Tests {
            shape: pair(&|column| calibration.shape_of(column)),
            risk: Pair {
                minmax: self.mean_alpha() * thresholds.minmax,
                benchmark: market_alpha.powi(2) * thresholds.benchmark,
            },
        }
    }
}
