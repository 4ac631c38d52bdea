//! The generalised method of moments on the characteristic function.

use super::misfit::{Gaps, Misfit, Objective};
use super::moments::{self, MOMENTS};
use super::uncertainty::jackknife;
use super::whitener::Whitener;
use super::{Method, Parameters, StableFit};
use crate::sample::Sample;
use evt_core::display::PValue;
use evt_core::internal::Stored;
use evt_core::internal::numerics::linalg::{Matrix, dot, quadratic_form};
use evt_core::internal::numerics::special;
use evt_core::{Cause, Error, Estimator, Result, StandardErrors, TestResult, Warning, WarningKind, check};
use ndarray::ArrayRef1;

/// Two-step GMM for the stable distribution, from returns.
///
/// The returns are centred at their median and divided by half their interquartile range. The moments
/// are the real and imaginary parts of the characteristic function at 0.2, 0.4, ..., 2. The first step
/// weights them equally; the second by the inverse of their covariance under the first fit, with
/// `1 / n` added to its diagonal. Alpha is held from 0.2 to 2.
///
/// The result has Hansen's J test, and a warning if that rejects the stable distribution at 1%.
///
/// # Errors
/// A return is not finite, there are fewer than 20, their interquartile range is zero, or the search
/// does not converge.
///
/// ```
/// use evt_core::{Estimator, ndarray::Array1, rand::prelude::*};
/// use stable::{Gmm, Stable};
///
/// let law = Stable::new(1.5, 0.3, 0.01, 0.0)?;
/// let returns: Array1<f64> = law.sample_iter(StdRng::seed_from_u64(1)).take(5000).collect();
/// let fit = Gmm::new().fit(&returns)?;
/// assert!((fit.alpha - 1.5).abs() < 0.1);
/// assert!(fit.j_test.is_some_and(|test| !test.rejects(0.001)));
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct Gmm {
    errors: StandardErrors,
    level: f64,
}

impl Default for Gmm {
    fn default() -> Self {
        Self::new()
    }
}

impl Gmm {
    /// Errors and 95% intervals that allow for volatility clustering, so the returns must be in time order.
    pub fn new() -> Self {
        Self { errors: StandardErrors::Clustered, level: 0.95 }
    }

    /// What the standard errors and intervals assume.
    pub fn errors(self, errors: StandardErrors) -> Self {
        Self { errors, ..self }
    }

    /// The coverage of the intervals.
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    pub(crate) fn estimate(sample: &Sample) -> Result<Parameters> {
        let [alpha, beta, log_scale, location] = two_steps(sample)?.best.point;
        let (centre, spread) = sample.centre_and_spread();
        Ok([alpha, beta, spread * log_scale.exp(), centre + spread * location])
    }
}

impl Estimator for Gmm {
    type Data = ArrayRef1<f64>;
    type Fit = StableFit;

    fn fit(&self, returns: &ArrayRef1<f64>) -> Result<StableFit> {
        let level = check::probability("the level", self.level)?;
        let sample = Sample::new(returns)?;
        let n = sample.len();
        let solution = two_steps(&sample)?;
        let (best, variances) = (&solution.best, solution.variances(n));
        let mut fit =
            StableFit::from_standardised(Method::Gmm, n, sample.centre_and_spread(), best.point, variances);
        let statistic = n as f64 * best.cost;
        let p_value = special::chi_squared_survival(statistic, (MOMENTS - 4) as f64);
        if p_value <= 0.01 {
            let message = format!(
                "the J test rejects the stable distribution (p-value {}), so alpha depends on the method of fitting",
                PValue(p_value)
            );
            fit.warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        fit.j_test = Some(TestResult::new(statistic, p_value, "the returns are independent and stable"));
        let returns = returns.to_vec();
        fit.with_uncertainty(&returns, self.errors, level, || jackknife(&returns, Self::estimate))
    }
}

/// The second step's minimum, and what it was found from.
struct Solution {
    best: Misfit,
    means: [f64; MOMENTS],
    covariance: Matrix<MOMENTS>,
    whitener: Whitener,
}

fn two_steps(sample: &Sample) -> Result<Solution> {
    let n = sample.len() as f64;
    let means = moments::means(sample);
    // A fall of 1 / n in the cost is a move of about one standard error. Resamples start here too: from their
    // parent's answer some would end elsewhere.
    let first = Objective { means: &means, whitener: None }.descend([1.5, 0.0, 0.0, 0.0], 1e-4 / n)?;
    // The sample's own covariance errs together with its moments, which would bias alpha upward.
    let covariance = moments::stable_covariance(first.point);
    // A combination of moments with variance under 1 / n rests on less than one observation.
    let whitener = Whitener::new(&covariance, n.recip())
        .ok_or_else(|| Error::because(Cause::Degenerate, "the covariance of the GMM moments is singular"))?;
    let best = Objective { means: &means, whitener: Some(&whitener) }.descend(first.point, 1e-6 / n)?;
    Ok(Solution { best, means, covariance, whitener })
}

impl Solution {
    /// The sandwich, because the ridge keeps the weight from being the exact inverse covariance.
    fn variances(&self, n: usize) -> Option<Parameters> {
        let [alpha, beta, ..] = self.best.point;
        let bread =
            self.best.factor([alpha < 2.0, alpha < 2.0 && beta.abs() < 1.0, true, true], 0.0)?.inverse();
        let Gaps { slopes, .. } =
            Objective { means: &self.means, whitener: Some(&self.whitener) }.gaps(self.best.point);
        let covariance = self.whitener.whitened(&self.covariance);
        let variance = |weights: Parameters| {
            let influence = slopes.map(|slopes| dot(&weights, &slopes));
            quadratic_form(&covariance, &influence) / n as f64
        };
        Some(bread.map(variance))
    }
}
