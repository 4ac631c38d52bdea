//! Merton's jump diffusion, whose option prices and tails have closed forms.

use crate::quotes::parity::RATES;
use crate::rates::{Side, TailRates, check_tail_probability};
use crate::{DAYS_IN_YEAR, MOST_DAYS, SwapRates};
use evt_core::internal::numerics::optimize;
use evt_core::internal::numerics::special::{normal_cdf, normal_density};
use evt_core::{Error, Result, check};

/// A risk-neutral diffusion with normal jumps in the log price. Without jumps it is Black and Scholes's model.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Merton {
    volatility: f64,
    intensity: f64,
    jump_mean: f64,
    jump_deviation: f64,
    rate: f64,
    dividend: f64,
}

/// The distribution of the log return: given the number of jumps it is normal.
pub(super) struct Mixture {
    /// One for each number of jumps.
    parts: Vec<Normal>,
    discount: f64,
}

struct Normal {
    weight: f64,
    mean: f64,
    deviation: f64,
}

impl Merton {
    /// A diffusion with this yearly volatility, and no jumps, interest or dividends.
    pub fn new(volatility: f64) -> Self {
        Self { volatility, intensity: 0.0, jump_mean: 0.0, jump_deviation: 0.0, rate: 0.0, dividend: 0.0 }
    }

    /// The expected number of jumps in a year, and the mean and deviation of each in the log price.
    pub fn jumps(self, intensity: f64, mean: f64, deviation: f64) -> Self {
        Self { intensity, jump_mean: mean, jump_deviation: deviation, ..self }
    }

    /// The continuously compounded yearly rate.
    pub fn rate(self, rate: f64) -> Self {
        Self { rate, ..self }
    }

    /// The continuous yearly dividend yield.
    pub fn dividend(self, dividend: f64) -> Self {
        Self { dividend, ..self }
    }

    /// The exact swap rates at tail probability `p` over `days` calendar days.
    ///
    /// # Errors
    /// A parameter, `p` or `days` is out of range.
    pub fn swap_rates(&self, p: f64, days: usize) -> Result<SwapRates> {
        let (p, mixture) = (check_tail_probability(p)?, self.mixture(days)?);
        Ok(SwapRates::of(mixture.tail(Side::Down, p)?, mixture.tail(Side::Up, p)?))
    }

    pub(super) fn mixture(&self, days: usize) -> Result<Mixture> {
        let years = check::count("the days to expiry", days, 1..=MOST_DAYS)? as f64 / DAYS_IN_YEAR;
        let variance = check::within("the volatility", self.volatility, 0.001..=5.0)?.powi(2) * years;
        let expected = check::within("the jump intensity", self.intensity, 0.0..=50.0)? * years;
        let jump_mean = check::within("the mean jump", self.jump_mean, -1.0..=1.0)?;
        let jump_variance = check::within("the jump deviation", self.jump_deviation, 0.0..=1.0)?.powi(2);
        let rate = check::within("the rate", self.rate, RATES)?;
        let carry = (rate - check::within("the dividend yield", self.dividend, RATES)?) * years;
        let drift = carry - variance / 2.0 - expected * (jump_mean + jump_variance / 2.0).exp_m1();
        let (mut parts, mut weight, mut jumps) = (Vec::new(), (-expected).exp(), 0.0);
        while jumps <= expected || weight > 1e-18 {
            let (mean, deviation) = (drift + jumps * jump_mean, (variance + jumps * jump_variance).sqrt());
            parts.push(Normal { weight, mean, deviation });
            jumps += 1.0;
            weight *= expected / jumps;
        }
        Ok(Mixture { parts, discount: (-rate * years).exp() })
    }
}

impl Mixture {
    fn expect(&self, given: impl Fn(f64, f64) -> f64) -> f64 {
        self.parts.iter().map(|part| part.weight * given(part.mean, part.deviation)).sum()
    }

    pub(super) fn tail(&self, side: Side, p: f64) -> Result<TailRates> {
        let side = side.sign();
        let beyond = |x: f64| self.expect(|mean, deviation| normal_cdf((side * mean - x) / deviation));
        let quantile = optimize::root(|x| beyond(x) - p, -5000.0, 5000.0, 1e-13)
            .ok_or_else(|| Error::no_convergence("the model's quantile", 300))?;
        let sum = self.expect(|mean, deviation| {
            let z = (side * mean - quantile) / deviation;
            side * mean * normal_cdf(z) + deviation * normal_density(z)
        });
        Ok(TailRates { quantile, mean: sum / p })
    }

    /// The price of the option that pays on one side, when the spot is 1.
    pub(super) fn price(&self, strike: f64, side: Side) -> f64 {
        let (log_strike, side) = (strike.ln(), side.sign());
        let payoff = self.expect(|mean, deviation| {
            let z = (mean - log_strike) / deviation;
            let forward = (mean + deviation * deviation / 2.0).exp();
            side * (forward * normal_cdf(side * (z + deviation)) - strike * normal_cdf(side * z))
        });
        self.discount * payoff.max(0.0)
    }
}
