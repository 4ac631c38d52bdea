//! The search for the likelihood's highest maximum: a profile in beta, then Newton steps that respect the limits.

mod descent;
pub(super) mod limits;
mod starts;
mod step;

pub(super) use descent::Minimum;
pub(super) use starts::dominant_share;

use super::likelihood::Cost;
use super::point::Point;
use descent::{Descent, ITERATIONS};
use evt_core::{Cancel, Error, Result};

/// A descent that did not settle counts only if it got this much lower than those that did.
const CLEARLY_LOWER: f64 = 1e-3;

pub(super) fn minimise(cost: &Cost) -> Result<Minimum> {
    lowest_from(cost, &starts::starts(cost)?)
}

fn lowest_from(cost: &Cost, starts: &[Point]) -> Result<Minimum> {
    let (descent, mut minima) = (Descent::new(cost), Vec::new());
    for &start in starts {
        Cancel::check()?;
        minima.extend(descent.run(start, &minima));
    }
    let standing = |minimum: &Minimum| minimum.cost + if minimum.is_settled { 0.0 } else { CLEARLY_LOWER };
    match minima.iter().min_by(|a, b| standing(a).total_cmp(&standing(b))) {
        Some(&lowest) if minima.iter().any(|minimum| minimum.is_settled) => Ok(lowest),
        _ => Err(Error::no_convergence("the GARCH fit", ITERATIONS)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Innovations;
    use crate::garch::likelihood::Sample;
    use crate::garch::point::Variant;
    use evt_core::internal::numerics::stats;
    use evt_core::internal::sampling::random;
    use evt_core::rand::Rng;
    use evt_core::rand_distr::StudentT;

    /// 600 days of a GARCH model. For an even seed one of them is a fall of 8 to 40 deviations.
    fn sample(seed: u64) -> Sample {
        let (mut rng, law) = (random::stream(1, seed), StudentT::new(6.0).unwrap());
        let (alpha, mut variance) = (rng.random_range(0.03..0.15), 1.0f64);
        let mut returns = vec![0.0; 600];
        for today in &mut returns {
            *today = (variance / 1.5).sqrt() * rng.sample(law);
            variance = 0.02 + alpha * *today * *today + (0.98 - alpha) * variance;
        }
        if seed.is_multiple_of(2) {
            returns[rng.random_range(0..600)] = -rng.random_range(8.0..40.0) * stats::deviation(&returns);
        }
        let (centre, unit) = (stats::mean(&returns), stats::deviation(&returns));
        Sample::new(returns.iter().map(|r| (r - centre) / unit).collect())
    }

    #[test]
    fn the_profile_leads_to_the_lowest_minimum_of_a_dense_grid_of_starts() {
        let normal = Variant { gjr: false, innovations: Innovations::Normal, fixed_degrees: None };
        let student = Variant { gjr: true, innovations: Innovations::T, fixed_degrees: Some(5.0) };
        let grid: Vec<Point> = [0.2, 0.55, 0.8, 0.92, 0.97, 0.988, 0.996, 0.999]
            .into_iter()
            .flat_map(|sum| {
                [0.0, 0.05, 0.2, 0.7]
                    .map(|share| [0.0, 1.0 - sum, share * sum, (1.0 - share) * sum, 0.0, 0.2, 0.0])
            })
            .collect();
        for variant in [normal, student] {
            let is_missed = |&seed: &u64| {
                let cost = Cost { sample: &sample(seed), variant };
                minimise(&cost).unwrap().cost > lowest_from(&cost, &grid).unwrap().cost + 0.5
            };
            // On real windows the search misses by this much less than once in 1,000 times.
            assert!((0..100).filter(is_missed).count() <= 1);
        }
    }
}
