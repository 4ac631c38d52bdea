//! Whether the low group's lead over the high one is more than chance.

use super::{PeriodFit, Returns};
use evt_core::internal::numerics::{optimize, special, stats};
use evt_core::{Interval, TestResult};
use serde::{Deserialize, Serialize};

const FEWEST_PERIODS: usize = 3;
const LEVEL: f64 = 0.95;
/// Groups with the same portfolios differ by less, through rounding alone.
const NEGLIGIBLE: f64 = 1e-12;

/// The tests of `long_short`, in each form of the returns.
///
/// A period's portfolios overlap and live through the same days, so each period is one observation, however
/// many portfolios it has.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spread {
    /// As earned.
    pub raw: SpreadTest,
    /// Net of the market.
    pub beta_adjusted: Option<SpreadTest>,
    /// Net of the factors, if any were given.
    pub factor_adjusted: Option<SpreadTest>,
}

/// Student's t over the periods, for the low group's return less the high group's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SpreadTest {
    /// The mean in one period.
    pub mean: f64,
    /// Its 95% confidence interval.
    pub mean_interval: Interval,
    /// The two-sided test that it is 0.
    pub test: TestResult,
}

impl Spread {
    pub(super) fn over(periods: &[PeriodFit]) -> Option<Self> {
        let test = |form: fn(&Returns) -> Option<f64>| {
            let spreads: Vec<_> = periods.iter().filter_map(|period| form(&period.long_short)).collect();
            SpreadTest::of(&spreads)
        };
        Some(Self {
            raw: test(|returns| Some(returns.raw))?,
            beta_adjusted: test(|returns| Some(returns.beta_adjusted)),
            factor_adjusted: test(|returns| returns.factor_adjusted),
        })
    }
}

impl SpreadTest {
    fn of(spreads: &[f64]) -> Option<Self> {
        if spreads.len() < FEWEST_PERIODS || stats::deviation(spreads) < NEGLIGIBLE {
            return None;
        }
        let (mean, count) = (stats::mean(spreads), spreads.len() as f64);
        let error = stats::deviation(spreads) / count.sqrt();
        let p_value = |t: f64| special::student_two_sided(t, count - 1.0);
        let half = error * optimize::root(|t| p_value(t) - (1.0 - LEVEL), 1.0, 5.0, 1e-10)?;
        Some(Self {
            mean,
            mean_interval: Interval::new(mean - half, mean + half, LEVEL),
            test: TestResult::new(
                mean / error,
                p_value(mean / error),
                "low and high chi earn the same on average",
            ),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn three_periods_give_students_closed_form() {
        // With two degrees of freedom p = 1 - t / sqrt(2 + t^2), and the 97.5% point is 4.302653.
        let fit = SpreadTest::of(&[0.01, 0.02, 0.03]).unwrap();
        assert_abs_diff_eq!(fit.test.p_value, 1.0 - (12.0f64 / 14.0).sqrt(), epsilon = 1e-12);
        assert_abs_diff_eq!(fit.mean_interval.upper, 0.02 + 0.043_026_53 / 3f64.sqrt(), epsilon = 1e-8);
        assert_eq!((SpreadTest::of(&[0.01, 0.02]), SpreadTest::of(&[0.0; 5])), (None, None));
    }
}
