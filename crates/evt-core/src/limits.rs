//! The largest simulation sizes that estimators accept. They stop a typo from exhausting the machine.

/// The most draws from a simulated null distribution.
pub const MAX_DRAWS: usize = 10_000_000;

/// The most bootstrap resamples.
pub const MAX_RESAMPLES: usize = 1_000_000;

/// The most random portfolios in one test period.
pub const MAX_PORTFOLIOS: usize = 2_000_000;

/// The most values that a generator of simulated data makes in one call.
pub const MAX_SIMULATED_VALUES: usize = 1_000_000_000;
