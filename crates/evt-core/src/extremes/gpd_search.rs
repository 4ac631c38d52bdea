//! The searches for a GPD's (ln scale, shape), on descending excesses.

use super::{likelihood, optimum};
use crate::Result;
use crate::check;
use crate::internal::numerics::optimize::{self, Descent};
use crate::internal::numerics::stats;
use crate::laws::shape_exp;

/// Hosking and Wallis's estimate.
pub(crate) fn weighted_moments(descending: &[f64]) -> Result<[f64; 2]> {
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

/// The best interior maximum of the likelihood.
pub(crate) fn maximum_likelihood(descending: &[f64]) -> Result<Descent<2>> {
    let n = descending.len();
    // At shape -1 the GPD is uniform up to the largest excess.
    let edge_cost = n as f64 * descending[0].ln();
    if let Ok(moments) = weighted_moments(descending)
        && let Some(first) = descend(descending, moments)
        && optimum::confirms(&first, &moments, n)
        && first.cost < edge_cost
    {
        return Ok(first);
    }
    optimum::best_interior("GPD", across_shapes(descending), edge_cost)
}

fn across_shapes(descending: &[f64]) -> impl Iterator<Item = Descent<2>> {
    let starts = [-0.5, 0.0, 0.4, 1.5].into_iter().map(|shape| spanning_start(descending, shape));
    starts.filter_map(|start| descend(descending, start))
}

/// Through the median; a bounded distribution goes through the largest excess, so that its support covers the rest.
fn spanning_start(descending: &[f64], shape: f64) -> [f64; 2] {
    let rank = if shape < 0.0 { 0 } else { descending.len() / 2 };
    let hazard = (descending.len() as f64 / (rank as f64 + 0.5)).ln();
    [(descending[rank] / shape_exp(hazard, shape)).ln(), shape]
}

fn descend(descending: &[f64], start: [f64; 2]) -> Option<Descent<2>> {
    optimize::newton(|point| likelihood::gpd(descending, point), start, 1e-10 * descending.len() as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_start_is_only_trusted_where_no_other_does_better() {
        for mut excesses in optimum::awkward_samples(|exponential| exponential) {
            excesses.reverse();
            let Ok(found) = maximum_likelihood(&excesses) else { continue };
            assert!(across_shapes(&excesses).all(|rival| rival.cost > found.cost - 1e-6));
        }
    }
}
