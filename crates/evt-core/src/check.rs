//! Checks of settings and data, so that each fault has one wording, in your estimators as in ours.
//!
//! ```
//! use evt_core::{Error, check};
//!
//! assert_eq!(check::probability("p", 0.01)?, 0.01);
//! assert!(matches!(check::probability("p", 99.0), Err(Error::OutOfRange { .. })));
//! # Ok::<(), Error>(())
//! ```

use crate::internal::numerics::stats;
use crate::{Error, Result};
use ndarray::ArrayRef1;
use std::borrow::Cow;
use std::ops::RangeInclusive;

/// Fourth powers, and their sums, stay within `f64` between these sizes.
const LARGEST: f64 = 1e60;
const SMALLEST: f64 = 1e-60;

/// The values as a slice, once all are finite and of a workable size. `what` is plural: "the losses".
pub fn finite<'a>(what: &str, values: &'a ArrayRef1<f64>) -> Result<Cow<'a, [f64]>> {
    let values = values.as_slice().map_or_else(|| Cow::Owned(values.to_vec()), Cow::Borrowed);
    finite_slice(what, &values)?;
    Ok(values)
}

/// As [`finite`], for a slice.
pub fn finite_slice(what: &str, values: &[f64]) -> Result<()> {
    let largest = stats::largest_size(values);
    if largest == 0.0 || (SMALLEST..=LARGEST).contains(&largest) {
        return Ok(());
    }
    Err(match values.iter().position(|x| !x.is_finite()) {
        Some(index) => Error::not_finite(what, index, values[index]),
        None => {
            Error::out_of_range(format_args!("the largest of {what}"), largest, "from 1e-60 to 1e60 in size")
        }
    })
}

/// A finite sample of at least `needed` values that are not all the same. `what` is a bare plural: "losses".
pub fn sample<'a>(what: &str, values: &'a ArrayRef1<f64>, needed: usize) -> Result<Cow<'a, [f64]>> {
    let named = format!("the {what}");
    let values = finite(&named, values)?;
    enough(what, values.len(), needed.max(1))?;
    varies(&named, &values)?;
    Ok(values)
}

/// Refuses values that are all the same.
pub fn varies(what: &str, values: &[f64]) -> Result<()> {
    match values.first() {
        Some(&first) if values.iter().all(|&x| x == first) => Err(Error::constant(what, first)),
        _ => Ok(()),
    }
}

/// Refuses fewer than `needed` of `what`, a bare plural.
pub fn enough(what: &str, found: usize, needed: usize) -> Result<()> {
    if found < needed { Err(Error::too_few(what, found, needed)) } else { Ok(()) }
}

/// Refuses a length other than `expected`.
pub fn same_length(what: &str, found: usize, expected: usize) -> Result<()> {
    if found == expected { Ok(()) } else { Err(Error::length_mismatch(what, found, expected)) }
}

/// `value`, if `holds`; `allowed` completes "but must be".
pub fn that(name: &str, value: f64, holds: bool, allowed: &str) -> Result<f64> {
    if holds { Ok(value) } else { Err(Error::out_of_range(name, value, allowed)) }
}

/// `value`, if it is above 0 and below 1.
pub fn probability(name: &str, value: f64) -> Result<f64> {
    that(name, value, value > 0.0 && value < 1.0, "above 0 and below 1")
}

/// `value`, if it is positive and finite.
pub fn positive(name: &str, value: f64) -> Result<f64> {
    that(name, value, value > 0.0 && value.is_finite(), "positive and finite")
}

/// `value`, if it is finite.
pub fn number(name: &str, value: f64) -> Result<f64> {
    that(name, value, value.is_finite(), "finite")
}

/// `value`, if it lies in `range`.
pub fn within(name: &str, value: f64, range: RangeInclusive<f64>) -> Result<f64> {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(Error::out_of_range(name, value, format_args!("from {} to {}", range.start(), range.end())))
}

/// A whole `value`, if it lies in `range`.
pub fn count(name: &str, value: usize, range: RangeInclusive<usize>) -> Result<usize> {
    within(name, value as f64, *range.start() as f64..=*range.end() as f64).map(|_| value)
}
