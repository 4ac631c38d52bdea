//! One estimator over every series of a panel.

use super::left_out;
use crate::display::Summary;
use crate::internal::Stored;
use crate::internal::fitting::gather;
use crate::{Cancel, Error, Estimator, Panel, Progress, Result, Tail, Warned, Warning};
use ndarray::ArrayRef1;
use rayon::prelude::*;
use std::fmt;

/// Fits a one-series estimator to each asset of a [`Panel`], in parallel, on that asset's own dates.
///
/// A series that fails is left out with a warning. If all fail, that is an error.
#[derive(Debug, Clone, Stored)]
#[stored(settings)]
#[must_use]
pub struct EachSeries<E> {
    estimator: E,
    tail: Tail,
    #[serde(skip)]
    progress: Progress,
}

impl<E> EachSeries<E> {
    /// Gives the estimator each asset's losses.
    pub fn losses(estimator: E) -> Self {
        Self::tail(estimator, Tail::Left)
    }

    /// Gives the estimator each asset's returns.
    pub fn returns(estimator: E) -> Self {
        Self::tail(estimator, Tail::Right)
    }

    /// Gives the estimator losses for the left tail and returns for the right.
    pub fn tail(estimator: E, tail: Tail) -> Self {
        Self { estimator, tail, progress: Progress::default() }
    }

    /// Reports each finished series.
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }
}

/// A result with the name of its series. The name serialises beside the result's own fields.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct Named<T> {
    /// The series.
    pub name: String,
    /// Its result.
    #[serde(flatten)]
    pub fit: T,
}

/// One result for each series that could be fitted, in the panel's order.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct SeriesFits<T> {
    /// The results.
    pub series: Vec<Named<T>>,
    /// The failures, and each result's own warnings, with the series named.
    pub warnings: Vec<Warning>,
}

impl<T> SeriesFits<T> {
    /// The result for the series with this name.
    ///
    /// # Errors
    /// There is no such series, or its fit failed.
    pub fn get(&self, name: &str) -> Result<&T> {
        let found = self.series.iter().find(|series| series.name == name).map(|series| &series.fit);
        found
            .ok_or_else(|| Error::unknown_name("series", name, self.series.iter().map(|series| &series.name)))
    }
}

impl<E> Estimator for EachSeries<E>
where
    E: Estimator<Data = ArrayRef1<f64>, Fit: Warned + Send> + Sync,
{
    type Data = Panel;
    type Fit = SeriesFits<E::Fit>;

    fn fit(&self, panel: &Panel) -> Result<Self::Fit> {
        let finished = self.progress.start(panel.names().len());
        let fit_one = |(column, name): (usize, &String)| {
            let outcome =
                Cancel::check().and_then(|()| self.estimator.fit(&panel.tail_of(column, self.tail)));
            finished();
            (name.clone(), outcome)
        };
        gather(panel.names().par_iter().enumerate().map(fit_one).collect::<Vec<_>>())
    }
}

impl<T> Warned for SeriesFits<T> {
    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl<T: fmt::Display> fmt::Display for SeriesFits<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for series in &self.series {
            writeln!(f, "{}: {}", series.name, series.fit)?;
        }
        Summary::new(format_args!("{} series", self.series.len())).finish(&left_out(&self.warnings), f)
    }
}
