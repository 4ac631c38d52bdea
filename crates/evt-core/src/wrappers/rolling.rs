//! Calendar windows, written once over [`Estimator`].

use super::left_out;
use crate::display::Summary;
use crate::internal::Stored;
use crate::internal::calendar::windows;
use crate::internal::fitting::gather_periods;
use crate::{Cancel, Date, Estimator, Panel, Result, Span, Warned, Warning};
use rayon::prelude::*;
use std::fmt;
use std::ops::Range;

/// Fits any estimator of a [`Panel`] on each window of the calendar.
///
/// A window that fails is left out with a warning. If all fail, that is an error.
///
/// ```
/// use evt_core::{Date, EachSeries, Estimator, NormalModel, Panel, ReturnKind, Rolling, Span, ndarray::Array2};
///
/// let start = Date::new(2001, 1, 1)?;
/// let returns = Array2::from_shape_fn((3 * 365, 1), |(day, _)| 0.01 * (day as f64).sin());
/// let panel = Panel::new(returns, ReturnKind::Log)?.with_dates((0..3 * 365).map(|day| start.add_days(day)).collect())?;
/// let rolling = Rolling::new(EachSeries::losses(NormalModel::new()), Span::Years(2), Span::Months(6));
/// assert_eq!(rolling.fit(&panel)?.windows.len(), 3);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Stored)]
#[stored(settings)]
#[must_use]
pub struct Rolling<E> {
    estimator: E,
    window: Span,
    step: Span,
}

impl<E> Rolling<E> {
    /// Windows of length `window` that start every `step`.
    pub fn new(estimator: E, window: Span, step: Span) -> Self {
        Self { estimator, window, step }
    }
}

/// The result on one window.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct Window<T> {
    /// The first date.
    pub from: Date,
    /// The last date.
    pub to: Date,
    /// The result.
    pub fit: T,
}

/// One result for each window that could be fitted, in time order.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct RollingFit<T> {
    /// The windows.
    pub windows: Vec<Window<T>>,
    /// The failures, and each result's own warnings, with the window named.
    pub warnings: Vec<Warning>,
}

impl<E: Estimator<Data = Panel, Fit: Warned + Send> + Sync> Estimator for Rolling<E> {
    type Data = Panel;
    type Fit = RollingFit<E::Fit>;

    fn fit(&self, panel: &Panel) -> Result<Self::Fit> {
        let dates = panel.dates()?;
        let fit_one = |rows: Range<usize>| {
            let (from, to) = (dates[rows.start], dates[rows.end - 1]);
            let outcome = Cancel::check().and_then(|()| self.estimator.fit(&panel.row_range(rows)));
            (format!("{from} to {to}"), outcome.map(|fit| Window { from, to, fit }))
        };
        let outcomes: Vec<_> = windows(dates, self.window, self.step)?.into_par_iter().map(fit_one).collect();
        let (windows, warnings) = gather_periods(outcomes)?;
        Ok(RollingFit { windows, warnings })
    }
}

impl<T: Warned> Warned for Window<T> {
    fn warnings(&self) -> &[Warning] {
        self.fit.warnings()
    }
}

impl<T> Warned for RollingFit<T> {
    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl<T: fmt::Display> fmt::Display for RollingFit<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for window in &self.windows {
            writeln!(f, "{} to {}: {}", window.from, window.to, window.fit)?;
        }
        Summary::new(format_args!("{} windows", self.windows.len())).finish(&left_out(&self.warnings), f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{EachSeries, NormalModel, ReturnKind};

    #[test]
    fn the_summary_names_a_window_that_failed() {
        let start = Date::new(2001, 1, 1).unwrap();
        let returns: Vec<_> =
            (0..730).map(|day| if day < 365 { 0.0 } else { 0.01 * f64::from(day).sin() }).collect();
        let panel = Panel::from_columns([("A", returns)], ReturnKind::Log).unwrap();
        let panel = panel.with_dates((0..730).map(|day| start.add_days(day)).collect()).unwrap();
        let yearly = Rolling::new(EachSeries::losses(NormalModel::new()), Span::Years(1), Span::Years(1));
        assert!(yearly.fit(&panel).unwrap().to_string().contains("2001-01-01 to 2001-12-31: left out"));
    }
}
