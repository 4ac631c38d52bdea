//! The standard S0 distribution at one point: closed forms, the reflection, and the passage through alpha = 1.

use super::side::Side;
use super::{integral, tan_half_pi};
use evt_core::internal::numerics::special;
use std::f64::consts::{FRAC_1_SQRT_2, PI};

/// The logs of the density and of the two tail probabilities.
#[derive(Debug, Clone, Copy)]
pub(super) struct Logs {
    pub(super) density: f64,
    pub(super) below: f64,
    pub(super) above: f64,
}

impl Logs {
    /// A point to the right of all the mass.
    pub(super) const BEYOND: Self = Self { density: f64::NEG_INFINITY, below: 0.0, above: f64::NEG_INFINITY };

    pub(super) fn from_upper_tail(density: f64, above: f64) -> Self {
        Self { density, below: (-above.exp()).ln_1p(), above }
    }

    pub(super) fn mirrored(self) -> Self {
        Self { below: self.above, above: self.below, ..self }
    }
}

/// Zolotarev's integral magnifies rounding by `1 / |alpha - 1|`, so it is not used nearer to 1 than this.
const GAP: f64 = 5e-5;

pub(super) fn logs(alpha: f64, beta: f64, x: f64) -> Logs {
    if x.is_nan() {
        Logs { density: x, below: x, above: x }
    } else if x.is_infinite() {
        if x > 0.0 { Logs::BEYOND } else { Logs::BEYOND.mirrored() }
    } else if alpha == 2.0 {
        let tail = |x: f64| special::normal_survival(x * FRAC_1_SQRT_2).ln();
        Logs { density: -0.25 * x * x - 0.5 * (4.0 * PI).ln(), below: tail(-x), above: tail(x) }
    } else if alpha == 1.0 && beta == 0.0 {
        let tail = |x: f64| (1f64.atan2(x) / PI).ln();
        Logs { density: -2.0 * x.hypot(1.0).ln() - PI.ln(), below: tail(-x), above: tail(x) }
    } else if (alpha - 1.0).abs() < GAP {
        across_one(alpha, beta, x)
    } else {
        away_from_one(alpha, beta, x)
    }
}

fn away_from_one(alpha: f64, beta: f64, x: f64) -> Logs {
    let z = x + beta * tan_half_pi(alpha);
    if z < 0.0 {
        one_side(&Side::new(alpha, -beta), -z).mirrored()
    } else {
        one_side(&Side::new(alpha, beta), z)
    }
}

pub(super) fn one_side(side: &Side, z: f64) -> Logs {
    side.without_integral(z).unwrap_or_else(|| integral::logs(side, z))
}

/// The S0 distribution is analytic in alpha, so a cubic through two points on each side of 1 bridges the gap.
fn across_one(alpha: f64, beta: f64, x: f64) -> Logs {
    const NODES: [f64; 4] = [-2.0, -1.0, 1.0, 2.0];
    let position = (alpha - 1.0) / GAP;
    let known = NODES.map(|node| away_from_one(1.0 + node * GAP, beta, x));
    let weights = NODES.map(|node| -> f64 {
        NODES
            .iter()
            .filter(|&&other| other != node)
            .map(|other| (position - other) / (node - other))
            .product()
    });
    // In a light tail the log itself grows exponentially; its asinh stays nearly straight.
    let blend = |part: fn(&Logs) -> f64| {
        let sum: f64 = known.iter().zip(weights).map(|(logs, weight)| weight * part(logs).asinh()).sum();
        if sum.is_finite() { sum.sinh() } else { f64::NEG_INFINITY }
    };
    Logs { density: blend(|at| at.density), below: blend(|at| at.below), above: blend(|at| at.above) }
}
