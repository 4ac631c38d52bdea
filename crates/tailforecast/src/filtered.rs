//! McNeil and Frey's conditional VaR and ES.

use crate::{Garch, GarchFit};
use evt_core::internal::check;
use evt_core::{Estimator, Result, RiskMeasures, Warned, Warning};
use ndarray::{ArrayRef1, aview1};
use serde::Serialize;
use std::fmt;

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
#[derive(Debug, Clone, Copy, PartialEq)]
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
#[derive(Debug, Clone, PartialEq, Serialize)]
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
}

impl<E: Estimator<Data = ArrayRef1<f64>, Fit: Warned>> Estimator for Filtered<E> {
    type Data = ArrayRef1<f64>;
    type Fit = FilteredFit<E::Fit>;

    fn fit(&self, losses: &ArrayRef1<f64>) -> Result<Self::Fit> {
        let returns = -&aview1(&check::finite("the losses", losses)?);
        let garch = self.garch.fit(&returns)?;
        let tail = self
            .tail
            .fit(&-garch.residuals(&returns)?)
            .map_err(|error| error.within("the GARCH residuals"))?;
        Ok(FilteredFit { n: garch.n, warnings: [&garch.warnings, tail.warnings()].concat(), garch, tail })
    }
}

impl<T: RiskMeasures> RiskMeasures for FilteredFit<T> {
    fn value_at_risk(&self, p: f64) -> Result<f64> {
        Ok(self.garch.loss(self.tail.value_at_risk(p)?, self.garch.next_volatility))
    }

    fn expected_shortfall(&self, p: f64) -> Result<f64> {
        Ok(self.garch.loss(self.tail.expected_shortfall(p)?, self.garch.next_volatility))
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
