//! The tests as Groslambert and Lai's tables have them: each distribution starts at 0 whatever the threshold,
//! and the p-value takes its fitted parameters as known.

use super::{AndersonDarling, LawTest, TailTests, null};
use crate::extremes::gpd_search;
use crate::internal::numerics::{optimize, stats};
use crate::{BlockMaxima, Error, FitSlice, Gpd, Law, Result, TestResult, Warning, WarningKind, Weibull};

pub(super) const CAVEAT: &str = "the paper's method ignores the threshold and that the parameters were fitted, so \
    these p-values follow its tables but are no valid tests";

pub(super) struct AsInPaper<'a> {
    /// Ascending.
    pub(super) tail: &'a [f64],
    pub(super) resamples: usize,
    pub(super) seed: u64,
}

impl TailTests for AsInPaper<'_> {
    /// Pareto's second kind, `(1 + x / scale)^-alpha`: the GPD with a positive shape.
    fn pareto(&self, warnings: &mut Vec<Warning>) -> Result<LawTest> {
        let mean = stats::mean(self.tail);
        let descending: Vec<_> = self.tail.iter().rev().map(|loss| loss / mean).collect();
        let heavy = gpd_search::maximum_likelihood(&descending).ok().filter(|best| best.point[1] > 0.0);
        let [log_scale, shape] = heavy.map_or([0.0; 2], |best| best.point);
        if shape == 0.0 {
            let message = "Pareto's alpha is infinite, where that distribution becomes the exponential";
            warnings.push(Warning::new(WarningKind::AtBound, message));
        }
        let law = Gpd::new(mean * log_scale.exp(), shape)?;
        let scale = (shape > 0.0).then(|| law.scale() / shape);
        Ok(LawTest { shape: shape.recip(), scale, location: None, test: self.test("Pareto", law)? })
    }

    fn weibull(&self, _: &mut Vec<Warning>) -> Result<LawTest> {
        let largest = self.tail[self.tail.len() - 1];
        let logs: Vec<_> = self.tail.iter().map(|loss| (loss / largest).ln()).collect();
        let powers = |exponent: f64| logs.iter().map(move |log| (exponent * log).exp());
        // The likelihood's slope in the exponent, once the scale is profiled out.
        let slope = |exponent: f64| {
            let weighted: f64 = powers(exponent).zip(&logs).map(|(power, log)| power * log).sum();
            exponent.recip() + stats::mean(&logs) - weighted / powers(exponent).sum::<f64>()
        };
        let shape = optimize::root(slope, 1e-3, 1e4, 1e-10)
            .ok_or_else(|| Error::no_convergence("the Weibull fit", 300))?;
        let scale = largest * (powers(shape).sum::<f64>() / logs.len() as f64).powf(shape.recip());
        let test = self.test("Weibull", Weibull::new(scale, shape)?)?;
        Ok(LawTest { shape, scale: Some(scale), location: None, test })
    }

    fn gev(&self, _: &mut Vec<Warning>) -> Result<LawTest> {
        let law = BlockMaxima::new().block(1).fit_slice(self.tail)?.law();
        let test = self.test("GEV", law)?;
        Ok(LawTest { shape: law.shape(), scale: Some(law.scale()), location: Some(law.location()), test })
    }
}

impl AsInPaper<'_> {
    fn test(&self, name: &str, law: impl Law) -> Result<TestResult> {
        let test =
            AndersonDarling::new(law).resamples(self.resamples).seed(self.seed).fit_slice(self.tail)?;
        Ok(TestResult::new(test.statistic, test.p_value, null(name)))
    }
}
