//! The GPD fitted to the excesses over a threshold, and its VaR and ES.

use super::heights::{Heights, Reach, es_reach, var_reach};
use super::plots::{self, QuantilePoint};
use super::{FitMethod, fit_warnings, gpd_search, influence, likelihood};
use crate::display::{Number, Summary};
use crate::internal::Stored;
use crate::internal::numerics::linalg::Cholesky;
use crate::order::descending_top;
use crate::tail_sample::TailSample;
use crate::{
    BlockSums, Cause, Error, Estimator, Gpd, Interval, Law, Likelihood, Result, RiskMeasures, StandardErrors,
    TailIndex, TailSize, Warning, WarningKind, check,
};
use ndarray::{ArrayRef1, s};
use std::fmt;
use std::ops::Range;

/// Fits the generalised Pareto distribution to the amounts by which losses exceed X(k+1).
///
/// A loss that ties with the threshold does not exceed it, so ties leave fewer than k exceedances.
///
/// # Errors
/// A loss is not finite, k is out of range, there are under five exceedances, or the likelihood has no
/// interior maximum.
///
/// ```
/// use evt_core::{Estimator, PeaksOverThreshold, RiskMeasures, ndarray::Array1};
///
/// // The quantiles of a Pareto distribution with alpha = 4, whose excesses have shape 1/4.
/// let losses = Array1::from_shape_fn(5000, |i| ((i as f64 + 0.5) / 5000.0).powf(-0.25));
/// let fit = PeaksOverThreshold::new().k(500).fit(&losses)?;
/// assert!((fit.shape - 0.25).abs() < 0.01);
/// assert!(fit.value_at_risk_interval(1e-4)?.contains(10.0));
/// assert!(fit.expected_shortfall(0.01)? > fit.value_at_risk(0.01)?);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct PeaksOverThreshold {
    size: TailSize,
    method: FitMethod,
    level: f64,
    errors: StandardErrors,
}

impl PeaksOverThreshold {
    /// The largest 3.5% of the observations, maximum likelihood and 95% intervals for independent days.
    pub fn new() -> Self {
        Self {
            size: TailSize::default(),
            method: FitMethod::default(),
            level: 0.95,
            errors: StandardErrors::Independent,
        }
    }

    /// The number of losses in the tail.
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { size: size.into(), ..self }
    }

    /// The method of estimation.
    pub fn method(self, method: FitMethod) -> Self {
        Self { method, ..self }
    }

    /// The coverage of the intervals.
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// What the errors and intervals assume. Daily returns need [`StandardErrors::Clustered`].
    pub fn errors(self, errors: StandardErrors) -> Self {
        Self { errors, ..self }
    }
}

impl Default for PeaksOverThreshold {
    fn default() -> Self {
        Self::new()
    }
}

/// A fitted GPD tail. Its independent errors take the rate of exceedances as known; the clustered ones do not.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct GpdFit {
    /// The method of estimation.
    pub method: FitMethod,
    /// The number of observations.
    pub n: usize,
    /// The rank that sets the threshold.
    pub k: usize,
    /// The losses above the threshold: k, less any ties with it.
    pub exceedances: usize,
    /// X(k+1).
    pub threshold: f64,
    /// The scale.
    pub scale: f64,
    /// Its standard error.
    pub scale_se: Option<f64>,
    /// The shape; positive for a heavy tail.
    pub shape: f64,
    /// Its standard error.
    pub shape_se: Option<f64>,
    /// The log-likelihood of the excesses, in the units of the losses.
    pub log_likelihood: f64,
    /// What the errors and intervals assume.
    pub errors: StandardErrors,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
    /// Descending.
    #[stored(state)]
    excesses: Vec<f64>,
    #[stored(state)]
    level: f64,
    /// Of the logs of the exceedance rate and the scale, and of the shape.
    #[stored(state)]
    clustered: Option<[BlockSums; 3]>,
}

const FEWEST_EXCEEDANCES: usize = 5;

