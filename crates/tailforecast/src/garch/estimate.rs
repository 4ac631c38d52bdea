//! The parameters of a model, in the units of the returns.

use super::innovations::Distribution;
use super::likelihood::{self, Cost, Sample};
use super::point::{ALPHA, BETA, MEAN, OMEGA, PARAMETERS, Point, TAIL, Variant, persistence};
use super::search::{self, limits};
use evt_core::display::list_names;
use evt_core::internal::numerics::linalg::{Cholesky, quadratic_form};
use evt_core::internal::numerics::stats;
use evt_core::{Result, Warning, WarningKind, check};
use std::array::from_fn;

pub(super) struct Estimate {
    pub(super) point: Point,
    /// That of [`TAIL`] is the error of the degrees themselves.
    pub(super) errors: [Option<f64>; PARAMETERS],
    pub(super) estimated: usize,
    pub(super) first_variance: f64,
    pub(super) log_likelihood: f64,
    pub(super) warnings: Vec<Warning>,
}

pub(super) fn maximum_likelihood(returns: &[f64], variant: Variant, with_errors: bool) -> Result<Estimate> {
    let (centre, unit) = (stats::mean(returns), stats::deviation(returns));
    let sample = Sample::new(returns.iter().map(|r| (r - centre) / unit).collect());
    let cost = Cost { sample: &sample, variant };
    let minimum = search::minimise(&cost)?;
    let standard = minimum.point;
    let bounds = limits::touched(variant, &standard);
    let errors =
        if with_errors && bounds.is_empty() { sandwich(&cost, &standard) } else { [None; PARAMETERS] };

    let mut units = [1.0; PARAMETERS];
    (units[MEAN], units[OMEGA]) = (unit, unit * unit);
    let mut point: Point = from_fn(|i| units[i] * standard[i]);
    point[MEAN] += centre;
    units[TAIL] = standard[TAIL].powi(-2);
    Ok(Estimate {
        point,
        errors: from_fn(|i| errors[i].map(|error| units[i] * error)),
        estimated: (0..PARAMETERS).filter(|&i| variant.estimates(i)).count(),
        first_variance: unit * unit * (standard[OMEGA] + persistence(&standard) * sample.backcast),
        log_likelihood: -minimum.cost - returns.len() as f64 * unit.ln(),
        warnings: [doubt_bounds(&bounds), doubt_outlier(&cost)].into_iter().flatten().collect(),
    })
}

/// Bollerslev and Wooldridge's errors: the scores' outer product between two inverse Hessians.
fn sandwich(cost: &Cost, point: &Point) -> [Option<f64>; PARAMETERS] {
    let (at, scores) = cost.with_scores(point);
    let Some(factor) = Cholesky::new(&at.hessian) else { return [None; PARAMETERS] };
    let inverse = factor.inverse();
    from_fn(|i| cost.variant.estimates(i).then(|| quadratic_form(&scores, &inverse[i]).max(0.0).sqrt()))
}

fn doubt_bounds(bounds: &[&str]) -> Option<Warning> {
    if bounds.is_empty() {
        return None;
    }
    let message =
        format!("the GARCH fit is on a bound ({}), so it has no standard errors", list_names(bounds));
    Some(Warning::new(WarningKind::AtBound, message))
}

fn doubt_outlier(cost: &Cost) -> Option<Warning> {
    if !cost.variant.is_normal() {
        return None;
    }
    let message = format!(
        "one return makes {:.0}% of the variance, and can decide a fit with normal shocks; `innovations = t` \
         gives it less weight",
        100.0 * search::dominant_share(cost.sample)?
    );
    Some(Warning::new(WarningKind::DoubtfulInference, message))
}

pub(super) fn ewma(returns: &[f64], decay: f64) -> Result<Estimate> {
    let first_variance = likelihood::backcast(returns);
    let (mut variance, mut log_likelihood) = (first_variance, 0.0);
    for r in returns {
        check::that("`decay`", decay, variance.is_normal(), "high enough to keep the variance above zero")?;
        log_likelihood += Distribution::Normal.log_density(r / variance.sqrt()) - 0.5 * variance.ln();
        variance = (1.0 - decay) * r * r + decay * variance;
    }
    let mut point = [0.0; PARAMETERS];
    (point[ALPHA], point[BETA]) = (1.0 - decay, decay);
    let errors = [None; PARAMETERS];
    Ok(Estimate { point, errors, estimated: 0, first_variance, log_likelihood, warnings: Vec::new() })
}
