//! Tail dependence from joint exceedances, after Poon, Rockinger and Tawn.

use crate::against_market::pair_losses;
use crate::uncertainty::{Uncertainty, as_probability, unclustered};
use evt_core::display::Summary;
use evt_core::internal::Stored;
use evt_core::internal::fitting::clustering;
use evt_core::internal::numerics::{special, stats};
use evt_core::{
    BlockSums, Cancel, Estimator, Hill, HillFit, Interval, Result, StandardErrors, TailSize, TestResult,
    Warning, WarningKind, check,
};
use ndarray::{Array1, ArrayRef2};
use std::fmt;
use std::ops::Range;

/// Estimates chi and chi-bar with no model, from two columns of returns: the asset, then the market.
///
/// Ranks put both losses on unit Frechet margins; Z is the smaller of the two. Chi-bar is twice Hill's
/// shape of Z, less 1. A pair is tail dependent only if chi-bar is 1, and then `chi = Z(k+1) k / n`.
///
/// Both describe the pair at the chosen threshold. A pair whose dependence is still falling there towards a
/// positive limit also has a chi-bar below 1, and no sample can tell it from one whose limit is 0.
///
/// # Errors
/// A return is not finite, a column is constant, or k is out of range.
///
/// ```
/// use bivariate_evt::ThresholdChi;
/// use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};
/// use evt_core::{Estimator, ndarray::Array2};
///
/// let mut rng = StdRng::seed_from_u64(1);
/// let independent = Array2::from_shape_simple_fn((4000, 2), || rng.random::<f64>() - 0.5);
/// assert!(ThresholdChi::new().fit(&independent)?.dependence_test.rejects(0.01));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct ThresholdChi {
    size: TailSize,
    level: f64,
    errors: StandardErrors,
}

impl ThresholdChi {
    /// The worst 5% of the days, with 95% confidence intervals that allow for clustering.
    pub fn new() -> Self {
        Self { size: TailSize::Fraction(0.05), level: 0.95, errors: StandardErrors::Clustered }
    }

    /// The number of days in the joint tail.
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { size: size.into(), ..self }
    }

    /// The level of the confidence intervals.
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// What the errors, the intervals and the test assume.
    pub fn errors(self, errors: StandardErrors) -> Self {
        Self { errors, ..self }
    }
}

impl Default for ThresholdChi {
    fn default() -> Self {
        Self::new()
    }
}

/// Chi and chi-bar at one threshold.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct ThresholdChiFit {
    /// The number of days in the joint tail.
    pub k: usize,
    /// The tail dependence, supposing that there is any.
    pub chi: f64,
    /// Its standard error.
    pub chi_se: f64,
    /// 1 for tail dependence, 0 for independence, the correlation for a normal pair. Noise can take it above 1.
    pub chi_bar: f64,
    /// Its standard error.
    pub chi_bar_se: f64,
    /// The one-sided test that chi-bar is 1 at this threshold.
    pub dependence_test: TestResult,
    /// The confidence interval of chi.
    pub chi_interval: Interval,
    /// The confidence interval of chi-bar.
    pub chi_bar_interval: Interval,
    /// Reasons for doubt, such as a test that rejects at 2.5%.
    pub warnings: Vec<Warning>,
}

/// One side of a 95% interval.
const SIGNIFICANCE: f64 = 0.025;

impl ThresholdChiFit {
    /// Whether the dependence still falls beyond the threshold: the test rejects at 2.5%.
    pub fn weakens(&self) -> bool {
        self.dependence_test.rejects(SIGNIFICANCE)
    }
}

impl Estimator for ThresholdChi {
    type Data = ArrayRef2<f64>;
    type Fit = ThresholdChiFit;

