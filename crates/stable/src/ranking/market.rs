//! One series of the panel, sorted once and then scored on any draw of the panel's rows.

use super::entrant::Entrant;
use crate::TailMeasures;
use crate::sample::Sample;
use evt_core::Result;
use evt_core::check;
use ndarray::{Array1, ArrayView1};
use std::cell::OnceCell;

/// Hill's estimator at 3.5% has only four losses to work with at this length.
const FEWEST: usize = 100;

/// The rows of a resample, or of the panel itself.
pub(super) struct Draw {
    rows: Vec<usize>,
    /// How often each row of the panel was drawn.
    counts: Vec<u32>,
}

impl Draw {
    pub(super) fn new(rows: impl Iterator<Item = usize>) -> Self {
        let rows: Vec<_> = rows.collect();
        let mut counts = vec![0; rows.len()];
        rows.iter().for_each(|&row| counts[row] += 1);
        Self { rows, counts }
    }
}

pub(super) struct Market<'a> {
    /// With NaN on the days that the series lacks.
    column: ArrayView1<'a, f64>,
    ascending: Vec<f64>,
    /// The row of each ascending return.
    rows: Vec<usize>,
}

/// One market's results on one draw.
pub(super) struct Score {
    pub(super) n: usize,
    pub(super) measures: [f64; 3],
    /// One for each entrant.
    pub(super) alphas: Vec<f64>,
}

impl<'a> Market<'a> {
    pub(super) fn new(column: ArrayView1<'a, f64>) -> Result<Self> {
        let mut present: Vec<_> = column.iter().copied().zip(0..).filter(|(x, _)| !x.is_nan()).collect();
        present.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (ascending, rows): (Vec<_>, Vec<usize>) = present.into_iter().unzip();
        check::sample("returns", &ArrayView1::from(&ascending), FEWEST)?;
        Ok(Self { column, ascending, rows })
    }

    pub(super) fn score(&self, draw: &Draw, entrants: &[Entrant]) -> Result<Score> {
        let sample = Sample::counted(&self.ascending, self.rows.iter().map(|&row| draw.counts[row]))?;
        let series = OnceCell::<Array1<f64>>::new();
        let in_order = || {
            series.get_or_init(|| {
                draw.rows.iter().map(|&row| self.column[row]).filter(|x| !x.is_nan()).collect()
            })
        };
        Ok(Score {
            n: sample.len(),
            measures: TailMeasures::of(&sample)?,
            alphas: entrants.iter().map(|entrant| entrant.alpha(&sample, in_order)).collect::<Result<_>>()?,
        })
    }
}
