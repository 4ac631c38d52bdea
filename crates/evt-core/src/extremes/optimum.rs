//! Which of several descents found the maximum of a likelihood, and when one is enough.

use crate::display::Number;
use crate::internal::numerics::optimize::Descent;
use crate::{Error, Result};

/// Small samples can have several maxima, so they always get the full search.
pub(super) const FEWEST_FOR_ONE_START: usize = 50;

/// Whether a descent from the estimate by weighted moments of `n` values needs no rivals.
///
/// Rival maxima come from data that the model does not fit, and on those the two estimates part.
pub(super) fn confirms<const N: usize>(descent: &Descent<N>, moments: &[f64; N], n: usize) -> bool {
    /// Outside these shapes either estimate is irregular.
    const REGULAR: std::ops::Range<f64> = -0.4..0.7;
    let about_one_error = (n as f64).sqrt().recip();
    n >= FEWEST_FOR_ONE_START
        && descent.converged
        && REGULAR.contains(&descent.point[N - 1])
        && descent.point.iter().zip(moments).all(|(found, start)| (found - start).abs() < about_one_error)
}

/// The best interior minimum among the descents, whose last coordinate is the shape.
///
/// `edge_cost` is the cost's limit at shape -1. A minimum above that, or above a point that a
/// runaway descent reached, is not the maximum of the likelihood.
pub(super) fn best_interior<const N: usize>(
    model: &str,
    descents: impl Iterator<Item = Descent<N>>,
    edge_cost: f64,
) -> Result<Descent<N>> {
    let margin = |descent: &Descent<N>| descent.cost + if descent.converged { 0.0 } else { 1e-6 };
    match descents.min_by(|a, b| margin(a).total_cmp(&margin(b))) {
        Some(best) if best.converged && best.cost < edge_cost => Ok(best),
        Some(best) if best.cost < edge_cost && best.point[N - 1] > 0.0 => {
            let reason = format!(
                "the shape runs upward, past {}; the sample is too small, or has ties or outliers",
                Number(best.point[N - 1])
            );
            Err(Error::no_interior_maximum(model, reason))
        }
        Some(_) => Err(Error::no_interior_maximum(
            model,
            "the shape runs to -1; the sample is too small, or ends abruptly at its top",
        )),
        None => Err(Error::no_interior_maximum(
            model,
            "no shape from -1 to 5 gives these data a finite likelihood",
        )),
    }
}

/// Ascending samples of many shapes and sizes. In two thirds of them some values are shrunk or stretched.
#[cfg(test)]
pub(super) fn awkward_samples(reduced: fn(f64) -> f64) -> impl Iterator<Item = Vec<f64>> {
    use crate::internal::numerics::stats;
    use crate::internal::sampling::random;
    use crate::rand::Rng;

    (0..1500).map(move |seed| {
        let mut rng = random::stream(7, seed);
        let (n, shape) = (rng.random_range(FEWEST_FOR_ONE_START..150), rng.random_range(-0.4..0.8));
        let mut values: Vec<f64> = (0..n)
            .map(|_| crate::laws::shape_exp(reduced(rng.sample(crate::rand_distr::Exp1)), shape))
            .collect();
        let factor = [1.0, 0.01, 5.0][seed as usize % 3];
        values[..rng.random_range(1..n / 4)].iter_mut().for_each(|value| *value *= factor);
        stats::sorted(&values)
    })
}
