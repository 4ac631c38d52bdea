//! The division of a series into blocks.

use crate::Result;
use crate::check;
use ndarray::{Array1, ArrayRef1};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Consecutive blocks of equal length. The last ends `shift` days before the data do, and surplus
/// days at the start are dropped.
///
/// ```
/// use evt_core::{Blocks, ndarray::array};
///
/// let values = array![9.0, 1.0, 2.0, 4.0, 3.0];
/// assert_eq!(Blocks::new(2).maxima(&values)?, array![2.0, 4.0]);
/// assert_eq!(Blocks::new(2).shift(1).minima(&values)?, array![1.0, 2.0]);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[must_use]
pub struct Blocks {
    length: usize,
    shift: usize,
}

impl Blocks {
    /// Blocks of `length` days. With 1, the data are taken to be block maxima already.
    pub fn new(length: usize) -> Self {
        Self { length, shift: 0 }
    }

    /// Moves every block this many days earlier.
    pub fn shift(self, shift: usize) -> Self {
        Self { shift, ..self }
    }

    /// The days in one block.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The rows that the blocks cover in a series of `n` days.
    ///
    /// # Errors
    /// The length is 0, or not even one block fits.
    pub fn rows(&self, n: usize) -> Result<Range<usize>> {
        check::that("the block length", self.length as f64, self.length > 0, "at least 1")?;
        check::enough("days for one block", n, self.length.saturating_add(self.shift))?;
        let end = n - self.shift;
        Ok(end % self.length..end)
    }

    /// The largest value of each block.
    ///
    /// # Errors
    /// A value is not finite, or not even one block fits.
    pub fn maxima(&self, values: &ArrayRef1<f64>) -> Result<Array1<f64>> {
        self.reduce(values, f64::max)
    }

    /// The smallest value of each block.
    ///
    /// # Errors
    /// A value is not finite, or not even one block fits.
    pub fn minima(&self, values: &ArrayRef1<f64>) -> Result<Array1<f64>> {
        self.reduce(values, f64::min)
    }

    fn reduce(&self, values: &ArrayRef1<f64>, pick: impl Fn(f64, f64) -> f64) -> Result<Array1<f64>> {
        let values = check::finite("the data", values)?;
        let blocks = values[self.rows(values.len())?].chunks_exact(self.length);
        Ok(blocks.map(|block| block.iter().copied().fold(block[0], &pick)).collect())
    }
}

/// Blocks of 22 days, a trading month.
impl Default for Blocks {
    fn default() -> Self {
        Self::new(22)
    }
}

impl From<usize> for Blocks {
    fn from(length: usize) -> Self {
        Self::new(length)
    }
}
