//! The search for the portfolio that crashes least with the market.

use crate::formation::{Formation, draw_members};
use evt_core::display::{Summary, list_names};
use evt_core::internal::calendar::Assets;
use evt_core::internal::sampling::random;
use evt_core::limits::MAX_PORTFOLIOS;
use evt_core::{
    Blocks, DEFAULT_SEED, Error, Estimator, Panel, Result, ReturnKind, Warning, WarningKind, check,
};
use rayon::prelude::*;
use serde::Serialize;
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
#[derive(Debug, Clone, PartialEq)]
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
#[derive(Debug, Clone, PartialEq, Serialize)]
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

/// A portfolio's chi and members.
type Candidate = (f64, Vec<usize>);

struct Search<'a> {
    formation: &'a Formation,
    tried: usize,
    failed: usize,
}

impl Search<'_> {
    fn best_of(&mut self, portfolios: Vec<Vec<usize>>) -> Option<Candidate> {
        let formation = self.formation;
        let chis: Vec<_> = portfolios
            .par_iter()
            .map_init(|| formation.scratch(), |scratch, members| formation.measure(members, scratch).ok())
            .collect();
        self.tried += chis.len();
        self.failed += chis.iter().filter(|chi| chi.is_none()).count();
        lowest(chis.into_iter().zip(portfolios).filter_map(|(formed, members)| Some((formed?.chi, members))))
    }

    /// Gives each place in turn its best outsider, until a whole round changes nothing or the budget is spent.
    fn descend(&mut self, start: Vec<usize>, assets: usize, budget: usize) -> Option<Candidate> {
        let mut best = self.best_of(vec![start])?;
        let mut unchanged = 0;
        for place in (0..best.1.len()).cycle() {
            if unchanged == best.1.len() || self.tried >= budget {
                break;
            }
            let swap = |asset| [&best.1[..place], &[asset], &best.1[place + 1..]].concat();
            let swapped = (0..assets).filter(|asset| !best.1.contains(asset)).map(swap).collect();
            match self.best_of(swapped).filter(|rival| rival.0 < best.0) {
                Some(rival) => (best, unchanged) = (rival, 1),
                None => unchanged += 1,
            }
        }
        Some(best)
    }
}

fn lowest(candidates: impl Iterator<Item = Candidate>) -> Option<Candidate> {
    candidates.min_by(|a, b| a.0.total_cmp(&b.0))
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
        let mut search = Search { formation: &formation, tried: 0, failed: 0 };
        let exhaustive =
            (0..size.min(count - size)).map(|i| (count - i) as f64 / (i + 1) as f64).product::<f64>().round()
                <= budget as f64;
        let mut found = Vec::new();
        if exhaustive {
            let mut all = combinations(count, size).peekable();
            while all.peek().is_some() {
                found.extend(search.best_of(all.by_ref().take(4096).collect()));
            }
        }
        while !exhaustive && search.tried < budget {
            let mut start = vec![0; size];
            draw_members(&mut start, count, &mut random::stream(self.seed, search.tried as u64));
            found.extend(search.descend(start, count, budget));
        }
        let (chi, mut members) = lowest(found.into_iter())
            .ok_or_else(|| Error::unusable("no portfolio's block maxima could be fitted by a GEV"))?;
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
