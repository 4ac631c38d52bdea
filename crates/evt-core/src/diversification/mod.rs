//! What a larger portfolio buys in the tail: Table 6 of Hyung and de Vries.

mod power_tail;

pub use power_tail::PowerTail;

use crate::display::{Number, Summary};
use crate::internal::calendar::Assets;
use crate::internal::numerics::{special, stats};
use crate::{Error, Estimator, Hill, HillFit, Panel, Result, TailSize, Warning, WarningKind, check};
use ndarray::{Array1, ArrayView1};
use rayon::prelude::*;
use serde::Serialize;
use std::fmt;

/// The chance that a portfolio of a panel's first m assets loses more than a given amount, by seven methods.
///
/// The portfolio's return is the weighted sum of the panel's returns, on the dates that all share.
///
/// # Errors
/// A size exceeds the number of assets, a loss or weight is not positive, or a tail cannot be fitted.
///
/// ```
/// use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};
/// use evt_core::{Diversification, Estimator, Panel, ReturnKind, ndarray::Array2, rand_distr::StudentT};
///
/// let (mut rng, law) = (StdRng::seed_from_u64(1), StudentT::new(3.0)?);
/// let returns = Array2::from_shape_simple_fn((5000, 5), || 0.01 * rng.sample(law));
/// let fit = Diversification::new().sizes([1, 5]).losses([0.04]).fit(&Panel::new(returns, ReturnKind::Log)?)?;
/// assert!(fit.rows[1].feller_scales < fit.rows[0].feller_scales / 10.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Diversification {
    holdings: Holdings,
    losses: Vec<f64>,
    hill: Hill,
    market: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
enum Holdings {
    Ladder,
    Sizes(Vec<usize>),
    Weights(Vec<f64>),
}

impl Diversification {
    /// Equal weights, sizes 1, 2, 5, 10, 20, ... up to all assets, a loss of 0.05, and k at 3.5%.
    pub fn new() -> Self {
        Self { holdings: Holdings::Ladder, losses: vec![0.05], hill: Hill::new(), market: None }
    }

    /// The numbers of assets in the equally weighted portfolios.
    pub fn sizes(self, sizes: impl IntoIterator<Item = usize>) -> Self {
        Self { holdings: Holdings::Sizes(sizes.into_iter().collect()), ..self }
    }

    /// One portfolio with a positive weight for each asset, in place of the sizes. Weights are not rescaled.
    pub fn weights(self, weights: impl IntoIterator<Item = f64>) -> Self {
        Self { holdings: Holdings::Weights(weights.into_iter().collect()), ..self }
    }

    /// The losses whose probabilities are wanted.
    pub fn losses(self, losses: impl IntoIterator<Item = f64>) -> Self {
        Self { losses: losses.into_iter().collect(), ..self }
    }

    /// The number of losses in each tail.
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { hill: self.hill.k(size), ..self }
    }

    /// The column that is the market. It adds the one-factor method, and is not held.
    pub fn market(self, name: impl Into<String>) -> Self {
        Self { market: Some(name.into()), ..self }
    }

    fn portfolios(&self, assets: usize) -> Result<Vec<Vec<f64>>> {
        let equal =
            |size: usize| Ok(vec![1.0 / size as f64; check::count("the portfolio size", size, 1..=assets)?]);
        match &self.holdings {
            Holdings::Ladder => {
                let ladder = (0..9).flat_map(|power| [1, 2, 5].map(|step| step * 10usize.pow(power)));
                ladder.take_while(|&size| size < assets).chain([assets]).map(equal).collect()
            }
            Holdings::Sizes(sizes) => sizes.iter().copied().map(equal).collect(),
            Holdings::Weights(weights) => {
                check::same_length("weights", weights.len(), assets)?;
                weights.iter().try_for_each(|&weight| check::positive("a weight", weight).map(drop))?;
                Ok(vec![weights.clone()])
            }
        }
    }
}

impl Default for Diversification {
    fn default() -> Self {
        Self::new()
    }
}

