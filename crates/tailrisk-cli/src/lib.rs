//! The commands that the `tailrisk` binary and the Python package share: their options, reading and layout.
//!
//! [`shell`] runs a command line. A [`Call`] runs one command for a program, with keywords in place of flags
//! and frames in place of files. Rust programs use the `tailrisk` library itself.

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
