//! The valid tests: each distribution is conditioned on the threshold, and a parametric bootstrap refits it.

use super::anderson_darling::{ascending_exponentials, of_hazards};
use super::gev_tail::GevTail;
use super::stretched::Stretched;
use super::{LawTest, TailTests, null};
use crate::internal::sampling::random;
use crate::internal::sampling::resample::{simulated_p_value, successes};
use crate::{Cancel, Result, TestResult, Warning, WarningKind, check};
use rayon::prelude::*;

pub(super) struct Conditioned<'a> {
    threshold: f64,
    /// Ascending.
    tail: &'a [f64],
    resamples: usize,
    seed: u64,
    /// The exponentials of the first resamples, which the three tests share.
    kept: Vec<Vec<f64>>,
}

/// The most exponentials that are kept: 8 MB.
const MOST_KEPT: usize = 1 << 20;

impl TailTests for Conditioned<'_> {
    fn pareto(&self, warnings: &mut Vec<Warning>) -> Result<LawTest> {
        let (law, test) = self.test_stretched("Pareto", |logs| Ok(Stretched::pareto(logs)), warnings)?;
        Ok(LawTest { shape: law.rate, scale: Some(self.threshold), location: None, test })
    }

    fn weibull(&self, warnings: &mut Vec<Warning>) -> Result<LawTest> {
        let (law, test) = self.test_stretched("Weibull", Stretched::weibull, warnings)?;
        if law.shape == 0.0 {
            let message = "the Weibull exponent is 0, where that distribution becomes Pareto's";
            warnings.push(Warning::new(WarningKind::AtBound, message));
        }
        let scale = self.threshold * (law.shape / law.rate).powf(law.shape.recip());
        Ok(LawTest { shape: law.shape, scale: scale.is_normal().then_some(scale), location: None, test })
    }

    fn gev(&self, warnings: &mut Vec<Warning>) -> Result<LawTest> {
        let unit = self.tail[self.tail.len() / 2] - self.threshold;
        let excesses: Vec<_> = self.tail.iter().map(|loss| (loss - self.threshold) / unit).collect();
        let law = GevTail::fit(&excesses)?;
        let replicate = |hazards: &[f64]| law.replicate(hazards);
        let test = self.bootstrap("GEV", of_hazards(law.hazards(&excesses)), replicate, warnings)?;
        if law.is_gpd() {
            let message = "the GEV is at its limit, the GPD above the threshold, whose parameters are given";
            warnings.push(Warning::new(WarningKind::AtBound, message));
        }
        let (location, scale) = law.location_and_scale();
        let location = Some(self.threshold + unit * location);
        Ok(LawTest { shape: law.shape, scale: Some(unit * scale), location, test })
    }
}

impl<'a> Conditioned<'a> {
    pub(super) fn new(threshold: f64, tail: &'a [f64], resamples: usize, seed: u64) -> Self {
        let mut tests = Self { threshold, tail, resamples, seed, kept: Vec::new() };
        let kept = resamples.min(MOST_KEPT / tail.len());
        tests.kept = (0..kept).into_par_iter().map(|index| tests.exponentials(index)).collect();
        tests
    }

    fn exponentials(&self, resample: usize) -> Vec<f64> {
        ascending_exponentials(self.tail.len(), &mut random::stream(self.seed, resample as u64))
    }

    fn test_stretched(
        &self,
        name: &str,
        fit: fn(&[f64]) -> Result<Stretched>,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Stretched, TestResult)> {
        let logs: Vec<_> =
            self.tail.iter().map(|loss| ((loss - self.threshold) / self.threshold).ln_1p()).collect();
        check::finite_slice("the log excesses", &logs)?;
        let law = fit(&logs)?;
        let observed = of_hazards(logs.iter().map(|&t| law.hazard(t)));
        Ok((law, self.bootstrap(name, observed, |hazards| law.replicate(hazards, fit), warnings)?))
    }

    /// `replicate` turns ascending exponentials into a sample of the distribution, refits it, and gives its statistic.
    fn bootstrap(
        &self,
        name: &str,
        observed: f64,
        replicate: impl Fn(&[f64]) -> Result<f64> + Sync,
        warnings: &mut Vec<Warning>,
    ) -> Result<TestResult> {
        let draw = |index: usize| {
            Cancel::check()?;
            match self.kept.get(index) {
                Some(hazards) => replicate(hazards),
                None => replicate(&self.exponentials(index)),
            }
        };
        let statistics = successes((0..self.resamples).into_par_iter().map(draw).collect(), warnings)?;
        let exceeding = statistics.iter().filter(|&&statistic| statistic >= observed).count();
        Ok(TestResult::new(observed, simulated_p_value(exceeding, statistics.len()), null(name)))
    }
}
