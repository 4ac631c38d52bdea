//! The binary as a user runs it, on files that the tests make.

mod commands;
mod dependence;
mod equivalence;
mod forecasts;
mod input;
mod options;
mod output;
mod portfolio;
mod report;
mod support;
