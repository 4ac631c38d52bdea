//! The logistic likelihood on the logs of unit Frechet values, where strong dependence cannot overflow.
//!
//! With `r = 1 / a`, `m = min(x, y)`, `d = |x - y|`, `L = ln(1 + exp(-r d))` and `V = exp(a L - m)`,
//! the log density is `-V + (a - 2) L - (1 + r) d - 3 m + ln(V + r - 1)`.

use evt_core::internal::numerics::real::{Precision, Real};
use evt_core::internal::numerics::vector::{self, TILE, stage};
use evt_core::{Error, Result, Warning, WarningKind};

pub(crate) fn chi(dependence: f64) -> f64 {
    2.0 - dependence.exp2()
}

pub(crate) fn log_density(x: f64, y: f64, a: f64) -> f64 {
    let (m, d, r) = (x.min(y), (x - y).abs(), a.recip());
    if r.is_infinite() {
        return if d == 0.0 { f64::INFINITY } else { f64::NEG_INFINITY };
    }
    let l = (-r * d).exp().ln_1p();
    let v = (a * l - m).exp();
    if v.is_infinite() {
        return f64::NEG_INFINITY;
    }
    -v + (a - 2.0) * l - (1.0 + r) * d - 3.0 * m + (v + (r - 1.0)).ln()
}

/// Below this the two series differ by no more than the error of their fitted margins.
const IDENTICAL: f64 = 1e-6;
const ITERATIONS: usize = 100;

/// The dependence that maximises the likelihood, by bracketed Newton steps on the score.
pub(crate) fn fit(x: &[f64], y: &[f64]) -> Result<f64> {
    // x - y has the logistic distribution with scale a, whose mean size is 2 ln 2 a.
    let mut a = (mean_distance(x, y) / (2.0 * std::f64::consts::LN_2)).min(1.0);
    if a < IDENTICAL {
        return Ok(0.0);
    }
    a = after_rough_step(x, y, a);
    let (mut low, mut high) = (0.0, f64::INFINITY);
    for _ in 0..ITERATIONS {
        let [score, curvature] = derivatives(x, y, a, Precision::Double);
        if score <= 0.0 && a == 1.0 {
            return Ok(1.0);
        }
        if score > 0.0 {
            high = a;
        } else {
            low = a;
        }
        // The score in r is nearly linear in a, so the step is taken in a.
        let next = (a + a * a * score / curvature).min(1.0);
        let trusted = curvature < 0.0 && (low..=high).contains(&next) && next > 0.0;
        // Near 1 the score can be too steep for a small step to mean that the root is near.
        if (trusted && (next - a).abs() < 1e-3 * a.min(1.0 - a)) || high - low < 1e-10 {
            return Ok(if trusted { next } else { a });
        }
        a = if trusted && next != a { next } else { (0.5 * (low + high)).min(1.0) };
    }
    Err(Error::no_convergence("the logistic fit", ITERATIONS))
}

/// One step in single precision, if it stays well inside the range. The exact steps then need about one.
fn after_rough_step(x: &[f64], y: &[f64], a: f64) -> f64 {
    let [score, curvature] = derivatives(x, y, a, Precision::Single);
    let step = a * a * score / curvature;
    if curvature < 0.0 && step.abs() < 0.5 * a.min(1.0 - a) { a + step } else { a }
}

pub(crate) fn at_bound(dependence: f64) -> Option<Warning> {
    let message = match dependence {
        0.0 => "chi is 1: the two series rank their blocks alike, and the likelihood is infinite",
        1.0 => {
            "chi is 0: the extremes show no positive dependence, which is all that the logistic distribution can express"
        }
        _ => return None,
    };
    Some(Warning::new(WarningKind::AtBound, message))
}

evt_core::vectorised! {
    fn mean_distance(x: &[f64], y: &[f64]) -> f64 {
        vector::sums([x, y], #[inline(always)] |[x, y]| [(x - y).abs()])[0] / x.len() as f64
    }
}

evt_core::vectorised! {
    /// The first two derivatives of the log-likelihood in r.
    fn derivatives(x: &[f64], y: &[f64], a: f64, precision: Precision) -> [f64; 2] {
        match precision {
            Precision::Single => derivatives_in::<f32>(x, y, a),
            Precision::Double => derivatives_in::<f64>(x, y, a),
        }
    }
}

#[inline(always)]
#[rustfmt::skip]
fn derivatives_in<T: Real>(x: &[f64], y: &[f64], a: f64) -> [f64; 2] {
    let (a, r, mut totals) = (T::of(a), T::of(a.recip()), [0.0; 2]);
    let [mut d, mut m, mut e, mut l, mut v] = [[T::ZERO; TILE]; 5];
    for (x, y) in x.chunks(TILE).zip(y.chunks(TILE)) {
        let d = stage(&mut d, [x, y], #[inline(always)] |[x, y]| T::of((x - y).abs()));
        let m = stage(&mut m, [x, y], #[inline(always)] |[x, y]| T::of(if x < y { x } else { y }));
        let e = stage(&mut e, [d], #[inline(always)] |[d]| (-r * d).vector_exp());
        let l = stage(&mut l, [e], #[inline(always)] |[e]| (T::ONE + e).vector_ln());
        let v = stage(&mut v, [m, l], #[inline(always)] |[m, l]| (a * l - m).vector_exp());
        let sums = vector::sums([d, e, l, v], #[inline(always)] |[d, e, l, v]| {
            let share = e / (T::ONE + e);
            let (l1, l2) = (-d * share, d * d * share * (T::ONE - share));
            // The derivatives of g = a L, the exponent of V.
            let g1 = a * (l1 - a * l);
            let g2 = a * (l2 - T::TWO * g1);
            let (v1, v2) = (v * g1, v * (g2 + g1 * g1));
            let over = T::ONE / (v + (r - T::ONE));
            let last = (v1 + T::ONE) * over;
            [g1 - v1 - T::TWO * l1 - d + last, g2 - v2 - T::TWO * l2 + v2 * over - last * last]
        });
        totals = [totals[0] + sums[0].into(), totals[1] + sums[1].into()];
    }
    totals
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Logistic;
    use evt_core::internal::numerics::optimize;
    use evt_core::internal::sampling::random;
    use evt_core::rand::Rng;

    #[test]
    fn newton_matches_a_plain_search_of_the_likelihood() {
        for (seed, a) in (0..).zip([0.01, 0.2, 0.5, 0.8, 0.97, 1.0].repeat(10)) {
            let pairs = random::stream(seed, 0).sample_iter(Logistic::new(a).unwrap()).take(301);
            let (x, y): (Vec<_>, Vec<_>) = pairs.map(|[x, y]| (x.ln(), y.ln())).unzip();
            let cost = |a| -x.iter().zip(&y).map(|(&x, &y)| log_density(x, y, a)).sum::<f64>();
            let (plain, _) = optimize::minimize_scalar(cost, 1e-4, 1.0, 1e-9).unwrap();
            approx::assert_abs_diff_eq!(fit(&x, &y).unwrap(), plain, epsilon = 1e-6);
        }
    }
}
