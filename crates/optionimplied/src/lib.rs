#![doc = include_str!("../README.md")]

mod bands;
mod black;
mod chain;
mod clean;
mod distribution;
mod expiry;
mod generator;
mod horizon;
mod merton;
mod method;
mod parity;
mod partial;
mod premia;
mod rates;
mod smile;
mod spline;
mod spot;
mod strip;
mod tails;
mod vix;
mod warnings;

pub use bands::BidAskBands;
pub use chain::{OptionChain, OptionKind, Quote};
pub use clean::Dropped;
pub use expiry::ExpiryTails;
pub use generator::ChainGenerator;
pub use merton::Merton;
pub use method::TailMethod;
pub use partial::{PartialExpiry, PartialTails, PartialTailsFit};
pub use premia::{
    Correlations, Indicator, IndicatorHistory, PartlyRealised, Premia, PremiaData, PremiaFit,
    PremiaRegression, RealisedPremia, SeriesSummary, Swap,
};
pub use rates::SwapRates;
pub use smile::{DistributionPoint, Smile, SmileFit, SmilePoint};
pub use tails::{OptionTails, OptionTailsFit};
pub use vix::{Vix, VixFit, VixTerm};
pub use warnings::fold_warnings;

/// Times to expiry are calendar days over this.
const DAYS_IN_YEAR: f64 = 365.0;

/// The longest horizon, in days.
const MOST_DAYS: usize = 3650;
