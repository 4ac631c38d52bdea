#![doc = include_str!("../README.md")]

mod against_market;
mod chi;
mod comparison;
mod dependence;
mod disaster;
mod formation;
mod joint;
mod logistic;
mod lowest;
mod robustness;
mod sort;
mod threshold;

pub use against_market::AgainstMarket;
pub use chi::{Chi, ChiFit};
pub use comparison::{AssetMeasures, MeasureComparison, RiskComparison, RiskComparisonFit};
pub use disaster::DisasterModel;
pub use evt_core::{BlockMaxima, Blocks, Gev, GevFit, ReturnLevel};
pub use joint::JointFit;
pub use logistic::{Logistic, LogisticDependence, LogisticFit};
pub use lowest::{LowestChi, LowestChiFit};
pub use robustness::{ChiRobustness, ChiRobustnessFit, Variation};
pub use sort::{Cumulative, Frequency, Group, Performance, PeriodFit, PortfolioSort, Returns, SortFit};
pub use threshold::{ThresholdChi, ThresholdChiFit};
