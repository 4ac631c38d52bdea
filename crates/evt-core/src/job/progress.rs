//! Progress reports from long computations.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Receives the progress of a long fit. The default ignores it.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<dyn Fn(usize, usize) + Send + Sync>>);

impl Progress {
    /// Calls `report(done, total)` after each piece of work, from any thread.
    pub fn new(report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(report)))
    }

    /// Starts a job of `total` pieces. Call the result once for each piece that is finished.
    pub fn start(&self, total: usize) -> impl Fn() + Sync + '_ {
        let done = AtomicUsize::new(0);
        move || {
            if let Some(report) = &self.0 {
                report(done.fetch_add(1, Ordering::Relaxed) + 1, total);
            }
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Progress")
    }
}
