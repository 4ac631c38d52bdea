//! Both margins and the dependence in one likelihood.

use crate::chi::Margin;
use crate::dependence;
use evt_core::internal::numerics::linalg::Cholesky;
use evt_core::internal::numerics::optimize::{self, NEWTON_ITERATIONS, differentiate};
use evt_core::{Error, Gev, Law, Likelihood, Result};
use serde::Serialize;

/// The maximum likelihood fit of all seven parameters at once.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct JointFit {
    /// The tail dependence.
    pub chi: f64,
    /// Its standard error, for independent blocks; none at chi 0.
    pub chi_se: Option<f64>,
    /// The logistic dependence.
    pub dependence: f64,
    /// The asset's margin.
    pub gev: Gev,
    /// The market's margin.
    pub market_gev: Gev,
    /// The log-likelihood of the pairs of maxima.
    pub log_likelihood: f64,
}

impl Likelihood for JointFit {
    fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    fn parameter_count(&self) -> usize {
        7
    }
}

/// Climbs from the three-step estimate, whose dependence is `start`.
pub(crate) fn fit(margins: &[Margin; 2], start: f64) -> Result<JointFit> {
    if start == 0.0 {
        return Err(Error::no_interior_maximum("joint", "the dependence runs to 0"));
    }
    // Each parameter is a move from the three-step estimate in its own scale, so units do not matter.
    let laws = |point: &[f64; 7]| {
        let moved = |fit: &evt_core::GevFit, by: &[f64]| {
            Gev::new(fit.location + fit.scale * by[0], fit.scale * by[1].exp(), fit.shape + by[2])
        };
        Ok::<_, Error>((moved(&margins[0].fit, &point[..3])?, moved(&margins[1].fit, &point[3..])?))
    };
    // The dependence is 1 / cosh of its parameter, so that independence is an interior point.
    let cost = |point: &[f64; 7]| match laws(point) {
        Ok((own, market)) if own.shape().min(market.shape()) > -1.0 => {
            -log_likelihood(margins, [own, market], point[6].cosh().recip())
        }
        _ => f64::INFINITY,
    };
    let mut point = [0.0; 7];
    point[6] = start.recip().acosh();
    let best = optimize::newton(|point| differentiate(cost, point, 1e-4), point, 1e-7)
        .filter(|descent| descent.converged);
    let best = best.ok_or_else(|| Error::no_convergence("the joint fit", NEWTON_ITERATIONS))?;
    let (a, (gev, market_gev)) = (best.point[6].cosh().recip(), laws(&best.point)?);
    let slope = std::f64::consts::LN_2 * a.exp2() * a * best.point[6].tanh().abs();
    let chi_se = Cholesky::new(&best.hessian)
        .filter(|_| a < 1.0 - 1e-6)
        .map(|factor| slope * factor.inverse()[6][6].sqrt());
    Ok(JointFit {
        chi: dependence::chi(a),
        chi_se,
        dependence: a,
        gev,
        market_gev,
        log_likelihood: -best.cost,
    })
}

fn log_likelihood(margins: &[Margin; 2], laws: [Gev; 2], a: f64) -> f64 {
    let pair = |(&own, &market): (&f64, &f64)| {
        let (x, y) = (laws[0].log_frechet(own), laws[1].log_frechet(market));
        let copula = dependence::log_density(x, y, a) + 2.0 * (x + y) + (-x).exp() + (-y).exp();
        copula + laws[0].log_density(own) + laws[1].log_density(market)
    };
    margins[0].maxima.iter().zip(&margins[1].maxima).map(pair).sum()
}
