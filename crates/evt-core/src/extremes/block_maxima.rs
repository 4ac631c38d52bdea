//! The GEV fitted to block maxima, and its return levels.

use super::gev_search::{self, FEWEST_MAXIMA, Frame};
use super::plots::{self, QuantilePoint};
use super::profile::Profile;
use super::region::Region;
use super::{Blocks, FitMethod, fit_warnings, influence, likelihood};
use crate::display::{Number, Summary};
use crate::internal::Stored;
use crate::internal::fitting::plausibility;
use crate::internal::numerics::linalg::Cholesky;
use crate::internal::numerics::stats;
use crate::laws::shape_exp;
use crate::{
    BlockSums, Estimator, Gev, Interval, Law, Likelihood, Result, StandardErrors, TailIndex, Warning,
    WarningKind, check,
};
use ndarray::ArrayRef1;
use serde::{Deserialize, Serialize};
use std::fmt;

/// Fits the GEV distribution to the largest loss of each block.
///
/// The likelihood is searched on standardised maxima, so units do not matter, and from seven starts unless the
/// first confirms the estimate by weighted moments.
///
/// # Errors
/// A loss is not finite, there are under five blocks, the maxima are constant, or the likelihood has
/// no interior maximum.
///
/// ```
/// use evt_core::{BlockMaxima, Estimator, Gev, Law, ndarray::Array1};
///
/// let law = Gev::new(0.02, 0.01, 0.3)?;
/// let maxima: Array1<f64> = (0..500).map(|i| law.quantile((i as f64 + 0.5) / 500.0)).collect::<Result<_, _>>()?;
/// let fit = BlockMaxima::new().block(1).fit(&maxima)?;
/// assert!((fit.shape - 0.3).abs() < 0.01);
/// assert!(fit.return_level(100.0)?.loss > fit.location);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct BlockMaxima {
    blocks: Blocks,
    method: FitMethod,
    level: f64,
    errors: StandardErrors,
    return_periods: Vec<f64>,
}

impl BlockMaxima {
    /// Blocks of 22 days, maximum likelihood and 95% intervals for independent blocks.
    pub fn new() -> Self {
        Self {
            blocks: Blocks::default(),
            method: FitMethod::default(),
            level: 0.95,
            errors: StandardErrors::Independent,
            return_periods: Vec::new(),
        }
    }

    /// The blocks, or just their length. Use 1 for data that are maxima already.
    pub fn block(self, blocks: impl Into<Blocks>) -> Self {
        Self { blocks: blocks.into(), ..self }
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

    /// The periods, in blocks, whose return levels the fit lists. There are none by default.
    pub fn return_periods(self, periods: impl IntoIterator<Item = f64>) -> Self {
        Self { return_periods: periods.into_iter().collect(), ..self }
    }
}

impl Default for BlockMaxima {
    fn default() -> Self {
        Self::new()
    }
}

/// A fitted GEV. Its errors exist for maximum likelihood only.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct GevFit {
    /// The method of estimation.
    pub method: FitMethod,
    /// The days in a block.
    pub block: usize,
    /// The number of blocks.
    pub blocks: usize,
    /// The location.
    pub location: f64,
    /// Its standard error.
    pub location_se: Option<f64>,
    /// The scale.
    pub scale: f64,
    /// Its standard error.
    pub scale_se: Option<f64>,
    /// The shape; positive for a heavy tail.
    pub shape: f64,
    /// Its standard error.
    pub shape_se: Option<f64>,
    /// The log-likelihood, in the units of the losses.
    pub log_likelihood: f64,
    /// The return levels of the chosen periods.
    pub return_levels: Vec<ReturnLevel>,
    /// What the errors and intervals assume.
    pub errors: StandardErrors,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
    #[stored(state)]
    ascending: Vec<f64>,
    #[stored(state)]
    level: f64,
    /// Of the standardised location, the log of the scale, and the shape.
    #[stored(state)]
    clustered: Option<[BlockSums; 3]>,
}

