//! Tail dependence from joint exceedances, after Poon, Rockinger and Tawn.

use crate::against_market::pair_losses;
use evt_core::display::Summary;
use evt_core::internal::numerics::{special, stats};
use evt_core::{Estimator, Hill, Result, TailSize, TestResult, Warning, WarningKind, check};
use ndarray::{Array1, ArrayRef2};
use serde::Serialize;
use std::fmt;

/// Estimates chi and chi-bar with no model, from two columns of returns: the asset, then the market.
///
/// Ranks put both losses on unit Frechet margins; Z is the smaller of the two. Chi-bar is twice Hill's
/// shape of Z, less 1. A pair is tail dependent only if chi-bar is 1, and then `chi = Z(k+1) k / n`.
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
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct ThresholdChi {
    size: TailSize,
}

impl ThresholdChi {
    /// The worst 5% of the days.
    pub fn new() -> Self {
        Self { size: TailSize::Fraction(0.05) }
    }

    /// The number of days in the joint tail.
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { size: size.into() }
    }
}

impl Default for ThresholdChi {
    fn default() -> Self {
        Self::new()
    }
}

/// Chi and chi-bar at one threshold. The errors assume independent days.
#[derive(Debug, Clone, PartialEq, Serialize)]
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
    /// The one-sided test that chi-bar is 1.
    pub dependence_test: TestResult,
    /// Says when that test rejects at 2.5%.
    pub warnings: Vec<Warning>,
}

impl Estimator for ThresholdChi {
    type Data = ArrayRef2<f64>;
    type Fit = ThresholdChiFit;

    fn fit(&self, returns: &ArrayRef2<f64>) -> Result<ThresholdChiFit> {
        self.fit_minima(&frechet_minima(returns)?)
    }
}

/// Each day's smaller loss on the unit Frechet scale.
pub(crate) fn frechet_minima(returns: &ArrayRef2<f64>) -> Result<Array1<f64>> {
    let [own, market] = pair_losses(returns)?.map(|losses| stats::ranks(&losses.to_vec()));
    check::enough("days", own.len(), 3)?;
    Ok(own.iter().zip(&market).map(|(a, b)| -(a.min(*b) / (own.len() + 1) as f64).ln().recip()).collect())
}

impl ThresholdChi {
    pub(crate) fn fit_minima(&self, minima: &Array1<f64>) -> Result<ThresholdChiFit> {
        let hill = Hill::new().k(self.size).fit(minima)?;
        let (k, share) = (hill.k as f64, hill.tail_fraction());
        let chi = (hill.threshold * share).min(1.0);
        let chi_bar = 2.0 * hill.shape - 1.0;
        // Under the null the shape is 1, and so its standard error is known.
        let z = (hill.shape - 1.0) * k.sqrt();
        let dependence_test =
            TestResult::new(z, special::normal_cdf(z), "the pair is tail dependent: chi-bar is 1");
        let mut warnings: Vec<_> =
            hill.warnings.into_iter().filter(|warning| warning.kind() != WarningKind::Undefined).collect();
        if dependence_test.rejects(0.025) {
            let message = "chi-bar is significantly below 1: the pair looks asymptotically independent, so chi overstates the far tail";
            warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        Ok(ThresholdChiFit {
            k: hill.k,
            chi,
            chi_se: chi * ((1.0 - share) / k).sqrt(),
            chi_bar,
            chi_bar_se: 2.0 * hill.shape_se,
            dependence_test,
            warnings,
        })
    }
}

evt_core::impl_warned!(ThresholdChiFit);

impl fmt::Display for ThresholdChiFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new(format_args!("Tail dependence from {} joint exceedances", self.k))
            .estimate("chi", self.chi, self.chi_se)
            .estimate("chi-bar", self.chi_bar, self.chi_bar_se)
            .text("test", &self.dependence_test)
            .finish(&self.warnings, f)
    }
}