/// The probability that one portfolio loses at least `loss`, by each method.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DiversificationRow {
    /// The number of assets held.
    pub size: usize,
    /// The loss.
    pub loss: f64,
    /// The share of days with such a loss.
    pub empirical: f64,
    /// Independent normal assets, all with the first one's deviation.
    pub normal_independent: f64,
    /// A zero-mean normal with the portfolio's own deviation.
    pub normal_direct: f64,
    /// Independent assets, all with the first one's tail.
    pub feller_identical: f64,
    /// Independent assets, each with its own scale at their mean alpha.
    pub feller_scales: f64,
    /// The market times the portfolio's beta, plus independent residuals, all at the assets' mean alpha.
    pub one_factor: Option<f64>,
    /// Hill's tail, fitted to the portfolio itself.
    pub direct: f64,
    /// The tail index of that fit.
    pub direct_alpha: f64,
    /// The mean of the assets' tail indices.
    pub mean_alpha: f64,
}

/// One row for each loss and portfolio.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DiversificationFit {
    /// The number of dates.
    pub n: usize,
    /// The assets, in the order in which portfolios take them up.
    pub assets: Vec<String>,
    /// The rows, by loss and then by size.
    pub rows: Vec<DiversificationRow>,
    /// What was left out, and reasons for doubt.
    pub warnings: Vec<Warning>,
}

/// An asset's tail, and its split into market and residual.
struct AssetTail {
    own: HillFit,
    factor: Option<(f64, HillFit)>,
}

impl Estimator for Diversification {
    type Data = Panel;
    type Fit = DiversificationFit;

    fn fit(&self, panel: &Panel) -> Result<DiversificationFit> {
        check::enough("losses to evaluate", self.losses.len(), 1)?;
        let mut assets = Assets::aligned(panel, self.market.as_deref())?;
        let market = assets
            .market
            .as_ref()
            .map(|(name, returns)| check::sample("returns", returns, 2).map_err(|e| e.within(name)))
            .transpose()?;
        let fits: Vec<_> = (0..assets.names.len())
            .into_par_iter()
            .map(|i| self.asset_tail(assets.returns.column(i), market.as_deref()))
            .collect();
        for (name, fit) in assets.names.iter().zip(&fits) {
            assets
                .warnings
                .extend(fit.iter().flat_map(|fit| &fit.own.warnings).map(|warning| warning.within(name)));
        }
        // Given weights belong to given assets, so none may drop out.
        let tails = assets.keep(fits, matches!(self.holdings, Holdings::Weights(_)))?;
        let portfolios = self.portfolios(tails.len())?;
        check::enough("portfolio sizes", portfolios.len(), 1)?;
        let by_portfolio: Vec<_> =
            portfolios.par_iter().map(|weights| self.rows(&assets, &tails, weights)).collect();
        let by_portfolio = by_portfolio.into_iter().collect::<Result<Vec<_>>>()?;
        let rows: Vec<_> = (0..self.losses.len())
            .flat_map(|loss| by_portfolio.iter().map(move |rows| rows[loss].clone()))
            .collect();
        assets.warnings.extend(self.doubts(&rows));
        Ok(DiversificationFit {
            n: assets.returns.nrows(),
            assets: assets.names,
            rows,
            warnings: assets.warnings,
        })
    }
}

/// A loss that comes more often than this lies in no tail.
const COMMON: f64 = 0.1;

impl Diversification {
    fn doubts(&self, rows: &[DiversificationRow]) -> impl Iterator<Item = Warning> {
        let common = rows.iter().rfind(|row| row.empirical > COMMON).map(|row| {
            format!(
                "a loss of {} comes on {:.0}% of the days; the power laws hold only for rarer losses",
                Number(row.loss),
                100.0 * row.empirical
            )
        });
        let total =
            if let Holdings::Weights(weights) = &self.holdings { weights.iter().sum() } else { 1.0f64 };
        let geared = ((total - 1.0).abs() > 0.011)
            .then(|| format!("the weights sum to {}, not 1, and are used as they are", Number(total)));
        common.into_iter().chain(geared).map(|message| Warning::new(WarningKind::DoubtfulInference, message))
    }

