//! Following and stopping a long job.

mod cancel;
mod progress;

pub use cancel::Cancel;
pub use progress::Progress;
