//! The influence of each block of returns on the likelihood fit.

use super::Parameters;
use super::uncertainty::Influence;
use crate::law::Tabulated;
use evt_core::internal::numerics::linalg::{Matrix, dot};
use evt_core::{BlockSums, Cause, Error, Result};
use std::array::from_fn;

/// Scores are interpolated between returns this far apart in `asinh`. That moves an error by about 0.1%.
const NODE_SPACING: f64 = 0.1;
const DIFFERENCE_STEP: f64 = 1e-5;

/// The sandwich: a return moves the estimate by its score times the inverse information.
///
/// All is on standardised returns, given both in time order and ascending. `point` holds alpha, beta, the log of
/// the scale and the location, and `covariance` is 0 for a parameter on its bound.
pub(super) fn influence(
    in_time: &[f64],
    ascending: &[f64],
    point: Parameters,
    covariance: &Matrix<4>,
) -> Result<Influence> {
    let nodes = nodes(ascending);
    let scores = scores(&nodes, point, from_fn(|i| covariance[i][i] > 0.0));
    if scores.as_flattened().iter().any(|score| !score.is_finite()) {
        return Err(Error::because(
            Cause::Degenerate,
            "a return lies at the edge of the fitted distribution",
        ));
    }
    let at_nodes: Vec<Parameters> =
        scores.iter().map(|score| covariance.map(|row| dot(&row, score))).collect();
    let interpolate = |&x: &f64| -> Parameters {
        let above = nodes.partition_point(|&node| node < x).clamp(1, nodes.len() - 1);
        let share = (x - nodes[above - 1]) / (nodes[above] - nodes[above - 1]);
        from_fn(|i| (1.0 - share) * at_nodes[above - 1][i] + share * at_nodes[above][i])
    };
    let influences: Vec<_> = in_time.iter().map(interpolate).collect();
    Ok(from_fn(|i| BlockSums::of(influences.iter().map(|influence| influence[i]))))
}

/// The two extremes, and enough returns between them that every other lies just above a node.
fn nodes(ascending: &[f64]) -> Vec<f64> {
    let (mut nodes, mut next) = (Vec::new(), f64::NEG_INFINITY);
    for &x in ascending {
        if x >= next {
            nodes.push(x);
            next = (x.asinh() + NODE_SPACING).sinh();
        }
    }
    nodes.extend(ascending.last());
    nodes.dedup();
    nodes
}

/// The derivatives of the log density at each node, by differences that step away from the nearer bound.
fn scores(nodes: &[f64], point: Parameters, free: [bool; 4]) -> Vec<Parameters> {
    let [alpha, beta, log_scale, _] = point;
    let inward = [(1.2 - alpha).signum(), -beta.signum(), 1.0, log_scale.exp()];
    let here = log_densities(nodes, point);
    let mut scores = vec![[0.0; 4]; nodes.len()];
    for i in (0..4).filter(|&i| free[i]) {
        let step = inward[i] * DIFFERENCE_STEP;
        let mut moved = point;
        moved[i] += step;
        for ((score, there), here) in scores.iter_mut().zip(log_densities(nodes, moved)).zip(&here) {
            score[i] = (there - here) / step;
        }
    }
    scores
}

fn log_densities(nodes: &[f64], [alpha, beta, log_scale, location]: Parameters) -> Vec<f64> {
    let (law, scale) = (Tabulated::new(alpha, beta), log_scale.exp());
    nodes.iter().map(|x| law.log_density((x - location) / scale) - log_scale).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stable;
    use evt_core::internal::numerics::stats;
    use evt_core::internal::sampling::random;
    use evt_core::rand::distr::Distribution;

    #[test]
    fn interpolated_scores_give_the_errors_of_exact_ones() {
        let law = Stable::new(1.5, 0.3, 1.0, 0.0).unwrap();
        let returns: Vec<f64> = law.sample_iter(random::stream(1, 0)).take(1000).collect();
        let (point, identity) = ([1.5, 0.3, 0.0, 0.0], from_fn(|i| from_fn(|j| f64::from(i == j))));
        let fast = influence(&returns, &stats::sorted(&returns), point, &identity).unwrap();
        let exact = scores(&returns, point, [true; 4]);
        for (i, fast) in fast.into_iter().enumerate() {
            let plain = BlockSums::of(exact.iter().map(|score| score[i]));
            assert!((fast - plain).standard_error() < 0.02 * plain.standard_error(), "{fast:?} {plain:?}");
        }
    }
}