impl Estimator for PeaksOverThreshold {
    type Data = ArrayRef1<f64>;
    type Fit = GpdFit;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<GpdFit> {
        let level = check::probability("the level", self.level)?;
        let sample = TailSample::new(losses, self.size)?;
        let (k, threshold) = (sample.k(), sample.threshold());
        let excesses: Vec<_> =
            sample.top.iter().map(|loss| loss - threshold).take_while(|&excess| excess > 0.0).collect();
        let count = excesses.len();
        check::enough("losses above the threshold", count, FEWEST_EXCEEDANCES)?;
        check::varies("the excesses", &excesses)?;
        let unit = excesses[count / 2];
        let standard: Vec<_> = excesses.iter().map(|excess| excess / unit).collect();
        let ([log_scale, shape], errors) = match self.method {
            FitMethod::WeightedMoments => {
                let point = gpd_search::weighted_moments(&standard)?;
                (point, gpd_search::weighted_moment_errors(point[1], count))
            }
            FitMethod::MaximumLikelihood => {
                let best = gpd_search::maximum_likelihood(&standard)?;
                let covariance = Cholesky::new(&best.hessian).map(|factor| factor.inverse());
                (best.point, covariance.map(|covariance| [covariance[0][0].sqrt(), covariance[1][1].sqrt()]))
            }
        };
        let law = Gpd::new(unit * log_scale.exp(), shape)?;
        let clustered = match self.errors {
            StandardErrors::Clustered => Some(self.block_sums(losses, &sample, law)?),
            StandardErrors::Independent => None,
        };
        let log_likelihood = excesses.iter().map(|&excess| law.log_density(excess)).sum();
        let mut warnings = sample.warnings;
        warnings.extend(fit_warnings(self.method, shape, log_likelihood, count));
        if count < k {
            let message = format!(
                "{} of the {k} tail losses tie with the threshold and are not exceedances",
                k - count
            );
            warnings.push(Warning::new(WarningKind::DataQuality, message));
        }
        if shape >= 1.0 {
            let message =
                format!("the shape is {}, not below 1, so the expected shortfall is infinite", Number(shape));
            warnings.push(Warning::new(WarningKind::Undefined, message));
        }
        Ok(GpdFit {
            method: self.method,
            n: sample.n,
            k,
            exceedances: count,
            threshold,
            scale: law.scale,
            scale_se: errors
                .map(|errors| law.scale * influence::larger_error(errors[0], clustered.map(|sums| sums[1]))),
            shape,
            shape_se: errors.map(|errors| influence::larger_error(errors[1], clustered.map(|sums| sums[2]))),
            log_likelihood,
            errors: self.errors,
            warnings,
            excesses,
            level,
            clustered,
        })
    }
}

impl PeaksOverThreshold {
    fn block_sums(&self, losses: &ArrayRef1<f64>, sample: &TailSample, law: Gpd) -> Result<[BlockSums; 3]> {
        let (n, threshold) = (sample.n, sample.threshold());
        let standard_excesses = |rows: Range<usize>| -> Vec<f64> {
            let losses = losses.slice(s![rows]);
            losses
                .iter()
                .filter(|&&loss| loss > threshold)
                .map(|loss| (loss - threshold) / law.scale)
                .collect()
        };
        let [scale, shape] = match self.method {
            FitMethod::MaximumLikelihood => {
                let at = |rows| likelihood::gpd(&standard_excesses(rows), &[0.0, law.shape]);
                let factor = at(0..n).and_then(|all| Cholesky::new(&all.hessian)).ok_or_else(|| {
                    Error::no_interior_maximum("GPD", "it is flat at the estimate, which so has no errors")
                })?;
                influence::of_likelihood(n, &factor.inverse(), |rows| {
                    at(rows).map_or([0.0; 2], |at| at.gradient)
                })
            }
            FitMethod::WeightedMoments => BlockSums::jackknife(n, |rows| {
                let kept = [standard_excesses(0..rows.start), standard_excesses(rows.end..n)].concat();
                check::enough("exceedances outside one fifth of the history", kept.len(), 2)?;
                gpd_search::weighted_moments(&descending_top(&kept, kept.len()))
            })?,
        };
        Ok([sample.rate_sums(losses), scale, shape])
    }
}

impl GpdFit {
    /// The fitted distribution of the excesses.
    pub fn law(&self) -> Gpd {
        Gpd { scale: self.scale, shape: self.shape }
    }

    /// The share of the observations above the threshold.
    pub fn tail_fraction(&self) -> f64 {
        self.exceedances as f64 / self.n as f64
    }

    /// The probability of a loss above `loss`.
    ///
    /// # Errors
    /// `loss` is below the threshold, where the fit says nothing.
    pub fn tail_probability(&self, loss: f64) -> Result<f64> {
        check::that(
            "the loss",
            loss,
            loss >= self.threshold,
            &format!("at least the threshold, {}", Number(self.threshold)),
        )?;
        Ok(self.tail_fraction() * self.law().survival(loss - self.threshold))
    }

