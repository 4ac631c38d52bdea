//! Arithmetic on daily values that may be missing.

/// A value for each day of the history, where it has one.
pub(super) type Column = Vec<Option<f64>>;

pub(super) fn map(column: &Column, of: impl Fn(f64) -> f64) -> Column {
    column.iter().map(|value| value.map(&of)).collect()
}

pub(super) fn combine(a: &Column, b: &Column, of: impl Fn(f64, f64) -> f64) -> Column {
    a.iter().zip(b).map(|(&a, &b)| Some(of(a?, b?))).collect()
}

/// The values of the days that have both.
pub(super) fn paired(a: &[Option<f64>], b: &[Option<f64>]) -> (Vec<f64>, Vec<f64>) {
    a.iter().zip(b).filter_map(|(a, b)| a.zip(*b)).unzip()
}
