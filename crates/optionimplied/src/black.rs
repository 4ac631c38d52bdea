//! Black's formula for a forward of 1, undiscounted. A deviation is a volatility times `sqrt(T)`.

use evt_core::internal::numerics::special::{normal_cdf, normal_density};

/// No option implies a larger deviation.
const MOST_DEVIATION: f64 = 40.0;
const MOST_STEPS: usize = 100;
/// Newton's method squares the error, so a step of this share is the last that is needed.
const LAST_STEP: f64 = 1e-4;

pub(crate) struct Implied {
    pub(crate) deviation: f64,
    /// The slope of the price in the deviation.
    pub(crate) vega: f64,
}

fn d1(strike: f64, deviation: f64) -> f64 {
    deviation / 2.0 - strike.ln() / deviation
}

/// The price of the out-of-the-money option at `strike`.
pub(crate) fn price(strike: f64, deviation: f64) -> f64 {
    price_at(strike, deviation, d1(strike, deviation))
}

fn price_at(strike: f64, deviation: f64, d1: f64) -> f64 {
    let side = if strike < 1.0 { -1.0 } else { 1.0 };
    side * (normal_cdf(side * d1) - strike * normal_cdf(side * (d1 - deviation)))
}

/// What parity adds to an out-of-the-money price to make it a put's.
pub(crate) fn put_intrinsic(strike: f64) -> f64 {
    (strike - 1.0).max(0.0)
}

/// The deviation that gives an out-of-the-money `price` below `min(strike, 1)`.
pub(crate) fn implied(strike: f64, price: f64, guess: f64) -> Implied {
    let (mut low, mut high, mut deviation, mut vega) = (0.0, MOST_DEVIATION, guess, 0.0);
    for _ in 0..MOST_STEPS {
        let d1 = d1(strike, deviation);
        let model = price_at(strike, deviation, d1);
        vega = normal_density(d1);
        if model > price {
            high = deviation;
        } else {
            low = deviation;
        }
        // Newton's method on the log price, which is far straighter than the price in the wings.
        let step = (price / model).ln() * model / vega;
        if step.abs() < LAST_STEP * deviation {
            return Implied { deviation: deviation + step, vega };
        }
        let next = deviation + step;
        deviation = if next > low && next < high { next } else { ((low + high) / 2.0).min(2.0 * deviation) };
    }
    Implied { deviation, vega }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_implied_deviation_inverts_the_price_from_any_guess() {
        for (strike, deviation) in [(1.0, 0.001), (0.5, 0.13), (0.97, 0.05), (1.2, 0.04), (3.0, 2.5)] {
            for guess in [1e-4, 0.05, 10.0] {
                let found = implied(strike, price(strike, deviation), guess).deviation;
                approx::assert_relative_eq!(found, deviation, max_relative = 1e-7);
            }
        }
    }
}
