//! Ranking markets by tail risk, after Groslambert and Lai (2020).

mod doubts;
mod entrant;
mod market;
mod result;
mod standings;

pub use entrant::IndexEstimator;
pub use result::{FiveNumbers, RankedSeries, RankingFit};

use crate::PerMeasure;
use entrant::Entrant;
use evt_core::internal::Stored;
use evt_core::internal::sampling::random;
use evt_core::internal::sampling::resample::{check_resampling, long_mean_block, stationary_rows, successes};
use evt_core::{
    Cancel, Cause, DEFAULT_SEED, Error, Estimator, Panel, Progress, Result, Tail, TailIndex, TailSize,
    Warning, WarningKind, check,
};
use market::{Draw, Market, Score};
use ndarray::{ArrayRef1, Axis};
use rayon::prelude::*;
use standings::{Replicated, Standings};

/// Ranks the series of a [`Panel`] by a tail index, and compares estimators of that index.
///
/// Each series uses all its own returns. An estimator is judged by Spearman's correlation `rho`, across
/// the series, between its alpha and each of the [`TailMeasures`](crate::TailMeasures). The stationary
/// bootstrap draws the same dates for all series, which keeps their dependence. It gives an interval
/// for each rank, the spread of each correlation, and the tests of [`Spa`](crate::Spa) on the loss
/// `(1 - |rho|)^2`.
///
/// A series with fewer than 100 returns, or on which an estimator fails, is left out with a warning.
/// The settings can be stored unless they hold an estimator other than the stable ones, `Hill`,
/// `BiasReducedHill`, `Moment` and `Pickands`.
///
/// # Errors
/// Fewer than 3 series can be ranked, most resamples fail, two estimators share a name, or a setting
/// is out of range.
///
/// ```
/// use evt_core::{Estimator, Hill, Panel, ReturnKind, Tail, ndarray::Array2, rand::prelude::*};
/// use stable::{Ranking, Stable};
///
/// let mut rng = StdRng::seed_from_u64(1);
/// let laws = [Stable::new(1.8, 0.0, 0.01, 0.0)?, Stable::new(1.1, 0.0, 0.01, 0.0)?, Stable::new(1.5, 0.0, 0.01, 0.0)?];
/// let returns = Array2::from_shape_fn((2000, 3), |(_, market)| laws[market].sample(&mut rng));
/// let panel = Panel::new(returns, ReturnKind::Log)?.with_names(["calm", "wild", "middling"])?;
///
/// let fit = Ranking::new().rival("hill_gains", Hill::new(), Tail::Right).resamples(50).fit(&panel)?;
/// assert_eq!(fit.series[0].name, "wild");
/// assert!(fit.spearman["mcculloch"].kurtosis < Some(-0.99));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Stored)]
#[stored(settings)]
#[must_use]
pub struct Ranking {
    entrants: Vec<Entrant>,
    hill_size: Option<TailSize>,
    hill_tail: Option<Tail>,
    resamples: usize,
    mean_block: Option<f64>,
    level: f64,
    seed: u64,
    #[serde(skip)]
    progress: Progress,
}

const FEWEST_SERIES: usize = 3;

impl Ranking {
    /// The paper's study: `mcculloch` ranks, against `gmm` and `hill` (on losses, at 3.5%), with 500
    /// resamples and 95% intervals. The mean block is a twentieth of the rows, where the paper has 6.
    pub fn new() -> Self {
        let estimators = [IndexEstimator::McCulloch, IndexEstimator::Gmm, IndexEstimator::Hill];
        Self {
            entrants: estimators.map(Entrant::named).into(),
            hill_size: None,
            hill_tail: None,
            resamples: 500,
            mean_block: None,
            level: 0.95,
            seed: DEFAULT_SEED,
            progress: Progress::default(),
        }
    }

    /// Ranks by this estimator, with no rivals yet. It gets losses for the left tail and returns for the right.
    pub fn by<E>(name: impl Into<String>, estimator: E, tail: Tail) -> Self
    where
        E: Estimator<Data = ArrayRef1<f64>, Fit: TailIndex> + Send + Sync + 'static,
    {
        Self::new().estimators([]).rival(name, estimator, tail)
    }

    /// Replaces the estimators by these. The first gives the ranks, and the others are its rivals.
    pub fn estimators(self, estimators: impl IntoIterator<Item = IndexEstimator>) -> Self {
        Self { entrants: estimators.into_iter().map(Entrant::named).collect(), ..self }
    }

    /// The number of values in the tail of [`IndexEstimator::Hill`].
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { hill_size: Some(size.into()), ..self }
    }

    /// The tail that [`IndexEstimator::Hill`] fits.
    pub fn tail(self, tail: Tail) -> Self {
        Self { hill_tail: Some(tail), ..self }
    }

    /// Adds an estimator to compare. It gets losses for the left tail and returns for the right.
    pub fn rival<E>(mut self, name: impl Into<String>, estimator: E, tail: Tail) -> Self
    where
        E: Estimator<Data = ArrayRef1<f64>, Fit: TailIndex> + Send + Sync + 'static,
    {
        self.entrants.push(Entrant::new(name.into(), estimator, tail));
        self
    }

    /// The number of resamples.
    pub fn resamples(self, resamples: usize) -> Self {
        Self { resamples, ..self }
    }

    /// The mean block length, in rows of the panel.
    pub fn mean_block(self, mean_block: f64) -> Self {
        Self { mean_block: Some(mean_block), ..self }
    }

    /// The coverage of the rank intervals.
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// The seed of the resamples.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports each finished resample.
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }
}

