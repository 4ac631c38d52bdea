//! A smile that respects the bid-ask spreads.

use super::spline::{Observation, Spline};
use crate::black::{self, Implied};
use crate::distribution::{Distribution, Put};
use crate::quotes::clean::Point;
use evt_core::{Cause, Error, Result};

/// The steps of the price curve. Its finite differences then err by about 1e-4 of a quantile.
const STEPS: usize = 320;
/// Where the search for the central deviation starts.
const FIRST_GUESS: f64 = 0.05;
/// No price is trusted beyond this share of itself, even when its bid equals its ask.
const LEAST_HALF_SPREAD: f64 = 0.002;

/// The log deviation against `asinh(ln(strike) / width)`, which puts the knots where the smile bends.
pub(super) struct SmoothSmile {
    width: f64,
    spline: Spline,
}

impl SmoothSmile {
    pub(super) fn fit(points: &[Point]) -> Result<Self> {
        let central = points[points.partition_point(|point| point.strike < 1.0).min(points.len() - 1)];
        let width = black::implied(central.strike, central.market.mid(), FIRST_GUESS).deviation;
        let half_spread = |point: &Point| (point.market.ask - point.market.bid) / 2.0;
        // A locked quote is no surer than the tightest of the others.
        let tightest =
            points.iter().map(half_spread).filter(|&half| half > 0.0).reduce(f64::min).unwrap_or(0.0);
        let mut guess = width;
        let observe = |point: &Point| {
            let mid = point.market.mid();
            let Implied { deviation, vega } = black::implied(point.strike, mid, guess);
            guess = deviation;
            let half = half_spread(point).max(tightest).max(LEAST_HALF_SPREAD * mid);
            Observation {
                x: (point.strike.ln() / width).asinh(),
                y: deviation.ln(),
                tolerance: half / (vega * deviation),
            }
        };
        let spline = Spline::fit(&points.iter().map(observe).collect::<Vec<_>>()).ok_or_else(|| {
            Error::because(
                Cause::Degenerate,
                "no smooth smile fits the quotes; check their strikes and prices",
            )
        })?;
        Ok(Self { width, spline })
    }

    pub(super) fn distribution(&self) -> Result<Distribution> {
        let (start, end) = self.spline.range();
        Distribution::new((0..=STEPS).filter_map(|step| {
            let x = start + (end - start) * step as f64 / STEPS as f64;
            let strike = (self.width * x.sinh()).exp();
            let price = black::price(strike, self.spline.at(x).exp());
            price.is_finite().then(|| Put { strike, price: price + black::put_intrinsic(strike) })
        }))
    }
}
