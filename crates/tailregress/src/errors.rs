//! Standard errors and their sandwich covariances.

use evt_core::Result;
use evt_core::internal::check;
use ndarray::{Array1, Array2, Axis, s};
use serde::Serialize;
use std::fmt;

/// What the standard errors allow for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StandardErrors {
    /// Independent observations that follow the model.
    #[default]
    Classical,
    /// Independent observations of any variance: White's sandwich times `n / (n - k)`.
    Hc1,
    /// Also correlation up to this many lags, with Bartlett weights and no small-sample factor.
    NeweyWest(usize),
}

impl StandardErrors {
    /// Newey-West errors for `n` observations that each span `overlap` rows.
    ///
    /// The lags are the larger of `floor(4 (n / 100)^(2/9))` and twice the overlap. Bartlett weights
    /// that end at the overlap recover only 2/3 of the variance of overlapping sums; at twice that, 5/6.
    pub fn for_overlap(n: usize, overlap: usize) -> Self {
        let plug_in = (4.0 * (n as f64 / 100.0).powf(2.0 / 9.0)) as usize;
        Self::NeweyWest(plug_in.max(overlap.saturating_mul(2)))
    }

    /// The covariance of estimates that solve `X' scores = 0`, where `bread` inverts the slope of that sum.
    pub(crate) fn covariance(
        self,
        x: &Array2<f64>,
        bread: &Array2<f64>,
        scores: &Array1<f64>,
        classical: impl FnOnce() -> Array2<f64>,
    ) -> Result<Array2<f64>> {
        let (n, k) = x.dim();
        let (lags, factor) = match self {
            Self::Classical => return Ok(classical()),
            Self::Hc1 => (0, n as f64 / (n - k) as f64),
            Self::NeweyWest(lags) => (check::count("the number of Newey-West lags", lags, 0..=n - 1)?, 1.0),
        };
        let influence = x.dot(bread) * scores.view().insert_axis(Axis(1));
        // Two rows j apart share lags + 1 - j moving windows, so the windows' squared sums carry
        // Bartlett's weights, at a cost that does not grow with the lags.
        let mut sums = Array2::zeros((n + lags, k));
        sums.slice_mut(s![..n, ..]).assign(&influence);
        let mut leaving = sums.slice_mut(s![lags + 1.., ..]);
        leaving -= &influence.slice(s![..n - 1, ..]);
        sums.accumulate_axis_inplace(Axis(0), |before, sum| *sum += before);
        Ok(sums.t().dot(&sums) * (factor / (lags + 1) as f64))
    }
}

impl fmt::Display for StandardErrors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Classical => f.write_str("classical errors"),
            Self::Hc1 => f.write_str("HC1 errors"),
            Self::NeweyWest(lags) => write!(f, "Newey-West errors with {lags} lags"),
        }
    }
}
