//! A stable distribution's characteristic function at many equally spaced frequencies, in vector lanes.

use super::Parameters;
use super::moments::SPACING;
use crate::law::tan_half_pi;
use evt_core::internal::numerics::vector;
use std::array::from_fn;
use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, TAU};
use std::sync::LazyLock;

/// The most frequencies that are wanted at once.
const MOST: usize = 20;

static LOG_FREQUENCIES: LazyLock<[f64; MOST]> = LazyLock::new(|| from_fn(|k| frequency(k).ln()));

#[inline(always)]
pub(super) fn frequency(k: usize) -> f64 {
    (k + 1) as f64 * SPACING
}

/// At each of the first `N` frequencies t, with `s = scale t`.
pub(super) struct Wave<const N: usize> {
    /// `tan(pi alpha / 2)`.
    pub(super) tangent: f64,
    pub(super) s: [f64; N],
    pub(super) log_s: [f64; N],
    /// `s^alpha`.
    pub(super) power: [f64; N],
    /// The phase for each unit of beta.
    pub(super) skew: [f64; N],
    pub(super) real: [f64; N],
    pub(super) imaginary: [f64; N],
}

impl<const N: usize> Wave<N> {
    /// Each loop takes one `exp` or sine, so that its lanes overlap.
    #[inline(always)]
    pub(super) fn new([alpha, beta, log_scale, location]: Parameters) -> Self {
        let (tangent, scale, logs, zeros) =
            (tan_half_pi(alpha), log_scale.exp(), &*LOG_FREQUENCIES, [0.0; N]);
        let mut wave = Self {
            tangent,
            s: zeros,
            log_s: zeros,
            power: zeros,
            skew: zeros,
            real: zeros,
            imaginary: zeros,
        };
        for (k, log_t) in logs.iter().enumerate().take(N) {
            let (s, log_s) = (scale * frequency(k), log_scale + log_t);
            let excess = s * vector::exp_m1((alpha - 1.0) * log_s);
            (wave.s[k], wave.log_s[k], wave.power[k]) = (s, log_s, s + excess);
            wave.skew[k] = if alpha == 1.0 { -FRAC_2_PI * s * log_s } else { tangent * excess };
        }
        for k in 0..N {
            (wave.real[k], wave.imaginary[k]) =
                cos_sin((beta * wave.skew[k] + location * frequency(k)) * (1.0 / TAU));
        }
        for k in 0..N {
            let modulus = vector::exp(-wave.power[k]);
            wave.real[k] *= modulus;
            wave.imaginary[k] *= modulus;
        }
        wave
    }
}

/// The cosine and sine of an angle in turns, without a branch: a series at a quarter of it, doubled twice.
#[inline(always)]
pub(super) fn cos_sin(turns: f64) -> (f64, f64) {
    let x = FRAC_PI_2 * (turns - turns.round_ties_even());
    let (mut cos, mut sin) = (1.0, 1.0);
    for term in [14.0, 12.0, 10.0, 8.0, 6.0, 4.0, 2.0] {
        cos = 1.0 - x * x * (1.0 / (term * (term - 1.0))) * cos;
        sin = 1.0 - x * x * (1.0 / (term * (term + 1.0))) * sin;
    }
    sin *= x;
    (cos, sin) = (cos * cos - sin * sin, 2.0 * cos * sin);
    (cos * cos - sin * sin, 2.0 * cos * sin)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stable;

    #[test]
    fn the_lanes_give_the_characteristic_function() {
        for alpha in [0.2, 0.9, 1.0, 1.000_001, 1.6, 2.0] {
            let (wave, stable) = (
                Wave::<MOST>::new([alpha, 0.6, -0.2, 3.0]),
                Stable::new(alpha, 0.6, (-0.2f64).exp(), 3.0).unwrap(),
            );
            for k in 0..MOST {
                let plain: [f64; 2] = stable.characteristic_function(frequency(k)).into();
                approx::assert_abs_diff_eq!(
                    [wave.real[k], wave.imaginary[k]][..],
                    plain[..],
                    epsilon = 1e-13
                );
            }
        }
    }
}
