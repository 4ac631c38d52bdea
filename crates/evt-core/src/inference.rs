//! The result types that all intervals and hypothesis tests share.

use crate::display::{Number, PValue};
use crate::internal::numerics::special;
use serde::{Deserialize, Serialize};
use std::fmt;

/// A two-sided confidence interval. An end is infinite when the data do not bound it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interval {
    /// The lower end.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
    /// The confidence level, such as 0.95.
    pub level: f64,
}

impl Interval {
    /// The interval between two ends, at this confidence level.
    pub fn new(lower: f64, upper: f64, level: f64) -> Self {
        Self { lower, upper, level }
    }

    /// The normal interval around an estimate.
    pub(crate) fn normal(estimate: f64, standard_error: f64, level: f64) -> Self {
        let half = special::normal_upper_quantile((1.0 - level) / 2.0) * standard_error;
        Self::new(estimate - half, estimate + half, level)
    }

    /// The image of the interval under an increasing function.
    pub(crate) fn map(self, increasing: impl Fn(f64) -> f64) -> Self {
        Self::new(increasing(self.lower), increasing(self.upper), self.level)
    }

    /// The smallest interval that contains both.
    pub(crate) fn hull(self, other: Self) -> Self {
        Self::new(self.lower.min(other.lower), self.upper.max(other.upper), self.level)
    }

    /// Whether `value` lies in the interval, ends included.
    pub fn contains(&self, value: f64) -> bool {
        (self.lower..=self.upper).contains(&value)
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}, {}]", Number(self.lower), Number(self.upper))
    }
}

/// The outcome of a hypothesis test.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TestResult {
    /// The test statistic.
    pub statistic: f64,
    /// The probability, under the null, of a statistic at least this extreme.
    pub p_value: f64,
    /// The null hypothesis, in words.
    pub null: String,
}

impl TestResult {
    /// The outcome of a test of the hypothesis `null`.
    pub fn new(statistic: f64, p_value: f64, null: impl fmt::Display) -> Self {
        Self { statistic, p_value, null: null.to_string() }
    }

    /// Whether the null is rejected at this significance level, such as 0.05.
    pub fn rejects(&self, significance: f64) -> bool {
        self.p_value <= significance
    }
}

impl fmt::Display for TestResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, p-value {} (null: {})", Number(self.statistic), PValue(self.p_value), self.null)
    }
}
