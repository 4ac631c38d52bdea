//! Which outcomes speak for the VaR and for the ES.

use super::Measures;

/// A model reaches beyond the data, but shares from fewer outcomes than this are mostly noise.
const FEWEST_OUTCOMES: f64 = 50.0;
/// Outcomes beyond this share of a short history are no tail.
const LARGEST_SHARE: f64 = 0.1;

/// The outcomes that give the shares of the ES.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    /// The worst np, the boundary by its fraction: those that make up the historical ES.
    Exact,
    /// The same, but no fewer than [`FEWEST_OUTCOMES`].
    Steady,
}

/// The weights of one outcome.
pub(super) struct Weighted {
    pub(super) index: usize,
    pub(super) weights: Measures,
}

/// Weights on the worst of the portfolio's `surprises`, its losses less their mean. The weighted surprises
/// sum to 1, so the same sum of a holding's surprises is its share.
///
/// The one outcome that is the VaR says little about who causes it. Its shares are the slopes of a
/// regression on the portfolio's surprise, with a triangular kernel from the worst rank to twice the VaR's.
pub(super) fn tail_weights(surprises: &[f64], p: f64, depth: Depth) -> Vec<Weighted> {
    let n = surprises.len() as f64;
    let fewest = FEWEST_OUTCOMES.min(LARGEST_SHARE * n).max(1.0);
    let var_rank = (n * p).max(fewest / 2.0);
    let es_count = if depth == Depth::Exact { n * p } else { (n * p).max(fewest) };

    let mut worst_first: Vec<_> = (0..surprises.len()).collect();
    worst_first.sort_by(|&a, &b| surprises[b].total_cmp(&surprises[a]));
    worst_first.truncate((2.0 * var_rank).ceil() as usize);

    let mut outcomes = Vec::new();
    let mut totals = Measures { var: 0.0, es: 0.0 };
    for (rank, index) in worst_first.into_iter().enumerate() {
        let kernel = (1.0 - (rank as f64 + 0.5 - var_rank).abs() / var_rank).max(0.0);
        let weights =
            Measures { var: kernel * surprises[index], es: (es_count - rank as f64).clamp(0.0, 1.0) };
        totals.var += weights.var * surprises[index];
        totals.es += weights.es * surprises[index];
        outcomes.push(Weighted { index, weights });
    }
    for Weighted { weights, .. } in &mut outcomes {
        weights.var /= totals.var;
        weights.es /= totals.es;
    }
    outcomes
}
