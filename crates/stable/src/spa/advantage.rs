//! A rival's mean advantage, with the standard error that the stationary bootstrap would give it.

use evt_core::internal::numerics::stats;

/// The benchmark's loss less a rival's.
#[derive(Debug, Clone, Copy)]
pub(super) struct Advantage {
    pub(super) mean: f64,
    pub(super) error: f64,
}

/// Politis and Romano's variance of the resampled mean. It weights the autocovariance at lag `i` by
/// `(1 - i/n) q^i + (i/n) q^(n-i)`, where `q` is the chance that a block goes on.
pub(super) struct Kernel {
    /// `q^i` for `i` from 0 to `n`.
    powers: Vec<f64>,
}

impl Kernel {
    pub(super) fn new(n: usize, mean_block: f64) -> Self {
        // Flushing to zero avoids subnormal numbers, which are slow.
        let next = |power: &f64| Some(if *power < 1e-30 { 0.0 } else { power * (1.0 - 1.0 / mean_block) });
        Self { powers: std::iter::successors(Some(1.0), next).take(n + 1).collect() }
    }

    /// Geometric weights turn the sum over all pairs into running sums.
    pub(super) fn advantage(&self, differences: &[f64]) -> Advantage {
        let (n, mean, q) = (differences.len(), stats::mean(differences), self.powers[1]);
        // Sums over the earlier rows s: by q^(t-s) and (t-s) q^(t-s); and, for blocks that wrap, by q^s and (t-s) q^s.
        let (mut recent, mut recent_lagged, mut early, mut early_lagged) = (0.0, 0.0, 0.0, 0.0);
        let mut total = 0.0;
        for (t, difference) in differences.iter().enumerate() {
            let x = difference - mean;
            total +=
                x * (x + 2.0 * (recent + (self.powers[n - t] * early_lagged - recent_lagged) / n as f64));
            recent = q * (recent + x);
            recent_lagged = q * recent_lagged + recent;
            early += self.powers[t] * x;
            early_lagged += early;
        }
        Advantage { mean, error: total.max(0.0).sqrt() / n as f64 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn running_sums_match_the_sum_over_lags() {
        let x: Vec<_> = (0..40).map(|t| f64::from(t * t).sin() + 0.1 * f64::from(t)).collect();
        let mean = stats::mean(&x);
        let covariance =
            |lag: usize| x.iter().zip(&x[lag..]).map(|(a, b)| (a - mean) * (b - mean)).sum::<f64>() / 40.0;
        for block in [1.0, 6.0, 40.0_f64] {
            let weight = |lag: usize| (1.0 - lag as f64 / 40.0) * (1.0 - 1.0 / block).powi(lag as i32);
            let lagged: f64 = (1..40).map(|lag| (weight(lag) + weight(40 - lag)) * covariance(lag)).sum();
            let plain = ((covariance(0) + 2.0 * lagged) / 40.0).sqrt();
            assert_relative_eq!(Kernel::new(40, block).advantage(&x).error, plain, max_relative = 1e-12);
        }
    }
}
