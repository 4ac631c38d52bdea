//! How the premia of a tail swap would vary if it were fairly priced, and the tests that follow.
//!
//! Errors that are estimated from a few crashes are far too small whenever the sample happens to be calm.
//! Under the null no estimate is needed: a swap pays with probability `p`, its price gives the size of the
//! payment, and swaps that overlap are correlated as the tail events of overlapping Brownian sums are.

use super::{Indicator, PremiaData, Swap};
use evt_core::TestResult;
use evt_core::internal::numerics::{special, stats};
use std::f64::consts::PI;
use std::ops::Range;

/// The steps of the table of correlations.
const STEPS: usize = 64;

/// The correlation of two events of probability `p`, each in the tail of one of two normal variables.
struct EventCorrelation([f64; STEPS + 1]);

impl EventCorrelation {
    /// By Plackett's identity the covariance is the integral of the joint density over the correlation.
    /// In `u = sqrt(1 - correlation)` that is smooth: `exp(-z^2 / (2 - u^2)) / (pi sqrt(2 - u^2))`.
    fn new(p: f64) -> Self {
        let z = special::normal_upper_quantile(p);
        let mut table = [0.0; STEPS + 1];
        for step in (0..STEPS).rev() {
            let room = 2.0 - ((step as f64 + 0.5) / STEPS as f64).powi(2);
            table[step] = table[step + 1] + (-z * z / room).exp() / (PI * room.sqrt() * STEPS as f64);
        }
        Self(table.map(|covariance| covariance / (p * (1.0 - p))))
    }

    fn at(&self, normal_correlation: f64) -> f64 {
        let position = (1.0 - normal_correlation).max(0.0).sqrt() * STEPS as f64;
        let step = (position as usize).min(STEPS - 1);
        self.0[step] + (position - step as f64) * (self.0[step + 1] - self.0[step])
    }
}

/// One settled swap.
struct Settled {
    /// The rows of the underlying's returns in its life.
    life: Range<usize>,
    premium: f64,
    /// The premium's standard deviation at a fair price.
    deviation: f64,
    /// The swap rate.
    rate: f64,
    /// The density of the return at the threshold.
    density: f64,
}

/// The settled swaps of one kind, in order of date.
pub(super) struct FairSwaps {
    swap: Swap,
    p: f64,
    settled: Vec<Settled>,
    correlation: EventCorrelation,
}

impl FairSwaps {
    /// `None` unless this is a tail swap of which some have settled.
    pub(super) fn of(data: &PremiaData, swap: Swap) -> Option<Self> {
        let (threshold, tail_mean) = match swap {
            Swap::Var | Swap::Es => (data.level(Indicator::Var), data.level(Indicator::Es)),
            Swap::Up | Swap::Eup => (data.level(Indicator::Up), data.level(Indicator::Eup)),
            _ => return None,
        };
        let (p, premia, lives) = (data.history.p(), data.premium(swap), data.lives());
        let settle = |row: usize| {
            let (threshold, tail_mean) = (threshold[row]?, tail_mean[row]?);
            // The excess over the threshold is taken as exponential, so its mean is also its deviation.
            let excess = tail_mean - threshold;
            let (rate, variance) = match swap.pays_one() {
                true => (threshold, p * (1.0 - p)),
                false => (tail_mean, p * (1.0 - p) * tail_mean.powi(2) + p * excess.powi(2)),
            };
            let (life, premium) = (lives[row].clone()?, premia[row]?);
            Some(Settled { life, premium, deviation: variance.sqrt(), rate, density: p / excess })
        };
        let settled: Vec<_> = (0..premia.len()).filter_map(settle).collect();
        (!settled.is_empty()).then(|| Self { swap, p, settled, correlation: EventCorrelation::new(p) })
    }

    /// The sum of `a[i] b[j] weight(correlation of the returns)` over all swaps i and j whose lives overlap.
    fn over_pairs(&self, a: &[f64], b: &[f64], weight: impl Fn(f64) -> f64) -> f64 {
        let mut sum = 0.0;
        for (i, first) in self.settled.iter().enumerate() {
            sum += a[i] * b[i];
            let later = self.settled.iter().enumerate().skip(i + 1);
            for (j, second) in later.take_while(|(_, second)| second.life.start < first.life.end) {
                let shared = (first.life.end - second.life.start) as f64;
                let correlation = shared / ((first.life.len() * second.life.len()) as f64).sqrt();
                sum += (a[i] * b[j] + a[j] * b[i]) * weight(correlation);
            }
        }
        sum
    }

