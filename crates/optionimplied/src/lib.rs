#![doc = include_str!("../README.md")]

mod black;
mod distribution;
mod method;
mod premia;
mod quotes;
mod rates;
mod simulate;
mod tails;
mod vix;
mod warnings;

pub use evt_core;
pub use method::TailMethod;
pub use premia::{
    Correlations, Indicator, IndicatorHistory, PartlyRealised, Premia, PremiaData, PremiaFit,
    PremiaRegression, RealisedPremia, SeriesSummary, Swap,
};
pub use quotes::clean::Dropped;
pub use quotes::{OptionChain, OptionKind, Quote};
pub use rates::SwapRates;
pub use simulate::{ChainGenerator, Merton};
pub use tails::{
    BidAskBands, DistributionPoint, ExpiryTails, OptionTails, OptionTailsFit, PartialExpiry, PartialTails,
    PartialTailsFit, Smile, SmileFit, SmilePoint,
};
pub use vix::{Vix, VixFit, VixTerm};
pub use warnings::fold_warnings;

/// Times to expiry are calendar days over this.
const DAYS_IN_YEAR: f64 = 365.0;

/// The longest horizon, in days.
const MOST_DAYS: usize = 3650;
