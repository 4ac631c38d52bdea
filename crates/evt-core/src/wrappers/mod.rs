//! Estimators that run another one: on each series, on resamples, and on rolling windows.

mod bootstrap;
mod each;
mod rolling;

pub use bootstrap::{Bootstrap, BootstrapFit};
pub use each::{EachSeries, Named, SeriesFits};
pub use rolling::{Rolling, RollingFit, Window};

use crate::{Warning, WarningKind};

/// The warnings to print under many fits. Each fit prints its own, but one that failed prints nothing.
fn left_out(warnings: &[Warning]) -> Vec<Warning> {
    warnings.iter().filter(|warning| warning.kind() == WarningKind::LeftOut).cloned().collect()
}