    fn fit(&self, returns: &ArrayRef2<f64>) -> Result<ThresholdChiFit> {
        let level = check::probability("the level", self.level)?;
        let ranks = Ranks::new(returns)?;
        let hill = Hill::new().k(self.size).fit(&ranks.frechet_minima(0..0))?;
        let mut warnings = hill.warnings.clone();
        // Z has no mean under tail dependence, and nothing here needs one.
        warnings.retain(|warning| warning.kind() != WarningKind::Undefined);
        let mut clustered = None;
        if self.errors == StandardErrors::Independent {
            let consequence = "the errors of chi-bar may be too small; `errors = clustered` allows for it";
            warnings.extend(clustering::doubt(&returns.column(1).to_vec(), consequence));
        } else {
            match ranks.jackknife(hill.tail_fraction()) {
                Ok(sums) => clustered = Some(sums),
                Err(error) => warnings.push(unclustered("the interval of chi-bar", &error)),
            }
        }
        Cancel::check()?;

        let (chi, chi_bar) = (chi_of(&hill), chi_bar_of(&hill));
        let of_chi = Uncertainty {
            independent: chi * ((1.0 - hill.tail_fraction()) / hill.k as f64).sqrt(),
            clustered: clustered.map(|[of_chi, _]| of_chi),
        };
        let of_chi_bar = Uncertainty {
            independent: 2.0 * hill.shape_se,
            clustered: clustered.map(|[_, of_chi_bar]| of_chi_bar),
        };
        let dependence_test = dependence_test(&hill, of_chi_bar.clustered);
        if dependence_test.rejects(SIGNIFICANCE) {
            let message = "chi-bar is significantly below 1, so chi overstates the far tail: the pair is asymptotically independent, or its dependence falls to a lower limit";
            warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        Ok(ThresholdChiFit {
            k: hill.k,
            chi,
            chi_se: of_chi.standard_error(),
            chi_bar,
            chi_bar_se: of_chi_bar.standard_error(),
            dependence_test,
            chi_interval: as_probability(of_chi.interval(chi, level)),
            chi_bar_interval: of_chi_bar.interval(chi_bar, level),
            warnings,
        })
    }
}

/// From Hill's fit to Z.
pub(crate) fn chi_of(hill: &HillFit) -> f64 {
    (hill.threshold * hill.tail_fraction()).min(1.0)
}

fn chi_bar_of(hill: &HillFit) -> f64 {
    2.0 * hill.shape - 1.0
}

/// The textbook statistic, with the larger of its own p-value and the clustered one.
fn dependence_test(hill: &HillFit, clustered: Option<BlockSums>) -> TestResult {
    // Under the null the shape is 1, and so its standard error is known.
    let z = (hill.shape - 1.0) * (hill.k as f64).sqrt();
    let mut p_value = special::normal_cdf(z);
    if let Some(sums) = clustered {
        let one_side = sums.p_value(chi_bar_of(hill) - 1.0) / 2.0;
        p_value = p_value.max(if z < 0.0 { one_side } else { 1.0 - one_side });
    }
    TestResult::new(z, p_value, "chi-bar is 1: the dependence does not fall beyond this threshold")
}

/// Each day's rank among the asset's losses, and among the market's. Ties share their mean rank.
pub(crate) struct Ranks([Vec<f64>; 2]);

impl Ranks {
    pub(crate) fn new(returns: &ArrayRef2<f64>) -> Result<Self> {
        let losses = pair_losses(returns)?;
        check::enough("days", returns.nrows(), 3)?;
        Ok(Self(losses.map(|losses| stats::ranks(&losses.to_vec()))))
    }

    /// Z on the days that are not left out: the smaller loss on the unit Frechet scale.
    pub(crate) fn frechet_minima(&self, left_out: Range<usize>) -> Array1<f64> {
        let [own, market] = self.0.each_ref().map(|ranks| ranks_without(ranks, left_out.clone()));
        let places = (own.len() + 1) as f64;
        own.iter().zip(&market).map(|(a, b)| -(a.min(*b) / places).ln().recip()).collect()
    }

    /// The errors of chi and chi-bar. Ranking anew counts the error of the margins, which offsets much of the rest.
    fn jackknife(&self, tail_fraction: f64) -> Result<[BlockSums; 2]> {
        BlockSums::jackknife(self.0[0].len(), |left_out| {
            Cancel::check()?;
            let hill =
                Hill::new().k(TailSize::Fraction(tail_fraction)).fit(&self.frechet_minima(left_out))?;
            Ok([chi_of(&hill), chi_bar_of(&hill)])
        })
    }
}

/// The ranks of the other days among themselves, without a new sort.
fn ranks_without(ranks: &[f64], left_out: Range<usize>) -> Vec<f64> {
    // Tied values differ from all others in the whole part of their mean rank.
    let mut tied = vec![0.0; ranks.len() + 1];
    for &rank in &ranks[left_out.clone()] {
        tied[rank as usize] += 1.0;
    }
    let (mut below, mut lowered_by) = (0.0, Vec::with_capacity(tied.len()));
    for count in tied {
        lowered_by.push(below + count / 2.0);
        below += count;
    }
    let kept = ranks[..left_out.start].iter().chain(&ranks[left_out.end..]);
    kept.map(|&rank| rank - lowered_by[rank as usize]).collect()
}

evt_core::impl_warned!(ThresholdChiFit);

impl fmt::Display for ThresholdChiFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new(format_args!("Tail dependence from {} joint exceedances", self.k))
            .estimate("chi", self.chi, self.chi_se)
            .estimate("chi-bar", self.chi_bar, self.chi_bar_se)
            .text("interval of chi-bar", self.chi_bar_interval)
            .text("test", &self.dependence_test)
            .finish(&self.warnings, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lowered_ranks_are_those_of_a_new_sort() {
        let values: Vec<_> = (0..60).map(|i| f64::from(i * i % 23)).collect();
        for left_out in [0..0, 0..12, 25..40, 48..60] {
            let kept = [&values[..left_out.start], &values[left_out.end..]].concat();
            assert_eq!(ranks_without(&stats::ranks(&values), left_out), stats::ranks(&kept));
        }
    }
}
