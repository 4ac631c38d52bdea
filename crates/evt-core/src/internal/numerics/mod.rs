//! Arithmetic that knows nothing of returns.

pub mod linalg;
pub mod optimize;
pub mod real;
pub mod special;
pub mod stats;
pub mod vector;
