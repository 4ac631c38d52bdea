//! GEV tails of the log return on a smoothed centre, after Figlewski (2008).
//!
//! Each tail keeps the centre's probability at two strikes and its option price at the inner one.
//! Figlewski matches two densities instead; they are second derivatives, and far noisier.

use crate::distribution::Distribution;
use evt_core::internal::numerics::optimize;
use evt_core::{Cause, Error, Result};

/// The tail probabilities at which a GEV law meets the centre, where the strikes reach them.
const INNER: f64 = 0.05;
const OUTER: f64 = 0.02;
const STEPS: i32 = 240;
/// A tail ends this far past its join, in log return.
const FURTHEST: f64 = 3.0;

pub(super) fn with_gev_tails(centre: &Distribution) -> Result<Distribution> {
    let (left_join, left) = tail(centre, centre.reach.0, -1.0)?;
    let (right_join, right) = tail(centre, centre.reach.1, 1.0)?;
    let middle = centre.curve().iter().copied().filter(|point| point.0 > left_join && point.0 < right_join);
    let right = right.into_iter().rev().map(|(strike, call)| (strike, call + strike - 1.0));
    let mut whole = Distribution::new(left.into_iter().chain(middle).chain(right))?;
    whole.reach = (whole.reach.0.max(centre.reach.0), whole.reach.1.max(centre.reach.1));
    Ok(whole)
}

/// The joining strike, and the strikes and option prices from far out up to it. `side` is -1 for puts.
fn tail(centre: &Distribution, reach: f64, side: f64) -> Result<(f64, Vec<(f64, f64)>)> {
    let strike_at = |p: f64| centre.quantile(if side < 0.0 { p } else { 1.0 - p }).exp();
    let beyond = |strike: f64| 0.5 - side * (centre.cdf_and_density(strike.ln()).0 - 0.5);
    let outer = OUTER.max(reach);
    let kind = if side < 0.0 { "put" } else { "call" };
    if outer > 0.25 {
        return Err(Error::because(
            Cause::BeyondStrikes,
            format_args!("the {kind} strikes with a bid do not reach the tail"),
        ));
    }
    let (target, far) = (strike_at(outer + INNER - OUTER), strike_at(outer));
    let curve = centre.curve();
    let next = curve.partition_point(|point| point.0 < target).clamp(1, curve.len() - 1);
    let (join, put) = curve[if side < 0.0 { next } else { next - 1 }];
    let price = if side < 0.0 { put } else { put - (join - 1.0) };
    // With t = -ln G, a GEV law has t(y) = t(0) (1 + shape y / scale)^(-1 / shape) at y past the join.
    let (t_join, t_far) = (-(-beyond(join)).ln_1p(), -(-outer).ln_1p());
    let gap = (far / join).ln().abs();
    let prices = |shape: f64| {
        let shape = if shape == 0.0 { f64::EPSILON } else { shape };
        let scale = shape * gap / (shape * (t_join / t_far).ln()).exp_m1();
        let survival = |y: f64| -(-t_join * (-(shape * y / scale).max(-1.0).ln_1p() / shape).exp()).exp_m1();
        let distances = (0..=STEPS).rev().map(|step| gap * (0.02 * f64::from(step)).exp_m1());
        let mut distances = distances.filter(|&y| y < FURTHEST).peekable();
        let strike = |y: f64| join * (side * y).exp();
        let (mut price, mut last) = (0.0, distances.peek().copied().unwrap_or(0.0));
        let priced = distances.map(|y| {
            price += (strike(last) - strike(y)).abs() * survival((last + y) / 2.0);
            last = y;
            (strike(y), price)
        });
        priced.collect::<Vec<_>>()
    };
    let excess = |shape: f64| prices(shape).last().map_or(f64::NAN, |point| point.1 - price);
    let solvable = t_join > t_far && excess(-2.0) < 0.0 && excess(2.0) > 0.0;
    let shape = solvable.then(|| optimize::root(excess, -2.0, 2.0, 1e-10)).flatten().ok_or_else(|| {
        Error::because(
            Cause::Degenerate,
            format_args!("no GEV tail matches the {kind} prices; use `method = smooth`"),
        )
    })?;
    Ok((join, prices(shape)))
}
