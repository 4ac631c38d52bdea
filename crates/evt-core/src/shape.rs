//! Three estimators of the tail's shape to set beside Hill's.

use crate::display::Summary;
use crate::internal::Stored;
use crate::internal::numerics::{stats, vector};
use crate::laws::shape_exp;
use crate::order::{at_least, descending_top};
use crate::tail_sample::TailSample;
use crate::{
    BlockSums, Cause, Error, Estimator, Result, StandardErrors, TailIndex, TailSize, Warning, WarningKind,
    check,
};
use ndarray::{Array1, ArrayRef1};
use std::f64::consts::LN_2;
use std::fmt;

/// An estimate of the shape, which is `1 / alpha` for a heavy tail and negative for a bounded one.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct ShapeFit {
    #[stored(state)]
    method: String,
    /// The number of losses in the tail.
    pub k: usize,
    /// The shape.
    pub shape: f64,
    /// Its asymptotic standard error.
    pub shape_se: f64,
    /// The tail index, where the shape is positive.
    pub alpha: Option<f64>,
    /// Reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl ShapeFit {
    fn new(method: &'static str, sample: TailSample, shape: f64, variance: f64) -> Result<Self> {
        if !(shape + variance).is_finite() {
            return Err(Error::because(
                Cause::Ties,
                format_args!(
                    "ties among the largest losses leave the {method} undefined at k = {}; raise k",
                    sample.k()
                ),
            ));
        }
        let alpha = (shape > 0.0).then(|| shape.recip());
        Ok(Self {
            method: method.to_owned(),
            k: sample.k(),
            shape,
            shape_se: variance.sqrt(),
            alpha,
            warnings: sample.warnings,
        })
    }

    /// Raises the error to the jackknife's. `refit` estimates on a part of the losses at a given k.
    fn with_clustered_error(
        mut self,
        losses: &ArrayRef1<f64>,
        refit: impl Fn(&ArrayRef1<f64>, usize) -> Result<Self>,
    ) -> Self {
        let (n, whole) = (losses.len(), losses.to_vec());
        let jackknife = BlockSums::jackknife(n, |rows| {
            let part = Array1::from([&whole[..rows.start], &whole[rows.end..]].concat());
            Ok([refit(&part, (self.k * part.len()).div_ceil(n))?.shape])
        });
        match jackknife {
            Ok([sums]) => self.shape_se = sums.printed_error(self.shape_se),
            Err(error) => {
                let message =
                    format!("the standard error assumes independent days: on a part of the data, {error}");
                self.warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
            }
        }
        self
    }
}

macro_rules! shape_estimator {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        ///
        /// # Errors
        /// A loss is not finite, k is out of range, or ties leave the estimate undefined.
        ///
        /// ```
        #[doc = concat!("use evt_core::{Estimator, ", stringify!($name), ", ndarray::Array1};")]
        ///
        /// let losses = Array1::from_shape_fn(5000, |i| (-((i as f64 + 0.5) / 5000.0).ln()).powf(-1.0 / 3.0));
        #[doc = concat!("let fit = ", stringify!($name), "::new().k(200).fit(&losses)?;")]
        /// assert!((fit.shape - 1.0 / 3.0).abs() < 0.02);
        /// # Ok::<(), evt_core::Error>(())
        /// ```
        #[derive(Debug, Clone, Copy, PartialEq, Stored)]
        #[stored(settings)]
        #[must_use]
        pub struct $name {
            size: TailSize,
            errors: StandardErrors,
        }

        impl $name {
            /// The largest 3.5% of the observations, with the error for independent days.
            pub fn new() -> Self {
                Self { size: TailSize::default(), errors: StandardErrors::Independent }
            }

            /// The number of losses in the tail.
            pub fn k(self, size: impl Into<TailSize>) -> Self {
                Self { size: size.into(), ..self }
            }

            /// What the standard error assumes. Daily returns need [`StandardErrors::Clustered`].
            pub fn errors(self, errors: StandardErrors) -> Self {
                Self { errors, ..self }
            }
        }

        impl Default for $name {
            fn default() -> Self {
                Self::new()
            }
        }

        impl Estimator for $name {
            type Data = ArrayRef1<f64>;
            type Fit = ShapeFit;

            fn fit(&self, losses: &ArrayRef1<f64>) -> Result<ShapeFit> {
                let fit = self.estimate(losses)?;
                Ok(match self.errors {
                    StandardErrors::Independent => fit,
                    StandardErrors::Clustered => fit.with_clustered_error(losses, |part, k| self.k(k).estimate(part)),
                })
            }
        }
    };
}

shape_estimator! {
    /// The moment estimator of Dekkers, Einmahl and de Haan, which also suits light and bounded tails.
    ///
    /// With M1 and M2 the moments of the log excesses, it is `M1 + 1 - 1 / (2 (1 - M1^2 / M2))`.
    Moment
}

