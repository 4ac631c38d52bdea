//! An estimate's error, split over a few long stretches of time.

use crate::internal::numerics::special;
use crate::{Interval, Result};
use serde::{Deserialize, Serialize};
use std::ops::{Add, Mul, Range, Sub};

const BLOCKS: usize = 5;
const DEGREES: f64 = (BLOCKS - 1) as f64;

/// The part of an estimate's error that comes from each fifth of the history.
///
/// An estimate differs from its target by about the sum of its influence function over the observations.
/// Volatility stays high for months, so only the sums over long blocks are nearly independent; short blocks
/// and Newey-West lags miss most of the dependence. Five sums give a standard error with four degrees of
/// freedom. Sums add and scale as their estimates do, which is the delta method.
///
/// ```
/// use evt_core::BlockSums;
///
/// // The influence of one value on a mean is that value over n.
/// let values = [1.0, 1.0, 2.0, 2.0, 3.0, 3.0, 4.0, 4.0, 5.0, 5.0];
/// let sums = BlockSums::of(values.iter().map(|value| value / 10.0));
/// assert!((sums.standard_error() - 0.5f64.sqrt()).abs() < 1e-12);
/// assert!(sums.interval(3.0, 0.95).contains(1.1));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct BlockSums([f64; BLOCKS]);

impl BlockSums {
    /// The fewest observations that leave no block empty.
    pub const FEWEST_OBSERVATIONS: usize = BLOCKS;

    /// The rows of each block among `n` observations.
    pub fn blocks(n: usize) -> [Range<usize>; BLOCKS] {
        std::array::from_fn(|block| block * n / BLOCKS..(block + 1) * n / BLOCKS)
    }

    /// From each observation's influence, in time order. The influences need not be centred.
    pub fn of(influences: impl IntoIterator<Item = f64, IntoIter: ExactSizeIterator>) -> Self {
        let mut influences = influences.into_iter();
        Self::by_block(influences.len(), |rows| influences.by_ref().take(rows.len()).sum())
    }

    /// From the total influence of each block's rows, among `n` observations. Blocks are requested in order.
    pub fn by_block(n: usize, total: impl FnMut(Range<usize>) -> f64) -> Self {
        let sums = Self::blocks(n).map(total);
        let mean = sums.iter().sum::<f64>() / n.max(1) as f64;
        let lengths = Self::blocks(n).map(|rows| rows.len() as f64);
        Self(std::array::from_fn(|block| sums[block] - mean * lengths[block]))
    }

    /// By the jackknife, for estimates whose influence is not known: `without(rows)` gives all `N` of them
    /// on the `n` observations less those rows.
    ///
    /// # Errors
    /// The first error of `without`.
    pub fn jackknife<const N: usize>(
        n: usize,
        without: impl FnMut(Range<usize>) -> Result<[f64; N]>,
    ) -> Result<[Self; N]> {
        let estimates = Self::blocks(n).into_iter().map(without).collect::<Result<Vec<_>>>()?;
        Ok(std::array::from_fn(|which| {
            let mean = estimates.iter().map(|estimate| estimate[which]).sum::<f64>() / BLOCKS as f64;
            Self(std::array::from_fn(|block| (mean - estimates[block][which]) * DEGREES / BLOCKS as f64))
        }))
    }

    /// The standard error of the estimate.
    pub fn standard_error(&self) -> f64 {
        (self.0.iter().map(|sum| sum * sum).sum::<f64>() * BLOCKS as f64 / DEGREES).sqrt()
    }

    /// The interval around the estimate, by Student's t. `level` lies strictly between 0 and 1.
    pub fn interval(&self, estimate: f64, level: f64) -> Interval {
        let half = student_quantile(level) * self.standard_error();
        Interval::new(estimate - half, estimate + half, level)
    }

    /// The two-sided p-value of the estimate's distance from its value under the null.
    pub fn p_value(&self, distance: f64) -> f64 {
        if distance == 0.0 {
            1.0
        } else {
            special::student_two_sided(distance / self.standard_error(), DEGREES)
        }
    }

    /// The error to print beside an estimate: the standard deviation of that t distribution, or the error for
    /// independent days if that is larger. The usual 1.96 of them make about the 95% interval.
    pub fn printed_error(&self, independent: f64) -> f64 {
        (self.standard_error() * (DEGREES / (DEGREES - 2.0)).sqrt()).max(independent)
    }

    /// The interval of a large loss, which contains the `independent` one. It is taken on the log scale, because
    /// volatility multiplies losses; a loss under one `scale` is measured from that far below it.
    ///
    /// A history that missed the worst storms gives both too low a loss and too small an error, so nearly every
    /// miss is above the interval. The upper half therefore grows by the share of the error that clustering adds.
    pub(crate) fn loss_interval(&self, loss: f64, scale: f64, independent: Interval) -> Interval {
        let (height, level) = (loss.max(scale), independent.level);
        let independent_error = (independent.upper - independent.lower)
            / (2.0 * special::normal_upper_quantile((1.0 - level) / 2.0));
        let from_clustering = (1.0 - independent_error / self.standard_error()).max(0.0);
        let half = student_quantile(level) * self.standard_error() / height;
        let logs = Interval::new(-half, half * (1.0 + from_clustering), level);
        logs.map(|log| loss + height * log.exp_m1()).hull(independent)
    }
}

/// The t with four degrees that is exceeded in size with probability `1 - level`, in closed form.
fn student_quantile(level: f64) -> f64 {
    let root = (1.0 - level * level).sqrt();
    2.0 * ((root.acos() / 3.0).cos() / root - 1.0).max(0.0).sqrt()
}

impl Add for BlockSums {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|block| self.0[block] + other.0[block]))
    }
}

impl Sub for BlockSums {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|block| self.0[block] - other.0[block]))
    }
}

impl Mul<f64> for BlockSums {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|sum| sum * factor))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn the_quantile_inverts_students_distribution() {
        for level in [0.2, 0.9, 0.95, 0.9999] {
            let beyond = special::student_two_sided(student_quantile(level), DEGREES);
            assert_relative_eq!(beyond, 1.0 - level, max_relative = 1e-9);
        }
    }

    #[test]
    fn the_jackknife_of_a_mean_is_its_influence() {
        let values: Vec<_> = (0..20).map(|i| f64::from(i * i % 7)).collect();
        let total: f64 = values.iter().sum();
        let [jackknife] =
            BlockSums::jackknife(20, |rows| Ok([(total - values[rows].iter().sum::<f64>()) / 16.0])).unwrap();
        let direct = BlockSums::of(values.iter().map(|value| value / 20.0));
        assert!(direct.standard_error() > 0.1 && (jackknife - direct).standard_error() < 1e-12);
    }
}
