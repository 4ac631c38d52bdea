//! The paper's calibrations, which draw from the null distribution for independent days.

mod matrix;
mod null;

use crate::Calibration;
use crate::exceedances::Exceedances;
use crate::jansen_de_vries::chi_squared_test;
use crate::statistics::{Outcome, Pair, Tests};
use evt_core::internal::sampling::random;
use evt_core::internal::sampling::resample::simulated_p_value;
use evt_core::rand_distr::{Exp1, StandardNormal};
use evt_core::{Cancel, Result};
use matrix::ExceedanceMatrix;
use null::{LANES, Lanes, finite_null, gaussian_null, multipliers};
use rayon::prelude::*;

/// If the chance that any draw reaches a statistic is below this, the draws are not made: none would count.
const NEGLIGIBLE: f64 = 1e-9;

/// How the null distribution is simulated.
pub(crate) struct Simulation {
    pub(crate) calibration: Calibration,
    pub(crate) draws: usize,
    pub(crate) seed: u64,
    pub(crate) null_alpha: Option<f64>,
}

/// What the draws need of one window.
struct Target {
    matrix: ExceedanceMatrix,
    statistics: Tests<f64>,
    needs_gaussian: bool,
}

impl Simulation {
    /// How often `test` calls `finished`.
    pub(crate) fn rounds(&self) -> usize {
        self.draws.div_ceil(LANES)
    }

