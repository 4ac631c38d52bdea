//! How the binary reads returns.
