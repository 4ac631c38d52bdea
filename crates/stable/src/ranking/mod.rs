//! Ranking markets by tail risk, after Groslambert and Lai (2020).

mod entrant;
mod market;
mod result;

pub use result::{FiveNumbers, RankedSeries, RankingFit};

use crate::spa::check_resampling;
use crate::{Gmm, McCulloch, PerMeasure, SpaFit};
use entrant::Entrant;
use evt_core::display::{Number, list_names};
use evt_core::internal::numerics::stats;
use evt_core::internal::sampling::random;
use evt_core::internal::sampling::resample::{percentile_interval, stationary_rows, successes};
use evt_core::{
    DEFAULT_SEED, Error, Estimator, Hill, Interval, Panel, Progress, Result, Tail, TailIndex, Warning,
    WarningKind, check,
};
use market::{Draw, Market, Score};
use ndarray::ArrayRef1;
use rayon::prelude::*;
use std::array::from_fn;

/// Ranks the series of a [`Panel`] by a tail index, and compares estimators of that index.
///
/// Each series uses all its own returns. An estimator is judged by Spearman's correlation `rho`, across
/// the series, between its alpha and each of the [`TailMeasures`](crate::TailMeasures). The stationary
/// bootstrap draws the same dates for all series, which keeps their dependence. It gives an interval
/// for each rank, the spread of each correlation, and the tests of [`Spa`](crate::Spa) on the loss
/// `(1 - |rho|)^2`.
///
/// A series with fewer than 100 returns, or on which an estimator fails, is left out with a warning.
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
#[derive(Debug, Clone)]
#[must_use]
pub struct Ranking {
    entrants: Vec<Entrant>,
    resamples: usize,
    mean_block: f64,
    level: f64,
    seed: u64,
    progress: Progress,
}

const FEWEST_SERIES: usize = 3;

impl Ranking {
    /// The paper's study: `mcculloch` ranks, against `gmm` and `hill` (on losses, at 3.5%), with 500
    /// resamples, a mean block of 6 dates and 95% intervals.
    pub fn new() -> Self {
        Self::by("mcculloch", McCulloch::new(), Tail::Right).rival("gmm", Gmm::new(), Tail::Right).rival(
            "hill",
            Hill::new(),
            Tail::Left,
        )
    }

