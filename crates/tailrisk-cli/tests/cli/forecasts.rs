//! `tail` and `fit garch`.
