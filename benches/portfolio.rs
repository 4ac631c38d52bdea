//! Time and memory of a large portfolio.

fn main() {}
