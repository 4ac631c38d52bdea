//! The regression of the log tail scale on firm characteristics.

use crate::Characteristics;
use evt_core::display::{Summary, list_names};
use evt_core::internal::calendar::Assets;
use evt_core::internal::numerics::stats;
use evt_core::{Error, Estimator, Hill, Panel, Result, TailSize, Warning, WarningKind, check};
use rayon::prelude::*;
use serde::Serialize;
use std::collections::HashMap;
use std::fmt;
use tailregress::{Design, LeastSquares, RegressionFit, StandardErrors};

/// Regresses each firm's `ln A`, at the firms' mean alpha, on its characteristics, with HC1 errors.
///
/// Firms are matched to the panel's columns by name, in any letter case.
///
/// # Errors
/// Too few firms match, a characteristic is collinear with others, or the market is unknown.
///
/// ```
/// use evt_core::{Estimator, ndarray::Array2};
/// use tailtest::{Characteristics, ScaleDrivers, SimulationDesign};
///
/// let panel = SimulationDesign::shared_index(3.0, 0.0).assets(40).generate(1)?;
/// let doubled = Array2::from_shape_fn((40, 1), |(firm, _)| f64::from(firm >= 20));
/// let firms = Characteristics::new(&panel.names()[..40], ["doubled"], doubled)?;
/// let fit = ScaleDrivers::new(firms).fit(&panel)?;
/// // Doubling the returns multiplies the scale by 2^alpha.
/// assert!((fit.regression.coefficient("doubled")?.estimate - fit.mean_alpha * 2f64.ln()).abs() < 0.2);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct ScaleDrivers {
    firms: Characteristics,
    size: TailSize,
    market: Option<String>,
}

impl ScaleDrivers {
    /// The regression on every column of `firms`, with k at 3.5%.
    pub fn new(firms: Characteristics) -> Self {
        Self { firms, size: TailSize::default(), market: None }
    }

    /// The number of losses in each tail.
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { size: size.into(), ..self }
    }

    /// The column that is the market. It adds the regressor `beta`, estimated on the same dates as the tails.
    pub fn market(self, name: impl Into<String>) -> Self {
        Self { market: Some(name.into()), ..self }
    }
}

/// One firm's tail.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FirmScale {
    /// The firm.
    pub name: String,
    /// Its own tail index.
    pub alpha: f64,
    /// The log of its scale at the mean alpha.
    pub log_scale: f64,
}

/// What explains the tail scale.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ScaleDriversFit {
    /// The mean tail index of the matched firms.
    pub mean_alpha: f64,
    /// The regression.
    pub regression: RegressionFit,
    /// The firms in it.
    pub series: Vec<FirmScale>,
    /// What was left out.
    pub warnings: Vec<Warning>,
}

impl Estimator for ScaleDrivers {
    type Data = Panel;
    type Fit = ScaleDriversFit;

    fn fit(&self, panel: &Panel) -> Result<ScaleDriversFit> {
        let market = self
            .market
            .as_deref()
            .map(|name| panel.position(name).map(|column| &panel.names()[column]))
            .transpose()?;
        if market.is_some() && self.firms.column("beta").is_ok() {
            return Err(Error::unusable(
                "the firms have a beta already; leave out that column or the market",
            ));
        }
        let rows: HashMap<_, _> =
            self.firms.firms().iter().map(|firm| firm.to_lowercase()).zip(0usize..).collect();
        let table = self.firms.values();
        let described = |name: &str| rows.get(&name.to_lowercase()).map(|&row| table.row(row));
        let (listed, unlisted): (Vec<_>, Vec<_>) = panel
            .names()
            .iter()
            .filter(|&name| Some(name) != market)
            .partition(|name| described(name).is_some());
        let unpriced = self.firms.firms().len().saturating_sub(listed.len());
        let (matched, incomplete): (Vec<_>, Vec<_>) = listed
            .into_iter()
            .partition(|name| described(name).iter().flatten().all(|value| !value.is_nan()));
        check::enough(
            "firms with both returns and every characteristic",
            matched.len(),
            self.firms.names().len() + 2,
        )?;

        let mut assets =
            Assets::aligned(&panel.select(matched.into_iter().chain(market))?, market.map(String::as_str))?;
        let mut left_out =
            |message: String| assets.warnings.push(Warning::new(WarningKind::LeftOut, message));
        if unlisted.len() + unpriced > 0 {
            left_out(format!(
                "left out {} series with no characteristics, and {unpriced} firms with no returns",
                unlisted.len()
            ));
        }
        if !incomplete.is_empty() {
            left_out(format!(
                "left out for a missing or undefined characteristic: {}",
                list_names(incomplete)
            ));
        }
        let hill = Hill::new().k(self.size);
        let fits = (0..assets.names.len())
            .into_par_iter()
            .map(|column| hill.fit(&-&assets.returns.column(column)))
            .collect();
        let tails = assets.keep(fits, false)?;
        let mean_alpha = tails.iter().map(|tail| tail.alpha).sum::<f64>() / tails.len() as f64;
        let log_scales: Vec<_> =
            tails.iter().map(|tail| tail.tail_fraction().ln() + mean_alpha * tail.threshold.ln()).collect();

        let mut design = Design::new(log_scales.iter().copied().collect());
        for (column, name) in self.firms.names().iter().enumerate() {
            design = design.with_regressor(
                name,
                assets.names.iter().filter_map(|firm| Some(described(firm)?[column])).collect(),
            );
        }
        if let Some((name, market)) = &assets.market {
            let market = check::sample("returns", market, 2).map_err(|error| error.within(name))?;
            let variance = stats::variance(&market);
            let betas = assets
                .returns
                .columns()
                .into_iter()
                .map(|own| stats::covariance(&own.to_vec(), &market) / variance);
            design = design.with_regressor("beta", betas.collect());
        }
        let regression = LeastSquares::new().errors(StandardErrors::Hc1).fit(&design)?;
        let series = assets
            .names
            .into_iter()
            .zip(tails)
            .zip(log_scales)
            .map(|((name, tail), log_scale)| FirmScale { name, alpha: tail.alpha, log_scale });
        assets.warnings.extend(regression.warnings.iter().cloned());
        Ok(ScaleDriversFit { mean_alpha, regression, series: series.collect(), warnings: assets.warnings })
    }
}

evt_core::impl_warned!(ScaleDriversFit);

impl fmt::Display for ScaleDriversFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.regression)?;
        Summary::new("The response is the log tail scale")
            .number("mean alpha", self.mean_alpha)
            .finish(&self.warnings, f)
    }
}
