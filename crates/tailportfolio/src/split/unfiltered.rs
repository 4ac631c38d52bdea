//! The split under models for which every past day counts alike.

use super::tail_weights::{Depth, Weighted, tail_weights};
use super::{Measures, Part, mean, whole_days};
use ndarray::{Array1, ArrayRef1};
use tailforecast::{Model, TailRiskFit};

pub(super) struct UnfilteredSplit {
    /// The days in each of the overlapping periods that the model was fitted to.
    days: usize,
    /// From a period's mean loss to the horizon's.
    growth: f64,
    periods: Vec<Weighted>,
}

impl UnfilteredSplit {
    pub(super) fn new(risk: &TailRiskFit, losses: &ArrayRef1<f64>) -> Self {
        if risk.model == Model::Normal {
            return Self { days: 1, growth: risk.horizon, periods: covariance_weights(losses) };
        }
        let (days, growth) = whole_days(risk.horizon);
        let sums = overlapping_sums(losses, days);
        let surprises = &sums - mean(&sums);
        let depth = if risk.model == Model::Historical { Depth::Exact } else { Depth::Steady };
        Self { days, growth, periods: tail_weights(&surprises.to_vec(), risk.p, depth) }
    }

    pub(super) fn part(&self, losses: &ArrayRef1<f64>) -> Part {
        let sums = overlapping_sums(losses, self.days);
        let centre = mean(&sums);
        let mut shares = Measures { var: 0.0, es: 0.0 };
        for &Weighted { index, weights } in &self.periods {
            shares.var += weights.var * (sums[index] - centre);
            shares.es += weights.es * (sums[index] - centre);
        }
        Part { mean: self.growth * centre, shares }
    }
}

/// The weights that make a holding's share its covariance with the portfolio over the portfolio's variance.
fn covariance_weights(losses: &ArrayRef1<f64>) -> Vec<Weighted> {
    let surprises = losses - mean(losses);
    let slopes = &surprises / surprises.dot(&surprises);
    let weighted = |(index, &slope)| Weighted { index, weights: Measures { var: slope, es: slope } };
    slopes.iter().enumerate().map(weighted).collect()
}

fn overlapping_sums(losses: &ArrayRef1<f64>, days: usize) -> Array1<f64> {
    if days == 1 {
        return losses.to_owned();
    }
    let mut running = vec![0.0];
    for (day, loss) in losses.iter().enumerate() {
        running.push(running[day] + loss);
    }
    running.iter().zip(&running[days..]).map(|(before, after)| after - before).collect()
}
