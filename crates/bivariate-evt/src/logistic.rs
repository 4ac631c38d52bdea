//! The bivariate logistic distribution, and its fit.

use crate::dependence;
use evt_core::display::Summary;
use evt_core::internal::Stored;
use evt_core::rand::Rng;
use evt_core::rand::distr::{Distribution, Open01};
use evt_core::rand_distr::Exp1;
use evt_core::{Estimator, Likelihood, Result, Warning, check};
use ndarray::ArrayRef2;
use serde::{Deserialize, Deserializer, Serialize, de};
use std::fmt;

/// The bivariate logistic distribution on unit Frechet margins, `G(x, y) = exp(-(x^(-1/a) + y^(-1/a))^a)`.
///
/// The dependence `a` runs from 0, where the two are equal, to 1, where they are independent.
///
/// ```
/// use bivariate_evt::Logistic;
///
/// assert_eq!(Logistic::new(1.0)?.chi(), 0.0);
/// assert_eq!(Logistic::new(0.0)?.chi(), 1.0);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Logistic {
    dependence: f64,
}

impl Logistic {
    /// The distribution with this dependence.
    ///
    /// # Errors
    /// `dependence` is not from 0 to 1.
    pub fn new(dependence: f64) -> Result<Self> {
        Ok(Self { dependence: check::within("the dependence", dependence, 0.0..=1.0)? })
    }

    /// The distribution with this tail dependence.
    ///
    /// # Errors
    /// `chi` is not from 0 to 1.
    pub fn from_chi(chi: f64) -> Result<Self> {
        Self::new((2.0 - check::within("chi", chi, 0.0..=1.0)?).log2())
    }

    /// The dependence `a`.
    pub fn dependence(&self) -> f64 {
        self.dependence
    }

    /// The chance that one is extreme given that the other is, `2 - 2^a`.
    pub fn chi(&self) -> f64 {
        dependence::chi(self.dependence)
    }

    /// The probability that neither exceeds its argument.
    ///
    /// # Errors
    /// An argument is not positive and finite.
    pub fn cdf(&self, x: f64, y: f64) -> Result<f64> {
        let (x, y) = (check::positive("x", x)?, check::positive("y", y)?);
        let ratio = x.min(y) / x.max(y);
        Ok((-(1.0 + ratio.powf(self.dependence.recip())).powf(self.dependence) / x.min(y)).exp())
    }

    /// The log of the density. At dependence 0 it is infinite on the diagonal, and minus infinity off it.
    ///
    /// # Errors
    /// An argument is not positive and finite.
    pub fn log_density(&self, x: f64, y: f64) -> Result<f64> {
        Ok(dependence::log_density(
            check::positive("x", x)?.ln(),
            check::positive("y", y)?.ln(),
            self.dependence,
        ))
    }

    /// The density.
    ///
    /// # Errors
    /// An argument is not positive and finite.
    pub fn density(&self, x: f64, y: f64) -> Result<f64> {
        self.log_density(x, y).map(f64::exp)
    }

    /// The density of the copula, which is the same distribution on uniform margins.
    ///
    /// # Errors
    /// An argument is not between 0 and 1.
    pub fn copula_density(&self, u: f64, v: f64) -> Result<f64> {
        let (x, y) = (-(-check::probability("u", u)?.ln()).ln(), -(-check::probability("v", v)?.ln()).ln());
        Ok((dependence::log_density(x, y, self.dependence) + 2.0 * (x + y) - u.ln() - v.ln()).exp())
    }
}

impl<'de> Deserialize<'de> for Logistic {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct Parameters {
            dependence: f64,
        }
        Self::new(Parameters::deserialize(deserializer)?.dependence).map_err(de::Error::custom)
    }
}

/// Shi's representation: a uniform angle, and a radius that is a sum of one or two exponentials.
impl Distribution<[f64; 2]> for Logistic {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> [f64; 2] {
        let terms = 1 + usize::from(rng.random_bool(self.dependence));
        let radius: f64 = (0..terms).map(|_| rng.sample::<f64, _>(Exp1)).sum();
        let angle: f64 = rng.sample(Open01);
        [angle, 1.0 - angle].map(|side| (radius * side.powf(self.dependence)).recip())
    }
}

/// Fits the logistic distribution by maximum likelihood to two columns that are unit Frechet already.
///
/// # Errors
/// There are not two columns, there are under two rows, or a value is not positive and finite.
///
/// ```
/// use bivariate_evt::{Logistic, LogisticDependence};
/// use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};
/// use evt_core::{Estimator, ndarray::Array2};
///
/// let pairs: Vec<[f64; 2]> = StdRng::seed_from_u64(1).sample_iter(Logistic::from_chi(0.6)?).take(2000).collect();
/// assert!((LogisticDependence::new().fit(&Array2::from(pairs))?.chi - 0.6).abs() < 0.04);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Stored)]
#[stored(settings)]
#[non_exhaustive]
pub struct LogisticDependence;

impl LogisticDependence {
    /// The estimator, which has no settings.
    pub fn new() -> Self {
        Self
    }
}

/// A fitted logistic distribution.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct LogisticFit {
    /// The dependence `a`.
    pub dependence: f64,
    /// The tail dependence, `2 - 2^a`.
    pub chi: f64,
    /// The log-likelihood; infinite when the two columns are equal.
    pub log_likelihood: f64,
    /// Says when chi is at an end of its range.
    pub warnings: Vec<Warning>,
}

impl Estimator for LogisticDependence {
    type Data = ArrayRef2<f64>;
    type Fit = LogisticFit;

    fn fit(&self, frechet: &ArrayRef2<f64>) -> Result<LogisticFit> {
        check::same_length("columns", frechet.ncols(), 2)?;
        check::enough("pairs", frechet.nrows(), 2)?;
        let logs = |column| {
            let values = check::finite("the unit Frechet values", &frechet.column(column))?.into_owned();
            values
                .into_iter()
                .map(|z| check::positive("a unit Frechet value", z).map(f64::ln))
                .collect::<Result<Vec<_>>>()
        };
        let (x, y) = (logs(0)?, logs(1)?);
        let a = dependence::fit(&x, &y)?;
        let log_likelihood = if a == 0.0 {
            f64::INFINITY
        } else {
            x.iter().zip(&y).map(|(&x, &y)| dependence::log_density(x, y, a)).sum()
        };
        Ok(LogisticFit {
            dependence: a,
            chi: dependence::chi(a),
            log_likelihood,
            warnings: dependence::at_bound(a).into_iter().collect(),
        })
    }
}

impl Likelihood for LogisticFit {
    fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    fn parameter_count(&self) -> usize {
        1
    }
}

evt_core::impl_warned!(LogisticFit);

impl fmt::Display for LogisticFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new("Bivariate logistic distribution by maximum likelihood")
            .number("dependence", self.dependence)
            .number("chi", self.chi)
            .number("log-likelihood", self.log_likelihood)
            .finish(&self.warnings, f)
    }
}
