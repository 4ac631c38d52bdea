//! Splits VaR and ES among the holdings.
//!
//! Under every model, a holding's contribution is its part of the mean loss, plus its share of what the
//! total adds to that mean. The shares sum to 1, so the contributions sum to the total. They estimate Euler's
//! split: the holding's expected loss when the portfolio loses its VaR, or more than that.

mod filtered;
mod tail_weights;
mod unfiltered;

use evt_core::Result;
use filtered::FilteredSplit;
use ndarray::ArrayRef1;
use tailforecast::TailRiskFit;
use unfiltered::UnfilteredSplit;

/// One number for each of the two risk measures.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Measures<T = f64> {
    pub(crate) var: T,
    pub(crate) es: T,
}

/// A holding's part of the mean loss over the horizon, and its shares of the rest.
struct Part {
    mean: f64,
    shares: Measures,
}

pub(crate) struct Split {
    method: Method,
    /// The totals less the mean loss.
    unexpected: Measures,
}

enum Method {
    Unfiltered(UnfilteredSplit),
    Filtered(FilteredSplit),
}

impl Split {
    /// `risk` is the fit to the portfolio's `losses`.
    pub(crate) fn new(risk: &TailRiskFit, losses: &ArrayRef1<f64>) -> Result<Self> {
        let method = match risk.fit.volatility() {
            Some(garch) => Method::Filtered(FilteredSplit::new(risk, garch, losses)?),
            None => Method::Unfiltered(UnfilteredSplit::new(risk, losses)),
        };
        let mean = method.part(losses).mean;
        Ok(Self { method, unexpected: Measures { var: risk.var - mean, es: risk.es - mean } })
    }

    /// The contributions of the holding with these daily losses.
    pub(crate) fn contributions(&self, losses: &ArrayRef1<f64>) -> Measures {
        let Part { mean, shares } = self.method.part(losses);
        Measures { var: mean + shares.var * self.unexpected.var, es: mean + shares.es * self.unexpected.es }
    }
}

impl Method {
    fn part(&self, losses: &ArrayRef1<f64>) -> Part {
        match self {
            Self::Unfiltered(split) => split.part(losses),
            Self::Filtered(split) => split.part(losses),
        }
    }
}

/// The whole days that a model sums, and the factor that takes its figures from those to the horizon.
fn whole_days(horizon: f64) -> (usize, f64) {
    let days = horizon.round().max(1.0);
    (days as usize, (horizon / days).sqrt())
}

fn mean(values: &ArrayRef1<f64>) -> f64 {
    values.sum() / values.len() as f64
}
