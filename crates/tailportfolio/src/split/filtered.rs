//! The split under models that follow the volatility.
//!
//! The portfolio's variance is `omega + reaction e^2 + beta variance`, with the shock `e`. Putting `e e_i` for
//! `e^2` gives its covariance with holding `i`, and so that holding's slope on the portfolio, day by day. A
//! holding that has lately moved with the portfolio therefore bears more of tomorrow's risk. What the slope
//! leaves of a day's shock is the holding's own residual, which comes along whenever that day is drawn, so
//! one that only falls in crashes is charged for them.
//!
//! This is the derivative of the forecast by the holding's size, with the GARCH coefficients held fixed.

use super::tail_weights::{Depth, tail_weights};
use super::{Measures, Part, mean, whole_days};
use evt_core::{Cancel, Result};
use ndarray::{Array1, ArrayRef1};
use tailforecast::{GarchFit, TailRiskFit};

pub(super) struct FilteredSplit {
    history: Vec<Day>,
    /// The weights that give a holding's long-run slope from its shocks.
    long_run_weights: Array1<f64>,
    /// The portfolio's mean loss in the sample, and in the model.
    sample_mean: f64,
    model_mean: f64,
    /// From a day's mean loss to the horizon's.
    growth: f64,
    tails: Measures<Loadings>,
}

/// One past or simulated day of the portfolio. Shocks are losses less their mean.
#[derive(Debug, Clone, Copy)]
struct Day {
    /// The past day whose residual this is, if any.
    source: Option<usize>,
    volatility: f64,
    shock: f64,
    /// A holding's next slope is these times its long-run slope, its present slope and its shock.
    by_long_run: f64,
    by_slope: f64,
    by_shock: f64,
}

impl Day {
    fn new(garch: &GarchFit, source: Option<usize>, volatility: f64, shock: f64) -> Self {
        let reaction = garch.alpha + if shock > 0.0 { garch.gamma.unwrap_or(0.0) } else { 0.0 };
        let memory = garch.beta * volatility * volatility;
        let next_variance = garch.omega + memory + reaction * shock * shock;
        Self {
            source,
            volatility,
            shock,
            by_long_run: garch.omega / next_variance,
            by_slope: memory / next_variance,
            by_shock: reaction * shock / next_variance,
        }
    }

    fn next_slope(&self, long_run: f64, slope: f64, own_shock: f64) -> f64 {
        self.by_long_run * long_run + self.by_slope * slope + self.by_shock * own_shock
    }
}

/// How one holding stands to the portfolio.
struct Exposure {
    long_run_slope: f64,
    next_slope: f64,
    residuals: Array1<f64>,
}

/// A holding's weighted shocks over some paths are linear in its [`Exposure`]. These are the coefficients, so
/// the paths are walked once, however many holdings there are.
struct Loadings {
    long_run_slope: f64,
    next_slope: f64,
    residuals: Array1<f64>,
}

impl Loadings {
    fn new(days: usize) -> Self {
        Self { long_run_slope: 0.0, next_slope: 0.0, residuals: Array1::zeros(days) }
    }

    /// A holding's shock is its slope times the portfolio's, plus its residual times the volatility. Each
    /// shock also moves the later slopes, so the chain rule runs from the last day back.
    fn add(&mut self, path: &[Day], weight: f64) {
        let mut on_slope = 0.0;
        for day in path.iter().rev() {
            let on_shock = weight + on_slope * day.by_shock;
            self.long_run_slope += on_slope * day.by_long_run;
            if let Some(source) = day.source {
                self.residuals[source] += on_shock * day.volatility;
            }
            on_slope = on_slope * day.by_slope + on_shock * day.shock;
        }
        self.next_slope += on_slope;
    }

    fn share(&self, exposure: &Exposure) -> f64 {
        self.long_run_slope * exposure.long_run_slope
            + self.next_slope * exposure.next_slope
            + self.residuals.dot(&exposure.residuals)
    }
}

impl FilteredSplit {
    pub(super) fn new(risk: &TailRiskFit, garch: &GarchFit, losses: &ArrayRef1<f64>) -> Result<Self> {
        let (volatilities, shocks) = (garch.volatilities(&-losses)?, losses + garch.mean);
        let history: Vec<_> =
            (0..losses.len()).map(|day| Day::new(garch, Some(day), volatilities[day], shocks[day])).collect();
        // Standardised days count alike, so that one crisis does not set the long-run slopes.
        let precise = &shocks / &(&volatilities * &volatilities);
        let (days, scale) = whole_days(risk.horizon);
        Ok(Self {
            tails: tails(risk, garch, &history)?,
            history,
            long_run_weights: &precise / precise.dot(&shocks),
            sample_mean: mean(losses),
            model_mean: -garch.mean,
            growth: days as f64 * scale,
        })
    }

