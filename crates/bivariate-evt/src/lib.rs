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
mod margin;
mod measures;
mod robustness;
mod sort;
mod threshold;
mod uncertainty;

pub use against_market::AgainstMarket;
pub use chi::{Chi, ChiFit};
pub use comparison::{AssetHalves, MeasureComparison, MeasurePair, RiskComparison, RiskComparisonFit};
pub use disaster::{DisasterFit, DisasterModel, DisasterRow};
pub use evt_core;
pub use evt_core::{BlockMaxima, Blocks, Gev, GevFit, ReturnLevel};
pub use joint::JointFit;
pub use logistic::{Logistic, LogisticDependence, LogisticFit};
pub use lowest::{LowestChi, LowestChiFit};
pub use measures::AssetMeasures;
pub use robustness::{ChiRobustness, ChiRobustnessFit, Variation};
pub use sort::{
    Cumulative, Frequency, Group, MonthlyFactors, Performance, PeriodFit, PortfolioSort, Returns, SortFit,
    Spread, SpreadTest,
};
pub use threshold::{ThresholdChi, ThresholdChiFit};
