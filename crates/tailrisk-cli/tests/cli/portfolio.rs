//! `portfolio` and `backtest`.
