//! The tests that need a VaR alone.

use super::coverage::{self, BASEL_DAYS, TrafficLight};
use super::record::Record;
use super::shortfall::FEWEST_EXCEEDANCES;
use evt_core::internal::numerics::stats;
use evt_core::{Result, TestResult, Warning, WarningKind};
use serde::{Deserialize, Serialize};

/// Whether a VaR held.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VarCheck {
    /// The number of days.
    pub n: usize,
    /// The days whose loss exceeded the VaR.
    pub exceedances: usize,
    /// Their share.
    pub exceedance_rate: f64,
    /// Kupiec's test of that share, which takes exceedances to be independent.
    pub kupiec: TestResult,
    /// The same test, allowing for exceedances that cluster.
    pub clustered_kupiec: TestResult,
    /// Christoffersen's test that exceedances do not cluster.
    pub independence: TestResult,
    /// His test of both at once.
    pub conditional_coverage: TestResult,
    /// The Basel traffic light.
    pub traffic_light: TrafficLight,
    /// The mean quantile loss of the VaR; lower is better.
    pub quantile_score: f64,
}

/// The level at which two tests are said to disagree.
const SIGNIFICANCE: f64 = 0.05;

impl VarCheck {
    pub(super) fn new(record: &Record, warnings: &mut Vec<Warning>) -> Result<Self> {
        let hits = record.hits();
        let (n, exceedances) = (hits.len(), hits.iter().filter(|&&hit| hit).count());
        let kupiec = coverage::kupiec(exceedances, n, record.p)?;
        let independence = coverage::independence(&hits);
        let dispersion =
            coverage::dispersion_at(n as f64 * record.p, exceedances, coverage::dispersion(&hits));
        let check = Self {
            n,
            exceedances,
            exceedance_rate: exceedances as f64 / n as f64,
            clustered_kupiec: coverage::clustered_kupiec(&kupiec, dispersion),
            conditional_coverage: coverage::chi_squared_test(
                kupiec.statistic + independence.statistic,
                2.0,
                "exceedances are independent and come at the stated rate",
            ),
            kupiec,
            independence,
            traffic_light: coverage::traffic_light(&hits, record.p),
            quantile_score: stats::mean(&record.quantile_scores()),
        };
        let doubts = check.doubts(record.es.is_some());
        warnings.extend(doubts.iter().map(|doubt| Warning::new(WarningKind::DoubtfulInference, doubt)));
        Ok(check)
    }

    fn doubts(&self, has_es: bool) -> Vec<String> {
        let mut doubts = Vec::new();
        if self.exceedances < FEWEST_EXCEEDANCES {
            let consequence = if has_es {
                "the ES test cannot reject, and the others are rough"
            } else {
                "the tests are rough"
            };
            doubts.push(format!("with only {} exceedances {consequence}", self.exceedances));
        }
        if self.n < BASEL_DAYS {
            doubts.push(format!("the traffic light rests on {} days, not Basel's {BASEL_DAYS}", self.n));
        }
        if self.kupiec.rejects(SIGNIFICANCE) && !self.clustered_kupiec.rejects(SIGNIFICANCE) {
            let doubt = "Kupiec's test rejects the rate of exceedances, but not once it allows for clusters";
            doubts.push(doubt.to_owned());
        }
        doubts
    }
}
