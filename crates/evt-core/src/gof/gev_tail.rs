//! The GEV given that it exceeds a threshold, with the GPD as its limit.

use super::anderson_darling::of_simulated_hazards;
use super::rescale;
use crate::extremes::{gpd_search, likelihood};
use crate::internal::numerics::optimize::{self, Curvature, Descent};
use crate::internal::numerics::real::Precision;
use crate::internal::numerics::vector;
use crate::laws::{log_one_minus_exp, shape_exp, shape_exp_each, shape_log, shape_log_each};
use crate::{Error, Result};

/// The distribution of an excess over the threshold.
///
/// Above the threshold a GEV is `F = exp(-intensity S)`, where S is the survival function of a GPD and
/// `intensity = -ln F(threshold)`. So the excess survives with `(1 - exp(-intensity S)) / (1 - exp(-intensity))`.
/// A tail says little about the intensity, and at 0 this is the GPD itself; in the GEV's own parameters that
/// limit lies at infinity.
#[derive(Debug, Clone, Copy)]
pub(super) struct GevTail {
    intensity: f64,
    log_scale: f64,
    pub(super) shape: f64,
}

/// The likelihood can have a peak for a threshold in the GEV's tail, one in its body and one below its body.
const INTENSITY_STARTS: [f64; 3] = [1.0, 4.0, 10.0];

impl GevTail {
    /// Maximum likelihood on ascending excesses of order 1.
    pub(super) fn fit(excesses: &[f64]) -> Result<Self> {
        let starts = INTENSITY_STARTS
            .into_iter()
            .flat_map(|intensity| [0.0, 0.3].map(|shape| Self::through_median(excesses, intensity, shape)));
        Self::best(excesses, starts)
    }

    /// The statistic of the sample with these cumulative hazards, under its own fit.
    pub(super) fn replicate(&self, hazards: &[f64]) -> Result<f64> {
        let mut values = hazards.to_vec();
        if !self.is_gpd() {
            to_gpd_hazards(&mut values, self.intensity);
        }
        shape_exp_each(&mut values, self.shape);
        rescale(&mut values, self.log_scale.exp());
        let refit = self.refit(&values)?;
        rescale(&mut values, (-refit.log_scale).exp());
        shape_log_each(&mut values, refit.shape);
        if !refit.is_gpd() {
            from_gpd_hazards(&mut values, refit.intensity);
        }
        Ok(of_simulated_hazards(&values))
    }

    /// The fit to a sample that was drawn from this distribution.
    fn refit(&self, excesses: &[f64]) -> Result<Self> {
        let shape = self.shape.max(0.0);
        let near = Self::through_median(excesses, self.intensity.max(INTENSITY_STARTS[0]), shape);
        Self::best(excesses, [near]).or_else(|_| Self::fit(excesses))
    }

    fn best(excesses: &[f64], starts: impl IntoIterator<Item = Self>) -> Result<Self> {
        let tolerance = 1e-7 * excesses.len() as f64;
        let descents = starts.into_iter().filter_map(|start| start.descend(excesses, tolerance));
        let inside = descents.filter(|descent| descent.point[0] > 0.0);
        let best = inside
            .chain(gpd_limit(excesses, tolerance))
            .filter(|descent| descent.converged)
            .min_by(|a, b| a.cost.total_cmp(&b.cost));
        let [intensity, log_scale, shape] = best
            .ok_or_else(|| {
                Error::no_interior_maximum("GEV", "the shape runs to an end of the range from -1 to 5")
            })?
            .point;
        Ok(Self { intensity, log_scale, shape })
    }

    fn descend(&self, excesses: &[f64], tolerance: f64) -> Option<Descent<3>> {
        // A descent that has gone well through the GPD limit can only wander on, so it is ended there.
        let (mut lowest, mut is_through) = (f64::INFINITY, false);
        let evaluate = |point: &[f64; 3], precision| {
            if is_through {
                return None;
            }
            let at = cost(excesses, point, precision)?;
            is_through = point[0] < -1.0 && at.cost < lowest;
            lowest = lowest.min(at.cost);
            Some(at)
        };
        optimize::newton_in_two_precisions(evaluate, [self.intensity, self.log_scale, self.shape], tolerance)
    }

