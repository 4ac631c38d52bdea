//! The log density at many points of one standard law.
//!
//! `ln g` is a function of the angle plus a function of the point, so the costly first part is
//! tabulated once. The trapezoid rule on that table then converges geometrically, and vectorises.

use super::side::Side;
use super::{standard, tan_half_pi};
use evt_core::internal::numerics::vector::{self, LANES};

/// The table leaves out 1e-13 of the angle's range at each end.
const REACH: f64 = 30.0;
/// Below this integral, what is left out could matter.
const SMALLEST_INTEGRAL: f64 = 1e-6;
/// The largest step in `ln g`; the rule's error is about `exp(-pi^2 / STEP)`.
const STEP: f64 = 0.33;
/// A table grows as `1 / |alpha - 1|`. Nearer to 1 than this, it costs more than it saves.
const GAP: f64 = 0.01;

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
    weights: Vec<f64>,
}

impl Tabulated {
    pub(crate) fn new(alpha: f64, beta: f64) -> Self {
        let sides = (alpha < 2.0 && (alpha - 1.0).abs() >= GAP)
            .then(|| [-beta, beta].map(|beta| Table::new(Side::new(alpha, beta))));
        Self { alpha, beta, shift: beta * tan_half_pi(alpha), sides }
    }

    pub(crate) fn is_for(&self, alpha: f64, beta: f64) -> bool {
        (self.alpha, self.beta) == (alpha, beta)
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
        let nodes = (-half..half).map(|node| side.kernel(f64::from(node) * step));
        let (kernel, weights) = nodes.map(|(kernel, slope)| (kernel, slope * step)).unzip();
        Self { side, kernel, weights }
    }

    fn log_density(&self, z: f64) -> f64 {
        if let Some(logs) = self.side.without_integral(z) {
            return logs.density;
        }
        // Outside these values of ln g the integrand is below 1e-19.
        let offset = self.side.offset(z);
        let [first, last] = [-44.0, 3.9].map(|level| self.kernel.partition_point(|k| k + offset < level));
        let window = first.min(last)..last;
        match trapezoid(&self.kernel[window.clone()], &self.weights[window], offset) {
            integral if integral > SMALLEST_INTEGRAL => self.side.log_factor(z) + integral.ln(),
            _ => standard::one_side(&self.side, z).density,
        }
    }
}

evt_core::vectorised! {
    fn trapezoid(kernel: &[f64], weights: &[f64], offset: f64) -> f64 {
        let mut terms = [0.0; 8 * LANES];
        for (kernel, weights) in kernel.chunks(terms.len()).zip(weights.chunks(terms.len())) {
            for ((term, kernel), weight) in terms.iter_mut().zip(kernel).zip(weights) {
                let log_g = kernel + offset;
                *term += weight * vector::exp(log_g - vector::exp(log_g));
            }
        }
        vector::total(terms)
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
