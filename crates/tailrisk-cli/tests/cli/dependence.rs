//! `chi`, `sort`, `disaster` and `diversify`.
