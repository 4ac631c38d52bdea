//! A sample as ascending values with counts, so that a resample needs no sort.

use crate::bins::Bins;
use evt_core::display::Number;
use evt_core::internal::numerics::stats;
use evt_core::{Cause, Error, Result, Tail, check};
use ndarray::ArrayRef1;
use std::borrow::Cow;

/// With fewer returns, the 5% quantile lies beyond the data or rests on the extreme alone.
const FEWEST: usize = 20;

pub(crate) struct Sample<'a> {
    values: Cow<'a, [f64]>,
    /// How often each value occurs; in a resample, often never.
    counts: Vec<f64>,
    /// The running total of the counts.
    through: Vec<u32>,
    /// A grouping of the values that all their resamples share.
    bins: Option<&'a Bins>,
}

impl<'a> Sample<'a> {
    pub(crate) fn new(returns: &ArrayRef1<f64>) -> Result<Self> {
        let values = stats::sorted(&check::sample("returns", returns, FEWEST)?);
        let once = std::iter::repeat_n(1, values.len());
        Self::counted(values, once, None)
    }

    /// The sample that holds each of the `ascending` values as often as `counts` says.
    pub(crate) fn counted(
        ascending: impl Into<Cow<'a, [f64]>>,
        counts: impl Iterator<Item = u32>,
        bins: Option<&'a Bins>,
    ) -> Result<Self> {
        let mut through: Vec<u32> = counts.collect();
        let counts = through.iter().map(|&count| f64::from(count)).collect();
        let mut total = 0;
        for count in &mut through {
            total += *count;
            *count = total;
        }
        check::enough("returns", total as usize, FEWEST)?;
        let sample = Self { values: ascending.into(), counts, through, bins };
        sample.require_spread("the interquartile range", 0.25, 0.75)?;
        Ok(sample)
    }

    pub(crate) fn len(&self) -> usize {
        self.through[self.through.len() - 1] as usize
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    pub(crate) fn counts(&self) -> &[f64] {
        &self.counts
    }

    pub(crate) fn bins(&self) -> Option<&Bins> {
        self.bins
    }

    /// The `count` largest losses of the left tail or gains of the right, largest first.
    pub(crate) fn extremes(&self, tail: Tail, count: usize) -> Vec<f64> {
        let copies = |(&value, &times): (&f64, &f64)| std::iter::repeat_n(value, times as usize);
        let counted = self.values.iter().zip(&self.counts);
        if tail == Tail::Left {
            counted.flat_map(copies).take(count).map(|value| -value).collect()
        } else {
            counted.rev().flat_map(copies).take(count).collect()
        }
    }

    /// The value with `below` others before it, or the largest.
    pub(crate) fn order_statistic(&self, below: usize) -> f64 {
        let below = below.min(self.len() - 1) as u32;
        self.values[self.through.partition_point(|&total| total <= below)]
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
            return Err(Error::because(Cause::Ties, format_args!(
                "{what} of the returns is zero: at least {}% of them equal {}; remove stale prices or use longer periods",
                Number(100.0 * (to - from)),
                Number(low)
            )).with_value(low));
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
        let sample = Sample::counted(&values, counts(), None).unwrap();
        for p in (0..=200).map(|i| f64::from(i) / 200.0) {
            assert_eq!(sample.quantile(p), stats::quantile(&expanded, p));
        }
    }
}
