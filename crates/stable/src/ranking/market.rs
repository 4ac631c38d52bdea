//! One series of the panel, sorted once and then scored on any draw of the panel's rows.

use super::entrant::Entrant;
use crate::TailMeasures;
use crate::bins::Bins;
use crate::sample::Sample;
use evt_core::{Cancel, Result, check};
use ndarray::ArrayView1;

/// Hill's estimator at 3.5% has only four losses to work with at this length.
const FEWEST: usize = 100;

/// The rows of a resample.
pub(super) struct Draw {
    rows: Vec<usize>,
    /// How often each row of the panel was drawn; single precision keeps a batch of draws in the cache.
    counts: Vec<f32>,
}

impl Draw {
    pub(super) fn new(rows: impl Iterator<Item = usize>) -> Self {
        let rows: Vec<_> = rows.collect();
        let mut counts = vec![0.0; rows.len()];
        rows.iter().for_each(|&row| counts[row] += 1.0);
        Self { rows, counts }
    }
}

pub(super) struct Market<'a> {
    pub(super) name: &'a str,
    /// With NaN on the days that the series lacks.
    column: ArrayView1<'a, f64>,
    ascending: Vec<f64>,
    /// The row of each ascending return.
    rows: Vec<u32>,
    bins: Bins,
}

/// One market's results on one draw.
pub(super) struct Score {
    pub(super) n: usize,
    pub(super) measures: [f64; 3],
    /// One for each entrant.
    pub(super) alphas: Vec<f64>,
}

impl<'a> Market<'a> {
    /// The market, and its score on all its returns.
    pub(super) fn new(
        name: &'a str,
        column: ArrayView1<'a, f64>,
        entrants: &[Entrant],
    ) -> Result<(Self, Score)> {
        let mut present: Vec<_> = column.iter().copied().zip(0..).filter(|(x, _)| !x.is_nan()).collect();
        present.sort_unstable_by(|(a, _), (b, _)| a.total_cmp(b));
        let (ascending, rows): (Vec<_>, Vec<u32>) = present.into_iter().unzip();
        check::sample("returns", &ArrayView1::from(&ascending), FEWEST)?;
        let whole = Sample::counted(&ascending, vec![1.0; rows.len()], None)?;
        let score = Score::new(&whole, entrants, || column.iter().copied())?;
        let (_, spread) = whole.centre_and_spread();
        Ok((Self { name, column, bins: Bins::new(&ascending, spread), ascending, rows }, score))
    }

    pub(super) fn score(&self, draw: &Draw, entrants: &[Entrant]) -> Result<Score> {
        let counts = self.rows.iter().map(|&row| f64::from(draw.counts[row as usize])).collect();
        let sample = Sample::counted(&self.ascending, counts, Some(&self.bins))?;
        Score::new(&sample, entrants, || draw.rows.iter().map(|&row| self.column[row]))
    }
}

impl Score {
    /// `rows` gives the sample in the order in which it was drawn, with NaN for the days that the series lacks.
    fn new<I: Iterator<Item = f64>>(
        sample: &Sample,
        entrants: &[Entrant],
        rows: impl Fn() -> I,
    ) -> Result<Self> {
        Cancel::check()?;
        let in_order = || rows().filter(|x| !x.is_nan()).collect();
        Ok(Self {
            n: sample.len(),
            measures: TailMeasures::of(sample)?,
            alphas: entrants.iter().map(|entrant| entrant.alpha(sample, in_order)).collect::<Result<_>>()?,
        })
    }
}
