//! What a portfolio earns in the test period: raw, and less its market and factor exposure.

use super::test_days::{TestDays, compound};
use super::{Performance, Returns};
use evt_core::internal::numerics::vector::{self, LANES};
use ndarray::{Array2, ArrayRef2};

/// The daily moments of a portfolio over one stretch of days.
pub(super) struct Moments {
    pub(super) mean: f64,
    pub(super) mean_square: f64,
    pub(super) beta: f64,
}

impl Moments {
    pub(super) fn performance(&self, per_year: f64) -> Performance {
        let deviation = (self.mean_square - self.mean * self.mean).max(0.0).sqrt() * per_year.sqrt();
        let mean = self.mean * per_year;
        Performance {
            mean,
            deviation,
            sharpe: if deviation > 0.0 { mean / deviation } else { 0.0 },
            beta: self.beta,
        }
    }
}

/// A value for each asset, and within that for each test day.
struct Daily(Vec<f64>);

impl Daily {
    /// From a row for each asset. NaN, for a day on which it is not held, counts as 0.
    fn new(values: &ArrayRef2<f64>) -> Self {
        Self(values.iter().map(|&value| if value.is_nan() { 0.0 } else { value }).collect())
    }
}

/// The part of the test returns that the market or the factors explain.
pub(super) struct Explained {
    /// A row for each asset.
    pub(super) returns: Array2<f64>,
    /// The days on which the market or a factor is closed.
    pub(super) closed: Vec<bool>,
}

impl Explained {
    fn by_market(days: &TestDays, betas: &[f64]) -> Self {
        let explained = |(asset, day): (usize, usize)| betas[asset] * days.market[day].unwrap_or(0.0);
        Self {
            returns: Array2::from_shape_fn(days.returns.dim(), explained),
            closed: days.market.iter().map(Option::is_none).collect(),
        }
    }

    /// What is left of each return. Over a holiday of either side both are compounded to the next day that they
    /// share; otherwise one move would count as a gain on one day and a loss on another.
    fn remainder(&self, days: &TestDays) -> Daily {
        let mut left = Array2::zeros(days.returns.dim());
        for (asset, returns) in days.returns.rows().into_iter().enumerate() {
            let (mut earned, mut explained) = (0.0, 0.0);
            for (day, &own) in returns.iter().enumerate().filter(|(_, own)| !own.is_nan()) {
                earned = compound(earned, own);
                explained = compound(explained, self.returns[[asset, day]]);
                let is_shared = !days.closed[[asset, day]] && !self.closed[day];
                if is_shared || returns.get(day + 1).is_none_or(|next| next.is_nan()) {
                    left[[asset, day]] = earned - explained;
                    (earned, explained) = (0.0, 0.0);
                }
            }
        }
        Daily::new(&left)
    }
}

/// The market beside the test days, for a portfolio's beta.
struct Market {
    /// 1 on the days on which it has a return, and otherwise 0.
    closes: Vec<f64>,
    /// Its return on that day, or else its next one, which holds that day's move.
    moves: Vec<f64>,
}

impl Market {
    fn new(returns: &[Option<f64>]) -> Self {
        let (mut moves, mut next) = (vec![0.0; returns.len()], 0.0);
        for day in (0..returns.len()).rev() {
            next = returns[day].unwrap_or(next);
            moves[day] = next;
        }
        Self { closes: returns.iter().map(|r| f64::from(r.is_some())).collect(), moves }
    }
}

/// The eligible assets' test returns, in each form.
pub(super) struct Holding {
    market: Market,
    /// 1 where an asset is held, and otherwise 0. None if all are held throughout.
    held: Option<Daily>,
    raw: Daily,
    beta_adjusted: Daily,
    factor_adjusted: Option<Daily>,
}

/// The space in which one portfolio is measured: a value for each test day.
pub(super) struct Scratch {
    returns: Vec<f64>,
    members_held: Vec<f64>,
}

impl Holding {
    /// `betas` come from the formation period, and so do the loadings behind `by_factors`.
    pub(super) fn new(days: &TestDays, betas: &[f64], by_factors: Option<Explained>) -> Self {
        let any_absent = days.returns.iter().any(|r| r.is_nan());
        Self {
            market: Market::new(&days.market),
            held: any_absent.then(|| Daily::new(&days.returns.mapv(|r| f64::from(!r.is_nan())))),
            raw: Daily::new(&days.returns),
            beta_adjusted: Explained::by_market(days, betas).remainder(days),
            factor_adjusted: by_factors.map(|explained| explained.remainder(days)),
        }
    }

    pub(super) fn scratch(&self) -> Scratch {
        let days = self.market.moves.len();
        Scratch { returns: vec![0.0; days], members_held: vec![0.0; days] }
    }

    pub(super) fn measure(&self, members: &[usize], scratch: &mut Scratch) -> (Returns, Moments) {
        let Scratch { returns, members_held } = scratch;
        match &self.held {
            Some(held) => add_up(held, members, members_held),
            None => members_held.fill(members.len() as f64),
        }
        let mut earned = |form: &Daily| {
            add_up(form, members, returns);
            average_and_compound(returns, members_held)
        };
        let beta_adjusted = earned(&self.beta_adjusted);
        let factor_adjusted = self.factor_adjusted.as_ref().map(&mut earned);
        // The raw form comes last, and so leaves its daily returns for the moments.
        let raw = earned(&self.raw);
        (Returns { raw, beta_adjusted, factor_adjusted }, moments(returns, members_held, &self.market))
    }
}

evt_core::vectorised! {
    /// Writes each day's sum over the members.
    fn add_up(values: &Daily, members: &[usize], sums: &mut [f64]) {
        let days = sums.len();
        sums.copy_from_slice(&values.0[members[0] * days..][..days]);
        for member in &members[1..] {
            for (sum, value) in sums.iter_mut().zip(&values.0[member * days..]) {
                *sum += value;
            }
        }
    }
}

evt_core::vectorised! {
    /// Turns each day's sum into the mean of the members held, and gives the compounded return.
    fn average_and_compound(daily: &mut [f64], members_held: &[f64]) -> f64 {
        for (sum, &count) in daily.iter_mut().zip(members_held) {
            *sum /= if count > 1.0 { count } else { 1.0 };
        }
        let (chunks, rest) = daily.as_chunks::<LANES>();
        let mut growth = [1.0; LANES];
        for chunk in chunks {
            for lane in 0..LANES {
                growth[lane] *= 1.0 + chunk[lane];
            }
        }
        growth.iter().product::<f64>() * rest.iter().map(|r| 1.0 + r).product::<f64>() - 1.0
    }
}

evt_core::vectorised! {
    /// The moments over the days on which any member is held. The beta sets each of the market's returns
    /// against the sum of the portfolio's over the same days.
    fn moments(daily: &[f64], members_held: &[f64], market: &Market) -> Moments {
        let inputs = [daily, members_held, &market.closes, &market.moves];
        let sums = vector::sums(inputs, #[inline(always)] |[r, held, close, m]| {
            let day = if held > 0.0 { 1.0 } else { 0.0 };
            let close = day * close;
            [day, r, r * r, close, close * m, close * m * m, r * m]
        });
        let [days, sum, squares, closes, market_sum, market_squares, products] = sums;
        let market_mean = market_sum / closes.max(1.0);
        let variation = market_squares - market_sum * market_mean;
        Moments {
            mean: sum / days.max(1.0),
            mean_square: squares / days.max(1.0),
            beta: if variation > 0.0 { (products - sum * market_mean) / variation } else { 0.0 },
        }
    }
}
