//! How far a GPD's VaR and ES lie above the threshold, and the profile intervals of those heights.

use super::likelihood;
use super::profile::Profile;
use super::region::Region;
use crate::Interval;
use crate::laws::shape_exp;

/// A measure's height in scales, from the cumulative hazard of the excesses at its VaR, and the shape.
pub(super) type Reach = fn(f64, f64) -> f64;

pub(super) fn var_reach(hazard: f64, shape: f64) -> f64 {
    shape_exp(hazard, shape)
}

pub(super) fn es_reach(hazard: f64, shape: f64) -> f64 {
    if shape < 1.0 { (var_reach(hazard, shape) + 1.0) / (1.0 - shape) } else { f64::INFINITY }
}

/// One measure of a fit by maximum likelihood. Its intervals are those of the log of its height.
pub(super) struct Heights {
    /// In fitted scales.
    pub(super) excesses: Vec<f64>,
    pub(super) shape: f64,
    pub(super) hazard: f64,
    pub(super) reach: Reach,
}

impl Heights {
    fn log_reach(&self, shape: f64) -> f64 {
        (self.reach)(self.hazard, shape).ln()
    }

    pub(super) fn direct(&self, level: f64) -> Option<Interval> {
        let region = Region {
            cost: |point: &[f64; 2]| likelihood::gpd(&self.excesses, point),
            figure: |&[log_scale, shape]: &[f64; 2]| log_scale + self.log_reach(shape),
            observations: self.excesses.len(),
        };
        region.interval([0.0, self.shape], level)
    }

    pub(super) fn walked(&self, level: f64) -> Interval {
        let estimate = self.log_reach(self.shape);
        if !estimate.is_finite() {
            return Interval::new(estimate, estimate, level);
        }
        // The nuisance is -ln(1 - shape) for the ES, which keeps the shape below 1 however near it comes.
        let bounded = self.log_reach(1.0).is_infinite();
        let cost = |log_height: f64, &[free]: &[f64; 1]| {
            let shape = if bounded { -(-free).exp_m1() } else { free };
            likelihood::gpd(&self.excesses, &[log_height - self.log_reach(shape), shape])
                .map_or(f64::INFINITY, |at| at.cost)
        };
        let nuisance = [if bounded { -(-self.shape).ln_1p() } else { self.shape }];
        let step = (self.excesses.len() as f64).sqrt().recip();
        let interval = Profile { cost, estimate, nuisance, step }.interval(level);
        // Beyond this the shape rounds to 1, so the end that the search finds is not the likelihood's.
        let unbounded = bounded && interval.upper > estimate + 20.0;
        Interval { upper: if unbounded { f64::INFINITY } else { interval.upper }, ..interval }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::extremes::{gpd_search, optimum};
    use approx::assert_abs_diff_eq;

    #[test]
    fn the_direct_interval_is_the_walked_one() {
        let mut compared = 0;
        let measures = [(1.2, var_reach as Reach), (5.0, var_reach), (1.2, es_reach), (4.0, es_reach)];
        for (mut excesses, (hazard, reach)) in
            optimum::awkward_samples(|hazard| hazard).zip(measures.repeat(40))
        {
            excesses.reverse();
            let Ok(best) = gpd_search::maximum_likelihood(&excesses) else { continue };
            let [log_scale, shape] = best.point;
            excesses.iter_mut().for_each(|excess| *excess /= log_scale.exp());
            let heights = Heights { excesses, shape, hazard, reach };
            let Some(direct) = heights.direct(0.95) else { continue };
            let walked = heights.walked(0.95);
            assert_abs_diff_eq!(
                [direct.lower, direct.upper][..],
                [walked.lower, walked.upper][..],
                epsilon = 1e-6
            );
            compared += 1;
        }
        assert!(compared > 80, "{compared}");
    }
}
