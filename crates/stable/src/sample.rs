//! A sample as ascending values with counts, so that a resample needs no sort.

use evt_core::display::Number;
use evt_core::internal::numerics::stats;
use evt_core::{Error, Result, check};
use ndarray::ArrayRef1;

/// With fewer returns, the 5% quantile lies beyond the data or rests on the extreme alone.
const FEWEST: usize = 20;

#[derive(Debug, Clone)]
pub(crate) struct Sample {
    values: Vec<f64>,
    /// How often each value occurs; at least once.
    counts: Vec<f64>,
    /// The running total of the counts.
    through: Vec<usize>,
}

impl Sample {
    pub(crate) fn new(returns: &ArrayRef1<f64>) -> Result<Self> {
        let values = stats::sorted(&check::sample("returns", returns, FEWEST)?);
        Self::counted(&values, std::iter::repeat(1))
    }

    /// The sample that holds each of the `ascending` values as often as `counts` says.
    pub(crate) fn counted(ascending: &[f64], counts: impl Iterator<Item = u32>) -> Result<Self> {
        let room = ascending.len();
        let (mut values, mut weights, mut through) = (vec![0.0; room], vec![0.0; room], vec![0; room]);
        let (mut kept, mut total) = (0, 0);
        // A value that was not drawn is overwritten: a branch here would be mispredicted a third of the time.
        for (&value, count) in ascending.iter().zip(counts) {
            total += count as usize;
            (values[kept], weights[kept], through[kept]) = (value, f64::from(count), total);
            kept += usize::from(count > 0);
        }
        check::enough("returns", total, FEWEST)?;
        values.truncate(kept);
        weights.truncate(kept);
        through.truncate(kept);
        let sample = Self { values, counts: weights, through };
        sample.require_spread("the interquartile range", 0.25, 0.75)?;
        Ok(sample)
    }

    pub(crate) fn len(&self) -> usize {
        self.through[self.through.len() - 1]
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    pub(crate) fn counts(&self) -> &[f64] {
        &self.counts
    }

    /// The value with `below` others before it.
    pub(crate) fn order_statistic(&self, below: usize) -> f64 {
        self.values[self.through.partition_point(|&total| total <= below).min(self.values.len() - 1)]
    }

    /// The quantile that puts the i-th of n at (2i - 1) / 2n.
    pub(crate) fn quantile(&self, probability: f64) -> f64 {
        let position = (probability * self.len() as f64 - 0.5).max(0.0);
        let [below, above] = [0, 1].map(|next| self.order_statistic(position as usize + next));
        below + position.fract() * (above - below)
    }

    /// The median and half the interquartile range, which are near a stable law's location and scale.
    pub(crate) fn centre_and_spread(&self) -> (f64, f64) {
        (self.quantile(0.5), 0.5 * (self.quantile(0.75) - self.quantile(0.25)))
    }

    /// Refuses a range between two quantiles that is too small to divide by.
    pub(crate) fn require_spread(&self, what: &str, from: f64, to: f64) -> Result<()> {
        let (low, high) = (self.quantile(from), self.quantile(to));
        let range = self.values[self.values.len() - 1] - self.values[0];
        if high == low {
            return Err(Error::unusable(format_args!(
                "{what} of the returns is zero: at least {}% of them equal {}; remove stale prices or use longer periods",
                Number(100.0 * (to - from)),
                Number(low)
            )));
        }
        check::that(
            what,
            high - low,
            high - low > 1e-100 * range,
            "above 1e-100 of the range of the returns",
        )?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_give_the_quantiles_of_the_expanded_sample() {
        let values: Vec<_> = (0..40).map(|i| f64::from(i).powi(2)).collect();
        let counts = || (0..40_u32).map(|i| i * 7 % 4 * (i % 3));
        let expanded: Vec<_> =
            values.iter().zip(counts()).flat_map(|(&x, count)| vec![x; count as usize]).collect();
        let sample = Sample::counted(&values, counts()).unwrap();
        for p in (0..=200).map(|i| f64::from(i) / 200.0) {
            assert_eq!(sample.quantile(p), stats::quantile(&expanded, p));
        }
    }
}
