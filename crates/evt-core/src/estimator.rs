//! The trait that every estimator implements, and the small traits of its results.

use crate::{Result, Warning};
use ndarray::{ArrayRef1, aview1};

/// Immutable settings that turn data into a result.
///
/// Every estimator starts from `new()` and has one chained setter for each setting. Settings are
/// checked by [`fit`](Estimator::fit), so building one never fails.
pub trait Estimator {
    /// The input: a series, a [`Panel`](crate::Panel), an option chain.
    type Data: ?Sized;
    /// The result, which prints as a summary and serialises.
    type Fit;

    /// Estimates the model.
    ///
    /// # Errors
    /// Bad settings, unusable data and a failure to converge are errors. Doubtful inference is a
    /// warning on the result.
    fn fit(&self, data: &Self::Data) -> Result<Self::Fit>;
}

/// Fits a slice or a `Vec`, for every estimator of one series.
///
/// ```
/// use evt_core::{FitSlice, NormalModel};
///
/// assert_eq!(NormalModel::new().fit_slice(&[1.0, 2.0, 6.0])?.mean, 3.0);
/// # Ok::<(), evt_core::Error>(())
/// ```
pub trait FitSlice: Estimator<Data = ArrayRef1<f64>> {
    /// The same as [`fit`](Estimator::fit), without a copy.
    ///
    /// # Errors
    /// As for `fit`.
    fn fit_slice(&self, values: &[f64]) -> Result<Self::Fit> {
        self.fit(&aview1(values))
    }
}

impl<E: Estimator<Data = ArrayRef1<f64>> + ?Sized> FitSlice for E {}

/// A result that can carry warnings.
pub trait Warned {
    /// The reasons to doubt this result; empty when there are none.
    fn warnings(&self) -> &[Warning];
}

/// A fit that estimates the tail index alpha. A smaller alpha is a heavier tail.
pub trait TailIndex {
    /// The estimate of alpha; infinite when the tail is lighter than any power.
    fn tail_index(&self) -> f64;
}

/// A model of the loss tail. Both measures are losses, so larger is worse.
pub trait RiskMeasures {
    /// The loss that is exceeded with probability `p`.
    ///
    /// # Errors
    /// `p` is outside the range that the model covers.
    fn value_at_risk(&self, p: f64) -> Result<f64>;

    /// The mean loss in the worst fraction `p` of outcomes; infinite when the tail has no mean.
    ///
    /// # Errors
    /// `p` is outside the range that the model covers.
    fn expected_shortfall(&self, p: f64) -> Result<f64>;
}

/// A fit that has a likelihood.
pub trait Likelihood {
    /// The log-likelihood at the estimate, in the units of the data.
    fn log_likelihood(&self) -> f64;

    /// The number of estimated parameters.
    fn parameter_count(&self) -> usize;

    /// Akaike's information criterion; smaller is better.
    fn aic(&self) -> f64 {
        2.0 * (self.parameter_count() as f64 - self.log_likelihood())
    }
}

/// A continuous distribution on the real line.
///
/// The functions of `x` accept infinities, and give NaN only for NaN. Every distribution also implements
/// [`rand::distr::Distribution`](crate::rand::distr::Distribution), for sampling.
pub trait Law {
    /// The log of the density; minus infinity outside the support.
    fn log_density(&self, x: f64) -> f64;

    /// The density.
    fn density(&self, x: f64) -> f64 {
        self.log_density(x).exp()
    }

    /// The probability of a value up to `x`.
    fn cdf(&self, x: f64) -> f64;

    /// The probability of a value above `x`, accurate where `1 - cdf` would round to zero.
    fn survival(&self, x: f64) -> f64;

    /// The log of [`cdf`](Law::cdf).
    fn log_cdf(&self, x: f64) -> f64 {
        self.cdf(x).ln()
    }

    /// The log of [`survival`](Law::survival).
    fn log_survival(&self, x: f64) -> f64 {
        self.survival(x).ln()
    }

    /// The `x` with `cdf(x) = probability`.
    ///
    /// # Errors
    /// `probability` is not strictly between 0 and 1.
    fn quantile(&self, probability: f64) -> Result<f64>;

    /// The `x` with `survival(x) = p`, accurate for tiny `p`.
    ///
    /// # Errors
    /// `p` is not strictly between 0 and 1.
    fn upper_quantile(&self, p: f64) -> Result<f64>;
}
