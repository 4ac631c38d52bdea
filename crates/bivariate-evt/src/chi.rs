//! Tail dependence from block minima: the paper's three-step estimator.

use crate::against_market::pair_losses;
use crate::margin::Margin;
use crate::uncertainty::{Refitter, Resampling, as_probability, unclustered, widened};
use crate::{JointFit, ThresholdChi, ThresholdChiFit, dependence, joint};
use evt_core::display::Summary;
use evt_core::internal::Stored;
use evt_core::internal::fitting::clustering;
use evt_core::limits::MAX_RESAMPLES;
use evt_core::{
    Blocks, Cancel, DEFAULT_SEED, Estimator, GevFit, Interval, Result, StandardErrors, Warning, WarningKind,
    check,
};
use ndarray::ArrayRef2;
use std::fmt;

/// Estimates chi, the chance that an asset crashes given that the market does, from two columns of
/// returns: the asset, then the market.
///
/// It fits a GEV to each one's largest loss in each block, moves both to unit Frechet margins, and fits
/// the [`Logistic`](crate::Logistic) distribution. For a whole panel, use [`AgainstMarket`](crate::AgainstMarket).
///
/// # Errors
/// A return is not finite, there are under five blocks, or a margin's likelihood has no interior maximum.
///
/// ```
/// use bivariate_evt::{Chi, Logistic};
/// use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};
/// use evt_core::{Estimator, ndarray::Array2};
///
/// let pairs: Vec<[f64; 2]> = StdRng::seed_from_u64(1).sample_iter(Logistic::from_chi(0.5)?).take(5500).collect();
/// let returns = Array2::from(pairs).mapv(|z| -0.01 * z.powf(0.25));
/// let fit = Chi::new().resamples(200).fit(&returns)?;
/// assert!(fit.chi_interval.is_some_and(|interval| interval.contains(0.5)));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct Chi {
    blocks: Blocks,
    resamples: usize,
    mean_block: f64,
    level: f64,
    errors: StandardErrors,
    seed: u64,
    joint: bool,
    threshold: Option<ThresholdChi>,
}

impl Chi {
    /// Blocks of 22 days, and a 95% confidence interval from 500 resamples, widened for clustering.
    pub fn new() -> Self {
        Self {
            blocks: Blocks::default(),
            resamples: 500,
            mean_block: 3.0,
            level: 0.95,
            errors: StandardErrors::Clustered,
            seed: DEFAULT_SEED,
            joint: false,
            threshold: None,
        }
    }

    /// The blocks, or just their length.
    pub fn block(self, blocks: impl Into<Blocks>) -> Self {
        Self { blocks: blocks.into(), ..self }
    }

    /// The number of bootstrap resamples, each of which refits both margins; 0 for no interval.
    pub fn resamples(self, resamples: usize) -> Self {
        Self { resamples, ..self }
    }

    /// How many consecutive blocks the stationary bootstrap keeps together on average; 3 by default.
    pub fn mean_block(self, mean_block: f64) -> Self {
        Self { mean_block, ..self }
    }

    /// The level of the confidence interval.
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// What the errors and intervals assume, those of the margins and the joint fit included.
    pub fn errors(self, errors: StandardErrors) -> Self {
        Self { errors, ..self }
    }

    /// The seed of the resamples.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Whether to add the fit of all seven parameters at once.
    pub fn joint(self, joint: bool) -> Self {
        Self { joint, ..self }
    }

    /// Adds this threshold estimate, which can tell when the pair is not tail dependent at all.
    pub fn threshold(self, estimator: ThresholdChi) -> Self {
        Self { threshold: Some(estimator), ..self }
    }
}

impl Default for Chi {
    fn default() -> Self {
        Self::new()
    }
}

