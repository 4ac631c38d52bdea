//! Zolotarev's integrals at one point, by Gauss-Legendre panels that walk outward from the peak.
//!
//! `g` is monotone, so a panel's ends bound all that happens inside it and all that lies beyond it.
//! That sets the widths and the stopping point without an error estimate, which rounding could fool.

use super::side::Side;
use super::standard::Logs;
use std::f64::consts::PI;

/// The positive nodes of the 12-point rule, with their weights.
const RULE: [(f64, f64); 6] = [
    (0.1252334085114689, 0.2491470458134027),
    (0.3678314989981802, 0.2334925365383546),
    (0.5873179542866175, 0.20316742672306573),
    (0.7699026741943047, 0.16007832854334642),
    (0.9041172563704748, 0.10693932599531907),
    (0.9815606342467192, 0.04717533638651141),
];
/// The range of `t`: the angle comes within 1e-130 of its ends.
const REACH: f64 = 300.0;
const WIDEST_PANEL: f64 = 2.5;
/// The share of an integral that may be left beyond the last panel.
const NEGLIGIBLE: f64 = 1e-14;

struct Integrand<'a> {
    side: &'a Side,
    offset: f64,
    /// The infimum of `g` where that exceeds 1, or else 0. The integrals are scaled by its `exp`.
    floor: f64,
}

pub(super) fn logs(side: &Side, z: f64) -> Logs {
    let least = side.least(z);
    let floor = if least > 1.0 { least } else { 0.0 };
    let integrand = Integrand { side, offset: side.offset(z), floor };
    let peak = integrand.solve((least + 1.0).ln());
    let (below, above) = side.split(peak);
    let (high_density, high_mass) = integrand.walk(peak, 1.0);
    let (low_density, low_mass) = integrand.walk(peak, -1.0);
    // The logs of the integrals of exp(-g) and of 1 - exp(-g), each with `extra` added.
    let kept = |extra: f64| match floor > 0.0 {
        true => (high_mass + low_mass).ln() - floor,
        false => (extra + below - low_mass + high_mass).ln(),
    };
    let lost = |extra: f64| match floor > 0.0 {
        true => (extra + side.length - kept(0.0).exp()).ln(),
        false => (extra + above - high_mass + low_mass).ln(),
    };
    let (below, above) = if side.alpha < 1.0 {
        (kept(side.length_gap), lost(0.0))
    } else {
        (lost(side.length_gap), kept(0.0))
    };
    Logs {
        density: side.log_factor(z) + (high_density + low_density).ln() - floor,
        below: below - PI.ln(),
        above: above - PI.ln(),
    }
}

impl Integrand<'_> {
    fn log_g(&self, t: f64) -> f64 {
        self.offset + self.side.kernel(t).0
    }

    /// A `t` at which `ln g` is near enough to `level` for `g` to be within about 1/2.
    fn solve(&self, level: f64) -> f64 {
        let (mut low, mut high) = (-REACH, REACH);
        let tolerance = 0.4 * (-level).exp();
        for _ in 0..60 {
            let middle = 0.5 * (low + high);
            match self.log_g(middle) - level {
                miss if miss.abs() < tolerance => break,
                miss if miss < 0.0 => low = middle,
                _ => high = middle,
            }
        }
        0.5 * (low + high)
    }

    /// The density's integrand, and whichever of `exp(-g)` and `1 - exp(-g)` fades in this direction.
    fn values(&self, log_g: f64, direction: f64) -> (f64, f64) {
        let g = log_g.min(700.0).exp();
        if direction < 0.0 && self.floor == 0.0 {
            let lost = -(-g).exp_m1();
            (g * (1.0 - lost), lost)
        } else {
            let kept = (self.floor - g).exp();
            (g * kept, kept)
        }
    }

    /// How much of one panel's resolving power it takes to go between two values of `ln g`.
    fn strain(&self, from: f64, to: f64) -> f64 {
        let (low, high) = (from.min(to), from.max(to).min(700.0));
        // Far below the peak the integrand is a plain exponential of ln g, which is easier.
        let allowed = (2.0 - 0.7 * high.min(0.0)).min(10.0);
        ((high - low).abs() / allowed).max((high.exp() - low.exp()).abs() / 10.0)
    }

    /// The integrals of both `values` from `start` to one end of the range.
    fn walk(&self, start: f64, direction: f64) -> (f64, f64) {
        let (mut t, mut log_g, mut width) = (start, self.log_g(start), 1.0_f64);
        let (mut density, mut mass) = (0.0, 0.0);
        for _ in 0..2000 {
            let end = t + direction * width;
            let log_g_end = self.log_g(end);
            let strain = self.strain(log_g, log_g_end);
            if strain > 1.0 {
                width *= (0.8 / strain).max(0.2);
                continue;
            }
            let (middle, half) = (0.5 * (t + end), 0.5 * width);
            for (node, weight) in RULE {
                for at in [middle - half * node, middle + half * node] {
                    let (kernel, slope) = self.side.kernel(at);
                    let values = self.values(self.offset + kernel, direction);
                    density += half * weight * slope * values.0;
                    mass += half * weight * slope * values.1;
                }
            }
            let (below, above) = self.side.split(end);
            let rest = if direction < 0.0 { below } else { above };
            if rest * self.values(log_g_end, direction).0 <= NEGLIGIBLE * density || end.abs() > REACH {
                break;
            }
            (t, log_g, width) = (end, log_g_end, (width * (0.9 / strain).min(3.0)).min(WIDEST_PANEL));
        }
        (density, mass)
    }
}
