//! How much chi depends on the estimator's settings: the paper's Appendix D.

use crate::Chi;
use crate::against_market::each_pair;
use crate::comparison::{FEWEST_TO_CORRELATE, too_few_to_correlate};
use crate::threshold::{Ranks, chi_of};
use evt_core::display::Summary;
use evt_core::internal::Stored;
use evt_core::internal::calendar::Assets;
use evt_core::internal::numerics::stats;
use evt_core::{Blocks, Estimator, Hill, Panel, Result, TailSize, Warning, WarningKind, check};
use ndarray::ArrayRef2;
use serde::{Deserialize, Serialize};
use std::fmt;

/// Re-estimates every asset's chi with shifted blocks, other block lengths and the threshold estimator,
/// and correlates each set of estimates with the usual one.
///
/// # Errors
/// The market is unknown, the block is over 1,000 days, or no asset's chi can be estimated.
///
/// ```
/// # use evt_core::{Estimator, Panel, ReturnKind, ndarray::Array2, rand_distr::StudentT};
/// # use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};
/// # let (mut rng, law) = (StdRng::seed_from_u64(1), StudentT::new(4.0)?);
/// # let noise = Array2::from_shape_simple_fn((4400, 5), || 0.01 * rng.sample(law));
/// # let returns = Array2::from_shape_fn((4400, 5), |(day, j)| noise[[day, 0]] + j as f64 * 0.5 * noise[[day, j]]);
/// # let panel = Panel::new(returns, ReturnKind::Log)?.with_names(["SP500", "A", "B", "C", "D"])?;
/// let fit = bivariate_evt::ChiRobustness::new("SP500").fit(&panel)?;
/// assert!(fit.shifts.iter().all(|shift| shift.correlation > Some(0.9)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct ChiRobustness {
    market: String,
    block: usize,
    lengths: Vec<usize>,
    thresholds: Vec<f64>,
}

impl ChiRobustness {
    /// Blocks of 22 days against all their shifts, lengths of 8 to 36 days, and thresholds of 1% to 10%.
    pub fn new(market: impl Into<String>) -> Self {
        let thresholds = (1..=10).map(|percent| f64::from(percent) / 100.0).collect();
        Self {
            market: market.into(),
            block: Blocks::default().length(),
            lengths: (8..=36).collect(),
            thresholds,
        }
    }

    /// The block length of the usual estimate.
    pub fn block(self, block: usize) -> Self {
        Self { block, ..self }
    }

    /// The other block lengths.
    pub fn lengths(self, lengths: impl IntoIterator<Item = usize>) -> Self {
        Self { lengths: lengths.into_iter().collect(), ..self }
    }

    /// The shares of days for the threshold estimator.
    pub fn thresholds(self, thresholds: impl IntoIterator<Item = f64>) -> Self {
        Self { thresholds: thresholds.into_iter().collect(), ..self }
    }
}

/// The assets' chi under one other setting.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Variation {
    /// The shift, the length or the share of days.
    pub setting: f64,
    /// Each asset's chi, where it could be estimated.
    pub chi: Vec<Option<f64>>,
    /// Their correlation with the usual estimates; it takes three assets.
    pub correlation: Option<f64>,
    /// Their rank correlation.
    pub rank_correlation: Option<f64>,
}

impl Variation {
    fn new(setting: f64, chi: Vec<Option<f64>>, usual: &[f64]) -> Self {
        let both = usual.iter().zip(&chi).filter_map(|(&usual, &varied)| Some((usual, varied?)));
        let (usual, varied): (Vec<_>, Vec<_>) = both.unzip();
        if usual.len() < FEWEST_TO_CORRELATE {
            return Self { setting, chi, correlation: None, rank_correlation: None };
        }
        Self {
            setting,
            chi,
            correlation: stats::correlation(&usual, &varied),
            rank_correlation: stats::rank_correlation(&usual, &varied),
        }
    }
}

