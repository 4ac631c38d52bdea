//! What the tailrisk crates share among themselves. It is outside the API and may change in any release.
#![allow(missing_docs, clippy::exhaustive_structs, clippy::exhaustive_enums)]

pub mod calendar;
pub mod fitting;
pub mod numerics;
pub mod sampling;

pub use tailrisk_derive::Stored;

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
