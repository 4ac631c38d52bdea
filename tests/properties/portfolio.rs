//! Portfolios: contributions, horizons and stress.