    /// The profile-likelihood interval of the VaR, widened to the clustered one if the errors are clustered.
    ///
    /// # Errors
    /// `p` is above the tail fraction, or the fit is not by maximum likelihood.
    pub fn value_at_risk_interval(&self, p: f64) -> Result<Interval> {
        self.interval(p, var_reach)
    }

    /// The interval of the ES, likewise. It has no upper end when the data allow a shape of 1.
    ///
    /// Under strong clustering its upper end is too low, as the history may lack the worst storms. `TailRisk` in
    /// `tailforecast` extends it to that of Hill's interval.
    ///
    /// # Errors
    /// `p` is above the tail fraction, the fit is not by maximum likelihood, or the ES is infinite.
    pub fn expected_shortfall_interval(&self, p: f64) -> Result<Interval> {
        check::that("the shape", self.shape, self.shape < 1.0, "below 1 for a finite expected shortfall")?;
        self.interval(p, es_reach)
    }

    /// Each exceedance beside its fitted quantile and its return period in days.
    pub fn quantile_plot(&self) -> Vec<QuantilePoint> {
        plots::quantile_plot(
            self.excesses.iter().rev().copied(),
            &self.law(),
            self.threshold,
            self.tail_fraction(),
        )
    }

    fn hazard(&self, p: f64) -> Result<f64> {
        if check::probability("p", p)? > self.tail_fraction() {
            let allowed = format!(
                "at most {}, the share of losses above the threshold; raise k",
                Number(self.tail_fraction())
            );
            return Err(Error::out_of_range("p", p, allowed));
        }
        Ok(self.tail_fraction().ln() - p.ln())
    }

    fn interval(&self, p: f64, reach: Reach) -> Result<Interval> {
        let profile = self.profile(p, reach)?;
        let Some(errors) = &self.clustered else { return Ok(profile) };
        let hazard = self.hazard(p)?;
        let height = |[log_rate, log_scale, shape]: [f64; 3]| {
            self.scale * log_scale.exp() * reach(hazard + log_rate, shape)
        };
        let point = [0.0, 0.0, self.shape];
        let sums = influence::of_figure(errors, point, height);
        Ok(sums.loss_interval(self.threshold + height(point), self.scale, profile))
    }

    fn profile(&self, p: f64, reach: Reach) -> Result<Interval> {
        if self.method != FitMethod::MaximumLikelihood {
            return Err(Error::because(
                Cause::Unsupported,
                "profile intervals need a fit by maximum likelihood",
            )
            .settled_by("method"));
        }
        let heights = Heights {
            excesses: self.excesses.iter().map(|excess| excess / self.scale).collect(),
            shape: self.shape,
            hazard: self.hazard(p)?,
            reach,
        };
        let logs = heights.direct(self.level).unwrap_or_else(|| heights.walked(self.level));
        Ok(logs.map(|log_height| self.threshold + self.scale * log_height.exp()))
    }
}

impl RiskMeasures for GpdFit {
    fn value_at_risk(&self, p: f64) -> Result<f64> {
        Ok(self.threshold + self.scale * var_reach(self.hazard(p)?, self.shape))
    }

    fn expected_shortfall(&self, p: f64) -> Result<f64> {
        Ok(self.threshold + self.scale * es_reach(self.hazard(p)?, self.shape))
    }
}

impl TailIndex for GpdFit {
    fn tail_index(&self) -> f64 {
        self.shape.max(0.0).recip()
    }
}

impl Likelihood for GpdFit {
    fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    fn parameter_count(&self) -> usize {
        2
    }
}

crate::impl_warned!(GpdFit);

impl fmt::Display for GpdFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = Summary::new(format_args!(
            "GPD by {}, {} of {} observations, {} errors",
            self.method, self.exceedances, self.n, self.errors
        ))
        .number("threshold", self.threshold)
        .estimate("scale", self.scale, self.scale_se)
        .estimate("shape", self.shape, self.shape_se)
        .number("log-likelihood", self.log_likelihood);
        if self.errors == StandardErrors::Clustered {
            summary = summary.text(
                "note",
                "under strong clustering the shape's error and the ES's interval are too small",
            );
        }
        summary.finish(&self.warnings, f)
    }
}
