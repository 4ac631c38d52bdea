//! The `blocks` calibration: tests that hold when volatility clusters.
//!
//! Each day gets a score whose mean is the same for all series under the null. The scores are summed over a few
//! long blocks, and the statistics compared with their values when whole blocks change sign.

mod flips;

use crate::Calibration;
use crate::exceedances::{Column, Exceedances};
use crate::statistics::{Outcome, Pair, Tests};
use evt_core::display::Number;
use evt_core::internal::numerics::stats;
use evt_core::{TestResult, Warning, WarningKind};
use flips::{Flips, MOST_BLOCKS, Sums, total};

/// The number of large losses follows volatility closely, so the risk tests want blocks of a trading year.
const RISK_BLOCK_DAYS: usize = 250;
/// With fewer blocks no p-value could be below 5%.
const FEWEST_BLOCKS: usize = 6;
/// In under about four years even the fewest blocks are short beside a spell of volatility.
const FEWEST_DAYS: usize = 950;

/// The tests on one window, with that of a given tail index if there is one.
pub(crate) fn test(window: &Exceedances<'_>, null_alpha: Option<f64>) -> Outcome {
    let days = window.n;
    let shape_flips = Flips { blocks: MOST_BLOCKS, days };
    let risk_flips = Flips { blocks: (days / RISK_BLOCK_DAYS).clamp(FEWEST_BLOCKS, MOST_BLOCKS), days };
    let mean_gamma = stats::mean(&window.assets.iter().map(|asset| asset.gamma).collect::<Vec<_>>());
    let shape = Scores::of(window, |column| log_excess_sums(window, column, mean_gamma, shape_flips));
    let threshold = pooled_threshold(window);
    let risk = Scores::of(window, |column| exceedance_counts(&window.returns(column), threshold, risk_flips));

    // The totals of the shape scores are k times the gammas, less a constant, so the statistics are the paper's.
    let k = window.k as f64;
    let counts: Vec<_> = risk.assets.iter().map(total).collect();
    let (fewest, most) = stats::extremes(&counts);
    let risk_terms: Vec<_> = risk.gaps().iter().map(|gap| total(gap).powi(2) / k).collect();
    let statistics = Tests {
        shape: window.statistics(Calibration::Blocks).shape,
        risk: Pair { minmax: (most - fewest) / k.sqrt(), benchmark: risk_terms.iter().sum() },
    };
    let p_values = Tests { shape: shape.p_values(shape_flips), risk: risk.p_values(risk_flips) };
    let mut outcome = Outcome {
        statistics,
        p_values: p_values.within_resolution(statistics, window.k),
        jansen_de_vries: null_alpha.map(|alpha| given_index_test(window, alpha, shape_flips)),
        risk_levels: counts,
        risk_terms,
        shape_blocks: Some(shape_flips.blocks),
        risk_blocks: Some(risk_flips.blocks),
        warnings: Vec::new(),
    };
    let Tests { shape, risk } = outcome.p_values;
    let given_index = outcome.jansen_de_vries.as_ref().map_or(1.0, |test| test.p_value);
    outcome.warnings.extend(floor_warning(
        "shape",
        &[shape.minmax, shape.benchmark, given_index],
        shape_flips,
    ));
    outcome.warnings.extend(floor_warning("risk", &[risk.minmax, risk.benchmark], risk_flips));
    if days < FEWEST_DAYS {
        let consequence = "on under four years of daily returns the risk tests reject too often";
        outcome.warnings.extend(window.clustering_doubt(consequence));
    }
    outcome
}

/// Every series' block sums of one score.
struct Scores {
    assets: Vec<Sums>,
    market: Option<Sums>,
}

impl Scores {
    fn of(window: &Exceedances<'_>, sums: impl Fn(&Column) -> Sums) -> Self {
        Self { assets: window.assets.iter().map(&sums).collect(), market: window.market.as_ref().map(&sums) }
    }

    /// Each asset's sums less the market's; none without a market.
    fn gaps(&self) -> Vec<Sums> {
        let Some(market) = &self.market else { return Vec::new() };
        self.assets.iter().map(|asset| std::array::from_fn(|block| asset[block] - market[block])).collect()
    }

    fn p_values(&self, flips: Flips) -> Pair<f64> {
        Pair { minmax: flips.range_p_value(&self.assets), benchmark: flips.squares_p_value(&self.gaps()) }
    }
}

