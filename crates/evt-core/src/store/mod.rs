//! Storing fits and settings, and loading them in a later run or a later release.
//!
//! Every estimator and every fit implements serde's traits, so any self-describing format will do, alone or
//! inside your own types. [`to_json`] and [`from_json`] are the short way, with this library's errors.
//!
//! ```
//! use evt_core::{FitSlice, Hill, HillFit, RiskMeasures, store};
//!
//! let losses: Vec<f64> = (1..=1000).map(|i| f64::from(i).powf(-0.3)).collect();
//! let fit = Hill::new().k(100).fit_slice(&losses)?;
//! let text = store::to_json(&fit)?;
//! let loaded: HillFit = store::from_json(&text)?;
//! assert_eq!(loaded.value_at_risk(0.001)?, fit.value_at_risk(0.001)?);
//! assert!(store::from_json::<HillFit>(&text.replace("\"k\":100", "\"k\":0")).is_err());
//! # Ok::<(), evt_core::Error>(())
//! ```
//!
//! A stored value is an object with its public fields, its private state, and a field `stored` with the
//! format's [`VERSION`], the type, a fit's checksum, and what JSON cannot say: infinities and warnings' kinds.

mod checksum;
mod exact;
mod parts;
pub(crate) mod scope;
pub(crate) mod seal;
mod tree;

use crate::{Cause, Error, Result};
use scope::Scope;
use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};

/// The version of the format that this release writes. It reads this one and all earlier ones.
pub const VERSION: u64 = 1;

/// The JSON of a fit or an estimator, whole.
///
/// # Errors
/// The value has a part that cannot be stored, such as an estimator of your own in a ranking.
pub fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(|error| Error::because(Cause::Unsupported, error))
}

/// The fit or estimator that [`to_json`] wrote.
///
/// # Errors
/// The text is [`Cause::Damaged`], which includes another type's, or is in a [`Cause::NewerFormat`].
pub fn from_json<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| {
        // serde passes only a message through a user's types.
        let cause = if error.to_string().contains(seal::NEWER) { Cause::NewerFormat } else { Cause::Damaged };
        Error::because(cause, format_args!("cannot load the stored value: {error}"))
    })
}

/// Serialises the public fields of a fit alone, as the binary prints them. This form cannot be loaded.
#[derive(Debug, Clone, Copy)]
pub struct Printed<'a, T: ?Sized>(&'a T);

impl<'a, T: ?Sized> Printed<'a, T> {
    /// The printed form of `value`.
    pub fn new(value: &'a T) -> Self {
        Self(value)
    }
}

impl<T: Serialize + ?Sized> Serialize for Printed<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Scope::Printing.during(|| self.0.serialize(serializer))
    }
}
