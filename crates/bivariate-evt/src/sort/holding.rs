//! What a portfolio earns in the test period: raw, and less its market and factor exposure.

use super::factors::explained_by_factors;
use super::{Performance, Returns};
use evt_core::display::list_names;
use evt_core::internal::calendar::Assets;
use evt_core::internal::numerics::stats;
use evt_core::internal::numerics::vector::{self, LANES};
use evt_core::{Panel, Result, Warning, WarningKind, check};
use std::ops::Range;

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

/// Daily returns by asset and then by day, with NaN where an asset has none.
struct Daily(Vec<f64>);

/// The test days of the eligible assets, on the days when the market has a return.
pub(super) struct Holding {
    market: Vec<f64>,
    /// Each asset's beta in the formation period.
    pub(super) betas: Vec<f64>,
    raw: Daily,
    beta_adjusted: Daily,
    factor_adjusted: Option<Daily>,
}

impl Holding {
    pub(super) fn new(
        panel: &Panel,
        market: usize,
        assets: &mut Assets,
        factors: Option<&Panel>,
        rows: Range<usize>,
    ) -> Result<Self> {
        let (values, dates) = (panel.values(), panel.dates()?);
        let rows: Vec<_> = rows.filter(|&row| !values[[row, market]].is_nan()).collect();
        check::enough("test days with a market return", rows.len(), 2)?;
        let market: Vec<_> = rows.iter().map(|&row| values[[row, market]]).collect();
        // The assets are in the panel's order, so one walk finds their columns.
        let mut columns = panel.names().iter().enumerate();
        let columns = assets.names.iter().filter_map(|name| columns.find(|(_, known)| *known == name));
        let raw: Vec<_> =
            columns.flat_map(|(column, _)| rows.iter().map(move |&row| values[[row, column]])).collect();
        let gappy = assets
            .names
            .iter()
            .zip(raw.chunks(rows.len()))
            .filter(|(_, days)| days.iter().any(|r| r.is_nan()));
        let gappy = list_names(gappy.map(|(name, _)| name));
        if !gappy.is_empty() {
            let message = format!(
                "on test days without a return, a portfolio's other members share the weight of: {gappy}"
            );
            assets.warnings.push(Warning::new(WarningKind::DataQuality, message));
        }

        let past = assets.market.as_ref().map(|(_, returns)| returns.to_vec()).unwrap_or_default();
        let variance = stats::variance(&past);
        let betas: Vec<_> = assets
            .returns
            .columns()
            .into_iter()
            .map(|own| stats::covariance(&own.to_vec(), &past) / variance)
            .collect();
        let less = |explained: &dyn Fn(usize, usize) -> f64| {
            Daily(
                raw.iter()
                    .enumerate()
                    .map(|(cell, r)| r - explained(cell / rows.len(), cell % rows.len()))
                    .collect(),
            )
        };
        let test_dates: Vec<_> = rows.iter().map(|&row| dates[row]).collect();
        let by_factors = factors.map(|factors| {
            explained_by_factors(assets, factors, &test_dates).map_err(|error| error.within("the factors"))
        });
        Ok(Self {
            beta_adjusted: less(&|asset, day| betas[asset] * market[day]),
            factor_adjusted: by_factors
                .transpose()?
                .map(|explained| less(&|asset, day| explained[asset][day])),
            market,
            betas,
            raw: Daily(raw),
        })
    }

    pub(super) fn days(&self) -> usize {
        self.market.len()
    }

    pub(super) fn market_return(&self) -> f64 {
        self.market.iter().map(|r| 1.0 + r).product::<f64>() - 1.0
    }

    pub(super) fn scratch(&self) -> Vec<f64> {
        vec![0.0; 2 * self.days()]
    }

    pub(super) fn measure(&self, members: &[usize], scratch: &mut [f64]) -> (Returns, Moments) {
        let (daily, held) = scratch.split_at_mut(self.days());
        let beta_adjusted = compound(&self.beta_adjusted, members, daily, held);
        let factor_adjusted =
            self.factor_adjusted.as_ref().map(|returns| compound(returns, members, daily, held));
        let raw = compound(&self.raw, members, daily, held);
        (Returns { raw, beta_adjusted, factor_adjusted }, moments(daily, held, &self.market))
    }
}

evt_core::vectorised! {
    /// Writes each day's mean return of the members that have one, and their number; gives the compounded return.
    fn compound(returns: &Daily, members: &[usize], daily: &mut [f64], held: &mut [f64]) -> f64 {
        daily.fill(0.0);
        held.fill(0.0);
        for member in members {
            let own = &returns.0[member * daily.len()..];
            for ((sum, count), r) in daily.iter_mut().zip(&mut *held).zip(own) {
                *sum += if r.is_nan() { 0.0 } else { *r };
                *count += if r.is_nan() { 0.0 } else { 1.0 };
            }
        }
        for (sum, &count) in daily.iter_mut().zip(&*held) {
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
    /// The moments over the days on which the portfolio has a return.
    fn moments(daily: &[f64], held: &[f64], market: &[f64]) -> Moments {
        let sums = vector::sums([daily, held, market], #[inline(always)] |[r, held, m]| {
            let (day, m) = if held > 0.0 { (1.0, m) } else { (0.0, 0.0) };
            [day, r, r * r, m, m * m, r * m]
        });
        let [_, mean, mean_square, market_mean, market_square, product] = sums.map(|sum| sum / sums[0].max(1.0));
        let variance = market_square - market_mean * market_mean;
        Moments { mean, mean_square, beta: if variance > 0.0 { (product - mean * market_mean) / variance } else { 0.0 } }
    }
}
