//! Null distributions from flipping the signs of whole blocks, the same for every series.
//!
//! One sign for all series keeps their dependence on each other, and a long block keeps their dependence in time.
//! Every pattern of signs is tried, so nothing is random. Flipping all blocks changes no statistic, so the last
//! block keeps its sign.

/// The most blocks that a window is cut into.
pub(super) const MOST_BLOCKS: usize = 8;
const MOST_PATTERNS: usize = 1 << (MOST_BLOCKS - 1);
/// Scores are of order 1, so a smaller difference is a tie.
const ROUNDING: f64 = 1e-9;

/// One series' score, summed over each block. Blocks that are not in use hold 0.
pub(super) type Sums = [f64; MOST_BLOCKS];

/// A window cut into blocks of equal length.
#[derive(Debug, Clone, Copy)]
pub(super) struct Flips {
    pub(super) blocks: usize,
    pub(super) days: usize,
}

impl Flips {
    /// The number of patterns. Bit `b` of a pattern says whether block `b` is flipped, so pattern 0 is the data.
    pub(super) fn patterns(self) -> usize {
        1 << (self.blocks - 1)
    }

    pub(super) fn block_of(self, day: usize) -> usize {
        day * self.blocks / self.days
    }

    /// The p-value of the range of the series' totals.
    pub(super) fn range_p_value(self, series: &[Sums]) -> f64 {
        let mut least = [f64::INFINITY; MOST_PATTERNS];
        let mut most = [f64::NEG_INFINITY; MOST_PATTERNS];
        for sums in series {
            for (pattern, total) in self.flipped_totals(sums).into_iter().enumerate() {
                least[pattern] = least[pattern].min(total);
                most[pattern] = most[pattern].max(total);
            }
        }
        let observed = most[0] - least[0];
        self.share(|pattern| most[pattern] - least[pattern] >= observed - ROUNDING)
    }

    /// The p-value of the size of one series' total.
    pub(super) fn total_p_value(self, sums: &Sums) -> f64 {
        let totals = self.flipped_totals(sums);
        self.share(|pattern| totals[pattern].abs() >= totals[0].abs() - ROUNDING)
    }

    /// The p-value of the sum of the series' squared totals.
    ///
    /// That sum is a sum of products of two blocks. A spell of volatility can straddle the border between
    /// neighbours and make their product positive in every series, which would add up to a false alarm. So the
    /// products of neighbours stay as observed, and only the others are flipped.
    pub(super) fn squares_p_value(self, series: &[Sums]) -> f64 {
        let mut products = Vec::new();
        for first in 0..self.blocks {
            for second in first + 2..self.blocks {
                let product: f64 = series.iter().map(|sums| sums[first] * sums[second]).sum();
                products.push((first, second, product));
            }
        }
        self.share(|pattern| {
            let reversed = products
                .iter()
                .filter(|&&(first, second, _)| is_flipped(pattern, first) != is_flipped(pattern, second));
            // The statistic falls by four times the products that change their sign.
            reversed.map(|(_, _, product)| product).sum::<f64>() <= ROUNDING
        })
    }

    /// The total under each pattern. Each block doubles the patterns that are known.
    fn flipped_totals(self, sums: &Sums) -> [f64; MOST_PATTERNS] {
        let mut totals = [total(sums); MOST_PATTERNS];
        for (block, sum) in sums[..self.blocks - 1].iter().enumerate() {
            let known = 1 << block;
            for pattern in 0..known {
                totals[known + pattern] = totals[pattern] - 2.0 * sum;
            }
        }
        totals
    }

    fn share(self, reaches: impl Fn(usize) -> bool) -> f64 {
        (0..self.patterns()).filter(|&pattern| reaches(pattern)).count() as f64 / self.patterns() as f64
    }
}

fn is_flipped(pattern: usize, block: usize) -> bool {
    pattern >> block & 1 == 1
}

pub(super) fn total(sums: &Sums) -> f64 {
    sums.iter().sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use evt_core::internal::numerics::stats;

    /// The share of all `2^blocks` patterns of signs whose statistic reaches that of the data.
    fn plain_p_value(blocks: usize, statistic: impl Fn(&[f64]) -> f64) -> f64 {
        let signs = |pattern| -> Vec<_> {
            (0..blocks).map(|block| if is_flipped(pattern, block) { -1.0 } else { 1.0 }).collect()
        };
        let observed = statistic(&signs(0));
        let reaching = (0..1 << blocks).filter(|&pattern| statistic(&signs(pattern)) >= observed - 1e-9);
        reaching.count() as f64 / f64::from(1 << blocks)
    }

    #[test]
    fn the_p_values_match_plain_enumeration() {
        for (blocks, shift) in [(6, 0.0), (7, 0.1), (8, 0.0), (8, 0.1), (8, 2.0)] {
            let score = |asset: usize, block: usize| {
                ((asset * asset + 3 * block * block * (asset + 1)) as f64).sin() + shift * asset as f64
            };
            let series: Vec<Sums> = (0..5)
                .map(|asset| std::array::from_fn(|block| f64::from(block < blocks) * score(asset, block)))
                .collect();
            let range = |signs: &[f64]| {
                let flipped = |sums: &Sums| sums.iter().zip(signs).map(|(sum, sign)| sum * sign).sum();
                let (least, most) = stats::extremes(&series.iter().map(flipped).collect::<Vec<_>>());
                most - least
            };
            let squares = |signs: &[f64]| {
                let mut total = 0.0;
                for (first, second) in (0..blocks * blocks).map(|pair| (pair / blocks, pair % blocks)) {
                    let sign = if first.abs_diff(second) < 2 { 1.0 } else { signs[first] * signs[second] };
                    total += sign * series.iter().map(|sums| sums[first] * sums[second]).sum::<f64>();
                }
                total
            };
            let size =
                |signs: &[f64]| series[1].iter().zip(signs).map(|(sum, sign)| sum * sign).sum::<f64>().abs();
            let flips = Flips { blocks, days: 1000 };
            assert_eq!(flips.total_p_value(&series[1]), plain_p_value(blocks, size));
            assert_eq!(flips.range_p_value(&series), plain_p_value(blocks, range));
            assert_eq!(flips.squares_p_value(&series), plain_p_value(blocks, squares));
        }
    }
}
