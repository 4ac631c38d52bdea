//! Upper order statistics by selection.

use crate::Result;
use crate::internal::check;
use ndarray::{Array1, ArrayRef1};

/// The `count` largest values, largest first, in time linear in the length of the data.
///
/// # Errors
/// A value is not finite, or `count` exceeds the length.
///
/// ```
/// use evt_core::{largest, ndarray::array};
///
/// assert_eq!(largest(&array![1.0, 5.0, 3.0, 4.0], 2)?, array![5.0, 4.0]);
/// # Ok::<(), evt_core::Error>(())
/// ```
pub fn largest(values: &ArrayRef1<f64>, count: usize) -> Result<Array1<f64>> {
    let values = check::finite("the values", values)?;
    check::count("the number of order statistics", count, 0..=values.len())?;
    Ok(descending_top(&values, count).into())
}

pub(crate) fn descending_top(values: &[f64], count: usize) -> Vec<f64> {
    let descending = |a: &f64, b: &f64| b.total_cmp(a);
    let mut top = values.to_vec();
    if count < top.len() {
        top.select_nth_unstable_by(count, descending);
        top.truncate(count);
    }
    top.sort_unstable_by(descending);
    top
}
