//! A portfolio's tail from those of its parts: the paper's (13), (14) and (16), and the one-factor sum.

use super::PowerTail;
use crate::internal::calendar::Assets;
use crate::internal::numerics::stats;
use crate::{Cancel, Estimator, Hill, HillFit, Result, check};
use ndarray::{Array1, ArrayView1};
use rayon::prelude::*;

/// An asset's split into the market and a residual, `R_i = beta R + Q_i`.
struct Split {
    beta: f64,
    residual: HillFit,
}

struct Asset {
    own: HillFit,
    split: Option<Split>,
}

impl Asset {
    fn fit(returns: ArrayView1<'_, f64>, market: Option<&[f64]>, hill: Hill) -> Result<Self> {
        Cancel::check()?;
        let own = hill.fit(&-&returns)?;
        let Some(market) = market else { return Ok(Self { own, split: None }) };
        let beta = stats::covariance(&returns.to_vec(), market) / stats::variance(market);
        let losses: Array1<f64> =
            returns.iter().zip(market).map(|(own, market)| beta * market - own).collect();
        let residual = hill.fit(&losses).map_err(|error| error.within("its residual from the market"))?;
        Ok(Self { own, split: Some(Split { beta, residual }) })
    }
}

/// The market's two tails. A portfolio needs only one, so the other may have failed.
struct Market {
    losses: Result<HillFit>,
    gains: Result<HillFit>,
}

/// The tails that portfolios are built from.
pub(super) struct Parts {
    assets: Vec<Asset>,
    market: Option<Market>,
}

impl Parts {
    /// An asset whose tail cannot be fitted leaves `assets`, or is an error if `all_needed`.
    pub(super) fn fit(assets: &mut Assets, hill: Hill, all_needed: bool) -> Result<Self> {
        let (mut market, mut market_returns) = (None, None);
        if let Some((name, returns)) = &assets.market {
            market_returns = Some(check::sample("returns", returns, 2).map_err(|error| error.within(name))?);
            let tail = |side: &Array1<f64>| hill.fit(side).map_err(|error| error.within(name));
            market = Some(Market { losses: tail(&-returns), gains: tail(returns) });
        }
        let fit = |asset| Asset::fit(assets.returns.column(asset), market_returns.as_deref(), hill);
        let fits: Vec<_> = (0..assets.names.len()).into_par_iter().map(fit).collect();
        Cancel::check()?;
        for (name, fit) in assets.names.iter().zip(&fits) {
            let warnings = fit.iter().flat_map(|fit| &fit.own.warnings);
            assets.warnings.extend(warnings.map(|warning| warning.within(name)));
        }
        Ok(Self { assets: assets.keep(fits, all_needed)?, market })
    }

    /// For the portfolio that gives the first assets these weights.
    pub(super) fn sums(&self, weights: &[f64]) -> Result<Sums> {
        let own: Vec<_> =
            weights.iter().zip(&self.assets).map(|(&weight, asset)| (weight, &asset.own)).collect();
        let (first, alpha) = (&self.assets[0].own, mean_alpha(&own));
        let like_first: Vec<_> = weights.iter().map(|&weight| (weight, first)).collect();
        Ok(Sums {
            identical: sum_at(first.alpha, &like_first)?,
            scales: sum_at(alpha, &own)?,
            factor: self
                .market
                .as_ref()
                .map(|market| self.factor_sums(weights, market, alpha))
                .transpose()?,
        })
    }

    fn factor_sums(&self, weights: &[f64], market: &Market, alpha: f64) -> Result<FactorSums> {
        let splits = || weights.iter().zip(self.assets.iter().flat_map(|asset| &asset.split));
        let beta: f64 = splits().map(|(weight, split)| weight * split.beta).sum();
        let mut parts: Vec<_> = splits().map(|(&weight, split)| (weight, &split.residual)).collect();
        let residuals = sum_at(mean_alpha(&parts), &parts)?;
        if beta != 0.0 {
            // With a negative beta, it is the market's gains that hurt.
            let side = if beta > 0.0 { &market.losses } else { &market.gains };
            parts.push((beta.abs(), side.as_ref().map_err(Clone::clone)?));
        }
        Ok(FactorSums { beta, residuals, whole: sum_at(alpha, &parts)? })
    }
}

fn mean_alpha(parts: &[(f64, &HillFit)]) -> f64 {
    parts.iter().map(|(_, fit)| fit.alpha).sum::<f64>() / parts.len() as f64
}

/// Scales add only under one alpha; under several, their sum would depend on the units.
fn sum_at(alpha: f64, parts: &[(f64, &HillFit)]) -> Result<PowerTail> {
    let tails = parts.iter().map(|&(weight, fit)| Ok((weight, fit.power_tail(alpha)?)));
    PowerTail::weighted_sum(tails.collect::<Result<Vec<_>>>()?)
}

/// One portfolio's tail under each assumption.
pub(super) struct Sums {
    pub(super) identical: PowerTail,
    pub(super) scales: PowerTail,
    factor: Option<FactorSums>,
}

struct FactorSums {
    beta: f64,
    residuals: PowerTail,
    /// The residuals and the market.
    whole: PowerTail,
}

impl Sums {
    pub(super) fn one_factor(&self, loss: f64) -> Result<Option<f64>> {
        self.factor.as_ref().map(|factor| factor.whole.probability(loss)).transpose()
    }

    /// Given the market's return R, the residuals must lose `loss + beta R`.
    pub(super) fn conditional(&self, loss: f64, market_return: Option<f64>) -> Result<Option<f64>> {
        let (Some(factor), Some(market_return)) = (&self.factor, market_return) else { return Ok(None) };
        let remaining = loss + factor.beta * market_return;
        if remaining <= 0.0 {
            return Ok(None);
        }
        factor.residuals.probability(remaining).map(Some)
    }
}
