#![doc = include_str!("../README.md")]

mod arguments;
mod call;
mod commands;
mod fitted;
mod input;
mod output;
mod report;
mod set_if;
mod shell;
mod spelling;

pub use call::{Call, Outcome, as_keywords, catalogue};
pub use fitted::FittedModel;
pub use shell::shell;
