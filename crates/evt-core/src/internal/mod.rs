//! Numerics that the tailrisk crates share. They are outside the API and may change in any release.
#![allow(missing_docs, clippy::exhaustive_structs, clippy::exhaustive_enums)]

mod align;
mod assets;
mod cadence;
pub mod check;
mod gather;
pub mod linalg;
pub mod optimize;
pub mod random;
pub mod resample;
pub mod special;
pub mod stats;
mod summary;
pub mod vector;

pub use crate::extremes::gev_search::GevRefit;
pub use crate::order::descending_top;
pub use crate::rolling::windows;
pub use crate::tail_size::require_positive_threshold;
pub use align::{Shared, align};
pub use assets::{Assets, is_riskless};
pub use cadence::{Cadence, LONG_WEEKEND};
pub use gather::{gather, gather_periods};
pub use summary::{Number, PValue, Summary, list_names};

/// Implements `Warned` for results that keep a `warnings` field.
#[doc(hidden)]
#[macro_export]
macro_rules! impl_warned {
    ($($fit:ty),+) => {$(
        impl $crate::Warned for $fit {
            fn warnings(&self) -> &[$crate::Warning] {
                &self.warnings
            }
        }
    )+};
}
