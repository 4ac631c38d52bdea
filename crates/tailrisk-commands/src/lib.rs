#![doc = include_str!("../README.md")]

mod call;
mod chains;
mod commands;
mod fitted;
mod input;
mod options;
mod output;
mod report;
mod shell;
mod spelling;
mod values;

pub use call::{Call, Outcome, as_keywords, catalogue};
pub use fitted::FittedModel;
pub use shell::shell;
