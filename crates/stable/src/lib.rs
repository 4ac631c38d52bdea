#![doc = include_str!("../README.md")]

mod bins;
mod fit;
mod law;
mod measures;
mod ranking;
mod sample;

pub use evt_core;
pub use evt_core::{Spa, SpaFit};
pub use fit::{Gmm, MaximumLikelihood, MaximumLikelihoodFit, McCulloch, Method, StableFit};
pub use law::Stable;
pub use measures::{PerMeasure, TailMeasures, TailMeasuresFit, spearman};
pub use ranking::{FiveNumbers, IndexEstimator, RankedSeries, Ranking, RankingFit};
