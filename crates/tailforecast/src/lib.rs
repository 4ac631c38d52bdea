#![doc = include_str!("../README.md")]

mod backtest;
mod compounding;
mod filtered;
mod garch;
mod model;
mod model_fit;
mod paths;
mod rolling;
mod shrunk;
mod tail_risk;

pub use backtest::*;
pub use filtered::{Filtered, FilteredFit};
pub use garch::{Garch, GarchFit, Innovations};
pub use model::Model;
pub use model_fit::{ModelFit, ParametricFit};
pub use paths::{Paths, Step};
pub use rolling::{Forecasts, RollingForecast};
pub use shrunk::{ShrunkGpd, ShrunkGpdFit};
pub use tail_risk::{TailRisk, TailRiskFit};
