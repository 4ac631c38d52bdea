//! Every trait passes through a reference, a box or an `Arc`, so a model can be chosen at run time.

use crate::{Estimator, Law, Likelihood, Result, RiskMeasures, TailIndex, Warned, Warning};
use std::sync::Arc;

macro_rules! forward_traits {
    ($($pointer:ty),+) => {$(
        impl<T: Estimator + ?Sized> Estimator for $pointer {
            type Data = T::Data;
            type Fit = T::Fit;
            fn fit(&self, data: &Self::Data) -> Result<Self::Fit> {
                (**self).fit(data)
            }
        }

        impl<T: Warned + ?Sized> Warned for $pointer {
            fn warnings(&self) -> &[Warning] {
                (**self).warnings()
            }
        }

        impl<T: TailIndex + ?Sized> TailIndex for $pointer {
            fn tail_index(&self) -> f64 {
                (**self).tail_index()
            }
        }

        impl<T: RiskMeasures + ?Sized> RiskMeasures for $pointer {
            fn value_at_risk(&self, p: f64) -> Result<f64> {
                (**self).value_at_risk(p)
            }
            fn expected_shortfall(&self, p: f64) -> Result<f64> {
                (**self).expected_shortfall(p)
            }
        }

        impl<T: Likelihood + ?Sized> Likelihood for $pointer {
            fn log_likelihood(&self) -> f64 {
                (**self).log_likelihood()
            }
            fn parameter_count(&self) -> usize {
                (**self).parameter_count()
            }
            fn aic(&self) -> f64 {
                (**self).aic()
            }
        }

        impl<T: Law + ?Sized> Law for $pointer {
            fn log_density(&self, x: f64) -> f64 {
                (**self).log_density(x)
            }
            fn density(&self, x: f64) -> f64 {
                (**self).density(x)
            }
            fn cdf(&self, x: f64) -> f64 {
                (**self).cdf(x)
            }
            fn survival(&self, x: f64) -> f64 {
                (**self).survival(x)
            }
            fn log_cdf(&self, x: f64) -> f64 {
                (**self).log_cdf(x)
            }
            fn log_survival(&self, x: f64) -> f64 {
                (**self).log_survival(x)
            }
            fn quantile(&self, probability: f64) -> Result<f64> {
                (**self).quantile(probability)
            }
            fn upper_quantile(&self, p: f64) -> Result<f64> {
                (**self).upper_quantile(p)
            }
        }
    )+};
}

forward_traits!(&T, Box<T>, Arc<T>);
