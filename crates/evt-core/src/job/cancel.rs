//! Stopping a long job from another thread.

use crate::{Error, Result};
use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A switch that stops any fit or read within a second. Its clones are the same switch.
///
/// ```
/// use evt_core::{Bootstrap, Cancel, Error, FitSlice, Hill};
///
/// let losses: Vec<f64> = (1..=50_000).map(|i| f64::from(i).powf(-0.3)).collect();
/// let cancel = Cancel::new();
/// let remote = cancel.clone();
/// std::thread::spawn(move || remote.cancel());
/// let outcome = cancel.run(|| Bootstrap::new(Hill::new()).resamples(1_000_000).fit_slice(&losses));
/// assert!(matches!(outcome, Err(Error::Cancelled)));
/// ```
#[derive(Debug, Clone, Default)]
pub struct Cancel(Arc<AtomicBool>);

thread_local! {
    /// The switch of the job that this thread was started for.
    static WATCHED: OnceCell<Cancel> = const { OnceCell::new() };
}

impl Cancel {
    /// A switch that is not yet thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the jobs that run under this switch, and any that start under it later.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Runs `job` under this switch, on threads of its own: as many as the current rayon pool has.
    ///
    /// # Errors
    /// [`Error::Cancelled`] if the switch was thrown, so a partial result is never returned; or the job's error.
    pub fn run<T: Send>(&self, job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        self.run_on(rayon::current_num_threads(), job)
    }

    /// As [`run`](Self::run), on this many threads; 0 means one for each core.
    ///
    /// # Errors
    /// As for `run`, or the threads cannot be started.
    pub fn run_on<T: Send>(&self, threads: usize, job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let switch = self.clone();
        // Work moves between the threads of a pool, so the switch must belong to the whole pool.
        let watch = move |_| WATCHED.with(|watched| _ = watched.set(switch.clone()));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).start_handler(watch).build();
        let outcome = pool.map_err(std::io::Error::other)?.install(|| Self::check().and_then(|()| job()));
        if self.is_cancelled() { Err(Error::Cancelled) } else { outcome }
    }

    /// For the long loops of an estimator: whether the job that this thread works for may go on.
    ///
    /// # Errors
    /// [`Error::Cancelled`] if it may not.
    pub fn check() -> Result<()> {
        let cancelled = WATCHED.with(|watched| watched.get().is_some_and(Self::is_cancelled));
        if cancelled { Err(Error::Cancelled) } else { Ok(()) }
    }
}