    /// Ranks by this estimator, with no rivals yet. It gets losses for the left tail and returns for the right.
    pub fn by<E>(name: impl Into<String>, estimator: E, tail: Tail) -> Self
    where
        E: Estimator<Data = ArrayRef1<f64>, Fit: TailIndex> + Send + Sync + 'static,
    {
        Self {
            entrants: vec![Entrant::new(name.into(), estimator, tail)],
            resamples: 500,
            mean_block: 6.0,
            level: 0.95,
            seed: DEFAULT_SEED,
            progress: Progress::default(),
        }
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
        Self { mean_block, ..self }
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

/// What is kept of one draw.
struct Standings {
    ranks: Vec<f64>,
    /// For each entrant and measure.
    correlations: Vec<[Option<f64>; 3]>,
}

impl Standings {
    fn new(scores: &[Score]) -> Self {
        let alphas = |entrant: usize| scores.iter().map(|score| score.alphas[entrant]).collect::<Vec<_>>();
        let measures: [Vec<_>; 3] = from_fn(|m| scores.iter().map(|score| score.measures[m]).collect());
        let correlate = |alphas: Vec<f64>| from_fn(|m| stats::rank_correlation(&alphas, &measures[m]));
        Self {
            ranks: stats::ranks(&alphas(0)),
            correlations: (0..scores[0].alphas.len()).map(alphas).map(correlate).collect(),
        }
    }

    /// The benchmark's loss less each rival's. An estimator that cannot tell markets apart tracks nothing.
    fn advantages(&self, measure: usize) -> Vec<f64> {
        let loss = |rho: &[Option<f64>; 3]| (1.0 - rho[measure].unwrap_or(0.0).abs()).powi(2);
        self.correlations[1..].iter().map(|rival| loss(&self.correlations[0]) - loss(rival)).collect()
    }
}

impl Estimator for Ranking {
    type Data = Panel;
    type Fit = RankingFit;

    fn fit(&self, panel: &Panel) -> Result<RankingFit> {
        let estimators = self.names()?;
        check::probability("the level", self.level)?;
        check::enough("series to rank", panel.names().len(), FEWEST_SERIES)?;
        let mut warnings = Vec::new();
        let (markets, scores) = self.admit(panel, &mut warnings)?;
        check_resampling(self.resamples, self.mean_block, panel.rows(), markets.len())?;
        let observed = Standings::new(&scores);
        let resampled = successes(self.resample(&markets, panel.rows()), &mut warnings)?;

        let place = |(index, ((name, _), score)): (usize, (&(&str, Market<'_>), &Score))| {
            let rank = observed.ranks[index];
            let ranks: Vec<_> = resampled.iter().map(|draw| draw.ranks[index]).collect();
            let Interval { lower, upper, level, .. } = percentile_interval(&ranks, self.level);
            RankedSeries {
                name: (*name).to_owned(),
                n: score.n,
                rank,
                rank_interval: Interval::new(lower.min(rank).floor(), upper.max(rank).ceil(), level),
                alpha: estimators.iter().cloned().zip(score.alphas.iter().copied()).collect(),
                measures: PerMeasure::from_array(score.measures),
            }
        };
        let mut series: Vec<_> = markets.iter().zip(&scores).enumerate().map(place).collect();
        series.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        let spread = |entrant: usize| {
            PerMeasure::from_array(from_fn(|m| {
                FiveNumbers::of(
                    &resampled.iter().filter_map(|draw| draw.correlations[entrant][m]).collect::<Vec<_>>(),
                )
            }))
        };
        let test = |measure: usize| {
            let draws: Vec<_> = resampled.iter().map(|draw| draw.advantages(measure)).collect();
            SpaFit::from_statistics(&observed.advantages(measure), &draws, panel.rows())
        };
        let names = || estimators.iter().cloned();
        let mut fit = RankingFit {
            resamples: resampled.len(),
            series,
            spearman: names()
                .zip(observed.correlations.iter().copied().map(PerMeasure::from_array))
                .collect(),
            spearman_bootstrap: names().zip((0..).map(spread)).collect(),
            spa: (estimators.len() > 1).then(|| PerMeasure::from_array(from_fn(test))),
            estimators,
            warnings,
        };
        fit.warnings.extend(doubts(&fit));
        Ok(fit)
    }
}

type Markets<'a> = Vec<(&'a str, Market<'a>)>;

impl Ranking {
    fn names(&self) -> Result<Vec<String>> {
        let names: Vec<_> = self.entrants.iter().map(|entrant| entrant.name.clone()).collect();
        match names.iter().enumerate().find(|(index, name)| names[..*index].contains(name)) {
            Some((_, name)) => {
                Err(Error::unusable(format_args!("two estimators are named \"{name}\"; rename one")))
            }
            None => Ok(names),
        }
    }

    /// The series that every estimator can fit, with their scores.
    fn admit<'a>(&self, panel: &'a Panel, warnings: &mut Vec<Warning>) -> Result<(Markets<'a>, Vec<Score>)> {
        let whole = Draw::new(0..panel.rows());
        let score = |column: usize| {
            let market = Market::new(panel.values().index_axis_move(ndarray::Axis(1), column))?;
            Ok((market.score(&whole, &self.entrants)?, market))
        };
        let outcomes: Vec<Result<_>> = (0..panel.names().len()).into_par_iter().map(score).collect();
        let (mut markets, mut scores) = (Vec::new(), Vec::new());
        for (name, outcome) in panel.names().iter().zip(outcomes) {
            match outcome {
                Ok((score, market)) => {
                    markets.push((name.as_str(), market));
                    scores.push(score);
                }
                Err(error) => {
                    warnings.push(Warning::new(
                        WarningKind::LeftOut,
                        format_args!("{name} is left out: {error}"),
                    ));
                }
            }
        }
        check::enough("series to rank", markets.len(), FEWEST_SERIES)
            .map_err(|error| warnings.iter().take(1).fold(error, Error::within))?;
        Ok((markets, scores))
    }

    fn resample(&self, markets: &Markets<'_>, rows: usize) -> Vec<Result<Standings>> {
        let finished = self.progress.start(self.resamples);
        let replicate = |index: usize| {
            let draw = Draw::new(stationary_rows(
                rows,
                self.mean_block,
                &mut random::stream(self.seed, index as u64),
            ));
            let scores = markets
                .iter()
                .map(|(name, market)| market.score(&draw, &self.entrants).map_err(|error| error.within(name)))
                .collect::<Result<Vec<_>>>();
            finished();
            Ok(Standings::new(&scores?))
        };
        (0..self.resamples).into_par_iter().map(replicate).collect()
    }
}

/// Warns of ties, of values that JSON writes as null, and of what the tests warn of.
fn doubts(fit: &RankingFit) -> Vec<Warning> {
    let mut warnings = Vec::new();
    for estimator in &fit.estimators {
        let mut by_alpha: Vec<_> =
            fit.series.iter().map(|series| (series.alpha[estimator], &series.name)).collect();
        by_alpha.sort_by(|a, b| a.0.total_cmp(&b.0));
        for group in by_alpha.chunk_by(|a, b| a.0 == b.0) {
            let (alpha, names) = (group[0].0, list_names(group.iter().map(|(_, name)| name)));
            let message = format!("{estimator} gives alpha = {} for {names}", Number(alpha));
            if alpha.is_infinite() {
                warnings.push(Warning::new(WarningKind::Undefined, message));
            } else if group.len() > 1 {
                let message = format_args!("{message}, so it cannot order them");
                warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
            }
        }
        for (measure, _) in fit.spearman[estimator].named().into_iter().filter(|(_, rho)| rho.is_none()) {
            let message =
                format!("{estimator} has no correlation with the {measure}: one is the same for all series");
            warnings.push(Warning::new(WarningKind::Undefined, message));
        }
    }
    for (measure, test) in fit.spa.iter().flat_map(PerMeasure::named) {
        warnings
            .extend(test.warnings.iter().map(|warning| warning.within(format_args!("SPA test, {measure}"))));
    }
    warnings
}