/// The score `I(X > u) (ln(X / u) - gamma)`, which has mean 0 if the series' tail has this gamma.
fn log_excess_sums(window: &Exceedances<'_>, column: &Column, gamma: f64, flips: Flips) -> Sums {
    // Hill's mean counts a loss that ties with the threshold as an excess of 0. The others share its part.
    let expected = gamma * window.k as f64 / column.days.len() as f64;
    let returns = window.returns(column);
    let mut sums = Sums::default();
    for day in column.days.iter().map(|&day| day as usize) {
        sums[flips.block_of(day)] += (-returns[day] / column.threshold).ln() - expected;
    }
    sums
}

/// The score `I(X > u)`. Series with one tail exceed one threshold equally often.
fn exceedance_counts(returns: &[f64], threshold: f64, flips: Flips) -> Sums {
    let mut counts = Sums::default();
    for (day, _) in returns.iter().enumerate().filter(|&(_, &value)| -value > threshold) {
        counts[flips.block_of(day)] += 1.0;
    }
    counts
}

/// The loss that the assets exceed k times each, on average.
fn pooled_threshold(window: &Exceedances<'_>) -> f64 {
    let above = window.k * window.assets.len();
    // Each asset reaches its own threshold k + 1 times, so the pooled one is not below the least of them.
    let floor = window.assets.iter().map(|asset| asset.threshold).fold(f64::INFINITY, f64::min);
    let mut candidates = Vec::with_capacity(2 * above);
    for asset in &window.assets {
        candidates.extend(window.returns(asset).iter().filter(|&&value| -value >= floor));
    }
    let (_, pooled_return, _) = candidates.select_nth_unstable_by(above, f64::total_cmp);
    -*pooled_return
}

/// Jansen and de Vries's question, answered for assets and days that depend on each other.
fn given_index_test(window: &Exceedances<'_>, alpha: f64, flips: Flips) -> TestResult {
    let sums: Vec<_> =
        window.assets.iter().map(|asset| log_excess_sums(window, asset, alpha.recip(), flips)).collect();
    let squares: f64 = window.assets.iter().map(|asset| (asset.gamma * alpha - 1.0).powi(2)).sum();
    let mut p_value = flips.squares_p_value(&sums);
    // A history that missed the worst storms makes every tail look a little too light, and many assets would
    // add that up to a false alarm. So lighter tails count only as far as the median asset shows them alone.
    let look_lighter = sums.iter().map(total).sum::<f64>() < 0.0;
    if look_lighter && window.clusters() {
        p_value = p_value.max(stats::median(sums.iter().map(|own| flips.total_p_value(own))));
    }
    let null = format!("all assets have tail index {}", Number(alpha));
    TestResult::new(window.k as f64 * squares, p_value, null)
}

/// Warns if in some test the data are more extreme than every flip of them.
fn floor_warning(hypothesis: &str, p_values: &[f64], flips: Flips) -> Option<Warning> {
    let (blocks, patterns) = (flips.blocks, flips.patterns());
    p_values.contains(&(patterns as f64).recip()).then(|| {
        let message = format!(
            "a {hypothesis} test's p-value is 1/{patterns}, the least that {blocks} blocks allow, so the evidence may be stronger"
        );
        Warning::new(WarningKind::AtBound, message)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SimulationDesign;
    use approx::assert_relative_eq;
    use evt_core::{Panel, ReturnKind};

    #[test]
    fn the_scores_add_up_to_the_estimates_even_with_ties() {
        let exact = SimulationDesign::shared_index(3.0, 0.3).assets(6).days(500).generate(1).unwrap();
        let panel = Panel::new(exact.values().mapv(|x| (4.0 * x).round()), ReturnKind::Log).unwrap();
        let window = Exceedances::new(&panel, 0..500, None, 30.into()).unwrap();
        assert!(window.assets.iter().any(|asset| asset.days.len() < 30));
        for asset in &window.assets {
            let sums = log_excess_sums(&window, asset, 0.2, Flips { blocks: 8, days: 500 });
            assert_relative_eq!(total(&sums), 30.0 * (asset.gamma - 0.2), max_relative = 1e-12);
        }
        let all: Vec<_> = window.assets.iter().flat_map(|asset| window.returns(asset).into_owned()).collect();
        assert_eq!(pooled_threshold(&window), -stats::sorted(&all)[30 * window.assets.len()]);
    }
}
