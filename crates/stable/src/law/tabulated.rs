//! The log density at many points of one standard distribution.
//!
//! `ln g` is a function of the angle plus a function of the point, so the costly first part is
//! tabulated once. The trapezoid rule on that table then converges geometrically, and vectorises.

use super::side::Side;
use super::{standard, tan_half_pi};
use evt_core::internal::numerics::vector;

/// The table leaves out 1e-13 of the angle's range at each end.
const REACH: f64 = 30.0;
/// Below this integral, what is left out could matter.
const SMALLEST_INTEGRAL: f64 = 1e-6;
/// The largest step in `ln g`; the rule's error is about `exp(-pi^2 / STEP)`.
const STEP: f64 = 0.33;
/// A table grows as `1 / |alpha - 1|`. Nearer to 1 than this, it costs more than it saves.
const GAP: f64 = 0.01;
/// Up to this size of the point's part of `ln g`, both parts have an exponential in floating point.
const LARGEST_OFFSET: f64 = 650.0;
/// Nearer than this to the S1 origin, the terms of the derivatives cancel.
const NEAR_ORIGIN: f64 = 0.01;
/// The relative step of the differences that then give them.
const DIFFERENCE_STEP: f64 = 1e-4;

/// The log density at a point, and its first two derivatives.
pub(crate) struct LogDensity {
    pub(crate) value: f64,
    pub(crate) slope: f64,
    pub(crate) bend: f64,
}

pub(crate) struct Tabulated {
    alpha: f64,
    beta: f64,
    shift: f64,
    /// The tables to the left and right of the S1 origin.
    sides: Option<[Table; 2]>,
}

struct Table {
    side: Side,
    /// Ascending.
    kernel: Vec<f64>,
    /// The exponential of each.
    factors: Vec<f64>,
    weights: Vec<f64>,
}

impl Tabulated {
    pub(crate) fn new(alpha: f64, beta: f64) -> Self {
        let sides = (alpha < 2.0 && (alpha - 1.0).abs() >= GAP)
            .then(|| [-beta, beta].map(|beta| Table::new(Side::new(alpha, beta))));
        Self { alpha, beta, shift: beta * tan_half_pi(alpha), sides }
    }

    pub(crate) fn log_density_with_derivatives(&self, x: f64) -> LogDensity {
        let z = x + self.shift;
        if let Some(table) = self.sides.as_ref().map(|sides| &sides[usize::from(z >= 0.0)])
            && (NEAR_ORIGIN..f64::INFINITY).contains(&z.abs())
            && table.side.without_integral(z.abs()).is_none()
            && let Some(log) = table.integrate(z.abs())
        {
            return LogDensity { slope: z.signum() * log.slope, ..log };
        }
        let step = DIFFERENCE_STEP * x.abs().max(1.0);
        let [below, value, above] = [x - step, x, x + step].map(|x| self.log_density(x));
        LogDensity {
            value,
            slope: (above - below) / (2.0 * step),
            bend: (above + below - 2.0 * value) / (step * step),
        }
    }

    pub(crate) fn log_density(&self, x: f64) -> f64 {
        let z = x + self.shift;
        match &self.sides {
            Some(sides) if z.is_finite() => sides[usize::from(z >= 0.0)].log_density(z.abs()),
            _ => standard::logs(self.alpha, self.beta, x).density,
        }
    }
}

impl Table {
    fn new(side: Side) -> Self {
        let steepest = (side.alpha.max(1.0) / (side.alpha - 1.0).abs()).max(2.5);
        let step = STEP / steepest;
        let half = if side.length > 0.0 { (REACH / step) as i32 } else { 0 };
        let nodes = Vec::from_iter((-half..half).map(|node| f64::from(node) * step));
        let (kernel, weights) = kernel_and_weights(&side, &exponentials(&nodes), step);
        Self { side, factors: exponentials(&kernel), kernel, weights }
    }

    fn log_density(&self, z: f64) -> f64 {
        if let Some(logs) = self.side.without_integral(z) {
            return logs.density;
        }
        self.integrate(z).map_or_else(|| standard::one_side(&self.side, z).density, |log| log.value)
    }

    /// The log density by the trapezoid rule, with its derivatives by `z`. `None` beyond the table's reach.
    fn integrate(&self, z: f64) -> Option<LogDensity> {
        let offset = self.side.offset(z);
        if offset.abs() > LARGEST_OFFSET {
            return None;
        }
        // Outside these values of ln g the integrand is below 1e-19.
        let [first, last] = [-44.0, 3.9].map(|level| self.kernel.partition_point(|k| k + offset < level));
        let window = first.min(last)..last;
        let [integral, with_g, with_square] =
            trapezoid(&self.factors[window.clone()], &self.weights[window], offset.exp());
        if integral.is_nan() || integral <= SMALLEST_INTEGRAL {
            return None;
        }
        // By the offset, the integral's log has the derivatives 1 - E g and Var g - E g under its integrand.
        let (mean, power) = (with_g / integral, self.side.power());
        let by_log_z = power * (1.0 - mean) - 1.0;
        let by_log_z_twice = power * power * (with_square / integral - mean * mean - mean);
        Some(LogDensity {
            value: self.side.log_factor(z) + integral.ln(),
            slope: by_log_z / z,
            bend: (by_log_z_twice - by_log_z) / (z * z),
        })
    }
}

evt_core::vectorised! {
    /// [`Side::kernel`] at each node, given its exponential, and the node's weight in the trapezoid rule.
    fn kernel_and_weights(side: &Side, exp_nodes: &[f64], step: f64) -> (Vec<f64>, Vec<f64>) {
        let (side, mut kernel, mut weights) = (*side, exp_nodes.to_vec(), exp_nodes.to_vec());
        for ((kernel, weight), &exp_node) in kernel.iter_mut().zip(&mut weights).zip(exp_nodes) {
            let [raised, plain, slope] = side.factors(exp_node);
            *kernel = side.power() * vector::ln(raised) + vector::ln(plain);
            *weight = slope * step;
        }
        (kernel, weights)
    }
}

evt_core::vectorised! {
    fn exponentials(logs: &[f64]) -> Vec<f64> {
        let mut values = logs.to_vec();
        for value in &mut values {
            *value = vector::exp(*value);
        }
        values
    }
}

evt_core::vectorised! {
    /// The weighted sums of `g exp(-g)` times 1, `g` and `g^2`, where `g` is each factor times `multiplier`.
    fn trapezoid(factors: &[f64], weights: &[f64], multiplier: f64) -> [f64; 3] {
        vector::sums([factors, weights], #[inline(always)] |[factor, weight]| {
            let g = factor * multiplier;
            let term = weight * g * vector::exp(-g);
            [term, term * g, term * g * g]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_agrees_with_the_pointwise_integral() {
        for alpha in [0.4, 0.5, 0.7, 0.9, 0.985, 1.02, 1.2, 1.5, 1.8, 1.97, 1.999_99] {
            for beta in [-1.0, -0.9999, -0.4, 0.0, 0.8] {
                let table = Tabulated::new(alpha, beta);
                for x in (-40..=40).map(|i| (f64::from(i) * 0.21).sinh()) {
                    let (fast, plain) = (table.log_density(x), standard::logs(alpha, beta, x).density);
                    assert!(
                        fast == plain || (fast - plain).abs() < 1e-9,
                        "{alpha} {beta} {x}: {fast} {plain}"
                    );
                }
            }
        }
    }
}
