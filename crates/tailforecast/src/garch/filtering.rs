//! A fit together with what it makes of each day of its own data.

use super::GarchFit;
use super::zeros::{self, Zeros};
use evt_core::internal::fitting::plausibility;
use std::ops::Range;

pub(crate) struct Filtering<'a> {
    pub(crate) fit: GarchFit,
    returns: &'a [f64],
    variances: Vec<f64>,
    zeros: Zeros,
}

impl<'a> Filtering<'a> {
    /// Takes a fit from its first day to the day after its last.
    pub(super) fn new(mut fit: GarchFit, returns: &'a [f64], zeros: Zeros) -> Self {
        let variances = fit.run_through(returns);
        Self { fit, returns, variances, zeros }
    }

    pub(super) fn doubt_data(&mut self) {
        let losses: Vec<f64> = self.returns.iter().map(|today| -today).collect();
        self.fit.warnings.extend(plausibility::prices_as_returns(self.returns));
        self.fit.warnings.extend(plausibility::price_limit(&losses));
        self.fit.warnings.extend(self.zeros.warnings());
    }

    pub(crate) fn halts(&self) -> Vec<Range<usize>> {
        self.zeros.halts()
    }

    /// Those of the days outside the halts.
    pub(crate) fn residuals(&self) -> Vec<f64> {
        let (all, halts) = (self.fit.standardise(self.returns, &self.variances, &self.zeros), self.halts());
        if halts.is_empty() { all } else { zeros::without(&all, &halts).into_owned() }
    }
}
