//! What a larger portfolio buys in the tail: Table 6 of Hyung and de Vries.

mod power_tail;
mod results;
mod sums;

pub use power_tail::PowerTail;
pub use results::{DiversificationFit, DiversificationRow};

use crate::display::Number;
use crate::internal::Stored;
use crate::internal::calendar::Assets;
use crate::internal::fitting::{clustering, plausibility};
use crate::internal::numerics::special;
use crate::{
    Cancel, Cause, Error, Estimator, Hill, Panel, Result, ReturnKind, StandardErrors, TailSize, Warning,
    WarningKind, check,
};
use ndarray::Array1;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sums::Parts;

/// The chance that a portfolio of a panel's first m assets loses more than a given amount, by seven methods.
///
/// It uses the dates that all share. As in the paper, a portfolio of a given size earns the mean of the panel's
/// returns, log or simple. Stated [`weights`](Self::weights) apply to simple returns. Losses are of the panel's kind.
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
#[derive(Debug, Clone, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct Diversification {
    holdings: Holdings,
    losses: Vec<f64>,
    hill: Hill,
    errors: StandardErrors,
    market: Option<String>,
    market_return: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Holdings {
    Ladder,
    Sizes(Vec<usize>),
    Weights(Vec<f64>),
}

impl Diversification {
    /// Equal weights, sizes 1, 2, 5, 10, 20, ... up to all assets, a loss of 0.05, and k at 3.5%.
    pub fn new() -> Self {
        Self {
            holdings: Holdings::Ladder,
            losses: vec![0.05],
            hill: Hill::new(),
            errors: StandardErrors::Clustered,
            market: None,
            market_return: None,
        }
    }

    /// The numbers of assets in the equally weighted portfolios.
    pub fn sizes(self, sizes: impl IntoIterator<Item = usize>) -> Self {
        Self { holdings: Holdings::Sizes(sizes.into_iter().collect()), ..self }
    }

    /// One portfolio with a positive weight for each asset, in place of the sizes. Weights are not rescaled,
    /// and no asset is dropped.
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

    /// A return of the market, such as -0.03. It adds the chance of each loss on a day with that return.
    pub fn market_return(self, market_return: f64) -> Self {
        Self { market_return: Some(market_return), ..self }
    }

