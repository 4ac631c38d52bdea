//! The parameters of a model, in the units of the returns.

use super::innovations::Distribution;
use super::likelihood::{self, Cost, Sample};
use super::point::{ALPHA, BETA, GAMMA, MEAN, OMEGA, PARAMETERS, Point, TAIL, Variant, persistence};
use super::search::{self, Minimum, limits};
use evt_core::display::list_names;
use evt_core::internal::numerics::linalg::{Cholesky, quadratic_form};
use evt_core::internal::numerics::{stats, vector};
use evt_core::{Result, Warning, WarningKind, check};
use std::array::from_fn;

/// The standard errors of the parameters that have one.
type Errors = [Option<f64>; PARAMETERS];

pub(super) struct Estimate {
    pub(super) point: Point,
    /// That of [`TAIL`] is the error of the degrees themselves.
    pub(super) errors: Errors,
    pub(super) estimated: usize,
    pub(super) first_variance: f64,
    pub(super) log_likelihood: f64,
    pub(super) warnings: Vec<Warning>,
}

/// How returns were brought to mean 0 and variance 1.
struct Standardising {
    centre: f64,
    unit: f64,
}

impl Standardising {
    fn restore(&self, mut point: Point) -> Point {
        point[MEAN] = self.centre + self.unit * point[MEAN];
        point[OMEGA] *= self.unit * self.unit;
        point
    }

    fn restore_errors(&self, errors: Errors, point: &Point) -> Errors {
        let mut units = [1.0; PARAMETERS];
        (units[MEAN], units[OMEGA], units[TAIL]) = (self.unit, self.unit * self.unit, point[TAIL].powi(-2));
        from_fn(|i| errors[i].map(|error| units[i] * error))
    }
}

pub(super) fn maximum_likelihood(returns: &[f64], variant: Variant, with_errors: bool) -> Result<Estimate> {
    let (centre, unit) = (stats::mean(returns), stats::deviation(returns));
    let scaling = Standardising { centre, unit };
    let per_unit = unit.recip();
    let sample = Sample::new(returns.iter().map(|r| (r - centre) * per_unit).collect());
    let cost = Cost { sample: &sample, variant };
    let lowest = search::minimise(&cost)?;
    let point = &lowest.point;
    let bounds = limits::touched(variant, point);
    let errors = if with_errors && bounds.is_empty() { sandwich(&cost, point) } else { [None; PARAMETERS] };
    let doubts = [
        doubt_bounds(&bounds),
        doubt_descent(&lowest),
        doubt_outlier(&cost),
        doubt_clustering(point, &errors),
    ];
    Ok(Estimate {
        point: scaling.restore(*point),
        errors: scaling.restore_errors(errors, point),
        estimated: (0..PARAMETERS).filter(|&i| variant.estimates(i)).count(),
        first_variance: unit * unit * (point[OMEGA] + persistence(point) * sample.backcast),
        log_likelihood: -lowest.cost - returns.len() as f64 * unit.ln(),
        warnings: doubts.into_iter().flatten().collect(),
    })
}

/// Bollerslev and Wooldridge's errors: the scores' outer product between two inverse Hessians.
fn sandwich(cost: &Cost, point: &Point) -> Errors {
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

fn doubt_descent(lowest: &Minimum) -> Option<Warning> {
    let message = "the GARCH search stopped short of the likelihood's maximum, so the estimates are rough";
    (!lowest.is_settled).then(|| Warning::new(WarningKind::DoubtfulInference, message))
}

/// Without a reaction to shocks, every omega and beta that give the same level fit alike.
fn doubt_clustering(point: &Point, errors: &Errors) -> Option<Warning> {
    let is_clear =
        |parameter: usize| errors[parameter].is_some_and(|error| point[parameter].abs() > 2.0 * error);
    let message = "the variance's reaction to shocks is within two standard errors of 0; if it is 0, the data \
                   cannot tell omega from beta, and their errors are not valid";
    (errors[ALPHA].is_some() && !is_clear(ALPHA) && !is_clear(GAMMA))
        .then(|| Warning::new(WarningKind::DoubtfulInference, message))
}

fn doubt_outlier(cost: &Cost) -> Option<Warning> {
    if !cost.variant.is_normal() {
        return None;
    }
    let message = format!(
        "one return makes {:.0}% of the variance, and can give the normal likelihood rival maxima; \
         `innovations = t` gives it less weight",
        100.0 * search::dominant_share(cost.sample)?
    );
    Some(Warning::new(WarningKind::DoubtfulInference, message))
}

pub(super) fn ewma(returns: &[f64], decay: f64) -> Result<Estimate> {
    let first_variance = likelihood::backcast(returns);
    let (mut variance, mut variances) = (first_variance, vec![0.0; returns.len()]);
    for (today, r) in variances.iter_mut().zip(returns) {
        *today = variance;
        variance = (1.0 - decay) * r * r + decay * variance;
    }
    let stays_positive = variances.iter().all(|variance| variance.is_normal());
    check::that("`decay`", decay, stays_positive, "high enough to keep the variance above zero")?;
    let log_likelihood = normal_log_likelihood(returns, &variances);
    let mut point = [0.0; PARAMETERS];
    (point[ALPHA], point[BETA]) = (1.0 - decay, decay);
    let errors = [None; PARAMETERS];
    Ok(Estimate { point, errors, estimated: 0, first_variance, log_likelihood, warnings: Vec::new() })
}

evt_core::vectorised! {
    fn normal_log_likelihood(shocks: &[f64], variances: &[f64]) -> f64 {
        let [twice_cost] =
            vector::sums([shocks, variances], #[inline(always)] |[e, h]| [vector::ln(h) + e * e / h]);
        shocks.len() as f64 * Distribution::Normal.log_constant() - 0.5 * twice_cost
    }
}
