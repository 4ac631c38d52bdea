//! GEV tails of the log return on a smoothed centre, after Figlewski (2008).
//!
//! Each tail keeps the centre's probability at two strikes and its option price at the inner one.
//! Figlewski matches two densities instead; they are second derivatives, and far noisier.

use crate::distribution::{BothSides, Distribution, Put, neighbours};
use crate::rates::Side;
use evt_core::internal::numerics::optimize;
use evt_core::{Cause, Error, Result};

/// The tail probabilities at which a GEV distribution meets the centre, where the strikes reach them.
const INNER: f64 = 0.05;
const OUTER: f64 = 0.02;
/// Strikes that reach no smaller probability than this leave no tail to fit.
const WIDEST_TAIL: f64 = 0.25;
/// The shape is sought within this distance of zero.
const LARGEST_SHAPE: f64 = 2.0;
/// The steps of a tail, and the rate at which they widen.
const STEPS: i32 = 240;
const WIDENING: f64 = 0.02;
/// A tail ends this far past its join, in log return.
const FURTHEST: f64 = 3.0;

pub(super) fn with_gev_tails(centre: &Distribution) -> Result<Distribution> {
    let left = Join::new(centre, Side::Down)?;
    let puts = left.matching_tail()?.into_iter().map(|Priced { strike, price }| Put { strike, price });
    let right = Join::new(centre, Side::Up)?;
    let calls = right.matching_tail()?.into_iter().rev();
    let calls = calls.map(|Priced { strike, price }| Put { strike, price: price + strike - 1.0 });
    let middle = centre.curve().iter().filter(|put| put.strike > left.strike && put.strike < right.strike);
    let mut whole = Distribution::new(puts.chain(middle.copied()).chain(calls))?;
    whole.reach =
        BothSides { down: whole.reach.down.max(centre.reach.down), up: whole.reach.up.max(centre.reach.up) };
    Ok(whole)
}

/// An option that pays in the tail.
struct Priced {
    strike: f64,
    price: f64,
}

/// What a tail must match. With `t = -ln G`, a GEV distribution has
/// `t(y) = t(0) (1 + shape y / scale)^(-1 / shape)` at a log return `y` past the join.
struct Join {
    side: Side,
    strike: f64,
    price: f64,
    t_join: f64,
    /// `t` at the outer strike, which lies `gap` past the join.
    t_far: f64,
    gap: f64,
}

impl Join {
    fn new(centre: &Distribution, side: Side) -> Result<Self> {
        let outer = OUTER.max(centre.reach_on(side));
        if outer > WIDEST_TAIL {
            let reason = format!("the {} strikes with a bid do not reach the tail", side.option());
            return Err(Error::because(Cause::BeyondStrikes, reason));
        }
        let [target, far] = [outer + INNER - OUTER, outer].map(|p| centre.tail_quantile(side, p).exp());
        let [below, above] = neighbours(centre.curve(), |put| put.strike < target);
        let (strike, price) = match side {
            Side::Down => (above.strike, above.price),
            Side::Up => (below.strike, below.call()),
        };
        let (cdf, _) = centre.cdf_and_density(strike.ln());
        let inner = 0.5 - side.sign() * (cdf - 0.5);
        let [t_join, t_far] = [inner, outer].map(|probability| -(-probability).ln_1p());
        Ok(Self { side, strike, price, t_join, t_far, gap: (far / strike).ln().abs() })
    }

    /// The options from far out up to the join, under the shape that gives its price.
    fn matching_tail(&self) -> Result<Vec<Priced>> {
        let excess = |shape: f64| self.tail(shape).last().map_or(f64::NAN, |last| last.price - self.price);
        if self.t_join > self.t_far
            && excess(-LARGEST_SHAPE) < 0.0
            && excess(LARGEST_SHAPE) > 0.0
            && let Some(shape) = optimize::root(excess, -LARGEST_SHAPE, LARGEST_SHAPE, 1e-10)
        {
            return Ok(self.tail(shape));
        }
        let reason = format!("no GEV tail matches the {} prices; use `method = smooth`", self.side.option());
        Err(Error::because(Cause::Degenerate, reason))
    }

    /// Each price is the integral of the tail probability over the strikes beyond it.
    fn tail(&self, shape: f64) -> Vec<Priced> {
        let shape = if shape == 0.0 { f64::EPSILON } else { shape };
        let scale = shape * self.gap / (shape * (self.t_join / self.t_far).ln()).exp_m1();
        let distances = (0..=STEPS).rev().map(|step| self.gap * (WIDENING * f64::from(step)).exp_m1());
        let (mut options, mut price, mut previous) = (Vec::new(), 0.0, None);
        for y in distances.filter(|&y| y < FURTHEST) {
            let outer = previous.replace(y).unwrap_or(y);
            let t = self.t_join * (-(shape * ((outer + y) / 2.0) / scale).max(-1.0).ln_1p() / shape).exp();
            price += (self.strike_at(outer) - self.strike_at(y)).abs() * -(-t).exp_m1();
            options.push(Priced { strike: self.strike_at(y), price });
        }
        options
    }

    fn strike_at(&self, y: f64) -> f64 {
        self.strike * (self.side.sign() * y).exp()
    }
}
