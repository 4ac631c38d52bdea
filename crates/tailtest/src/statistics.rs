//! The Minmax and Benchmark statistics.

use crate::Calibration;
use crate::exceedances::{Column, Exceedances};
use evt_core::internal::numerics::stats;
use evt_core::{TestResult, Warning};
use std::ops::AddAssign;

/// One value for each of the two tests of a hypothesis.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Pair<T> {
    pub(crate) minmax: T,
    /// Meaningless without a market.
    pub(crate) benchmark: T,
}

impl AddAssign for Pair<usize> {
    fn add_assign(&mut self, other: Self) {
        self.minmax += other.minmax;
        self.benchmark += other.benchmark;
    }
}

/// One value for each of the four tests.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Tests<T> {
    pub(crate) shape: Pair<T>,
    pub(crate) risk: Pair<T>,
}

/// What a calibration finds in one window.
pub(crate) struct Outcome {
    pub(crate) statistics: Tests<f64>,
    pub(crate) p_values: Tests<f64>,
    pub(crate) jansen_de_vries: Option<TestResult>,
    /// What the risk tests compare, for each asset.
    pub(crate) risk_levels: Vec<f64>,
    /// Each asset's term of the Benchmark risk statistic, up to a common factor; none without a market.
    pub(crate) risk_terms: Vec<f64>,
    pub(crate) shape_blocks: Option<usize>,
    pub(crate) risk_blocks: Option<usize>,
    pub(crate) warnings: Vec<Warning>,
}

impl Tests<f64> {
    /// These p-values, raised to the chance that the gap between two neighbouring losses makes such statistics.
    ///
    /// Near copies of one series exceed on the same days, so the null distributions see no noise at all, and any
    /// rounding of the threshold would be significant. That gap, in logs and times `k alpha`, is standard
    /// exponential. For any other series this bound lies far below the p-value.
    pub(crate) fn within_resolution(self, statistics: Self, k: usize) -> Self {
        let bounded = |p_values: Pair<f64>, statistics: Pair<f64>| Pair {
            minmax: p_values.minmax.max((-statistics.minmax * (k as f64).sqrt()).exp()),
            benchmark: p_values.benchmark.max((-(statistics.benchmark * k as f64).sqrt()).exp()),
        };
        Self { shape: bounded(self.shape, statistics.shape), risk: bounded(self.risk, statistics.risk) }
    }
}

impl Calibration {
    /// What the shape tests compare.
    pub(crate) fn shape_of(self, column: &Column) -> f64 {
        if self == Self::Alpha { column.alpha() } else { column.gamma }
    }
}

impl Exceedances<'_> {
    pub(crate) fn mean_alpha(&self) -> f64 {
        self.assets.iter().map(Column::alpha).sum::<f64>() / self.assets.len() as f64
    }

    /// Each asset's term of T2, `(value / market's value - 1)^2`; none without a market.
    pub(crate) fn benchmark_terms(&self, value: impl Fn(&Column) -> f64) -> Vec<f64> {
        let terms =
            |market| self.assets.iter().map(|asset| (value(asset) / value(market) - 1.0).powi(2)).collect();
        self.market.as_ref().map_or_else(Vec::new, terms)
    }

    /// The paper's `sqrt(k) T1` and `k T2` of shape and of risk.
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
        let market_alpha = self.market.as_ref().map_or(0.0, Column::alpha);
        Tests {
            shape: pair(&|column| calibration.shape_of(column)),
            risk: Pair {
                minmax: self.mean_alpha() * thresholds.minmax,
                benchmark: market_alpha.powi(2) * thresholds.benchmark,
            },
        }
    }
}
