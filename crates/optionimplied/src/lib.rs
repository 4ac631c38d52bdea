#![doc = include_str!("../README.md")]

mod chain;

pub use chain::{OptionChain, OptionKind, Quote};
