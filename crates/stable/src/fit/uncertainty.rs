//! The standard errors and intervals of a stable fit, for independent or for clustered returns.

use super::{Parameters, StableFit};
use crate::sample::Sample;
use evt_core::internal::fitting::{clustering, plausibility};
use evt_core::internal::numerics::special;
use evt_core::{BlockSums, Error, Interval, Result, StandardErrors, Warning, WarningKind};
use ndarray::ArrayView1;

/// The block sums of alpha, beta, the log of the scale, and the location.
pub(super) type Influence = [BlockSums; 4];

/// The influence of each block on an estimator that is cheap to repeat.
pub(super) fn jackknife(
    returns: &[f64],
    estimate: impl Fn(&Sample) -> Result<Parameters>,
) -> Result<Influence> {
    BlockSums::jackknife(returns.len(), |rows| {
        let others = [&returns[..rows.start], &returns[rows.end..]].concat();
        let [alpha, beta, scale, location] = estimate(&Sample::new(&ArrayView1::from(&others))?)?;
        Ok([alpha, beta, scale.ln(), location])
    })
}

impl StableFit {
    /// Adds the intervals to a fit with errors for independent returns, and widens both if clustering is to be
    /// allowed for. Where that cannot be done, the fit says so.
    pub(super) fn with_uncertainty(
        mut self,
        returns: &[f64],
        errors: StandardErrors,
        level: f64,
        influence: impl FnOnce() -> Result<Influence>,
    ) -> Result<Self> {
        self.warnings.extend(plausibility::prices_as_returns(returns));
        let influence = match (errors == StandardErrors::Clustered).then(influence) {
            Some(Ok(influence)) => Some(influence),
            Some(Err(Error::Cancelled)) => return Err(Error::Cancelled),
            Some(Err(error)) => {
                let message = format!(
                    "the standard errors assume independent returns, as the effect of each fifth of them is unknown: {error}"
                );
                self.warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
                None
            }
            None => {
                let consequence = "these standard errors are too small; use `errors = clustered`";
                self.warnings.extend(clustering::doubt(returns, consequence));
                None
            }
        };
        let estimates = [self.alpha, self.beta, self.scale.ln(), self.location];
        let independent =
            [self.alpha_se, self.beta_se, self.scale_se.map(|se| se / self.scale), self.location_se];
        let [alpha, beta, log_scale, location] = std::array::from_fn(|i| {
            Some(Margin::new(estimates[i], independent[i]?, influence.map(|sums| sums[i]), level))
        });
        self.errors =
            if influence.is_some() { StandardErrors::Clustered } else { StandardErrors::Independent };
        self.alpha_se = alpha.map(|margin| margin.error);
        self.beta_se = beta.map(|margin| margin.error);
        self.scale_se = log_scale.map(|margin| margin.error * self.scale);
        self.location_se = location.map(|margin| margin.error);
        // A history that missed the worst storms gives too high an alpha, too low a scale and too small errors.
        self.alpha_interval = alpha.map(|margin| margin.interval(Side::Below, |end| end.clamp(0.0, 2.0)));
        self.beta_interval = beta.map(|margin| margin.interval(Side::Neither, |end| end.clamp(-1.0, 1.0)));
        self.scale_interval = log_scale.map(|margin| margin.interval(Side::Above, f64::exp));
        self.location_interval = location.map(|margin| margin.interval(Side::Neither, |end| end));
        Ok(self)
    }
}

/// The side of an estimate on which its interval gets the allowance.
enum Side {
    Below,
    Above,
    Neither,
}

/// How far one estimate may be from its target.
#[derive(Clone, Copy)]
struct Margin {
    estimate: f64,
    error: f64,
    half_width: f64,
    /// That half width, times the share of the error that clustering adds.
    allowance: f64,
    level: f64,
}

impl Margin {
    /// Five blocks can agree by chance, so neither figure may fall below that for independent returns.
    fn new(estimate: f64, independent_error: f64, sums: Option<BlockSums>, level: f64) -> Self {
        let mut error = independent_error;
        let mut half_width = special::normal_upper_quantile((1.0 - level) / 2.0) * error;
        let mut allowance = 0.0;
        if let Some(sums) = sums {
            error = sums.printed_error(independent_error);
            half_width = half_width.max(sums.interval(0.0, level).upper);
            allowance = half_width * (1.0 - independent_error / sums.standard_error()).max(0.0);
        }
        Self { estimate, error, half_width, allowance, level }
    }

    fn interval(self, wider: Side, increasing: impl Fn(f64) -> f64) -> Interval {
        let (mut lower, mut upper) = (self.estimate - self.half_width, self.estimate + self.half_width);
        match wider {
            Side::Below => lower -= self.allowance,
            Side::Above => upper += self.allowance,
            Side::Neither => {}
        }
        Interval::new(increasing(lower), increasing(upper), self.level)
    }
}
