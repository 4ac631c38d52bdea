//! Backtests: their size and power.
