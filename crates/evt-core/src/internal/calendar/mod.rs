//! Which days and series a joint analysis uses, and how often its rows come.

mod align;
mod assets;
mod cadence;
mod windows;

pub use align::Shared;
pub use assets::{Assets, is_riskless};
pub use cadence::{Cadence, LONG_WEEKEND};
pub use windows::windows;
