//! A GPD tail whose shape is drawn towards that of daily GARCH residuals in general.

use evt_core::display::{Number, Summary};
use evt_core::internal::Stored;
use evt_core::internal::numerics::{optimize, stats};
use evt_core::{
    Error, Estimator, FitMethod, Gpd, GpdFit, Law, PeaksOverThreshold, Result, RiskMeasures, TailIndex,
    TailSize, Warning, WarningKind, check,
};
use ndarray::ArrayRef1;
use std::fmt;

/// The shape of Student's t with five degrees.
const USUAL_SHAPE: f64 = 0.2;
/// How far the estimate moves to the usual shape.
const PULL: f64 = 0.6;

/// The tail of [`Model::Recommended`](crate::Model::Recommended): a GPD whose shape is drawn 60% of the way
/// to 0.2, and whose scale is then fitted again.
///
/// From 100 exceedances a shape has an error of about 0.11, which is more than assets differ by. It is also
/// too low for tomorrow, because a window seldom holds the worst that can come, and its residuals come from a
/// model that was fitted to them. The estimator is meant for the standardised losses of daily returns; for
/// other data use [`PeaksOverThreshold`].
///
/// # Errors
/// A loss is not finite, k is out of range, or there are under five exceedances.
///
/// ```
/// use evt_core::{Estimator, ndarray::Array1};
///
/// // The quantiles of an exponential distribution, whose shape is 0.
/// let losses = Array1::from_shape_fn(20_000, |i| -((i as f64 + 0.5) / 20_000.0).ln());
/// let fit = tailforecast::ShrunkGpd::new().fit(&losses)?;
/// assert!(fit.unshrunk_shape.abs() < 0.01 && (fit.shape - 0.12).abs() < 0.01);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct ShrunkGpd {
    size: TailSize,
}

impl ShrunkGpd {
    /// The largest 10% of the observations.
    pub fn new() -> Self {
        Self { size: TailSize::Fraction(crate::model::GPD_SHARE) }
    }

    /// The number of losses in the tail.
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { size: size.into() }
    }

    /// By maximum likelihood, or by weighted moments where a short tail leaves that without a maximum.
    fn unshrunk(&self, losses: &ArrayRef1<f64>) -> Result<GpdFit> {
        let peaks = PeaksOverThreshold::new().k(self.size);
        match peaks.fit(losses) {
            Err(Error::NoInteriorMaximum { .. }) => peaks.method(FitMethod::WeightedMoments).fit(losses),
            outcome => outcome,
        }
    }
}

impl Default for ShrunkGpd {
    fn default() -> Self {
        Self::new()
    }
}

/// A GPD tail with a shrunk shape. It has no standard errors, because it is biased on purpose.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct ShrunkGpdFit {
    /// The number of observations.
    pub n: usize,
    /// The rank that sets the threshold.
    pub k: usize,
    /// The losses above the threshold: k, less any ties with it.
    pub exceedances: usize,
    /// X(k+1).
    pub threshold: f64,
    /// The likeliest scale at the shape.
    pub scale: f64,
    /// The shape.
    pub shape: f64,
    /// The shape that the data alone give.
    pub unshrunk_shape: f64,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl Estimator for ShrunkGpd {
    type Data = ArrayRef1<f64>;
    type Fit = ShrunkGpdFit;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<ShrunkGpdFit> {
        let GpdFit { n, k, exceedances, threshold, shape: unshrunk_shape, mut warnings, .. } =
            self.unshrunk(losses)?;
        // Below -1 a GPD has no likeliest scale.
        let shape = (1.0 - PULL) * unshrunk_shape.max(-1.0) + PULL * USUAL_SHAPE;
        let excesses: Vec<_> =
            losses.iter().map(|loss| loss - threshold).filter(|&excess| excess > 0.0).collect();
        warnings.retain(|warning| warning.kind() != WarningKind::Undefined);
        if shape >= 1.0 {
            let message =
                format!("the shape is {}, not below 1, so the expected shortfall is infinite", Number(shape));
            warnings.push(Warning::new(WarningKind::Undefined, message));
        }
        let scale = likeliest_scale(&excesses, shape)?;
        Ok(ShrunkGpdFit { n, k, exceedances, threshold, scale, shape, unshrunk_shape, warnings })
    }
}

/// The root of the score, `mean((1 + shape) x / (scale + shape x)) - 1`, which falls as the scale rises.
fn likeliest_scale(excesses: &[f64], shape: f64) -> Result<f64> {
    let (smallest, largest) = stats::extremes(excesses);
    let score = |log_scale: f64| {
        let scale = log_scale.exp();
        let total: f64 = excesses.iter().map(|excess| excess / (scale + shape * excess)).sum();
        ((1.0 + shape) * total / excesses.len() as f64).ln()
    };
    // A bounded distribution must hold the largest excess.
    let lowest = smallest.max(-shape * largest * (1.0 + 1e-9));
    let root = optimize::root(score, lowest.ln(), largest.ln(), 1e-12);
    root.map(f64::exp).ok_or_else(|| Error::no_convergence("the scale of the GPD", 300))
}

impl ShrunkGpdFit {
    /// The height of the VaR above the threshold.
    fn excess(&self, p: f64) -> Result<f64> {
        let tail_fraction = self.exceedances as f64 / self.n as f64;
        if check::probability("p", p)? > tail_fraction {
            let allowed = format!(
                "at most {}, the share of losses above the threshold; raise `k`",
                Number(tail_fraction)
            );
            return Err(Error::out_of_range("p", p, allowed));
        }
        if p == tail_fraction {
            return Ok(0.0);
        }
        Gpd::new(self.scale, self.shape)?.upper_quantile(p / tail_fraction)
    }
}

impl RiskMeasures for ShrunkGpdFit {
    fn value_at_risk(&self, p: f64) -> Result<f64> {
        Ok(self.threshold + self.excess(p)?)
    }

    fn expected_shortfall(&self, p: f64) -> Result<f64> {
        let mean_excess = (self.excess(p)? + self.scale) / (1.0 - self.shape);
        Ok(if self.shape < 1.0 { self.threshold + mean_excess } else { f64::INFINITY })
    }
}

impl TailIndex for ShrunkGpdFit {
    fn tail_index(&self) -> f64 {
        self.shape.max(0.0).recip()
    }
}

evt_core::impl_warned!(ShrunkGpdFit);

impl fmt::Display for ShrunkGpdFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new(format_args!("GPD with a shrunk shape, {} of {} observations", self.exceedances, self.n))
            .number("threshold", self.threshold)
            .number("scale", self.scale)
            .number("shape", self.shape)
            .number("unshrunk shape", self.unshrunk_shape)
            .finish(&self.warnings, f)
    }
}
