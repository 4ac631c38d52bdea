//! Upper order statistics by selection.

use crate::Result;
use crate::check;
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

/// The `count` largest of finite values, largest first.
pub fn descending_top(values: &[f64], count: usize) -> Vec<f64> {
    let mut top = match count.checked_mul(2) {
        Some(groups) if count > 0 && values.len() / 4 >= groups => {
            // Each group's maximum is a different value, so `count` values reach this floor, and few more.
            let mut maxima = group_maxima(values, groups);
            let floor = *maxima.select_nth_unstable_by(count - 1, descending).1;
            at_least(values, floor)
        }
        _ => values.to_vec(),
    };
    if count < top.len() {
        top.select_nth_unstable_by(count, descending);
        top.truncate(count);
    }
    // Whole numbers sort about twice as fast.
    let mut keys: Vec<i64> = top.into_iter().map(|value| ordered(value.to_bits() as i64)).collect();
    keys.sort_unstable_by(|a, b| b.cmp(a));
    keys.into_iter().map(|key| f64::from_bits(ordered(key) as u64)).collect()
}

/// Reverses the order of the negative numbers' bits, so that all order as their values do. It is its own inverse.
fn ordered(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// Each value is written, and overwritten unless it counts: a branch could not be predicted.
pub(crate) fn at_least(values: &[f64], floor: f64) -> Vec<f64> {
    let (mut kept, mut count) = (Vec::new(), 0);
    for chunk in values.chunks(256) {
        kept.resize(count + chunk.len(), 0.0);
        for &value in chunk {
            kept[count] = value;
            count += usize::from(value >= floor);
        }
    }
    kept.truncate(count);
    kept
}

fn descending(a: &f64, b: &f64) -> std::cmp::Ordering {
    b.total_cmp(a)
}

/// The maxima of `groups` interleaved groups, which spreads a cluster of large values over many.
fn group_maxima(values: &[f64], groups: usize) -> Vec<f64> {
    let mut maxima = values[..groups].to_vec();
    for chunk in values[groups..].chunks(groups) {
        for (maximum, &x) in maxima.iter_mut().zip(chunk) {
            *maximum = if x > *maximum { x } else { *maximum };
        }
    }
    maxima
}
