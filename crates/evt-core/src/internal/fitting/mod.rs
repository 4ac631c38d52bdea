//! Steps that the estimators of several crates take: doubts about the data, refits, and gathering results.

mod gather;
pub mod plausibility;

pub use crate::extremes::gev_search::GevRefit;
pub use crate::order::descending_top;
pub use crate::tail_sample::require_positive_threshold;
pub use gather::{gather, gather_periods};

pub mod clustering {
    pub use crate::clustering::detect::{clusters, doubt, p_value};
}
