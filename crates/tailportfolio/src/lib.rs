#![doc = include_str!("../README.md")]

mod book;
mod fit;
mod holdings;
mod portfolio;
mod split;
mod stress;
mod what_if;

pub use fit::{HoldingRisk, PortfolioFit};
pub use holdings::{History, Holdings, Unit};
pub use portfolio::Portfolio;
pub use stress::{Scenario, ScenarioKind};