impl Moment {
    fn estimate(&self, losses: &ArrayRef1<f64>) -> Result<ShapeFit> {
        let sample = TailSample::positive(losses, self.size)?;
        check::varies("the losses above the threshold", &sample.top[..sample.k()])?;
        let [m1, m2, _] = log_moments(sample.log_excesses());
        let g = m1 + 1.0 - 0.5 / (1.0 - m1 * m1 / m2);
        let variance = if g >= 0.0 {
            1.0 + g * g
        } else {
            (1.0 - g).powi(2) * (1.0 - 2.0 * g) * (1.0 - g + 6.0 * g * g)
                / ((1.0 - 3.0 * g) * (1.0 - 4.0 * g))
        };
        let k = sample.k() as f64;
        ShapeFit::new("moment estimator", sample, g, variance / k)
    }
}

shape_estimator! {
    /// Pickands's estimator, which no shift of the data changes, at the price of a large variance.
    ///
    /// With m a quarter of k, it is `log2((X(m) - X(2m)) / (X(2m) - X(4m)))`.
    Pickands
}

impl Pickands {
    fn estimate(&self, losses: &ArrayRef1<f64>) -> Result<ShapeFit> {
        let sample = TailSample::new(losses, self.size)?;
        let m = check::count("k", sample.k(), 4..=sample.n.max(5) - 1)? / 4;
        let x = |rank: usize| sample.top[rank - 1];
        let g = ((x(m) - x(2 * m)) / (x(2 * m) - x(4 * m))).log2();
        let variance = ((2.0 * g + 1.0).exp2() + 1.0) / (2.0 * LN_2 * shape_exp(LN_2, g)).powi(2);
        ShapeFit::new("Pickands estimator", sample, g, variance / m as f64)
    }
}

shape_estimator! {
    /// Hill's estimator less its leading bias, after Caeiro, Gomes and Pestana.
    ///
    /// It is `Hill (1 - beta (m / k)^rho / (1 - rho))`, where m counts the positive losses and the
    /// second-order parameters rho and beta come from the largest `m^0.995` of them.
    BiasReducedHill
}

impl BiasReducedHill {
    fn estimate(&self, losses: &ArrayRef1<f64>) -> Result<ShapeFit> {
        let sample = TailSample::positive(losses, self.size)?;
        let positive = at_least(&losses.to_vec(), f64::MIN_POSITIVE);
        check::enough("positive losses to estimate the bias", positive.len(), 20)?;
        let (m, k) = (positive.len() as f64, sample.k() as f64);
        let wide = (m.powf(0.995) as usize).min(positive.len() - 1);
        let logs = logs_of(descending_top(&positive, wide + 1));

        // Rho, after Fraga Alves, Gomes and de Haan.
        let [m1, m2, m3] = log_moments(logs[..wide].iter().map(|log| log - logs[wide]));
        let (first, second, third) = (m1.ln(), (m2 / 2.0).ln() / 2.0, (m3 / 6.0).ln() / 3.0);
        let ratio = (first - second) / (second - third);
        let rho = -(3.0 * (ratio - 1.0) / (ratio - 3.0)).abs();

        // Beta, after Gomes and Martins, from weighted means of the scaled log spacings.
        let weights = powers_of((1..=wide).map(|i| i as f64 / wide as f64).collect(), -rho);
        let spacings: Vec<_> = (0..wide).map(|i| (i + 1) as f64 * (logs[i] - logs[i + 1])).collect();
        let [plain, once, twice] = vector::sums([&spacings, &weights], |[u, w]| [u, w * u, w * w * u]);
        let mean_weight = stats::mean(&weights);
        let beta = (wide as f64 / m).powf(rho) * (mean_weight * plain - once) / (mean_weight * once - twice);

        let shape = log_moments(sample.log_excesses())[0] * (1.0 - beta * (m / k).powf(rho) / (1.0 - rho));
        if shape <= 0.0 {
            return Err(Error::because(
                Cause::Degenerate,
                "the estimated bias exceeds Hill's estimate itself; lower k, or use another estimator",
            ));
        }
        ShapeFit::new("bias-reduced Hill estimator", sample, shape, shape * shape / k)
    }
}

crate::vectorised! {
    fn logs_of(mut positive: Vec<f64>) -> Vec<f64> {
        vector::replace(&mut positive, vector::ln);
        positive
    }
}

crate::vectorised! {
    fn powers_of(positive: Vec<f64>, exponent: f64) -> Vec<f64> {
        let mut values = logs_of(positive);
        vector::replace(&mut values, #[inline(always)] |log| vector::exp(exponent * log));
        values
    }
}

fn log_moments(log_excesses: impl Iterator<Item = f64>) -> [f64; 3] {
    let [count, first, second, third] =
        log_excesses.fold([0.0; 4], |[n, a, b, c], x| [n + 1.0, a + x, b + x * x, c + x * x * x]);
    [first / count, second / count, third / count]
}

impl TailIndex for ShapeFit {
    fn tail_index(&self) -> f64 {
        self.alpha.unwrap_or(f64::INFINITY)
    }
}

crate::impl_warned!(ShapeFit);

impl fmt::Display for ShapeFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new(format_args!("Shape by the {}, k = {}", self.method, self.k))
            .estimate("shape", self.shape, self.shape_se)
            .number("alpha", self.tail_index())
            .finish(&self.warnings, f)
    }
}
