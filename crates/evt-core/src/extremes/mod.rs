//! Fits of the two limit distributions of extremes: the GEV for block maxima and the GPD for excesses.

mod block_maxima;
mod blocks;
mod clusters;
pub(crate) mod gev_search;
pub(crate) mod gpd_search;
mod heights;
mod influence;
pub(crate) mod likelihood;
mod optimum;
mod peaks;
mod plots;
mod profile;
mod region;

pub use block_maxima::{BlockMaxima, GevFit, ReturnLevel};
pub use blocks::Blocks;
pub use clusters::{Cluster, ExtremalIndex, ExtremalIndexFit};
pub use peaks::{GpdFit, PeaksOverThreshold};
pub use plots::{MeanExcessPoint, QuantilePoint, StabilityPoint, mean_excess_plot, stability_plot};

use crate::display::Number;
use crate::{Warning, WarningKind};
use serde::{Deserialize, Serialize};
use std::fmt;

/// How the parameters of a GEV or a GPD are estimated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub enum FitMethod {
    /// Maximum likelihood, over shapes from -1 to 5.
    #[default]
    #[serde(rename = "mle")]
    MaximumLikelihood,
    /// Probability-weighted moments, which need a shape below 1.
    #[serde(rename = "pwm")]
    WeightedMoments,
}

impl fmt::Display for FitMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::MaximumLikelihood => "maximum likelihood",
            Self::WeightedMoments => "probability-weighted moments",
        })
    }
}

/// The doubts that the two distributions share.
fn fit_warnings(method: FitMethod, shape: f64, log_likelihood: f64, count: usize) -> Vec<Warning> {
    let doubt = |message: String| Warning::new(WarningKind::DoubtfulInference, message);
    let shape_text = Number(shape);
    let mut warnings = Vec::new();
    if shape < -0.5 {
        warnings.push(doubt(format!(
            "the shape is {shape_text}, below -0.5, where standard errors and intervals are not valid"
        )));
    }
    if method == FitMethod::WeightedMoments && shape >= 0.5 {
        warnings.push(doubt(format!(
            "the shape is {shape_text}; from 0.5 up, weighted moments are biased down and erratic"
        )));
    }
    if count < 20 {
        warnings.push(doubt(format!("the fit rests on only {count} values, so it is rough")));
    }
    if log_likelihood.is_infinite() {
        let message = "some data lie outside the fitted support, so the log-likelihood is minus infinity";
        warnings.push(Warning::new(WarningKind::Undefined, message));
    }
    warnings
}
