//! The binary as a user runs it, on files that the tests make.

mod commands;
mod options;
mod output;
mod report;
mod support;
