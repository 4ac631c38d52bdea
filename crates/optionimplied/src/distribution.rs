//! The risk-neutral distribution that a curve of put prices implies, and its swap rates.
//!
//! Strikes and undiscounted prices are in units of the forward, and `x` is the log of a strike.

use crate::rates::{Side, SwapRates, TailRates, check_tail_probability};
use evt_core::display::Number;
use evt_core::{Cause, Error, Result, check};
use serde::{Deserialize, Serialize};

/// Beyond the last strike a price decays as a power of the strike, and at least this fast.
const LEAST_DECAY: f64 = 3.0;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Distribution {
    /// A convex curve with slopes between 0 and 1.
    curve: Vec<Put>,
    /// One for each segment of the curve.
    levels: Vec<Level>,
    /// The integrals over `x` of the tail probability beyond the first and the last strike.
    beyond: BothSides,
    /// The smallest tail probabilities that quoted strikes reach.
    pub(crate) reach: BothSides,
}

/// Defines a struct of two numbers that is stored as a pair.
macro_rules! pair {
    ($(#[$doc:meta])* $name:ident { $first:ident, $second:ident }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
        #[serde(from = "(f64, f64)", into = "(f64, f64)")]
        pub(crate) struct $name {
            pub(crate) $first: f64,
            pub(crate) $second: f64,
        }

        impl From<(f64, f64)> for $name {
            fn from(($first, $second): (f64, f64)) -> Self {
                Self { $first, $second }
            }
        }

        impl From<$name> for (f64, f64) {
            fn from(pair: $name) -> Self {
                (pair.$first, pair.$second)
            }
        }
    };
}

pair! { Put { strike, price } }
pair! {
    /// The middle of a segment, and its slope, which is the distribution function there.
    Level { x, cdf }
}
pair! { BothSides { down, up } }

impl Put {
    /// The price of the call at the same strike, by parity.
    pub(crate) fn call(self) -> f64 {
        self.price - (self.strike - 1.0)
    }

    fn slope_to(self, next: Self) -> f64 {
        (next.price - self.price) / (next.strike - self.strike)
    }
}

impl Level {
    fn between(low: Put, high: Put) -> Self {
        Self { x: ((low.strike + high.strike) / 2.0).ln(), cdf: low.slope_to(high) }
    }

    fn density_to(self, next: Self) -> f64 {
        (next.cdf - self.cdf) / (next.x - self.x)
    }
}

/// The greatest convex curve below the puts, as far as its slopes lie between 0 and 1.
fn convex_curve(puts: impl IntoIterator<Item = Put>) -> Vec<Put> {
    // Slopes that differ by rounding alone are equal, so the currency unit cannot break a tie.
    const TIE: f64 = 1e-11;
    let mut curve: Vec<Put> = Vec::new();
    for put in puts {
        while matches!(curve[..], [.., a, b] if a.slope_to(b) >= b.slope_to(put) - TIE) {
            curve.pop();
        }
        curve.push(put);
    }
    while matches!(curve[..], [.., a, b] if a.slope_to(b) >= 1.0 - TIE) {
        curve.pop();
    }
    curve.drain(..curve.windows(2).take_while(|pair| pair[0].slope_to(pair[1]) <= TIE).count());
    curve
}

/// The integral of the tail probability beyond the last strike, from the out-of-the-money price there.
/// For a price that goes as `K^a`, the integral of `P'/K` is `(P/K) a / (a - 1)`; a call has `a < 0`.
fn area_beyond(side: Side, strike: f64, price: f64, probability: f64) -> f64 {
    let share = price.max(0.0) / strike;
    share / (1.0 + side.sign() / (probability / share).max(LEAST_DECAY))
}

/// The probability and the density at a `distance` into an exponential tail with this probability and area.
fn exponential_tail(distance: f64, probability: f64, area: f64) -> (f64, f64) {
    let decay = probability / area.max(1e-100);
    let left = probability * (-decay * distance.abs()).exp();
    (left, left * decay)
}

/// The two neighbours between which `is_before` turns false, or those at the nearer end.
pub(crate) fn neighbours<T: Copy>(items: &[T], is_before: impl Fn(&T) -> bool) -> [T; 2] {
    let next = items.partition_point(is_before).clamp(1, items.len() - 1);
    [items[next - 1], items[next]]
}

impl Distribution {
    /// From put prices by rising strike.
    pub(crate) fn new(puts: impl IntoIterator<Item = Put>) -> Result<Self> {
        let curve = convex_curve(puts);
        check::enough("strikes whose prices are free of arbitrage", curve.len(), 3)?;
        let levels: Vec<_> = curve.windows(2).map(|pair| Level::between(pair[0], pair[1])).collect();
        let reach = BothSides { down: levels[0].cdf, up: 1.0 - levels[levels.len() - 1].cdf };
        let (first, last) = (curve[0], curve[curve.len() - 1]);
        let beyond = BothSides {
            down: area_beyond(Side::Down, first.strike, first.price, reach.down),
            up: area_beyond(Side::Up, last.strike, last.call(), reach.up),
        };
        Ok(Self { curve, levels, beyond, reach })
    }

    pub(crate) fn curve(&self) -> &[Put] {
        &self.curve
    }

    /// The put price, where the curve covers the strike.
    pub(crate) fn put(&self, strike: f64) -> Option<f64> {
        let [low, high] = neighbours(&self.curve, |put| put.strike < strike);
        let is_covered = (low.strike - 1e-12..=high.strike + 1e-12).contains(&strike);
        is_covered.then(|| low.price + low.slope_to(high) * (strike - low.strike))
    }

    /// The `x` at this value of the distribution function, kept within the curve.
    pub(crate) fn quantile(&self, probability: f64) -> f64 {
        let [low, high] = neighbours(&self.levels, |level| level.cdf < probability);
        (low.x + (probability - low.cdf) / low.density_to(high)).clamp(low.x, high.x)
    }

    /// The `x` beyond which one tail has probability `p`.
    pub(crate) fn tail_quantile(&self, side: Side, p: f64) -> f64 {
        self.quantile(if side == Side::Down { p } else { 1.0 - p })
    }

    /// The distribution function and the density. Beyond the curve the tails are exponential.
    pub(crate) fn cdf_and_density(&self, x: f64) -> (f64, f64) {
        let next = self.levels.partition_point(|level| level.x < x);
        if next == 0 {
            let first = self.levels[0];
            return exponential_tail(x - first.x, first.cdf, self.area_below(first.x));
        }
        let low = self.levels[next - 1];
        let Some(&high) = self.levels.get(next) else {
            let (survival, density) = exponential_tail(x - low.x, 1.0 - low.cdf, self.area_above(low.x));
            return (1.0 - survival, density);
        };
        let density = low.density_to(high);
        (low.cdf + density * (x - low.x), density)
    }

    /// Each segment's lower and upper strike, and the distribution function on it.
    fn segments(&self) -> impl DoubleEndedIterator<Item = (f64, f64, f64)> {
        self.curve
            .windows(2)
            .zip(&self.levels)
            .map(|(ends, level)| (ends[0].strike, ends[1].strike, level.cdf))
    }

    /// The integral of the distribution function up to `x`: `P(K)/K` plus the integral of `P/K^2`.
    pub(crate) fn area_below(&self, x: f64) -> f64 {
        let strike = x.exp();
        let below = self.segments().take_while(|&(low, _, _)| low < strike);
        self.beyond.down + below.map(|(low, high, cdf)| cdf * (high.min(strike) / low).ln()).sum::<f64>()
    }

    /// The integral of the survival function from `x`: `C(K)/K` less the integral of `C/K^2`.
    pub(crate) fn area_above(&self, x: f64) -> f64 {
        let strike = x.exp();
        let above = self.segments().rev().take_while(|&(_, high, _)| high > strike);
        self.beyond.up
            + above.map(|(low, high, cdf)| (1.0 - cdf) * (high / low.max(strike)).ln()).sum::<f64>()
    }

    /// The smallest tail probability that quoted strikes reach on one side.
    pub(crate) fn reach_on(&self, side: Side) -> f64 {
        if side == Side::Down { self.reach.down } else { self.reach.up }
    }

    /// `drift` is the log of the forward over the spot.
    pub(crate) fn tail(&self, side: Side, p: f64, drift: f64) -> Result<TailRates> {
        let reach = self.reach_on(side);
        if check_tail_probability(p)? < reach {
            let reason = format!(
                "the {} strikes with a bid reach a tail probability of {}, not the quantile at p = {}",
                side.option(),
                Number(reach),
                Number(p)
            );
            return Err(Error::because(Cause::BeyondStrikes, reason).with_value(reach));
        }
        let x = self.tail_quantile(side, p);
        let (quantile, area) = match side {
            Side::Down => (-x - drift, self.area_below(x)),
            Side::Up => (x + drift, self.area_above(x)),
        };
        Ok(TailRates { quantile, mean: quantile + area / p })
    }

    pub(crate) fn swap_rates(&self, p: f64, drift: f64) -> Result<SwapRates> {
        Ok(SwapRates::of(self.tail(Side::Down, p, drift)?, self.tail(Side::Up, p, drift)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use evt_core::store;

    #[test]
    fn the_stored_form_has_pairs() {
        let text = r#"{"curve":[[0.5,0.0],[1.0,0.125]],"levels":[[-0.25,0.5]],"beyond":[0.0,0.5],"reach":[0.25,0.75]}"#;
        let distribution: Distribution = store::from_json(text).unwrap();
        assert_eq!(distribution.curve[1], Put { strike: 1.0, price: 0.125 });
        assert_eq!(store::to_json(&distribution).unwrap(), text);
    }
}
