//! The estimators against closed forms, published tables and their asymptotic theory.
//!
//! Every test is seeded. A tolerance is four standard errors of the simulation unless it says otherwise.

mod asymptotics;
mod backtest;
mod bad_input;
#[path = "../../examples/calibration/clustered.rs"]
mod clustered;
mod clustered_errors;
mod dependence;
mod diversification;
mod equivalence;
mod extremes;
mod forecast;
mod goodness_of_fit;
mod hill;
mod laws;
mod options;
mod portfolio;
mod premia;
mod ranking;
mod reference;
mod regression;
mod sort;
mod spa;
mod store;
mod support;
