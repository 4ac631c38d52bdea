//! The search for the portfolio that crashes least with the market.

use crate::formation::{Formation, Scratch, draw_members};
use evt_core::display::{Summary, list_names};
use evt_core::internal::Stored;
use evt_core::internal::calendar::Assets;
use evt_core::internal::sampling::random;
use evt_core::limits::MAX_PORTFOLIOS;
use evt_core::{
    Blocks, Cancel, Cause, DEFAULT_SEED, Error, Estimator, Panel, Result, ReturnKind, Warning, WarningKind,
    check,
};
use rayon::prelude::*;
use std::fmt;

/// Finds the equally weighted portfolio of a given size with the lowest chi, from simple returns.
///
/// If the budget covers every portfolio, all are tried. Otherwise it starts from random portfolios and
/// swaps one member at a time while that helps. The lowest of many estimates is biased down, so expect
/// a higher chi out of sample.
///
/// # Errors
/// The market is unknown, the size exceeds the number of assets, or no portfolio can be fitted.
///
/// ```
/// # use evt_core::{Estimator, Panel, ReturnKind, ndarray::Array2, rand_distr::StudentT};
/// # use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};
/// # let (mut rng, law) = (StdRng::seed_from_u64(1), StudentT::new(4.0)?);
/// # let noise = Array2::from_shape_simple_fn((4400, 5), || 0.01 * rng.sample(law));
/// # let returns = Array2::from_shape_fn((4400, 5), |(day, j)| [0.0, 2.0, 2.0, 0.3, 0.3][j] * noise[[day, 0]] + noise[[day, j]]);
/// # let panel = Panel::new(returns, ReturnKind::Simple)?.with_names(["SP500", "A", "B", "C", "D"])?;
/// // C and D follow the market least.
/// assert_eq!(bivariate_evt::LowestChi::new("SP500").size(2).fit(&panel)?.members, ["C", "D"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct LowestChi {
    market: String,
    size: usize,
    blocks: Blocks,
    portfolios: usize,
    seed: u64,
}

impl LowestChi {
    /// Five assets, blocks of 22 days, and a budget of 50,000 portfolios.
    pub fn new(market: impl Into<String>) -> Self {
        Self {
            market: market.into(),
            size: 5,
            blocks: Blocks::default(),
            portfolios: 50_000,
            seed: DEFAULT_SEED,
        }
    }

    /// The number of assets held.
    pub fn size(self, size: usize) -> Self {
        Self { size, ..self }
    }

    /// The blocks, or just their length.
    pub fn block(self, blocks: impl Into<Blocks>) -> Self {
        Self { blocks: blocks.into(), ..self }
    }

    /// The budget: about how many portfolios to try.
    pub fn portfolios(self, portfolios: usize) -> Self {
        Self { portfolios, ..self }
    }

    /// The seed of the random starts.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

/// The best portfolio found.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct LowestChiFit {
    /// Its assets.
    pub members: Vec<String>,
    /// Its chi, in sample.
    pub chi: f64,
    /// The number of portfolios tried.
    pub tried: usize,
    /// Whether those were all that exist.
    pub exhaustive: bool,
    /// What was left out.
    pub warnings: Vec<Warning>,
}

#[derive(Clone)]
struct Candidate {
    chi: f64,
    members: Vec<usize>,
}

/// Portfolios that are measured together, so that an exhaustive search never holds them all.
const BATCH: usize = 4096;

struct Search {
    formation: Formation,
    assets: usize,
    budget: usize,
    tried: usize,
    failed: usize,
    best: Option<Candidate>,
}

impl Search {
    /// Measures the portfolios, and gives the best of them.
    fn try_all(&mut self, portfolios: Vec<Vec<usize>>) -> Result<Option<Candidate>> {
        let (formation, count) = (&self.formation, portfolios.len());
        let measure = |scratch: &mut Scratch, members: Vec<usize>| {
            let formed = formation.measure(&members, scratch).ok()?;
            Some(Candidate { chi: formed.chi, members })
        };
        let fitted: Vec<_> =
            portfolios.into_par_iter().map_init(|| formation.scratch(), measure).flatten_iter().collect();
        Cancel::check()?;
        self.tried += count;
        self.failed += count - fitted.len();
        let best = lowest(fitted);
        self.best = lowest(self.best.take().into_iter().chain(best.clone()));
        Ok(best)
    }