impl Default for Ranking {
    fn default() -> Self {
        Self::new()
    }
}

impl Estimator for Ranking {
    type Data = Panel;
    type Fit = RankingFit;

    fn fit(&self, panel: &Panel) -> Result<RankingFit> {
        let entrants = self.checked_entrants()?;
        check::probability("the level", self.level)?;
        check::enough("series to rank", panel.names().len(), FEWEST_SERIES)?;
        let mut warnings = Vec::new();
        let (markets, scores) = admit(panel, &entrants, &mut warnings)?;
        let rows = panel.rows();
        let mean_block = self.mean_block.unwrap_or_else(|| long_mean_block(rows));
        check_resampling(self.resamples, mean_block, rows, markets.len())?;
        let resampled = self.resample(&markets, &entrants, rows, mean_block);
        Cancel::check()?;
        let study =
            Replicated { observed: Standings::new(&scores), resampled: successes(resampled, &mut warnings)? };
        warnings.extend(doubts::of_short_blocks(panel, &markets, mean_block));

        let names = || entrants.iter().map(|entrant| entrant.name.clone());
        let intervals = study.rank_intervals(self.level)?;
        let mut series = Vec::new();
        for (index, (market, score)) in markets.iter().zip(scores).enumerate() {
            series.push(RankedSeries {
                name: market.name.to_owned(),
                n: score.n,
                rank: study.observed.ranks[index],
                rank_interval: intervals[index],
                alpha: names().zip(score.alphas).collect(),
                measures: PerMeasure::from_array(score.measures),
            });
        }
        series.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        let correlations = study.observed.correlations.iter().copied().map(PerMeasure::from_array);
        let mut fit = RankingFit {
            estimators: names().collect(),
            resamples: study.resampled.len(),
            mean_block,
            series,
            spearman: names().zip(correlations).collect(),
            spearman_bootstrap: names().zip((0..).map(|entrant| study.correlation_spread(entrant))).collect(),
            spa: (entrants.len() > 1).then(|| study.spa_tests(rows)),
            warnings,
        };
        fit.warnings.extend(doubts::of_results(&fit));
        Ok(fit)
    }
}

impl Ranking {
    fn checked_entrants(&self) -> Result<Vec<Entrant>> {
        check::enough("estimators", self.entrants.len(), 1)?;
        for (index, Entrant { name, .. }) in self.entrants.iter().enumerate() {
            if self.entrants[..index].iter().any(|earlier| earlier.name == *name) {
                let message = format!("two estimators are named \"{name}\"; rename or drop one");
                return Err(Error::because(Cause::Repeated, message).about(name));
            }
        }
        let entrants = self.entrants.iter().cloned();
        Ok(entrants.map(|entrant| entrant.with_hill_settings(self.hill_size, self.hill_tail)).collect())
    }

    fn resample(
        &self,
        markets: &[Market<'_>],
        entrants: &[Entrant],
        rows: usize,
        mean_block: f64,
    ) -> Vec<Result<Standings>> {
        /// A market is scored on this many draws in turn, while its returns are in the cache.
        const BATCH: usize = 8;
        let finished = self.progress.start(self.resamples);
        let draw = |index: usize| {
            Draw::new(stationary_rows(rows, mean_block, &mut random::stream(self.seed, index as u64)))
        };
        let replicate = |first: usize| {
            if let Err(cancelled) = Cancel::check() {
                return vec![Err(cancelled)];
            }
            let draws = Vec::from_iter((first..self.resamples).take(BATCH).map(draw));
            let standings = standings_on(&draws, markets, entrants);
            draws.iter().for_each(|_| finished());
            standings
        };
        (0..self.resamples).into_par_iter().step_by(BATCH).flat_map_iter(replicate).collect()
    }
}

/// For each draw its standings, or the error of the first market that it cannot score.
fn standings_on(draws: &[Draw], markets: &[Market<'_>], entrants: &[Entrant]) -> Vec<Result<Standings>> {
    let mut outcomes: Vec<Result<Vec<Score>>> = draws.iter().map(|_| Ok(Vec::new())).collect();
    for market in markets {
        for (draw, outcome) in draws.iter().zip(&mut outcomes) {
            let Ok(scores) = outcome else { continue };
            match market.score(draw, entrants) {
                Ok(score) => scores.push(score),
                Err(error) => *outcome = Err(error.within(market.name)),
            }
        }
    }
    outcomes.into_iter().map(|scores| Ok(Standings::new(&scores?))).collect()
}

/// The series that every estimator can fit, with their scores.
fn admit<'a>(
    panel: &'a Panel,
    entrants: &[Entrant],
    warnings: &mut Vec<Warning>,
) -> Result<(Vec<Market<'a>>, Vec<Score>)> {
    let score = |(column, name): (usize, &'a String)| {
        Cancel::check()?;
        Market::new(name, panel.values().index_axis_move(Axis(1), column), entrants)
    };
    let outcomes: Vec<Result<_>> = panel.names().par_iter().enumerate().map(score).collect();
    Cancel::check()?;
    let (mut markets, mut scores) = (Vec::new(), Vec::new());
    for (name, outcome) in panel.names().iter().zip(outcomes) {
        match outcome {
            Ok((market, score)) => {
                markets.push(market);
                scores.push(score);
            }
            Err(error) => {
                warnings
                    .push(Warning::new(WarningKind::LeftOut, format_args!("{name} is left out: {error}")));
            }
        }
    }
    check::enough("series to rank", markets.len(), FEWEST_SERIES)
        .map_err(|error| warnings.iter().take(1).fold(error, Error::within))?;
    Ok((markets, scores))
}
