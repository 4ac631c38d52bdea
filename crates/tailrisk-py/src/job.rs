//! Running Rust work for Python: without the GIL, open to Ctrl-C, and with every failure an `Error`.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use tailrisk::Cancel;

pyo3::create_exception!(pytailrisk, Error, PyValueError, "Why a call gave no result.");

/// Python runs its signal handlers only when asked, and only on its main thread.
const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);

pub(crate) fn raise(error: tailrisk::Error) -> PyErr {
    Error::new_err(tailrisk_commands::as_keywords(&error.to_string()))
}

/// Waits for `job`, which runs on a thread of its own. On Ctrl-C it is cancelled and left to wind down.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    job: impl FnOnce(&Cancel) -> tailrisk::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (cancel, (sender, mut receiver)) = (Cancel::new(), mpsc::channel());
    let watched = cancel.clone();
    std::thread::Builder::new().spawn(move || _ = sender.send(job(&watched)))?;
    loop {
        // A receiver may move to another thread but not be shared, hence the unique borrow.
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(BETWEEN_SIGNAL_CHECKS)) {
            Ok(outcome) => return outcome.map_err(raise),
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| cancel.cancel())?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::new_err("the computation failed through a bug in tailrisk"));
            }
        }
    }
}