    /// The tests on each window. All windows share the same multipliers.
    pub(crate) fn test(
        &self,
        windows: &[&Exceedances<'_>],
        finished: &(impl Fn() + Sync),
    ) -> Result<Vec<Outcome>> {
        let targets: Vec<_> = windows.par_iter().map(|window| self.target(window)).collect();
        let reaching = self.count_reaching(&targets, finished)?;
        let outcomes = windows.iter().zip(&targets).zip(reaching);
        Ok(outcomes
            .map(|((window, target), reaching)| self.outcome(window, target.statistics, reaching))
            .collect())
    }

    fn target(&self, window: &Exceedances<'_>) -> Target {
        let (matrix, statistics) = (ExceedanceMatrix::new(window), window.statistics(self.calibration));
        // Scales usually differ so plainly that the risk tests alone need no draws.
        let needs_gaussian = self.calibration != Calibration::Finite
            || self.draws as f64 * matrix.gaussian_chance(statistics.risk) > NEGLIGIBLE;
        Target { matrix, statistics, needs_gaussian }
    }

    /// For each window, how many of the draws reach each statistic.
    fn count_reaching(&self, targets: &[Target], finished: &(impl Fn() + Sync)) -> Result<Vec<Tests<usize>>> {
        let none = || vec![Tests::default(); targets.len()];
        let add_round = |mut counts: Vec<Tests<usize>>, round: usize| {
            Cancel::check()?;
            self.add_gaussian_round(targets, round, &mut counts);
            if self.calibration == Calibration::Finite {
                self.add_exponential_round(targets, round, &mut counts);
            }
            finished();
            Ok(counts)
        };
        let merge = |mut totals: Vec<Tests<usize>>, parts: Vec<Tests<usize>>| {
            for (total, part) in totals.iter_mut().zip(parts) {
                total.shape += part.shape;
                total.risk += part.risk;
            }
            Ok(totals)
        };
        (0..self.rounds()).into_par_iter().try_fold(none, add_round).try_reduce(none, merge)
    }

    fn add_gaussian_round(&self, targets: &[Target], round: usize, counts: &mut [Tests<usize>]) {
        let rows = most_rows(targets.iter().filter(|target| target.needs_gaussian));
        let normal = multipliers(StandardNormal, rows, random::stream(self.seed, 2 * round as u64));
        for (counts, target) in counts.iter_mut().zip(targets).filter(|(_, target)| target.needs_gaussian) {
            let null = gaussian_null(&target.matrix, &normal);
            counts.risk += self.reaching(&null, target.statistics.risk, round);
            if self.calibration != Calibration::Finite {
                counts.shape += self.reaching(&null, target.statistics.shape, round);
            }
        }
    }

    fn add_exponential_round(&self, targets: &[Target], round: usize, counts: &mut [Tests<usize>]) {
        let stream = random::stream(self.seed, 2 * round as u64 + 1);
        let exponential = multipliers(Exp1, most_rows(targets.iter()), stream);
        for (counts, target) in counts.iter_mut().zip(targets) {
            let null = finite_null(&target.matrix, &exponential);
            counts.shape += self.reaching(&null, target.statistics.shape, round);
        }
    }

    /// How many of a round's draws reach each statistic. The last round may not use all its lanes.
    fn reaching(&self, null: &Pair<Lanes>, statistics: Pair<f64>, round: usize) -> Pair<usize> {
        let used = (self.draws - round * LANES).min(LANES);
        let count = |draws: &Lanes, statistic: f64| {
            draws.0[..used].iter().filter(|&&draw| f64::from(draw) >= statistic).count()
        };
        Pair {
            minmax: count(&null.minmax, statistics.minmax),
            benchmark: count(&null.benchmark, statistics.benchmark),
        }
    }

    fn outcome(&self, window: &Exceedances<'_>, statistics: Tests<f64>, reaching: Tests<usize>) -> Outcome {
        let p_values = |reaching: Pair<usize>| Pair {
            minmax: simulated_p_value(reaching.minmax, self.draws),
            benchmark: simulated_p_value(reaching.benchmark, self.draws),
        };
        let tests = match self.null_alpha {
            Some(_) => "these tests, Jansen-de Vries included,",
            None => "these tests",
        };
        let consequence =
            format!("{tests} reject too often: they assume independent days; use `calibration = blocks`");
        let estimates = window.assets.iter().map(|asset| (window.k, asset.alpha()));
        Outcome {
            statistics,
            p_values: Tests { shape: p_values(reaching.shape), risk: p_values(reaching.risk) }
                .within_resolution(statistics, window.k),
            jansen_de_vries: self.null_alpha.map(|alpha| chi_squared_test(estimates, alpha)),
            risk_levels: window.assets.iter().map(|asset| asset.threshold).collect(),
            risk_terms: window.benchmark_terms(|column| column.threshold),
            shape_blocks: None,
            risk_blocks: None,
            warnings: window.clustering_doubt(&consequence).into_iter().collect(),
        }
    }
}

fn most_rows<'a>(targets: impl Iterator<Item = &'a Target>) -> usize {
    targets.map(|target| target.matrix.rows).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SimulationDesign;

    #[test]
    fn the_bound_that_skips_draws_holds_for_the_draws() {
        let simulation =
            Simulation { calibration: Calibration::Finite, draws: 4000, seed: 1, null_alpha: None };
        for (assets, lambda) in [(2, 0.0), (2, 0.6), (20, 0.3)] {
            let panel = SimulationDesign::shared_index(3.0, lambda).assets(assets).generate(1).unwrap();
            let window = Exceedances::new(&panel, 0..1000, Some(assets), 35.into()).unwrap();
            let beyond = f64::INFINITY;
            for (minmax, benchmark) in [(4.0, beyond), (6.0, beyond), (beyond, 7.0 * assets as f64)] {
                let mut target = simulation.target(&window);
                (target.statistics.risk, target.needs_gaussian) = (Pair { minmax, benchmark }, true);
                let bound = target.matrix.gaussian_chance(target.statistics.risk);
                let reaching = simulation.count_reaching(&[target], &|| ()).unwrap()[0].risk;
                assert!((reaching.minmax + reaching.benchmark) as f64 <= bound * 4000.0, "{reaching:?}");
            }
        }
        let panel = SimulationDesign::shared_index(3.0, 0.3).assets(20).days(5000).generate(1).unwrap();
        let window = Exceedances::new(&panel, 0..5000, None, 175.into()).unwrap();
        assert!(!simulation.target(&window).needs_gaussian);
    }
}
