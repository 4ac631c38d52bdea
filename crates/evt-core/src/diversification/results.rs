//! The table of loss probabilities.

use crate::display::{Number, Summary};
use crate::internal::Stored;
use crate::{Interval, Warning};
use serde::{Deserialize, Serialize};
use std::fmt;

/// The probability that one portfolio loses at least `loss`, by each method.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DiversificationRow {
    /// The number of assets held.
    pub size: usize,
    /// The loss.
    pub loss: f64,
    /// The share of days with such a loss.
    pub empirical: f64,
    /// Independent normal assets, all with the first one's deviation.
    pub normal_independent: f64,
    /// A zero-mean normal with the portfolio's own deviation.
    pub normal_direct: f64,
    /// Independent assets, all with the first one's tail.
    pub feller_identical: f64,
    /// Independent assets, each with its own scale at their mean alpha.
    pub feller_scales: f64,
    /// The market times the portfolio's beta, plus independent residuals, all at the assets' mean alpha.
    pub one_factor: Option<f64>,
    /// Hill's tail, fitted to the portfolio itself.
    pub direct: f64,
    /// The tail index of that fit.
    pub direct_alpha: f64,
    /// The mean of the assets' tail indices.
    pub mean_alpha: f64,
    /// Given the market's return: independent residuals, at their own mean alpha. None without that return, or
    /// where the market alone brings the loss.
    pub conditional: Option<f64>,
    /// The standard error of `direct_alpha`.
    pub direct_alpha_se: f64,
    /// Its 95% confidence interval.
    pub direct_alpha_interval: Interval,
    /// The shape of the portfolio's own tail, `1 / direct_alpha`.
    pub direct_shape: f64,
    /// Its standard error.
    pub direct_shape_se: f64,
    /// The scale of that tail.
    pub direct_scale: f64,
    /// The number of losses in it.
    pub direct_k: usize,
}

/// One row for each loss and portfolio.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct DiversificationFit {
    /// The number of dates.
    pub n: usize,
    /// The assets, in the order in which portfolios take them up.
    pub assets: Vec<String>,
    /// The rows, by loss and then by size.
    pub rows: Vec<DiversificationRow>,
    /// The market's return that `conditional` is given.
    pub market_return: Option<f64>,
    /// What was left out, and reasons for doubt.
    pub warnings: Vec<Warning>,
}

crate::impl_warned!(DiversificationFit);

impl fmt::Display for DiversificationFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heads = [
            "loss",
            "empirical",
            "normal independent",
            "normal direct",
            "Feller identical",
            "Feller scales",
            "direct",
        ];
        let with_market = self.rows.iter().any(|row| row.one_factor.is_some());
        let heads = (heads.into_iter())
            .chain(with_market.then_some("one factor"))
            .chain(self.market_return.map(|_| "conditional"));
        let mut summary = Summary::new(format_args!("Probability of a portfolio loss, {} dates", self.n))
            .row("size", heads);
        for row in &self.rows {
            let values = [
                row.loss,
                row.empirical,
                row.normal_independent,
                row.normal_direct,
                row.feller_identical,
                row.feller_scales,
                row.direct,
            ];
            summary = summary
                .row(row.size, values.into_iter().chain(row.one_factor).chain(row.conditional).map(Number));
        }
        summary.finish(&self.warnings, f)
    }
}
