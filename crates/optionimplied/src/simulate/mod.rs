//! Chains whose tails are known, to test the estimators on.

mod generator;
mod merton;

pub use generator::ChainGenerator;
pub use merton::Merton;
