#![doc = include_str!("../README.md")]

mod backtest;
mod filtered;
mod garch;
mod model;
mod rolling;
mod tail_risk;

pub use backtest::*;
pub use filtered::{Filtered, FilteredFit};
pub use garch::{Garch, GarchFit};
pub use model::Model;
pub use rolling::{Forecasts, RollingForecast};
pub use tail_risk::{ModelFit, TailRisk, TailRiskFit};