    fn through_median(excesses: &[f64], intensity: f64, shape: f64) -> Self {
        let unscaled = Self { intensity, log_scale: 0.0, shape };
        let scale = excesses[excesses.len() / 2] / unscaled.at_hazard(std::f64::consts::LN_2);
        Self { log_scale: scale.ln(), ..unscaled }
    }

    pub(super) fn is_gpd(&self) -> bool {
        self.intensity == 0.0
    }

    /// The GEV's location above the threshold, and its scale. At the limit they are the GPD's.
    pub(super) fn location_and_scale(&self) -> (f64, f64) {
        let scale = self.log_scale.exp();
        if self.is_gpd() {
            return (0.0, scale);
        }
        (scale * shape_exp(self.intensity.ln(), self.shape), scale * self.intensity.powf(self.shape))
    }

    /// The cumulative hazard, `-ln survival`, of each excess.
    pub(super) fn hazards(&self, excesses: &[f64]) -> impl ExactSizeIterator<Item = f64> {
        let (rate, log_total) = ((-self.log_scale).exp(), log_one_minus_exp(self.intensity));
        excesses.iter().map(move |excess| {
            let of_gpd = shape_log(excess * rate, self.shape);
            if self.is_gpd() {
                of_gpd
            } else {
                log_total - log_one_minus_exp(self.intensity * (-of_gpd).exp())
            }
        })
    }

    fn at_hazard(&self, hazard: f64) -> f64 {
        let of_gpd = if self.is_gpd() {
            hazard
        } else {
            -(-((-hazard).exp() * (-self.intensity).exp_m1()).ln_1p() / self.intensity).ln()
        };
        self.log_scale.exp() * shape_exp(of_gpd, self.shape)
    }
}

fn gpd_limit(excesses: &[f64], tolerance: f64) -> Option<Descent<3>> {
    let cost = |point: &_, precision| likelihood::gpd_in(excesses, point, precision);
    let descend = |start| optimize::newton_in_two_precisions(cost, start, tolerance);
    let descending: Vec<_> = excesses.iter().rev().copied().collect();
    let by_moments = gpd_search::weighted_moments(&descending).ok().and_then(descend);
    let Descent { point: [log_scale, shape], cost, converged, .. } = match by_moments {
        Some(descent) if descent.converged => descent,
        _ => descend([GevTail::through_median(excesses, 0.0, 0.1).log_scale, 0.1])?,
    };
    Some(Descent { point: [0.0, log_scale, shape], cost, hessian: [[0.0; 3]; 3], converged })
}

/// The negative log-likelihood: the GPD's, plus `intensity` times the sum of S, plus n times the normaliser.
///
/// The formula extends to a negative intensity, which lets a search pass through the limit.
fn cost(
    excesses: &[f64],
    &[intensity, log_scale, shape]: &[f64; 3],
    precision: Precision,
) -> Option<Curvature<3>> {
    let (mut rest, [survival, by_scale, by_shape]) =
        likelihood::gpd_plus_survivals(excesses, &[log_scale, shape], intensity, precision)?;
    let [normaliser, slope, bend] = normaliser(intensity).map(|term| excesses.len() as f64 * term);
    rest.cost += normaliser;
    Some(likelihood::bordered(rest, survival + slope, [bend, by_scale, by_shape]))
}

