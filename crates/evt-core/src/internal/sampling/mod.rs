//! Seeded random streams, and resampling of days.

pub mod random;
pub mod resample;
