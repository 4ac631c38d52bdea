//! Black's formula for a forward of 1, undiscounted. A deviation is a volatility times `sqrt(T)`.

use evt_core::internal::numerics::special::{normal_cdf, normal_density};

/// The price of the out-of-the-money option at `strike`, and its slope in the deviation.
pub(crate) fn price_and_vega(strike: f64, deviation: f64) -> (f64, f64) {
    let d1 = deviation / 2.0 - strike.ln() / deviation;
    let side = if strike < 1.0 { -1.0 } else { 1.0 };
    (side * (normal_cdf(side * d1) - strike * normal_cdf(side * (d1 - deviation))), normal_density(d1))
}

/// What parity adds to an out-of-the-money price to make it a put's.
pub(crate) fn put_intrinsic(strike: f64) -> f64 {
    (strike - 1.0).max(0.0)
}

/// The deviation that gives an out-of-the-money `price` below `min(strike, 1)`, and the vega there.
pub(crate) fn implied(strike: f64, price: f64, guess: f64) -> (f64, f64) {
    let (mut low, mut high, mut deviation, mut vega) = (0.0, 40.0, guess, 0.0);
    for _ in 0..100 {
        let model;
        (model, vega) = price_and_vega(strike, deviation);
        *(if model > price { &mut high } else { &mut low }) = deviation;
        // Newton's method on the log price, which is far straighter than the price in the wings.
        let step = (price / model).ln() * model / vega;
        if step.abs() < 1e-4 * deviation {
            return (deviation + step, vega);
        }
        let next = deviation + step;
        deviation = if next > low && next < high { next } else { ((low + high) / 2.0).min(2.0 * deviation) };
    }
    (deviation, vega)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_implied_deviation_inverts_the_price_from_any_guess() {
        for (strike, deviation) in [(1.0, 0.001), (0.5, 0.13), (0.97, 0.05), (1.2, 0.04), (3.0, 2.5)] {
            for guess in [1e-4, 0.05, 10.0] {
                let found = implied(strike, price_and_vega(strike, deviation).0, guess).0;
                approx::assert_relative_eq!(found, deviation, max_relative = 1e-7);
            }
        }
    }
}