    /// The covariance, at fair prices, of two weighted sums of the premia over their deviations.
    fn covariance(&self, a: &[f64], b: &[f64]) -> f64 {
        self.over_pairs(a, b, |correlation| self.correlation.at(correlation))
    }

    /// The standard error, at fair prices, of a weighted sum of the premia.
    fn error_of(&self, weight: impl Fn(&Settled) -> f64) -> f64 {
        let weights: Vec<_> = self.settled.iter().map(|swap| weight(swap) * swap.deviation).collect();
        self.covariance(&weights, &weights).sqrt()
    }

    pub(super) fn mean_error(&self) -> f64 {
        self.error_of(|_| 1.0 / self.settled.len() as f64)
    }

    /// The number of independent swaps that would tell as much as these.
    pub(super) fn effective_count(&self) -> f64 {
        let ones = vec![1.0; self.settled.len()];
        (ones.len() as f64).powi(2) / self.covariance(&ones, &ones)
    }

    /// The standard errors, at fair prices, of the intercept and the slope on the swap rate in (24) to (27).
    /// `None` where a rate equals its threshold or is constant.
    pub(super) fn line_errors(&self) -> Option<[f64; 2]> {
        // How fast each term of the estimating equations falls as the line rises.
        let pull = |swap: &Settled| if self.swap.pays_one() { swap.density } else { self.p };
        let total: f64 = self.settled.iter().map(pull).sum();
        let centre = self.settled.iter().map(|swap| pull(swap) * swap.rate).sum::<f64>() / total;
        let spread: f64 = self.settled.iter().map(|swap| pull(swap) * (swap.rate - centre).powi(2)).sum();
        let in_slope = |swap: &Settled| (swap.rate - centre) / spread;
        let errors = [self.error_of(|swap| 1.0 / total - centre * in_slope(swap)), self.error_of(in_slope)];
        errors.iter().all(|error| error.is_finite()).then_some(errors)
    }

    /// The score test that the premium has mean zero and is unrelated to the swap rate. The rate enters by its
    /// rank, so that one storm cannot decide the test.
    pub(super) fn score_test(&self) -> Option<TestResult> {
        let scores: Vec<_> = self.settled.iter().map(|swap| swap.premium / swap.deviation).collect();
        let ones = vec![1.0; scores.len()];
        let ranks = stats::ranks(&self.settled.iter().map(|swap| swap.rate).collect::<Vec<_>>());
        let level_variance = self.covariance(&ones, &ones);
        let centre = self.covariance(&ones, &ranks) / level_variance;
        let trend: Vec<_> = ranks.iter().map(|rank| rank - centre).collect();
        let level_sum: f64 = scores.iter().sum();
        let trend_sum: f64 = scores.iter().zip(&trend).map(|(score, weight)| score * weight).sum();
        let at_fair_prices =
            level_sum.powi(2) / level_variance + trend_sum.powi(2) / self.covariance(&trend, &trend);

        // A jump hits every open swap at once, so the sample's own variance counts where it is the larger.
        let mean = stats::mean(&scores);
        let centred: Vec<_> = scores.iter().map(|score| score - mean).collect();
        let statistic =
            at_fair_prices / (self.over_pairs(&centred, &centred, |_| 1.0) / level_variance).max(1.0);
        let null = format!("intercept = 0, {} = 1", self.swap);
        statistic
            .is_finite()
            .then(|| TestResult::new(statistic, special::chi_squared_survival(statistic, 2.0), null))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn tail_events_have_the_correlations_of_the_bivariate_normal() {
        // Sheppard's formula at the median.
        for normal in [0.0, 0.3, 0.9, 1.0] {
            assert_abs_diff_eq!(
                EventCorrelation::new(0.5).at(normal),
                f64::asin(normal) * 2.0 / PI,
                epsilon = 1e-4
            );
        }
        // SciPy gives a joint probability of 0.012189 at 5% and a correlation of 0.5.
        assert_abs_diff_eq!(
            EventCorrelation::new(0.05).at(0.5),
            (0.012_189 - 0.0025) / 0.0475,
            epsilon = 2e-4
        );
    }
}