crate::vectorised! {
    /// Turns the GPD's cumulative hazards into those of the GEV above a threshold with this intensity.
    fn from_gpd_hazards(hazards: &mut [f64], intensity: f64) {
        let per_total = (-intensity).exp_m1().recip();
        vector::replace(hazards, #[inline(always)] |hazard| vector::exp(-hazard));
        vector::replace(hazards, #[inline(always)] |survival| vector::exp_m1(-intensity * survival) * per_total);
        vector::replace(hazards, #[inline(always)] |survival| -vector::ln(if survival < 1.0 { survival } else { 1.0 }));
    }
}

crate::vectorised! {
    /// The inverse.
    fn to_gpd_hazards(hazards: &mut [f64], intensity: f64) {
        let (total, per_intensity) = ((-intensity).exp_m1(), intensity.recip());
        vector::replace(hazards, #[inline(always)] |hazard| vector::exp(-hazard) * total);
        vector::replace(hazards, #[inline(always)] |share| -vector::ln_1p(share) * per_intensity);
        vector::replace(hazards, vector::ln);
        hazards.iter_mut().for_each(|log_survival| *log_survival = -*log_survival);
    }
}

/// `ln((1 - exp(-t)) / t)` and its first two derivatives.
fn normaliser(t: f64) -> [f64; 3] {
    // Near 0 the closed forms cancel.
    if t.abs() < 1e-2 {
        return [t * (t / 24.0 - 0.5), t / 12.0 - 0.5, 1.0 / 12.0 - t * t / 240.0];
    }
    let odds = t.exp_m1().recip();
    [(-(-t).exp_m1() / t).ln(), odds - t.recip(), t.powi(-2) - odds * (1.0 + odds)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gof::anderson_darling::{ascending_exponentials, of_hazards};
    use crate::internal::sampling::random;
    use crate::{Gev, Law};
    use approx::assert_relative_eq;

    #[test]
    fn a_replicate_in_lanes_is_the_plain_one() {
        for (seed, (intensity, shape)) in
            (0..).zip([(0.0, 0.3), (0.0, 0.0), (0.01, -0.1), (3.0, 0.2)].repeat(5))
        {
            let law = GevTail { intensity, log_scale: 0.2, shape };
            let hazards = ascending_exponentials(150, &mut random::stream(seed, 0));
            let sample: Vec<_> = hazards.iter().map(|&hazard| law.at_hazard(hazard)).collect();
            let plain = of_hazards(law.refit(&sample).unwrap().hazards(&sample));
            assert_relative_eq!(law.replicate(&hazards).unwrap(), plain, epsilon = 1e-8);
        }
    }

    #[test]
    fn the_cost_and_the_hazard_are_those_of_the_conditioned_gev() {
        let excesses: Vec<_> = (1..=40).map(|i| f64::from(i) / 10.0).collect();
        let gev = |&[intensity, log_scale, shape]: &[f64; 3]| {
            let (location, scale) = GevTail { intensity, log_scale, shape }.location_and_scale();
            Gev::new(location, scale, shape).unwrap()
        };
        let plain = |point: &[f64; 3]| {
            let law = gev(point);
            excesses.iter().map(|&x| law.log_survival(0.0) - law.log_density(x)).sum::<f64>()
        };
        for point @ [intensity, log_scale, shape] in [[0.005, 0.1, 0.2], [0.7, 0.4, -0.1], [6.0, -0.5, 0.3]] {
            let (fast, slow) = (
                cost(&excesses, &point, Precision::Double).unwrap(),
                optimize::differentiate(plain, &point, 1e-4).unwrap(),
            );
            assert_relative_eq!(fast.cost, slow.cost, max_relative = 1e-10);
            for i in 0..3 {
                assert_relative_eq!(fast.gradient[i], slow.gradient[i], epsilon = 1e-4);
                (0..=i).for_each(|j| {
                    assert_relative_eq!(fast.hessian[i][j], slow.hessian[i][j], epsilon = 1e-2)
                });
            }
            let tail = GevTail { intensity, log_scale, shape };
            let hazard = tail.hazards(&[2.0]).sum::<f64>();
            assert_relative_eq!(
                hazard,
                gev(&point).log_survival(0.0) - gev(&point).log_survival(2.0),
                epsilon = 1e-10
            );
            assert_relative_eq!(tail.at_hazard(hazard), 2.0, epsilon = 1e-10);
        }
    }
}