/// The loss that one block in `period` exceeds.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReturnLevel {
    /// The period, in blocks.
    pub period: f64,
    /// The loss.
    pub loss: f64,
    /// Its interval, for maximum likelihood fits.
    pub loss_interval: Option<Interval>,
}

impl Estimator for BlockMaxima {
    type Data = ArrayRef1<f64>;
    type Fit = GevFit;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<GevFit> {
        let level = check::probability("the level", self.level)?;
        let maxima = self.blocks.maxima(losses)?;
        let maxima = check::sample("block maxima", &maxima, FEWEST_MAXIMA)?;
        let ascending = stats::sorted(&maxima);
        let (frame, standard) = standardised(&ascending);
        let (point, covariance) = match self.method {
            FitMethod::WeightedMoments => (gev_search::weighted_moments(&standard)?, None),
            FitMethod::MaximumLikelihood => {
                let best = gev_search::maximum_likelihood(&standard)?;
                (best.point, Cholesky::new(&best.hessian).map(|factor| factor.inverse()))
            }
        };
        let law = frame.law(point);
        let law = Gev::new(law.location, law.scale, law.shape)?;
        let clustered = covariance.filter(|_| self.errors == StandardErrors::Clustered).map(|covariance| {
            let in_time: Vec<_> = maxima.iter().map(|&x| frame.standardise(x)).collect();
            let gradient = |rows| likelihood::gev(&in_time[rows], &point).map_or([0.0; 3], |at| at.gradient);
            influence::of_likelihood(in_time.len(), &covariance, gradient)
        });
        let error = |i: usize, unit: f64| {
            Some(unit * influence::larger_error(covariance?[i][i].sqrt(), clustered.map(|sums| sums[i])))
        };
        let log_likelihood = ascending.iter().map(|&x| law.log_density(x)).sum();
        let mut fit = GevFit {
            method: self.method,
            block: self.blocks.length(),
            blocks: ascending.len(),
            location: law.location,
            location_se: error(0, frame.unit),
            scale: law.scale,
            scale_se: error(1, law.scale),
            shape: law.shape,
            shape_se: error(2, 1.0),
            log_likelihood,
            return_levels: Vec::new(),
            errors: self.errors,
            warnings: fit_warnings(self.method, law.shape, log_likelihood, ascending.len()),
            ascending,
            level,
            clustered,
        };
        fit.warnings.extend(losses.as_slice().and_then(plausibility::prices_as_returns));
        fit.return_levels =
            self.return_periods.iter().map(|&period| fit.return_level(period)).collect::<Result<_>>()?;
        if fit
            .return_levels
            .iter()
            .filter_map(|level| level.loss_interval)
            .any(|interval| interval.upper.is_infinite())
        {
            fit.warnings.push(Warning::new(
                WarningKind::Undefined,
                "the data put no upper bound on a return level, so its interval is infinite",
            ));
        }
        Ok(fit)
    }
}

fn standardised(ascending: &[f64]) -> (Frame, Vec<f64>) {
    let frame = Frame::robust(ascending);
    (frame, ascending.iter().map(|&x| frame.standardise(x)).collect())
}

impl GevFit {
    /// The fitted distribution.
    pub fn law(&self) -> Gev {
        Gev { location: self.location, scale: self.scale, shape: self.shape }
    }

    /// The loss that one block in `period` exceeds, with its profile-likelihood interval, which is
    /// widened to the clustered one if the errors are clustered.
    ///
    /// # Errors
    /// `period` is not above 1, or is above 1e12.
    pub fn return_level(&self, period: f64) -> Result<ReturnLevel> {
        check::that(
            "the return period",
            period,
            period > 1.0 && period <= 1e12,
            "above 1 block and at most 1e12",
        )?;
        let y = -(-(-period.recip()).ln_1p()).ln();
        let loss = self.law().at_log_frechet(y);
        let loss_interval = (self.method == FitMethod::MaximumLikelihood).then(|| self.interval(y, loss));
        Ok(ReturnLevel { period, loss, loss_interval })
    }

