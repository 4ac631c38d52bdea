#![doc = include_str!("../README.md")]

// The derive of the stored format names this crate by its path.
extern crate self as evt_core;

mod baseline;
pub mod check;
mod clustering;
mod date;
pub mod display;
mod diversification;
mod double_bootstrap;
mod error;
mod estimator;
mod extremes;
mod gof;
mod hill;
mod inference;
#[doc(hidden)]
pub mod internal;
mod job;
mod laws;
pub mod limits;
mod order;
mod panel;
mod pointers;
mod shape;
mod spa;
pub mod store;
mod tail_sample;
mod tail_size;
mod warning;
mod wrappers;

pub use ndarray;
pub use ndarray_rand::{rand, rand_distr};

pub use baseline::{Historical, HistoricalFit, NormalFit, NormalModel};
pub use clustering::{BlockSums, StandardErrors};
pub use date::{Date, Span};
pub use diversification::{Diversification, DiversificationFit, DiversificationRow, PowerTail};
pub use double_bootstrap::{DoubleBootstrap, DoubleBootstrapFit};
pub use error::{Cause, Details, Error, Result};
pub use estimator::{Estimator, FitSlice, Law, Likelihood, RiskMeasures, TailIndex, Warned};
pub use extremes::{
    BlockMaxima, Blocks, Cluster, ExtremalIndex, ExtremalIndexFit, FitMethod, GevFit, GpdFit,
    MeanExcessPoint, PeaksOverThreshold, QuantilePoint, ReturnLevel, StabilityPoint, mean_excess_plot,
    stability_plot,
};
pub use gof::{AndersonDarling, GoodnessOfFit, LawTest, LawTests};
pub use hill::{Hill, HillFit, HillPoint, TailPoint, hill_plot};
pub use inference::{Interval, TestResult};
pub use job::{Cancel, Progress};
pub use laws::{Gev, Gpd, Normal, Pareto, Weibull};
pub use order::largest;
pub use panel::{Panel, ReturnKind, Tail};
pub use shape::{BiasReducedHill, Moment, Pickands, ShapeFit};
pub use spa::{Spa, SpaFit};
pub use tail_size::TailSize;
pub use warning::{Warning, WarningKind};
pub use wrappers::{Bootstrap, BootstrapFit, EachSeries, Named, Rolling, RollingFit, SeriesFits, Window};

/// The seed that every random method uses unless it is given another.
pub const DEFAULT_SEED: u64 = 1;
