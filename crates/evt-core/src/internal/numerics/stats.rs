//! Sample moments, quantiles and ranks of finite, non-empty data.

use super::vector;

crate::vectorised! {
    pub fn mean(values: &[f64]) -> f64 {
        vector::sums([values], #[inline(always)] |x| x)[0] / values.len() as f64
    }
}

/// The covariance with divisor n - 1; zero for one pair.
pub fn covariance(x: &[f64], y: &[f64]) -> f64 {
    covariance_about(x, y, mean(x), mean(y))
}

pub fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    covariance_about(values, values, centre, centre)
}

crate::vectorised! {
    fn covariance_about(x: &[f64], y: &[f64], mean_x: f64, mean_y: f64) -> f64 {
        let [products] = vector::sums([x, y], #[inline(always)] |[x, y]| [(x - mean_x) * (y - mean_y)]);
        products / (x.len().max(2) - 1) as f64
    }
}

crate::vectorised! {
    /// The largest absolute value, 0 for none, and NaN if there is one.
    pub fn largest_size(values: &[f64]) -> f64 {
        // On the bits the maximum vectorises, and NaN sorts last.
        f64::from_bits(values.iter().fold(0, |largest, x| largest.max(x.abs().to_bits() as i64)) as u64)
    }
}

pub fn deviation(values: &[f64]) -> f64 {
    variance(values).sqrt()
}

/// Skewness and kurtosis (3 for the normal) from plain central moments; `None` for constant data.
pub fn skewness_and_kurtosis(values: &[f64]) -> Option<(f64, f64)> {
    let centre = mean(values);
    let moment = |power| values.iter().map(|x| (x - centre).powi(power)).sum::<f64>() / values.len() as f64;
    let spread = moment(2);
    (varies(values) && spread * spread > 0.0)
        .then(|| (moment(3) / spread.powf(1.5), moment(4) / (spread * spread)))
}

/// Pearson's correlation; `None` if either side is constant.
pub fn correlation(x: &[f64], y: &[f64]) -> Option<f64> {
    let spread = deviation(x) * deviation(y);
    (varies(x) && varies(y) && spread > 0.0).then(|| (covariance(x, y) / spread).clamp(-1.0, 1.0))
}

/// Spearman's correlation, with tied values sharing their mean rank.
pub fn rank_correlation(x: &[f64], y: &[f64]) -> Option<f64> {
    correlation(&ranks(x), &ranks(y))
}

fn varies(values: &[f64]) -> bool {
    values.iter().any(|&x| x != values[0])
}

/// Ranks from 1 for the smallest; tied values share their mean rank.
pub fn ranks(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<_> = (0..values.len()).collect();
    order.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
    let mut ranks = vec![0.0; values.len()];
    let mut below = 0;
    for tied in order.chunk_by(|&a, &b| values[a] == values[b]) {
        for &index in tied {
            ranks[index] = below as f64 + (tied.len() + 1) as f64 / 2.0;
        }
        below += tied.len();
    }
    ranks
}

/// An ascending copy.
pub fn sorted(values: &[f64]) -> Vec<f64> {
    let mut copy = values.to_vec();
    copy.sort_unstable_by(f64::total_cmp);
    copy
}

/// The quantile of ascending data that puts the i-th of n at (2i - 1) / 2n.
pub fn quantile(ascending: &[f64], probability: f64) -> f64 {
    let last = ascending.len() - 1;
    let position = (probability * ascending.len() as f64 - 0.5).clamp(0.0, last as f64);
    let (below, above) = (ascending[position as usize], ascending[(position as usize + 1).min(last)]);
    if below == above || position.fract() == 0.0 { below } else { below + position.fract() * (above - below) }
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(&sorted(&Vec::from_iter(values)), 0.5)
}

/// The smallest and the largest value.
pub fn extremes(values: &[f64]) -> (f64, f64) {
    values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &x| (low.min(x), high.max(x)))
}