    /// What the errors of the portfolio's own tail assume; clustering by default.
    pub fn errors(self, errors: StandardErrors) -> Self {
        Self { errors, ..self }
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

/// A loss that comes more often than this lies in no tail.
const COMMON: f64 = 0.1;
/// Weights that were rounded to whole percentages may miss 1 by this much.
const ROUNDING: f64 = 0.011;

/// The assets, on the returns that weights apply to.
struct Study {
    assets: Assets,
    parts: Parts,
    /// Whether those are simple returns that stand for a panel of log returns.
    converted: bool,
}

impl Study {
    /// A return of the panel's kind, as one that weights apply to.
    fn additive(&self, value: f64) -> f64 {
        if self.converted { value.exp_m1() } else { value }
    }

    /// The portfolio's losses, of the panel's kind.
    fn losses(&self, weights: &[f64]) -> Result<Array1<f64>> {
        let mut losses = Array1::zeros(self.assets.returns.nrows());
        for (weight, returns) in weights.iter().zip(self.assets.returns.columns()) {
            losses.scaled_add(-weight, &returns);
        }
        if self.converted {
            let worst = losses.fold(0.0, |worst: f64, &loss| worst.max(loss));
            let allowed = "below 1 to have a log return; use `returns = simple`";
            check::that("the portfolio's worst loss", worst, worst < 1.0, allowed)?;
            losses.mapv_inplace(|loss: f64| -(-loss).ln_1p());
        }
        Ok(losses)
    }
}

impl Estimator for Diversification {
    type Data = Panel;
    type Fit = DiversificationFit;

    fn fit(&self, panel: &Panel) -> Result<DiversificationFit> {
        self.check_settings()?;
        let study = self.study(panel)?;
        let portfolios = self.portfolios(study.assets.names.len())?;
        check::enough("portfolio sizes", portfolios.len(), 1)?;
        let by_portfolio: Vec<_> = portfolios.par_iter().map(|weights| self.rows(&study, weights)).collect();
        let by_portfolio = by_portfolio.into_iter().collect::<Result<Vec<_>>>()?;
        let mut rows = Vec::new();
        for loss in 0..self.losses.len() {
            rows.extend(by_portfolio.iter().map(|rows| rows[loss].clone()));
        }
        let Assets { names, returns, mut warnings, .. } = study.assets;
        warnings.extend(self.doubts(&rows));
        if self.errors == StandardErrors::Independent {
            let consequence = "the errors of alpha are too small; `errors = clustered` allows for it";
            warnings.extend(clustering::doubt(&returns.column(0).to_vec(), consequence));
        }
        Ok(DiversificationFit {
            n: returns.nrows(),
            assets: names,
            rows,
            market_return: self.market_return,
            warnings,
        })
    }
}

impl Diversification {
    fn check_settings(&self) -> Result<()> {
        check::enough("losses to evaluate", self.losses.len(), 1)?;
        for &loss in &self.losses {
            check::positive("the loss", loss)?;
        }
        let Some(market_return) = self.market_return else { return Ok(()) };
        check::number("the market's return", market_return)?;
        if self.market.is_none() {
            let reason = "`market_return` needs the market's column; name it with `market`";
            return Err(Error::because(Cause::MissingSetting, reason).settled_by("market"));
        }
        Ok(())
    }

    fn study(&self, panel: &Panel) -> Result<Study> {
        let (market, weighted) = (self.market.as_deref(), matches!(self.holdings, Holdings::Weights(_)));
        let mut assets = if weighted { Assets::all(panel, market)? } else { Assets::aligned(panel, market)? };
        let mut converted = false;
        if weighted && panel.kind() == ReturnKind::Log {
            // The exponential of a return in percent is nonsense, so those are weighted as they are.
            match plausibility::percent_as_fractions(&assets.returns.column(0).to_vec()) {
                Some(warning) => assets.warnings.push(warning),
                None => converted = true,
            }
        }
        if converted {
            assets = Assets::all(&panel.to_kind(ReturnKind::Simple)?, market)?;
        }
        let parts = Parts::fit(&mut assets, self.hill, weighted)?;
        Ok(Study { assets, parts, converted })
    }

    fn rows(&self, study: &Study, weights: &[f64]) -> Result<Vec<DiversificationRow>> {
        Cancel::check()?;
        let losses = study.losses(weights)?;
        let direct = self.hill.errors(self.errors).fit(&losses);
        let direct =
            direct.map_err(|error| error.within(format_args!("the portfolio of {}", weights.len())))?;
        let sums = study.parts.sums(weights)?;
        let independent_deviation =
            study.assets.returns.column(0).std(1.0) * weights.iter().map(|w| w * w).sum::<f64>().sqrt();
        let market_return = self.market_return.map(|value| study.additive(value));
        let row = |&loss: &f64| {
            let additive_loss = -study.additive(-loss);
            Ok(DiversificationRow {
                size: weights.len(),
                loss,
                empirical: losses.iter().filter(|&&x| x >= loss).count() as f64 / losses.len() as f64,
                normal_independent: special::normal_survival(additive_loss / independent_deviation),
                normal_direct: special::normal_survival(loss / losses.std(1.0)),
                feller_identical: sums.identical.probability(additive_loss)?,
                feller_scales: sums.scales.probability(additive_loss)?,
                one_factor: sums.one_factor(additive_loss)?,
                direct: direct.tail_probability(loss)?,
                direct_alpha: direct.alpha,
                mean_alpha: sums.scales.alpha(),
                conditional: sums.conditional(additive_loss, market_return)?,
                direct_alpha_se: direct.alpha_se,
                direct_alpha_interval: direct.alpha_interval,
                direct_shape: direct.shape,
                direct_shape_se: direct.shape_se,
                direct_scale: direct.scale,
                direct_k: direct.k,
            })
        };
        self.losses.iter().map(row).collect()
    }

    fn doubts(&self, rows: &[DiversificationRow]) -> Vec<Warning> {
        let mut doubts = Vec::new();
        let mut doubt = |kind, message: String| doubts.push(Warning::new(kind, message));
        if let Some(row) = rows.iter().rfind(|row| row.empirical > COMMON) {
            let (loss, percent) = (Number(row.loss), 100.0 * row.empirical);
            let message = format!(
                "a loss of {loss} comes on {percent:.0}% of the days; the power laws apply only for rarer losses"
            );
            doubt(WarningKind::DoubtfulInference, message);
        }
        if let Some(row) = rows.iter().find(|row| row.loss >= 1.0 && row.empirical == 0.0) {
            let message =
                format!("no loss has reached {}; if that is a percentage, give 5% as 0.05", Number(row.loss));
            doubt(WarningKind::DoubtfulInference, message);
        }
        if let Some(row) = rows.iter().rfind(|row| row.conditional > Some(COMMON)) {
            let message = format!(
                "given the market's return, a loss of {} is not rare, so its conditional probability is unreliable",
                Number(row.loss)
            );
            doubt(WarningKind::DoubtfulInference, message);
        }
        if let Some(row) = rows.iter().rfind(|row| self.market_return.is_some() && row.conditional.is_none())
        {
            let message = format!(
                "the market's return alone brings a loss of {}, so that loss is likely and has no conditional tail probability",
                Number(row.loss)
            );
            doubt(WarningKind::Undefined, message);
        }
        if rows.iter().any(|row| !row.direct_scale.is_normal()) {
            let message =
                "the scale of a portfolio's own tail is beyond floating point; no probability uses it";
            doubt(WarningKind::Undefined, message.to_owned());
        }
        if let Holdings::Weights(weights) = &self.holdings {
            let total: f64 = weights.iter().sum();
            if (total - 1.0).abs() > ROUNDING {
                let message =
                    format!("the weights sum to {}, not 1, and are used as they are", Number(total));
                doubt(WarningKind::DoubtfulInference, message);
            }
        }
        doubts
    }
}
