#![doc = include_str!("../README.md")]

mod bootstrap;
mod date;
mod double_bootstrap;
mod each;
mod error;
mod estimator;
mod hill;
mod inference;
#[doc(hidden)]
pub mod internal;
pub mod limits;
mod order;
mod panel;
mod progress;
mod tail_size;
mod warning;

pub use ndarray;
pub use ndarray_rand::{rand, rand_distr};

pub use bootstrap::{Bootstrap, BootstrapFit};
pub use date::{Date, Span};
pub use double_bootstrap::{DoubleBootstrap, DoubleBootstrapFit};
pub use each::{EachSeries, Named, SeriesFits};
pub use error::{Error, Result};
pub use estimator::{Estimator, Law, Likelihood, RiskMeasures, TailIndex, Warned};
pub use hill::{Hill, HillFit, HillPoint, TailPoint, hill_plot};
pub use inference::{Interval, TestResult};
pub use order::largest;
pub use panel::{Panel, ReturnKind, Tail};
pub use progress::Progress;
pub use tail_size::TailSize;
pub use warning::{Warning, WarningKind};

/// The seed that every random method uses unless it is given another.
pub const DEFAULT_SEED: u64 = 1;
