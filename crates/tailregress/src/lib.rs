#![doc = include_str!("../README.md")]

mod design;
mod fit;
mod interior_point;
mod least_squares;
mod logistic;
mod qr;
mod quantile;
mod sandwich;
mod standard_errors;

pub use design::Design;
pub use fit::{Coefficient, RegressionFit, RegressionModel};
pub use least_squares::LeastSquares;
pub use logistic::LogisticRegression;
pub use quantile::QuantileRegression;
pub use standard_errors::StandardErrors;
