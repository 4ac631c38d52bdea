//! The matrix of tail dependence between every two series.

use crate::exceedances::Exceedances;
use evt_core::display::Summary;
use evt_core::internal::Stored;
use evt_core::{Cancel, Estimator, Panel, Result, TailSize, Warning, check};
use ndarray::Array2;
use std::fmt;

/// Estimates tau for every pair: the days on which both have one of their k largest losses, over k.
///
/// Tau is also the asymptotic correlation of the two Hill estimates.
///
/// # Errors
/// k is out of range, or there are under 2 or over 10,000 series.
///
/// ```
/// use evt_core::Estimator;
/// use tailtest::{SimulationDesign, Tau};
///
/// let fit = Tau::new().fit(&SimulationDesign::shared_index(3.0, 0.8).assets(2).generate(1)?)?;
/// assert_eq!(fit.tau[[0, 0]], 1.0);
/// assert!(fit.tau[[0, 1]] > 0.5);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default, Stored)]
#[stored(settings)]
#[must_use]
pub struct Tau {
    size: TailSize,
}

impl Tau {
    /// k at 3.5% of the dates.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of losses in each tail: a count or a fraction.
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { size: size.into() }
    }
}

/// The tau matrix. Ties with a threshold leave its diagonal below 1.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct TauFit {
    /// The number of losses in each tail.
    pub k: usize,
    /// The series of the rows and columns.
    pub names: Vec<String>,
    /// The matrix.
    pub tau: Array2<f64>,
    /// What was left out.
    pub warnings: Vec<Warning>,
}

/// The matrix of this many series takes 800 MB.
const MOST_SERIES: usize = 10_000;

impl Estimator for Tau {
    type Data = Panel;
    type Fit = TauFit;

    fn fit(&self, panel: &Panel) -> Result<TauFit> {
        check::count("the number of series in a tau matrix", panel.names().len(), 2..=MOST_SERIES)?;
        let tails = Exceedances::new(panel, 0..panel.rows(), None, self.size)?;
        let mut crowds = vec![Vec::new(); tails.n];
        for (index, asset) in tails.assets.iter().enumerate() {
            asset.days.iter().for_each(|&day| crowds[day as usize].push(index));
        }
        let mut together = Array2::zeros((tails.assets.len(), tails.assets.len()));
        for (mut row, asset) in together.rows_mut().into_iter().zip(&tails.assets) {
            Cancel::check()?;
            asset.days.iter().flat_map(|&day| &crowds[day as usize]).for_each(|&other| row[other] += 1.0);
        }
        let names = tails.assets.iter().map(|asset| tails.name(asset).to_owned()).collect();
        Ok(TauFit { k: tails.k, names, tau: together / tails.k as f64, warnings: tails.warnings })
    }
}

evt_core::impl_warned!(TauFit);

impl fmt::Display for TauFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = Summary::new(format_args!("Tau, k = {}", self.k)).row("", &self.names);
        for (name, row) in self.names.iter().zip(self.tau.rows()) {
            summary = summary.row(name, row.iter().map(|tau| format!("{tau:.2}")));
        }
        summary.finish(&self.warnings, f)
    }
}
