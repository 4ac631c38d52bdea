//! A sample as ascending values with counts, so that a resample needs no sort.

use crate::bins::Bins;
use evt_core::display::Number;
use evt_core::internal::numerics::{stats, vector};
use evt_core::{Cause, Error, Result, Tail, check};
use ndarray::ArrayRef1;
use std::borrow::Cow;

/// With fewer returns, the 5% quantile lies beyond the data or rests on the extreme alone.
const FEWEST: usize = 20;

/// The counts that one running total covers. A total for each would cost more than the few quantiles do.
const STRIDE: usize = 16;

pub(crate) struct Sample<'a> {
    values: Cow<'a, [f64]>,
    /// How often each value occurs; in a resample, often never.
    counts: Vec<f64>,
    /// The running total of the counts, at the end of each stride.
    through: Vec<f64>,
    quartiles: [f64; 3],
    /// A grouping of the values that all their resamples share.
    bins: Option<&'a Bins>,
}

impl<'a> Sample<'a> {
    pub(crate) fn new(returns: &ArrayRef1<f64>) -> Result<Self> {
        let values = stats::sorted(&check::sample("returns", returns, FEWEST)?);
        let once = vec![1.0; values.len()];
        Self::counted(values, once, None)
    }

    /// The sample that holds each of the `ascending` values as often as `counts` says.
    pub(crate) fn counted(
        ascending: impl Into<Cow<'a, [f64]>>,
        counts: Vec<f64>,
        bins: Option<&'a Bins>,
    ) -> Result<Self> {
        let through = running_totals(&counts);
        let mut sample = Self { values: ascending.into(), counts, through, quartiles: [0.0; 3], bins };
        check::enough("returns", sample.len(), FEWEST)?;
        sample.quartiles = [0.25, 0.5, 0.75].map(|probability| sample.quantile(probability));
        sample.require_spread("the interquartile range", 50.0, sample.quartiles[0], sample.quartiles[2])?;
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
        // Each value is written a few times over, and the surplus overwritten: a branch on its count cannot be predicted.
        const AT_ONCE: usize = 4;
        let (mut extremes, mut filled) = (vec![0.0; count + AT_ONCE], 0);
        for rank in 0..self.values.len() {
            let (index, sign) =
                if tail == Tail::Left { (rank, -1.0) } else { (self.values.len() - 1 - rank, 1.0) };
            let (value, end) = (sign * self.values[index], count.min(filled + self.counts[index] as usize));
            extremes[filled..filled + AT_ONCE].fill(value);
            if end > filled + AT_ONCE {
                extremes[filled..end].fill(value);
            }
            filled = end;
            if filled == count {
                break;
            }
        }
        extremes.truncate(filled);
        extremes
    }

    /// The value with `below` others before it, or else the largest.
    fn ranked(&self, below: usize) -> f64 {
        let below = below.min(self.len() - 1) as f64;
        let stride = self.through.partition_point(|&total| total <= below);
        let mut total = if stride == 0 { 0.0 } else { self.through[stride - 1] };
        let mut index = stride * STRIDE;
        // The whole stride is counted, because where a search would stop cannot be predicted.
        for count in self.counts[index..].iter().take(STRIDE) {
            total += count;
            index += usize::from(total <= below);
        }
        self.values[index]
    }

    /// The quantile that puts the i-th of n at (2i - 1) / 2n.
    pub(crate) fn quantile(&self, probability: f64) -> f64 {
        let position = (probability * self.len() as f64 - 0.5).max(0.0);
        let (below, above) = (self.ranked(position as usize), self.ranked(position as usize + 1));
        below + (position - position as usize as f64) * (above - below)
    }

    pub(crate) fn quartiles(&self) -> [f64; 3] {
        self.quartiles
    }

    /// The median and half the interquartile range, which are near a stable distribution's location and scale.
    pub(crate) fn centre_and_spread(&self) -> (f64, f64) {
        let [lower, median, upper] = self.quartiles;
        (median, 0.5 * (upper - lower))
    }

    /// Refuses a range between two quantiles, with `percent` of the returns in it, that is too small to divide by.
    pub(crate) fn require_spread(&self, what: &str, percent: f64, low: f64, high: f64) -> Result<()> {
        let range = self.values[self.values.len() - 1] - self.values[0];
        if high == low {
            return Err(Error::because(Cause::Ties, format_args!(
                "{what} of the returns is zero: at least {}% of them equal {}; remove stale prices or use longer periods",
                Number(percent),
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

evt_core::vectorised! {
    fn running_totals(counts: &[f64]) -> Vec<f64> {
        let (strides, rest) = counts.as_chunks::<STRIDE>();
        let (mut through, mut total) = (vec![0.0; strides.len() + 1], 0.0);
        for (through, &stride) in through.iter_mut().zip(strides) {
            total += vector::total(stride);
            *through = total;
        }
        through[strides.len()] = total + rest.iter().sum::<f64>();
        through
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
        let sample = Sample::counted(&values, counts().map(f64::from).collect(), None).unwrap();
        for p in (0..=200).map(|i| f64::from(i) / 200.0) {
            assert_eq!(sample.quantile(p), stats::quantile(&expanded, p));
        }
        let descending: Vec<_> = expanded.iter().rev().copied().collect();
        assert_eq!(sample.extremes(Tail::Right, 23), descending[..23]);
        assert_eq!(sample.extremes(Tail::Left, 999), Vec::from_iter(expanded.iter().map(|x| -x)));
    }
}
