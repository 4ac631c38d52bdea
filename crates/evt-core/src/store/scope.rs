//! What this thread is serialising for.
//!
//! Fits nest and flatten into each other, and only the outermost is sealed. serde passes no context down
//! through `flatten`, so the context is kept here.

use std::cell::Cell;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    Outside,
    /// Inside a value that is being stored or loaded.
    Sealed,
    /// Inside a value of which only the public fields are wanted.
    Printing,
}

thread_local! {
    static CURRENT: Cell<Scope> = const { Cell::new(Scope::Outside) };
}

/// Puts the earlier scope back, after a panic too.
struct Restore(Scope);

impl Drop for Restore {
    fn drop(&mut self) {
        CURRENT.set(self.0);
    }
}

impl Scope {
    pub(crate) fn current() -> Self {
        CURRENT.get()
    }

    pub(crate) fn during<T>(self, work: impl FnOnce() -> T) -> T {
        let _restore = Restore(CURRENT.replace(self));
        work()
    }
}

/// Whether to leave out a field of private state.
pub fn is_printing<T>(_state: &T) -> bool {
    Scope::current() == Scope::Printing
}
