#![doc = include_str!("../README.md")]

mod design;
mod errors;
mod fit;
mod least_squares;
mod logistic;
mod qr;
mod quantile;

pub use design::Design;
pub use errors::StandardErrors;
pub use fit::{Coefficient, RegressionFit, RegressionModel};
pub use least_squares::LeastSquares;
pub use logistic::LogisticRegression;
pub use quantile::QuantileRegression;
