//! The searches for a GPD's (ln scale, shape), on descending excesses.

use super::likelihood;
use crate::Result;
use crate::check;
use crate::internal::numerics::optimize::{self, Descent};
use crate::internal::numerics::stats;
use crate::laws::shape_exp;

/// Hosking and Wallis's estimate.
pub(super) fn weighted_moments(descending: &[f64]) -> Result<[f64; 2]> {
    let n = descending.len() as f64;
    let mean = stats::mean(descending);
    let weighted =
        descending.iter().enumerate().map(|(above, x)| above as f64 * x).sum::<f64>() / (n * (n - 1.0));
    let spread = mean - 2.0 * weighted;
    let scale = check::positive("the scale from weighted moments", 2.0 * mean * weighted / spread)?;
    Ok([scale.ln(), 2.0 - mean / spread])
}

/// The asymptotic standard errors of that estimate's ln scale and shape, which exist below shape 0.5.
pub(super) fn weighted_moment_errors(shape: f64, n: usize) -> Option<[f64; 2]> {
    let divisor = (1.0 - 2.0 * shape) * (3.0 - 2.0 * shape) * n as f64;
    let of_scale = 7.0 - shape * (18.0 - shape * (11.0 - 2.0 * shape));
    let of_shape = (1.0 - shape) * (2.0 - shape).powi(2) * (1.0 - shape + 2.0 * shape * shape);
    (shape < 0.5).then(|| [of_scale, of_shape].map(|part| (part / divisor).sqrt()))
}

/// The best interior maximum of the likelihood, from starts across the range of shapes.
pub(crate) fn maximum_likelihood(descending: &[f64]) -> Result<Descent<2>> {
    let n = descending.len() as f64;
    let start = |shape: f64| {
        // A bounded law goes through the largest excess, so that its support holds the rest.
        let rank = if shape < 0.0 { 0 } else { descending.len() / 2 };
        [(descending[rank] / shape_exp((n / (rank as f64 + 0.5)).ln(), shape)).ln(), shape]
    };
    let descend = |start| optimize::newton(|point| likelihood::gpd(descending, point), start, 1e-10 * n);
    // At shape -1 the GPD is uniform up to the largest excess.
    likelihood::best_interior(
        "GPD",
        [-0.5, 0.0, 0.4, 1.5].into_iter().map(start).filter_map(descend),
        n * descending[0].ln(),
    )
}
