#![doc = include_str!("../README.md")]

mod fit;
mod law;
mod measures;
mod ranking;
mod sample;
mod spa;

pub use fit::{Gmm, MaximumLikelihood, MaximumLikelihoodFit, McCulloch, Method, StableFit};
pub use law::Stable;
pub use measures::{PerMeasure, TailMeasures, TailMeasuresFit, spearman};
pub use ranking::{FiveNumbers, RankedSeries, Ranking, RankingFit};
pub use spa::{Spa, SpaFit};
