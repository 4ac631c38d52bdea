//! Numerics that the tailrisk crates share. They are outside the API and may change in any release.
#![allow(missing_docs, clippy::exhaustive_structs, clippy::exhaustive_enums)]

mod align;
mod assets;
mod cadence;
pub mod check;
mod gather;
pub mod linalg;
pub mod optimize;
pub mod plausibility;
pub mod random;
pub mod resample;
pub mod special;
pub mod stats;
mod summary;
pub mod vector;

pub use crate::extremes::gev_search::GevRefit;
pub use crate::order::descending_top;
pub use crate::rolling::windows;
pub use crate::tail_sample::require_positive_threshold;
pub use align::*;
pub use assets::*;
pub use cadence::*;
pub use gather::{gather, gather_periods};
pub use summary::{Number, PValue, Summary, list_names};
pub use tailrisk_derive::Stored;

pub mod clustering {
    pub use crate::clustering::detect::{clusters, doubt, p_value};
}

/// What `#[derive(Stored)]` expands to.
pub mod stored {
    pub use crate::store::scope::is_printing;
    pub use crate::store::seal::{Kind, ReadFields, WriteFields, read, write};
}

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
