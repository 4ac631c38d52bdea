#![doc = include_str!("../README.md")]

pub use evt_core::*;
#[cfg(feature = "io")]
pub use tailrisk_io as io;
pub use {bivariate_evt, optionimplied, stable, tailforecast, tailportfolio, tailregress, tailtest};
