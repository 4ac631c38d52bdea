//! The `tailrisk` command.

fn main() {}