    pub(super) fn part(&self, losses: &ArrayRef1<f64>) -> Part {
        let centre = self.own_mean(losses);
        let exposure = self.exposure(&(losses - centre));
        let shares = Measures { var: self.tails.var.share(&exposure), es: self.tails.es.share(&exposure) };
        Part { mean: self.growth * centre, shares }
    }

    /// The holding's sample mean, with its slope's part of what the model's mean differs from the sample's.
    fn own_mean(&self, losses: &ArrayRef1<f64>) -> f64 {
        // EWMA estimates no mean.
        if self.model_mean == 0.0 {
            return 0.0;
        }
        let own = mean(losses);
        let total_weight = self.long_run_weights.sum();
        let gap = self.model_mean - self.sample_mean;
        let slope = (self.long_run_weights.dot(losses) - own * total_weight) / (1.0 + gap * total_weight);
        own + slope * gap
    }

    fn exposure(&self, shocks: &Array1<f64>) -> Exposure {
        let long_run_slope = self.long_run_weights.dot(shocks);
        let mut slope = long_run_slope;
        let mut residuals = Vec::with_capacity(shocks.len());
        for (day, &shock) in self.history.iter().zip(shocks) {
            residuals.push((shock - slope * day.shock) / day.volatility);
            slope = day.next_slope(long_run_slope, slope, shock);
        }
        Exposure { long_run_slope, next_slope: slope, residuals: residuals.into() }
    }
}

/// The loadings of the worst futures: simulated paths, or for one day the past residuals at tomorrow's volatility.
fn tails(risk: &TailRiskFit, garch: &GarchFit, history: &[Day]) -> Result<Measures<Loadings>> {
    if let Some(paths) = risk.paths() {
        let drift = whole_days(risk.horizon).0 as f64 * garch.mean;
        let surprises: Vec<_> = paths.losses()?.iter().map(|loss| loss + drift).collect();
        return weigh(&surprises, risk.p, history.len(), |index| {
            let steps = paths.steps(index);
            steps.map(|step| Day::new(garch, step.day, step.volatility, garch.mean - step.outcome)).collect()
        });
    }
    let volatility = garch.next_volatility;
    let shocks: Vec<_> = history.iter().map(|day| day.shock / day.volatility * volatility).collect();
    // A model without a tail of its own residuals takes the holdings' to be independent of the portfolio's.
    let draws_days = risk.fit.tail_size().is_some();
    weigh(&shocks, risk.p, history.len(), |day| {
        vec![Day::new(garch, draws_days.then_some(day), volatility, shocks[day])]
    })
}

fn weigh(
    surprises: &[f64],
    p: f64,
    days: usize,
    path: impl Fn(usize) -> Vec<Day>,
) -> Result<Measures<Loadings>> {
    let mut tails = Measures { var: Loadings::new(days), es: Loadings::new(days) };
    for outcome in tail_weights(surprises, p, Depth::Steady) {
        Cancel::check()?;
        let path = path(outcome.index);
        tails.var.add(&path, outcome.weights.var);
        tails.es.add(&path, outcome.weights.es);
    }
    Ok(tails)
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;
    use ndarray::array;

    #[test]
    fn the_loadings_match_a_walk_along_the_path() {
        let day = |source, step: f64| Day {
            source,
            volatility: 1.0 + step,
            shock: (3.0 * step).cos(),
            by_long_run: 0.05,
            by_slope: 0.9 - 0.1 * step,
            by_shock: 0.2 * step.sin(),
        };
        let path = [day(Some(2), 0.3), day(None, 1.0), day(Some(0), 2.0), day(Some(2), 2.5)];
        let exposure = Exposure { long_run_slope: 0.3, next_slope: -0.7, residuals: array![0.4, 9.0, -1.1] };
        let (mut slope, mut total) = (exposure.next_slope, 0.0);
        for day in &path {
            let shock =
                slope * day.shock + day.source.map_or(0.0, |row| day.volatility * exposure.residuals[row]);
            total += shock;
            slope = day.next_slope(exposure.long_run_slope, slope, shock);
        }
        let mut loadings = Loadings::new(3);
        loadings.add(&path, 2.0);
        assert_relative_eq!(loadings.share(&exposure), 2.0 * total, max_relative = 1e-12);
    }
}
