//! Zolotarev's representation to the right of the S1 origin, for alpha other than 1 and 2.
//!
//! At `z > 0` the density is `alpha / (pi |alpha - 1| z)` times the integral of `g exp(-g)` over an
//! angle. With `u` and `v` the angle's distances from the two ends of its range,
//!
//! `g = (z c sin v / sin(alpha u))^(alpha / (alpha - 1)) sin(alpha u + v) / (c sin v)`.
//!
//! All the action can lie within 1e-100 of an end, so the angle itself is never formed. The variable
//! is `t`, the log of the ratio of the two distances, signed so that `g` rises with it.

use super::standard::Logs;
use super::tan_half_pi;
use std::f64::consts::PI;

#[derive(Debug, Clone, Copy)]
pub(super) struct Side {
    pub(super) alpha: f64,
    /// `u + v`.
    pub(super) length: f64,
    /// `pi - length`.
    pub(super) length_gap: f64,
    /// `pi - alpha length`.
    scaled_gap: f64,
    /// `c`, the cosine of `atan(beta tan(pi alpha / 2))`.
    cosine: f64,
}

/// Above this least value of `g`, Laplace's approximation gives the log density to 1e-10.
const LAPLACE_FROM: f64 = 1e5;

impl Side {
    pub(super) fn new(alpha: f64, beta: f64) -> Self {
        // Sums of arctangents by the addition formula, which is exact where they cancel.
        let tangent = tan_half_pi(alpha).abs();
        let (rise, run) = ((1.0 + beta) * tangent, 1.0 - beta * tangent * tangent);
        let (sum, supplement) = (rise.atan2(run), rise.atan2(-run));
        let (scaled_length, scaled_gap, scaled_length_gap) = if alpha < 1.0 {
            (sum, supplement, ((1.0 - beta) * tangent).atan2(1.0 + beta * tangent * tangent))
        } else {
            (supplement, sum, (alpha - 1.0) * PI + sum)
        };
        Self {
            alpha,
            length: scaled_length / alpha,
            length_gap: scaled_length_gap / alpha,
            scaled_gap,
            cosine: (beta * tangent).hypot(1.0).recip(),
        }
    }

    pub(super) fn power(&self) -> f64 {
        self.alpha / (self.alpha - 1.0)
    }

    /// The part of `ln g` that depends on `z`.
    pub(super) fn offset(&self, z: f64) -> f64 {
        self.power() * (z * self.cosine).ln() - self.cosine.ln()
    }

    /// The lengths of the range below and above `t`.
    pub(super) fn split(&self, t: f64) -> (f64, f64) {
        self.split_in(t.exp())
    }

    #[inline(always)]
    fn split_in(&self, ratio: f64) -> (f64, f64) {
        let above = self.length / (1.0 + ratio);
        (above * ratio, above)
    }

    /// The rest of `ln g`, and the derivative of the angle, at `t`.
    pub(super) fn kernel(&self, t: f64) -> (f64, f64) {
        let [raised, plain, slope] = self.factors(t.exp());
        (self.power() * raised.ln() + plain.ln(), slope)
    }

    /// The factor of `g` that is raised to the power, the one that is not, and the derivative of the angle.
    #[inline(always)]
    pub(super) fn factors(&self, exp_t: f64) -> [f64; 3] {
        let alpha = self.alpha;
        let (below, above) = self.split_in(exp_t);
        let (u, v) = if alpha < 1.0 { (below, above) } else { (above, below) };
        let sin_v = sine(v, self.length_gap + u);
        let sin_u = sine(alpha * u, self.scaled_gap + alpha * v);
        let supplement = if alpha < 1.0 {
            self.length_gap + (1.0 - alpha) * u
        } else {
            self.scaled_gap + (alpha - 1.0) * v
        };
        let sin_both = sine(alpha * u + v, supplement);
        [sin_v / sin_u, sin_both / sin_v, u * v / self.length]
    }

