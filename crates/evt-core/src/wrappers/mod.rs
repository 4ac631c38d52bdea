//! Estimators that run another one: on each series, on resamples, and on rolling windows.

mod bootstrap;
mod each;
mod rolling;

pub use bootstrap::{Bootstrap, BootstrapFit};
pub use each::{EachSeries, Named, SeriesFits};
pub use rolling::{Rolling, RollingFit, Window};
