//! Both margins and the dependence in one likelihood.

use crate::dependence;
use crate::margin::Margin;
use crate::uncertainty::{Uncertainty, as_probability};
use evt_core::internal::numerics::linalg::Cholesky;
use evt_core::internal::numerics::optimize::{self, Descent, NEWTON_ITERATIONS, differentiate};
use evt_core::{BlockSums, Cancel, Error, Gev, GevFit, Interval, Law, Likelihood, Result, StandardErrors};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The maximum likelihood fit of all seven parameters at once.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JointFit {
    /// The tail dependence.
    pub chi: f64,
    /// Its standard error; none at chi 0.
    pub chi_se: Option<f64>,
    /// The logistic dependence.
    pub dependence: f64,
    /// The asset's margin.
    pub gev: Gev,
    /// The market's margin.
    pub market_gev: Gev,
    /// The log-likelihood of the pairs of maxima.
    pub log_likelihood: f64,
    /// The confidence interval of chi; none at chi 0.
    pub chi_interval: Option<Interval>,
}

impl Likelihood for JointFit {
    fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    fn parameter_count(&self) -> usize {
        PARAMETERS
    }
}

const PARAMETERS: usize = 7;
/// The place of the dependence among the parameters, after three for each margin.
const DEPENDENCE: usize = 6;
/// The step of the central differences.
const STEP: f64 = 1e-4;
/// A dependence above this is independence, where chi has no normal limit.
const INDEPENDENT: f64 = 1.0 - 1e-6;

/// A margin's parameters are moves from its three-step estimate in its own scale, so units do not matter.
/// The dependence is `1 / cosh` of its parameter, so that independence is an interior point.
type Point = [f64; PARAMETERS];

fn moved(fit: &GevFit, by: &[f64]) -> Result<Gev> {
    Gev::new(fit.location + fit.scale * by[0], fit.scale * by[1].exp(), fit.shape + by[2])
}

fn dependence_at(point: &Point) -> f64 {
    point[DEPENDENCE].cosh().recip()
}

struct Problem<'a> {
    own: &'a Margin,
    market: &'a Margin,
}

impl Problem<'_> {
    fn blocks(&self) -> usize {
        self.own.maxima.len()
    }

    fn margins_at(&self, point: &Point) -> Result<[Gev; 2]> {
        Ok([moved(&self.own.fit, &point[..3])?, moved(&self.market.fit, &point[3..DEPENDENCE])?])
    }

    /// Minus the log-likelihood of these blocks.
    fn cost(&self, point: &Point, blocks: Range<usize>) -> f64 {
        let Ok([own, market]) = self.margins_at(point) else { return f64::INFINITY };
        if own.shape().min(market.shape()) <= -1.0 || Cancel::check().is_err() {
            return f64::INFINITY;
        }
        let a = dependence_at(point);
        let log_density = |block: usize| {
            let (own_loss, market_loss) = (self.own.maxima[block], self.market.maxima[block]);
            let (x, y) = (own.log_frechet(own_loss), market.log_frechet(market_loss));
            let copula = dependence::log_density(x, y, a) + 2.0 * (x + y) + (-x).exp() + (-y).exp();
            copula + own.log_density(own_loss) + market.log_density(market_loss)
        };
        -blocks.map(log_density).sum::<f64>()
    }

    fn maximise(&self, dependence: f64) -> Result<Descent<PARAMETERS>> {
        let mut start = [0.0; PARAMETERS];
        start[DEPENDENCE] = dependence.recip().acosh();
        let cost = |point: &Point| self.cost(point, 0..self.blocks());
        optimize::newton(|point| differentiate(cost, point, STEP), start, 1e-7)
            .filter(|descent| descent.converged)
            .ok_or_else(|| Error::no_convergence("the joint fit", NEWTON_ITERATIONS))
    }

    fn uncertainty(&self, best: &Descent<PARAMETERS>, errors: StandardErrors) -> Option<Uncertainty> {
        let a = dependence_at(&best.point);
        if a >= INDEPENDENT {
            return None;
        }
        let covariances = Cholesky::new(&best.hessian)?.inverse()[DEPENDENCE];
        let deviation = covariances[DEPENDENCE].sqrt();
        let chi_by_parameter = std::f64::consts::LN_2 * a.exp2() * a * best.point[DEPENDENCE].tanh().abs();
        // A block's influence on the parameter is its score times that row of the inverse Hessian.
        let along = |step: f64| std::array::from_fn(|i| best.point[i] + step * covariances[i] / deviation);
        let influence = |blocks: Range<usize>| {
            let difference = self.cost(&along(-STEP), blocks.clone()) - self.cost(&along(STEP), blocks);
            chi_by_parameter * deviation * difference / (2.0 * STEP)
        };
        let clustered =
            (errors == StandardErrors::Clustered).then(|| BlockSums::by_block(self.blocks(), influence));
        Some(Uncertainty { independent: chi_by_parameter * deviation, clustered })
    }
}

/// Climbs from the three-step estimate, whose dependence is `start`.
pub(crate) fn fit(margins: &[Margin; 2], start: f64, errors: StandardErrors, level: f64) -> Result<JointFit> {
    if start == 0.0 {
        return Err(Error::no_interior_maximum("joint", "the dependence runs to 0"));
    }
    let problem = Problem { own: &margins[0], market: &margins[1] };
    let best = problem.maximise(start)?;
    let a = dependence_at(&best.point);
    let chi = dependence::chi(a);
    let [gev, market_gev] = problem.margins_at(&best.point)?;
    let uncertainty = problem.uncertainty(&best, errors);
    Ok(JointFit {
        chi,
        chi_se: uncertainty.map(Uncertainty::standard_error),
        dependence: a,
        gev,
        market_gev,
        log_likelihood: -best.cost,
        chi_interval: uncertainty.map(|uncertainty| as_probability(uncertainty.interval(chi, level))),
    })
}
