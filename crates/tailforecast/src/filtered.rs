//! McNeil and Frey's conditional VaR and ES.

use crate::garch::Filtering;
use crate::{Garch, GarchFit, Paths};
use evt_core::internal::Stored;
use evt_core::{Estimator, Result, RiskMeasures, Warned, Warning, check};
use ndarray::{Array2, ArrayRef1, aview1};
use std::fmt;
use std::ops::Range;

/// Takes losses, fits GARCH to the returns that they stand for, and any tail model to the standardised losses.
///
/// Its risk measures are for the day after the data: the tail model's, times tomorrow's volatility, less the mean.
///
/// # Errors
/// Either fit fails.
///
/// ```
/// # use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};
/// # let (mut rng, law) = (StdRng::seed_from_u64(1), evt_core::rand_distr::StudentT::new(5.0)?);
/// # let losses = evt_core::ndarray::Array1::from_shape_fn(2000, |day| (0.02 + 0.01 * (day as f64 / 40.0).sin()) * rng.sample(law));
/// use evt_core::{Estimator, PeaksOverThreshold, RiskMeasures};
///
/// let tomorrow = tailforecast::Filtered::new(PeaksOverThreshold::new().k(200)).fit(&losses)?;
/// assert!(tomorrow.value_at_risk(0.01)? > 2.0 * tomorrow.garch.next_volatility);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct Filtered<E> {
    tail: E,
    garch: Garch,
}

impl<E> Filtered<E> {
    /// The estimator `tail` on the residuals of symmetric GARCH.
    pub fn new(tail: E) -> Self {
        Self { tail, garch: Garch::new() }
    }

    /// The volatility model.
    pub fn garch(self, garch: Garch) -> Self {
        Self { garch, ..self }
    }
}

/// A volatility model, and the tail of its residuals.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct FilteredFit<T> {
    /// The number of losses.
    pub n: usize,
    /// The volatility model.
    pub garch: GarchFit,
    /// The tail of the standardised losses.
    pub tail: T,
    /// The warnings of both.
    pub warnings: Vec<Warning>,
    /// Of the returns, on the days outside the halts.
    #[stored(state)]
    residuals: Vec<f64>,
    #[stored(state)]
    halts: Vec<Range<usize>>,
}

impl<E: Estimator<Data = ArrayRef1<f64>, Fit: Warned>> Estimator for Filtered<E> {
    type Data = ArrayRef1<f64>;
    type Fit = FilteredFit<E::Fit>;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<Self::Fit> {
        let returns = negated(&check::finite("the losses", losses)?);
        fit_tail(&self.tail, self.garch.filter(&returns)?)
    }
}

/// The returns that losses stand for.
pub(crate) fn negated(losses: &[f64]) -> Vec<f64> {
    losses.iter().map(|loss| -loss).collect()
}

/// Fits the estimator `tail` to the standardised losses of a volatility model.
pub(crate) fn fit_tail<E>(tail: &E, filtering: Filtering) -> Result<FilteredFit<E::Fit>>
where
    E: Estimator<Data = ArrayRef1<f64>, Fit: Warned>,
{
    let (residuals, halts, garch) = (filtering.residuals(), filtering.halts(), filtering.fit);
    let subject = match garch.zero_rule.traded_share {
        Some(_) => "the GARCH residuals, of which many are zero",
        None => "the GARCH residuals",
    };
    let tail = tail.fit(&-&aview1(&residuals)).map_err(|error| error.within(subject))?;
    let warnings = [&garch.warnings, tail.warnings()].concat();
    Ok(FilteredFit { n: garch.n, garch, tail, warnings, residuals, halts })
}

impl<T> FilteredFit<T> {
    /// Takes in one more return (not a loss), in constant time. The volatility moves on by a day; the parameters
    /// and the tail stay.
    ///
    /// # Errors
    /// As for [`GarchFit::update`].
    pub fn update(&mut self, today: f64) -> Result<()> {
        let known = self.garch.warnings.len();
        self.garch.update(today)?;
        self.warnings.extend_from_slice(&self.garch.warnings[known..]);
        Ok(())
    }

    /// Returns from tomorrow on, with shocks resampled from the residuals: a row for each day and a column for
    /// each path. No shock is larger than the largest residual.
    ///
    /// # Errors
    /// As for [`GarchFit::simulate`].
    pub fn simulate(&self, days: usize, paths: usize, seed: u64) -> Result<Array2<f64>> {
        self.paths(days, paths, seed).returns()
    }

    pub(crate) fn paths(&self, days: usize, count: usize, seed: u64) -> Paths<'_> {
        Paths::drawing(&self.garch, days, count, seed).resampling(&self.residuals, &self.halts)
    }
}

impl<T: RiskMeasures> RiskMeasures for FilteredFit<T> {
    fn value_at_risk(&self, p: f64) -> Result<f64> {
        Ok(self.garch.next_loss(self.tail.value_at_risk(p)?))
    }

    fn expected_shortfall(&self, p: f64) -> Result<f64> {
        Ok(self.garch.next_loss(self.tail.expected_shortfall(p)?))
    }
}

impl<T> Warned for FilteredFit<T> {
    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl<T: fmt::Display> fmt::Display for FilteredFit<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\nStandardised losses: {}", self.garch, self.tail)
    }
}
