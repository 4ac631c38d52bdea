//! Which days and series a joint analysis uses, and how often its rows come.

mod align;
mod assets;
mod cadence;

pub use align::*;
pub use assets::*;
pub use cadence::*;
