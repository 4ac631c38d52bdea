//! The Anderson-Darling statistic, and its test of a fully specified distribution.

use crate::internal::Stored;
use crate::internal::numerics::stats;
use crate::internal::numerics::vector::{self, TILE, stage};
use crate::internal::sampling::random;
use crate::internal::sampling::resample::simulated_p_value;
use crate::laws::log_one_minus_exp;
use crate::limits::MAX_RESAMPLES;
use crate::rand::Rng;
use crate::rand_distr::{Distribution, Exp1};
use crate::{Cancel, DEFAULT_SEED, Estimator, Law, Result, TestResult, check};
use ndarray::ArrayRef1;
use rayon::prelude::*;
use std::sync::LazyLock;

/// Tests whether a sample comes from a distribution that was fixed before the data were seen.
///
/// The p-value is simulated at the sample's own size. For a distribution fitted to the same data it is far too
/// large: use [`GoodnessOfFit`](crate::GoodnessOfFit).
///
/// # Errors
/// A value is not finite, or there is none.
///
/// ```
/// use evt_core::{AndersonDarling, Estimator, Normal, ndarray::array};
///
/// let test = AndersonDarling::new(Normal::new(0.0, 1.0)?).fit(&array![4.0, 5.0, 6.0, 60.0])?;
/// assert!(test.rejects(0.01) && test.statistic.is_finite());
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct AndersonDarling<L> {
    law: L,
    resamples: usize,
    seed: u64,
}

impl<L> AndersonDarling<L> {
    /// The test of `law`, with 10,000 simulated samples.
    pub fn new(law: L) -> Self {
        Self { law, resamples: 10_000, seed: DEFAULT_SEED }
    }

    /// The number of simulated samples.
    pub fn resamples(self, resamples: usize) -> Self {
        Self { resamples, ..self }
    }

    /// The seed of the simulation.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

impl<L: Law> Estimator for AndersonDarling<L> {
    type Data = ArrayRef1<f64>;
    type Fit = TestResult;

    fn fit(&self, sample: &ArrayRef1<f64>) -> Result<TestResult> {
        let resamples = check::count("the number of resamples", self.resamples, 1..=MAX_RESAMPLES)?;
        let ascending = stats::sorted(&check::finite("the data", sample)?);
        let (n, seed) = (ascending.len(), self.seed);
        check::enough("observations", n, 1)?;
        let observed = statistic(ascending.iter().map(|&x| (self.law.log_cdf(x), self.law.log_survival(x))));
        let as_large = |replicate: usize| -> Result<usize> {
            Cancel::check()?;
            let mut rng = random::stream(seed, replicate as u64);
            Ok(usize::from(of_simulated_hazards(&ascending_exponentials(n, &mut rng)) >= observed))
        };
        let exceeding = (0..resamples).into_par_iter().map(as_large).sum::<Result<usize>>()?;
        Ok(TestResult::new(
            observed,
            simulated_p_value(exceeding, resamples),
            "the sample comes from the given distribution",
        ))
    }
}

/// The statistic from each ascending observation's log distribution and log survival.
fn statistic(logs: impl ExactSizeIterator<Item = (f64, f64)>) -> f64 {
    let n = logs.len() as f64;
    // A value outside the support counts as the least likely one that floating point can hold.
    let held = |log: f64| if log.is_finite() { log.max(-1e100) } else { f64::MIN_POSITIVE.ln() };
    let term = |(below, (log_cdf, log_survival)): (usize, (f64, f64))| {
        let weight = (2 * below + 1) as f64;
        weight * held(log_cdf) + (2.0 * n - weight) * held(log_survival)
    };
    -n - logs.enumerate().map(term).sum::<f64>() / n
}

/// The statistic from ascending cumulative hazards, `-ln survival`.
pub(super) fn of_hazards(hazards: impl ExactSizeIterator<Item = f64>) -> f64 {
    statistic(hazards.map(|hazard| (log_one_minus_exp(hazard), -hazard)))
}

crate::vectorised! {
    /// The same in vector lanes, for hazards that are finite.
    pub(super) fn of_simulated_hazards(hazards: &[f64]) -> f64 {
        static ODD_NUMBERS: LazyLock<[f64; TILE]> = LazyLock::new(|| std::array::from_fn(|i| (2 * i + 1) as f64));
        let (n, mut total, [mut cdfs, mut logs]) = (hazards.len() as f64, 0.0, [[0.0; TILE]; 2]);
        for (tile, hazards) in hazards.chunks(TILE).enumerate() {
            let cdfs = stage(&mut cdfs, [hazards], #[inline(always)] |[hazard]| f64::MIN_POSITIVE - vector::exp_m1(-hazard));
            let logs = stage(&mut logs, [cdfs], #[inline(always)] |[cdf]| vector::ln(cdf));
            total += vector::sums([hazards, logs, &ODD_NUMBERS[..]], #[inline(always)] |[hazard, log_cdf, odd]| {
                let weight = (2 * tile * TILE) as f64 + odd;
                [weight * log_cdf - (2.0 * n - weight) * hazard]
            })[0];
        }
        -n - total / n
    }
}

/// A sorted sample of `n` unit exponentials, by Renyi's spacings and so with no sort.
pub(super) fn ascending_exponentials(n: usize, rng: &mut impl Rng) -> Vec<f64> {
    let (mut sample, mut total, mut left) = (vec![0.0; n], 0.0, n as f64);
    for value in &mut sample {
        let spacing: f64 = Exp1.sample(rng);
        total += spacing / left;
        (*value, left) = (total, left - 1.0);
    }
    sample
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_statistic_in_lanes_is_the_plain_one() {
        for n in [1, 10, 150, 259, 1000] {
            let hazards = ascending_exponentials(n, &mut random::stream(1, 0));
            let plain = of_hazards(hazards.iter().copied());
            approx::assert_abs_diff_eq!(of_simulated_hazards(&hazards), plain, epsilon = 1e-10);
        }
    }
}
