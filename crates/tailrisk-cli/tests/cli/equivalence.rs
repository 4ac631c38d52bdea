//! `equal`, `drivers`, `rank` and `fit stable`.