    fn interval(&self, y: f64, loss: f64) -> Interval {
        let profile = self.direct_profile(y).unwrap_or_else(|| self.walked_profile(y, loss));
        let Some(errors) = &self.clustered else { return profile };
        let frame = Frame::robust(&self.ascending);
        let sums = influence::of_figure(errors, frame.point(&self.law()), |point| {
            frame.law(point).at_log_frechet(y)
        });
        sums.loss_interval(loss, self.scale, profile)
    }

    fn direct_profile(&self, y: f64) -> Option<Interval> {
        let (frame, standard) = standardised(&self.ascending);
        let region = Region {
            cost: |point: &[f64; 3]| likelihood::gev(&standard, point),
            figure: |&[location, log_scale, shape]: &[f64; 3]| {
                location + log_scale.exp() * shape_exp(y, shape)
            },
            observations: self.blocks,
        };
        Some(region.interval(frame.point(&self.law()), self.level)?.map(|z| frame.restore(z)))
    }

    fn walked_profile(&self, y: f64, loss: f64) -> Interval {
        let (frame, standard) = standardised(&self.ascending);
        let [location, log_scale, shape] = frame.point(&self.law());
        // The level replaces the location when it lies near it, and the scale otherwise.
        let near = y.abs() < 1.0;
        let cost = |level: f64, &[free, shape]: &[f64; 2]| {
            let reach = shape_exp(y, shape);
            let point = if near {
                [level - free.exp() * reach, free, shape]
            } else {
                [free, ((level - free) / reach).ln(), shape]
            };
            likelihood::gev(&standard, &point).map_or(f64::INFINITY, |at| at.cost)
        };
        let estimate = frame.standardise(loss);
        let step = (log_scale.exp() + (estimate - location).abs()) / (self.blocks as f64).sqrt();
        let nuisance = [if near { log_scale } else { location }, shape];
        Profile { cost, estimate, nuisance, step }.interval(self.level).map(|z| frame.restore(z))
    }

    /// Each maximum beside its fitted quantile and return period: the QQ plot and the return-level plot.
    pub fn quantile_plot(&self) -> Vec<QuantilePoint> {
        plots::quantile_plot(self.ascending.iter().copied(), &self.law(), 0.0, 1.0)
    }
}

impl TailIndex for GevFit {
    fn tail_index(&self) -> f64 {
        self.shape.max(0.0).recip()
    }
}

impl Likelihood for GevFit {
    fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    fn parameter_count(&self) -> usize {
        3
    }
}

crate::impl_warned!(GevFit);

impl fmt::Display for GevFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = Summary::new(format_args!(
            "GEV by {}, {} blocks of {}, {} errors",
            self.method, self.blocks, self.block, self.errors
        ))
        .estimate("location", self.location, self.location_se)
        .estimate("scale", self.scale, self.scale_se)
        .estimate("shape", self.shape, self.shape_se)
        .number("log-likelihood", self.log_likelihood);
        for level in &self.return_levels {
            let cells = [Number(level.loss).to_string()]
                .into_iter()
                .chain(level.loss_interval.map(|i| i.to_string()));
            summary = summary.row(format_args!("{}-block level", Number(level.period)), cells);
        }
        summary.finish(&self.warnings, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::FitSlice;
    use crate::extremes::optimum::awkward_samples;
    use approx::assert_abs_diff_eq;

    #[test]
    fn the_direct_interval_is_the_walked_one() {
        let mut compared = 0;
        for (maxima, y) in
            awkward_samples(|exponential| -exponential.ln()).zip([0.4, 2.3, 4.6, 7.0].repeat(20))
        {
            let Ok(fit) = BlockMaxima::new().block(1).fit_slice(&maxima) else { continue };
            let Some(direct) = fit.direct_profile(y) else { continue };
            let walked = fit.walked_profile(y, fit.law().at_log_frechet(y));
            let epsilon = 1e-6 * (walked.upper - walked.lower);
            assert_abs_diff_eq!(
                [direct.lower, direct.upper][..],
                [walked.lower, walked.upper][..],
                epsilon = epsilon
            );
            compared += 1;
        }
        assert!(compared > 60, "{compared}");
    }
}
