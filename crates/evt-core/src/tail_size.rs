//! How many of the largest losses count as the tail.

use crate::display::Number;
use crate::{Cause, DoubleBootstrap, Error, Result, check};
use serde::{Deserialize, Serialize};
use std::str::FromStr;

/// The choice of k, the number of losses above the threshold.
///
/// It parses from `100`, `3.5%`, `auto`, or `double-bootstrap`, which is `auto` without its safeguards.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TailSize {
    /// Exactly this many.
    Count(usize),
    /// This fraction of all observations, rounded to the nearest count.
    Fraction(f64),
    /// The count that the double bootstrap picks.
    Auto(DoubleBootstrap),
}

/// 3.5% of the observations, as in Moore, Sun, de Vries and Zhou.
impl Default for TailSize {
    fn default() -> Self {
        Self::Fraction(Self::USUAL_FRACTION)
    }
}

impl From<usize> for TailSize {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl From<DoubleBootstrap> for TailSize {
    fn from(bootstrap: DoubleBootstrap) -> Self {
        Self::Auto(bootstrap)
    }
}

impl FromStr for TailSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.eq_ignore_ascii_case("auto") {
            return Ok(Self::Auto(DoubleBootstrap::new()));
        }
        if text.eq_ignore_ascii_case("double-bootstrap") {
            return Ok(Self::Auto(DoubleBootstrap::new().safeguards(false)));
        }
        let parsed = match text.strip_suffix('%') {
            Some(percent) => {
                percent.trim().parse::<f64>().ok().map(|percent| Self::Fraction(percent / 100.0))
            }
            None => text.parse().ok().map(Self::Count),
        };
        parsed.ok_or_else(|| {
            Error::because(
                Cause::Unreadable,
                format_args!(
                    "\"{text}\" is not a count such as 100, a share such as 3.5%, auto or double-bootstrap"
                ),
            )
            .about(text)
        })
    }
}

impl TailSize {
    /// The default share of the observations.
    pub const USUAL_FRACTION: f64 = 0.035;

    /// The k that a count or a fraction means among `n` observations.
    ///
    /// # Errors
    /// k is not from 1 to `n - 1`, or the size is [`Auto`](Self::Auto), which belongs to one series.
    pub fn count(&self, n: usize) -> Result<usize> {
        check::enough("observations", n, 2)?;
        match *self {
            Self::Count(k) => check::count("k", k, 1..=n - 1),
            Self::Fraction(fraction) => {
                check::probability("k as a fraction", fraction)?;
                // The nudge keeps 3.5% of 100 a half, however the fraction was rounded.
                let k = (fraction * n as f64 * (1.0 + 4.0 * f64::EPSILON)).round() as usize;
                check::count(&format!("k ({}% of {n} observations)", Number(100.0 * fraction)), k, 1..=n - 1)
            }
            Self::Auto(_) => {
                let reason = "`k` must be a count or a fraction here, because all series share it; auto chooses for one series";
                Err(Error::because(Cause::ConflictingSettings, reason).settled_by("k"))
            }
        }
    }
}
