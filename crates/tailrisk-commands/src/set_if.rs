//! Optional settings in a chain of setters.

/// Applies a builder's setter if the user gave its value.
pub(crate) trait SetIf: Sized {
    fn set_if<T>(self, value: Option<T>, setter: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => setter(self, value),
            None => self,
        }
    }
}

impl<B> SetIf for B {}