    /// The log of the factor before the density's integral.
    pub(super) fn log_factor(&self, z: f64) -> f64 {
        (self.power().abs() / PI).ln() - z.ln()
    }

    /// Whether this is the light tail of a distribution with beta at a bound, where `g` stays above 0.
    fn is_light(&self) -> bool {
        self.length_gap == 0.0 || self.scaled_gap == 0.0
    }

    /// The infimum of `g`.
    pub(super) fn least(&self, z: f64) -> f64 {
        if !self.is_light() {
            return 0.0;
        }
        (self.offset(z) - self.power() * self.alpha.ln() + (self.alpha - 1.0).abs().ln()).exp()
    }

    /// The distribution at the origin and far out in the tails, where a formula beats the integral.
    pub(super) fn without_integral(&self, z: f64) -> Option<Logs> {
        let alpha = self.alpha;
        if self.length == 0.0 {
            return Some(Logs::BEYOND);
        }
        let least = self.least(z);
        if least > LAPLACE_FROM {
            let tail = if least.is_finite() {
                let mass = 0.5 * (PI / (2.0 * alpha * least)).ln() - least;
                Logs::from_upper_tail(self.log_factor(z) + least.ln() + mass, mass - PI.ln())
            } else {
                Logs::BEYOND
            };
            return Some(if alpha < 1.0 { tail.mirrored() } else { tail });
        }
        if z < 1e-100 {
            let height = self.length.min(self.length_gap).sin() / PI;
            return Some(Logs {
                density: libm::lgamma(1.0 + 1.0 / alpha) + height.ln() + self.cosine.ln() / alpha,
                below: (self.length_gap / PI).ln(),
                above: (self.length / PI).ln(),
            });
        }
        let log_ratio = -alpha * z.ln() - self.cosine.ln();
        (log_ratio < -7.0 && self.scaled_gap > 0.0).then(|| self.power_tail(z, log_ratio))
    }

    /// Bergström's series in `z^-alpha / c`, which is below 1e-3 here.
    fn power_tail(&self, z: f64, log_ratio: f64) -> Logs {
        let (angle, sign) = match self.alpha * self.length {
            scaled_length if scaled_length < self.scaled_gap => (scaled_length, -1.0),
            _ => (self.scaled_gap, 1.0),
        };
        let ratio = sign * log_ratio.exp();
        let (mut density, mut above, mut weight) = (0.0, 0.0, 1.0 / PI);
        for k in (1..=8).map(f64::from) {
            let term = weight * libm::tgamma(k * self.alpha) * (k * angle).sin();
            density += k * self.alpha * term;
            above += term;
            weight *= ratio / (k + 1.0);
        }
        Logs::from_upper_tail(density.ln() + log_ratio - z.ln(), above.ln() + log_ratio)
    }
}

/// Each angle is known together with its supplement; the smaller has the accurate sine.
#[inline(always)]
fn sine(angle: f64, supplement: f64) -> f64 {
    acute_sine(angle.min(supplement))
}

/// The sine of an angle from 0 to a right angle, by Taylor's series. A table takes thousands, and this vectorises.
#[inline(always)]
fn acute_sine(angle: f64) -> f64 {
    /// One over the factorials of 3, 5, ..., 21.
    const TERMS: [f64; 10] = {
        let (mut terms, mut index) = ([1.0 / 6.0; 10], 1);
        while index < terms.len() {
            terms[index] = terms[index - 1] / ((2 * index + 2) * (2 * index + 3)) as f64;
            index += 1;
        }
        terms
    };
    let square = angle * angle;
    let mut series = 0.0;
    for [plus, minus] in TERMS.as_chunks().0.iter().rev() {
        series = series * (square * square) + (plus - minus * square);
    }
    angle - angle * square * series
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_series_gives_the_sine() {
        for angle in (0..=1571).map(|step| f64::from(step) / 1000.0).chain([1e-200]) {
            approx::assert_relative_eq!(
                super::acute_sine(angle),
                angle.sin(),
                epsilon = 0.0,
                max_relative = 5e-16
            );
        }
    }
}