    fn exhaust(&mut self, size: usize) -> Result<()> {
        let mut all = combinations(self.assets, size).peekable();
        while all.peek().is_some() {
            self.try_all(all.by_ref().take(BATCH).collect())?;
        }
        Ok(())
    }

    fn descend_from_random_starts(&mut self, size: usize, seed: u64) -> Result<()> {
        while self.tried < self.budget {
            let mut start = vec![0; size];
            draw_members(&mut start, self.assets, &mut random::stream(seed, self.tried as u64));
            self.descend(start)?;
        }
        Ok(())
    }

    /// Gives each place in turn its best outsider, until a whole round changes nothing or the budget is spent.
    fn descend(&mut self, start: Vec<usize>) -> Result<()> {
        let size = start.len();
        let Some(mut current) = self.try_all(vec![start])? else { return Ok(()) };
        let mut settled_places = 0;
        for place in (0..size).cycle() {
            if settled_places == size || self.tried >= self.budget {
                break;
            }
            let held = &current.members;
            let outsiders = (0..self.assets).filter(|asset| !held.contains(asset));
            let swapped = outsiders.map(|asset| [&held[..place], &[asset], &held[place + 1..]].concat());
            match self.try_all(swapped.collect())? {
                Some(rival) if rival.chi < current.chi => (current, settled_places) = (rival, 1),
                _ => settled_places += 1,
            }
        }
        Ok(())
    }
}

fn lowest(candidates: impl IntoIterator<Item = Candidate>) -> Option<Candidate> {
    candidates.into_iter().min_by(|a, b| a.chi.total_cmp(&b.chi))
}

/// The binomial coefficient.
fn count_combinations(assets: usize, size: usize) -> f64 {
    (0..size.min(assets - size)).map(|i| (assets - i) as f64 / (i + 1) as f64).product::<f64>().round()
}

/// Every ascending choice of `size` of `assets`.
fn combinations(assets: usize, size: usize) -> impl Iterator<Item = Vec<usize>> {
    std::iter::successors(Some((0..size).collect()), move |members: &Vec<usize>| {
        let place = (0..size).rfind(|&place| members[place] < assets - size + place)?;
        Some(members[..place].iter().copied().chain(members[place] + 1..).take(size).collect())
    })
}

impl Estimator for LowestChi {
    type Data = Panel;
    type Fit = LowestChiFit;

    fn fit(&self, panel: &Panel) -> Result<LowestChiFit> {
        let budget = check::count("the number of portfolios", self.portfolios, 1..=MAX_PORTFOLIOS)?;
        let mut assets = Assets::aligned(&panel.to_kind(ReturnKind::Simple)?, Some(&self.market))?;
        let count = assets.names.len();
        let size = check::count("the portfolio size", self.size, 1..=count)?;
        let formation = Formation::new(&assets, self.blocks)?;
        let mut search = Search { formation, assets: count, budget, tried: 0, failed: 0, best: None };
        let exhaustive = count_combinations(count, size) <= budget as f64;
        if exhaustive {
            search.exhaust(size)?;
        } else {
            search.descend_from_random_starts(size, self.seed)?;
        }
        let Some(Candidate { chi, mut members }) = search.best else {
            return Err(Error::because(
                Cause::Degenerate,
                "no portfolio's block maxima could be fitted by a GEV",
            ));
        };
        members.sort_unstable();
        if search.failed > 0 {
            assets.warnings.push(Warning::new(
                WarningKind::LeftOut,
                format_args!("{} portfolios could not be fitted", search.failed),
            ));
        }
        let members = members.into_iter().map(|member| assets.names[member].clone()).collect();
        Ok(LowestChiFit { members, chi, tried: search.tried, exhaustive, warnings: assets.warnings })
    }
}

evt_core::impl_warned!(LowestChiFit);

impl fmt::Display for LowestChiFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new(format_args!(
            "Lowest chi of {}{} portfolios",
            if self.exhaustive { "all " } else { "" },
            self.tried
        ))
        .text("members", list_names(&self.members))
        .number("chi", self.chi)
        .finish(&self.warnings, f)
    }
}
