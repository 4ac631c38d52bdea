//! Tests of how often, and how evenly, losses exceed the VaR.

use evt_core::display::Number;
use evt_core::internal::numerics::special;
use evt_core::{BlockSums, Result, TestResult, check};
use serde::{Deserialize, Serialize};

/// Twice the log-likelihood ratio of observed against expected counts. An empty cell adds nothing.
fn deviance(cells: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let terms = cells
        .into_iter()
        .filter(|&(observed, _)| observed > 0.0)
        .map(|(observed, expected)| observed * (observed.ln() - expected.ln()));
    (2.0 * terms.sum::<f64>()).max(0.0)
}

pub(super) fn chi_squared_test(statistic: f64, degrees: f64, null: impl std::fmt::Display) -> TestResult {
    TestResult::new(statistic, special::chi_squared_survival(statistic, degrees), null)
}

/// Kupiec's test that `exceedances` in `days` come at the rate `p`.
///
/// # Errors
/// There is no day, there are more exceedances than days, or `p` is not between 0 and 1.
///
/// ```
/// assert!((tailforecast::kupiec(0, 250, 0.01)?.statistic - 5.025_167_926_8).abs() < 1e-9);
/// # Ok::<(), evt_core::Error>(())
/// ```
pub fn kupiec(exceedances: usize, days: usize, p: f64) -> Result<TestResult> {
    check::enough("days", days, 1)?;
    let (hits, n) = (check::count("the number of exceedances", exceedances, 0..=days)? as f64, days as f64);
    let statistic = deviance([(hits, n * check::probability("p", p)?), (n - hits, n * (1.0 - p))]);
    Ok(chi_squared_test(statistic, 1.0, format_args!("losses exceed the VaR at the rate {}", Number(p))))
}

/// The variance of the count of exceedances, judged from five long blocks, over that of independent days.
pub(super) fn dispersion(hits: &[bool]) -> f64 {
    let count = hits.iter().filter(|&&hit| hit).count() as f64;
    let binomial = count * (1.0 - count / hits.len() as f64);
    let error = BlockSums::of(hits.iter().map(|&hit| f64::from(hit))).standard_error();
    if binomial > 0.0 { error * error / binomial } else { 0.0 }
}

/// The dispersion that these clusters would have at the `expected` count.
///
/// What clusters add to it grows with the count, as in the negative binomial distribution. A history with few
/// storms has too few exceedances and too little dispersion at once, and would else count against a right VaR.
pub(super) fn dispersion_at(expected: f64, count: usize, dispersion: f64) -> f64 {
    if count as f64 >= expected {
        return dispersion;
    }
    1.0 + (dispersion - 1.0).max(0.0) * expected / count.max(1) as f64
}

/// Kupiec's test as a quasi-likelihood ratio: the statistic over the dispersion is F(1, 4).
///
/// Blocks that happen to agree are no evidence against a VaR, so the p-value is never below Kupiec's.
pub(super) fn clustered_kupiec(kupiec: &TestResult, dispersion: f64) -> TestResult {
    const DEGREES: f64 = 4.0;
    if dispersion == 0.0 {
        return kupiec.clone();
    }
    let statistic = kupiec.statistic / dispersion;
    let p_value = special::student_two_sided(statistic.sqrt(), DEGREES);
    TestResult::new(statistic, p_value.max(kupiec.p_value), &kupiec.null)
}

/// Christoffersen's test that an exceedance today makes none more likely tomorrow.
pub(super) fn independence(hits: &[bool]) -> TestResult {
    let mut moves = [[0.0; 2]; 2];
    hits.windows(2).for_each(|pair| moves[usize::from(pair[0])][usize::from(pair[1])] += 1.0);
    let expected = |from: usize, to: usize| {
        (moves[from][0] + moves[from][1]) * (moves[0][to] + moves[1][to]) / (hits.len() - 1) as f64
    };
    let statistic =
        deviance([(0, 0), (0, 1), (1, 0), (1, 1)].map(|(from, to)| (moves[from][to], expected(from, to))));
    chi_squared_test(statistic, 1.0, "an exceedance does not depend on the day before")
}

/// The Basel Committee's verdict on a count of exceedances.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Zone {
    /// A right model gives at most this count with probability under 95%, or the count is no more than expected.
    Green,
    /// That probability is from 95% to under 99.99%.
    Yellow,
    /// It is 99.99% or more.
    Red,
}

impl std::fmt::Display for Zone {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Green => "green",
            Self::Yellow => "yellow",
            Self::Red => "red",
        })
    }
}

pub(super) const BASEL_DAYS: usize = 250;

/// The Basel traffic light on the last 250 days.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TrafficLight {
    /// The days counted: 250, or all if there are fewer.
    pub days: usize,
    /// The exceedances among them.
    pub exceedances: usize,
    /// The probability of at most that many under a right model.
    pub probability: f64,
    /// The verdict.
    pub zone: Zone,
}

pub(super) fn traffic_light(hits: &[bool], p: f64) -> TrafficLight {
    let recent = &hits[hits.len().saturating_sub(BASEL_DAYS)..];
    let exceedances = recent.iter().filter(|&&hit| hit).count();
    let probability = special::binomial_cdf(exceedances, recent.len(), p);
    let zone = match probability {
        _ if exceedances as f64 <= p * recent.len() as f64 => Zone::Green,
        ..0.95 => Zone::Green,
        ..0.9999 => Zone::Yellow,
        _ => Zone::Red,
    };
    TrafficLight { days: recent.len(), exceedances, probability, zone }
}