    fn asset_tail(&self, returns: ArrayView1<'_, f64>, market: Option<&[f64]>) -> Result<AssetTail> {
        let own = self.hill.fit(&-&returns)?;
        let split = |market: &[f64]| {
            let beta = stats::covariance(&returns.to_vec(), market) / stats::variance(market);
            let residual_losses: Array1<f64> =
                returns.iter().zip(market).map(|(own, market)| beta * market - own).collect();
            Ok::<_, Error>((
                beta,
                self.hill
                    .fit(&residual_losses)
                    .map_err(|error| error.within("its residual from the market"))?,
            ))
        };
        Ok(AssetTail { own, factor: market.map(split).transpose()? })
    }

    fn rows(&self, assets: &Assets, tails: &[AssetTail], weights: &[f64]) -> Result<Vec<DiversificationRow>> {
        let held = || weights.iter().copied().zip(tails);
        let mut losses = Array1::zeros(assets.returns.nrows());
        for (weight, returns) in weights.iter().zip(assets.returns.columns()) {
            losses.scaled_add(-weight, &returns);
        }
        let direct = self
            .hill
            .fit(&losses)
            .map_err(|error| error.within(format_args!("the portfolio of {}", weights.len())))?;
        let mean_alpha = held().map(|(_, tail)| tail.own.alpha).sum::<f64>() / weights.len() as f64;
        let first = tails[0].own.power_tail(tails[0].own.alpha)?;
        let identical = PowerTail::weighted_sum(weights.iter().map(|&weight| (weight, first)))?;
        let at_mean_alpha = |parts: Vec<(f64, &HillFit)>| {
            let parts = parts.into_iter().map(|(weight, fit)| Ok((weight, fit.power_tail(mean_alpha)?)));
            PowerTail::weighted_sum(parts.collect::<Result<Vec<_>>>()?)
        };
        let scales = at_mean_alpha(held().map(|(weight, tail)| (weight, &tail.own)).collect())?;
        let one_factor = assets.market.as_ref().map(|(name, market)| {
            let factors = || held().filter_map(|(weight, tail)| Some((weight, tail.factor.as_ref()?)));
            let beta: f64 = factors().map(|(weight, (beta, _))| weight * beta).sum();
            // With a negative beta, it is the market's gains that hurt.
            let market = self.hill.fit(&(market * -beta.signum())).map_err(|error| error.within(name))?;
            let residuals = factors().map(|(weight, (_, residual))| (weight, residual));
            at_mean_alpha(residuals.chain((beta != 0.0).then_some((beta.abs(), &market))).collect())
        });
        let one_factor = one_factor.transpose()?;
        let independent_deviation =
            assets.returns.column(0).std(1.0) * weights.iter().map(|w| w * w).sum::<f64>().sqrt();
        let row = |&loss: &f64| {
            Ok(DiversificationRow {
                size: weights.len(),
                loss,
                empirical: losses.iter().filter(|&&x| x >= loss).count() as f64 / losses.len() as f64,
                normal_independent: special::normal_survival(loss / independent_deviation),
                normal_direct: special::normal_survival(loss / losses.std(1.0)),
                feller_identical: identical.probability(loss)?,
                feller_scales: scales.probability(loss)?,
                one_factor: one_factor.map(|tail| tail.probability(loss)).transpose()?,
                direct: direct.tail_probability(loss)?,
                direct_alpha: direct.alpha,
                mean_alpha,
            })
        };
        self.losses.iter().map(row).collect()
    }
}

crate::impl_warned!(DiversificationFit);

impl fmt::Display for DiversificationFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heads = [
            "loss",
            "empirical",
            "normal independent",
            "normal direct",
            "Feller identical",
            "Feller scales",
            "direct",
            "one factor",
        ];
        let mut summary = Summary::new(format_args!("Probability of a portfolio loss, {} dates", self.n))
            .row("size", heads);
        for row in &self.rows {
            let values = [
                row.loss,
                row.empirical,
                row.normal_independent,
                row.normal_direct,
                row.feller_identical,
                row.feller_scales,
                row.direct,
            ];
            summary = summary.row(row.size, values.into_iter().chain(row.one_factor).map(Number));
        }
        summary.finish(&self.warnings, f)
    }
}