/// The usual estimates and their variations.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct ChiRobustnessFit {
    /// The assets.
    pub assets: Vec<String>,
    /// Their usual chi.
    pub chi: Vec<f64>,
    /// Blocks moved earlier.
    pub shifts: Vec<Variation>,
    /// Other block lengths.
    pub lengths: Vec<Variation>,
    /// The threshold estimator.
    pub thresholds: Vec<Variation>,
    /// What was left out.
    pub warnings: Vec<Warning>,
}

fn by_blocks(pair: &ArrayRef2<f64>, blocks: Blocks) -> Result<f64> {
    Chi::new().block(blocks).resamples(0).fit(pair).map(|fit| fit.chi)
}

fn with_blocks(assets: &Assets, usual: &[f64], setting: usize, blocks: Blocks) -> Result<Variation> {
    Ok(Variation::new(setting as f64, each_pair(assets, |pair| by_blocks(pair, blocks).ok())?, usual))
}

impl ChiRobustness {
    /// One asset's chi at each threshold.
    fn by_thresholds(&self, pair: &ArrayRef2<f64>) -> Vec<Option<f64>> {
        let Ok(ranks) = Ranks::new(pair) else { return vec![None; self.thresholds.len()] };
        let minima = ranks.frechet_minima(0..0);
        let fits = self.thresholds.iter().map(|&share| Hill::new().k(TailSize::Fraction(share)).fit(&minima));
        fits.map(|fit| fit.ok().as_ref().map(chi_of)).collect()
    }

    fn with_thresholds(&self, assets: &Assets, usual: &[f64]) -> Result<Vec<Variation>> {
        let by_asset = each_pair(assets, |pair| self.by_thresholds(pair))?;
        let mut variations = Vec::new();
        for (index, &share) in self.thresholds.iter().enumerate() {
            check::probability("a threshold's share of the days", share)?;
            variations.push(Variation::new(share, by_asset.iter().map(|chi| chi[index]).collect(), usual));
        }
        Ok(variations)
    }
}

impl Estimator for ChiRobustness {
    type Data = Panel;
    type Fit = ChiRobustnessFit;

    fn fit(&self, panel: &Panel) -> Result<ChiRobustnessFit> {
        check::count("the block length", self.block, 1..=1000)?;
        let mut assets = Assets::aligned(panel, Some(&self.market))?;
        let chi = assets.keep(each_pair(&assets, |pair| by_blocks(pair, self.block.into()))?, false)?;
        let shifted = |shift| with_blocks(&assets, &chi, shift, Blocks::new(self.block).shift(shift));
        let shifts = (1..self.block).map(shifted).collect::<Result<Vec<_>>>()?;
        let resized = |&length: &usize| with_blocks(&assets, &chi, length, length.into());
        let lengths = self.lengths.iter().map(resized).collect::<Result<Vec<_>>>()?;
        let thresholds = self.with_thresholds(&assets, &chi)?;
        assets.warnings.extend(too_few_to_correlate(chi.len()));
        let variations = shifts.iter().chain(&lengths).chain(&thresholds);
        let failed = variations.flat_map(|variation| &variation.chi).filter(|chi| chi.is_none()).count();
        if failed > 0 {
            assets.warnings.push(Warning::new(
                WarningKind::LeftOut,
                format_args!("{failed} variations of chi could not be estimated"),
            ));
        }
        Ok(ChiRobustnessFit {
            assets: assets.names,
            chi,
            shifts,
            lengths,
            thresholds,
            warnings: assets.warnings,
        })
    }
}

evt_core::impl_warned!(ChiRobustnessFit);

impl fmt::Display for ChiRobustnessFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary =
            Summary::new("Correlation of chi with its usual estimate").row("varying", ["lowest", "highest"]);
        for (name, variations) in
            [("shift", &self.shifts), ("length", &self.lengths), ("threshold", &self.thresholds)]
        {
            let correlations: Vec<_> =
                variations.iter().filter_map(|variation| variation.correlation).collect();
            let range = <[f64; 2]>::from(stats::extremes(&correlations));
            summary = summary.numbers(name, range.into_iter().filter(|end| end.is_finite()));
        }
        summary.finish(&self.warnings, f)
    }
}