/// The tail dependence of an asset with the market.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct ChiFit {
    /// The number of blocks.
    pub blocks: usize,
    /// The tail dependence, from 0 to 1.
    pub chi: f64,
    /// Its bootstrap percentile confidence interval. With clustered errors it also contains the jackknife's.
    pub chi_interval: Option<Interval>,
    /// The logistic dependence `a`, with `chi = 2 - 2^a`.
    pub dependence: f64,
    /// The GEV of the asset's largest loss in a block.
    pub gev: GevFit,
    /// The same for the market.
    pub market_gev: GevFit,
    /// The seven-parameter fit, if it was requested.
    pub joint: Option<JointFit>,
    /// The threshold estimate, if it was requested.
    pub threshold: Option<ThresholdChiFit>,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl Estimator for Chi {
    type Data = ArrayRef2<f64>;
    type Fit = ChiFit;

    fn fit(&self, returns: &ArrayRef2<f64>) -> Result<ChiFit> {
        Cancel::check()?;
        check::count("the number of resamples", self.resamples, 0..=MAX_RESAMPLES)?;
        check::probability("the level", self.level)?;
        let [own, market] = pair_losses(returns)?;
        let margins = [
            Margin::new(&own, self.blocks, self.errors)?,
            Margin::new(&market, self.blocks, self.errors).map_err(|error| error.within("the market"))?,
        ];
        let a = dependence::fit(&margins[0].log_frechet(), &margins[1].log_frechet())?;
        let chi = dependence::chi(a);
        let mut warnings = margins[0].fit.warnings.clone();
        warnings.extend(margins[1].fit.warnings.iter().map(|warning| warning.within("the market")));
        warnings.extend(dependence::at_bound(a));
        if self.errors == StandardErrors::Independent {
            let consequence = "the errors of chi may be too small; `errors = clustered` allows for it";
            warnings.extend(clustering::doubt(&market.to_vec(), consequence));
        }
        let mut chi_interval = None;
        if self.resamples > 0 {
            check::within("the mean block", self.mean_block, 1.0..=margins[0].maxima.len() as f64)?;
            let interval = self.interval(&margins, chi, &mut warnings);
            chi_interval = optional("the interval", interval, &mut warnings)?;
        }
        let mut joint = None;
        if self.joint {
            let fit = joint::fit(&margins, a, self.errors, self.level);
            joint = optional("the joint fit", fit, &mut warnings)?;
        }
        let threshold = self.threshold.map(|estimator| estimator.fit(returns)).transpose()?;
        warnings.extend(threshold.iter().flat_map(|fit| fit.warnings.iter().cloned()));
        let [gev, market_gev] = margins.map(|margin| margin.fit);
        Ok(ChiFit {
            blocks: gev.blocks,
            chi,
            chi_interval,
            dependence: a,
            gev,
            market_gev,
            joint,
            threshold,
            warnings,
        })
    }
}

/// A part of the fit whose failure leaves the rest standing.
fn optional<T>(part: &str, outcome: Result<T>, warnings: &mut Vec<Warning>) -> Result<Option<T>> {
    Cancel::check()?;
    if let Err(error) = &outcome {
        warnings.push(Warning::new(WarningKind::LeftOut, format_args!("{part} is left out: {error}")));
    }
    Ok(outcome.ok())
}

impl Chi {
    fn interval(&self, margins: &[Margin; 2], chi: f64, warnings: &mut Vec<Warning>) -> Result<Interval> {
        let refitter = Refitter::new(margins);
        let resampling =
            Resampling { resamples: self.resamples, mean_block: self.mean_block, seed: self.seed };
        let percentiles = refitter.bootstrap(resampling, self.level, warnings)?;
        if self.errors == StandardErrors::Independent {
            return Ok(percentiles);
        }
        let jackknife = refitter.jackknife();
        warnings.extend(jackknife.as_ref().err().map(|error| unclustered("the interval of chi", error)));
        Ok(as_probability(widened(percentiles, chi, jackknife.ok())))
    }
}

evt_core::impl_warned!(ChiFit);

impl fmt::Display for ChiFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary =
            Summary::new(format_args!("Tail dependence from {} blocks of {}", self.blocks, self.gev.block))
                .number("chi", self.chi)
                .number("dependence", self.dependence)
                .estimate("shape", self.gev.shape, self.gev.shape_se)
                .estimate("market's shape", self.market_gev.shape, self.market_gev.shape_se);
        if let Some(interval) = self.chi_interval {
            summary = summary.text("interval of chi", interval);
        }
        if let Some(joint) = &self.joint {
            summary = summary.estimate("chi, joint fit", joint.chi, joint.chi_se);
        }
        if let Some(threshold) = &self.threshold {
            summary = summary.estimate("chi-bar", threshold.chi_bar, threshold.chi_bar_se);
        }
        summary.finish(&self.warnings, f)
    }
}
