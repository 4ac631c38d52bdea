//! The regression of the log tail scale on firm characteristics.

mod beta;
mod regressor;

pub use regressor::Regressor;

use crate::Characteristics;
use evt_core::display::{Summary, list_names};
use evt_core::internal::Stored;
use evt_core::internal::calendar::Assets;
use evt_core::internal::numerics::stats;
use evt_core::{Cancel, Cause, Date, Error, Estimator, Hill, HillFit, Panel, Result, TailSize, check};
use evt_core::{Warning, WarningKind};
use rayon::prelude::*;
use regressor::{Variable, design};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::fmt;
use tailregress::{Coefficient, LeastSquares, RegressionFit, StandardErrors};

/// Regresses each firm's `ln A`, at the firms' mean alpha, on its characteristics, with HC1 errors.
///
/// Firms are matched to the panel's columns by name, in any letter case. HC1 errors are far too small for a
/// regressor that rests on one or two firms, so such a regressor is named in a warning and in
/// [`Regressor::rests_on`].
///
/// # Errors
/// Too few firms match, a characteristic is collinear with others, the market is unknown, or the
/// year of the betas is outside the data.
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
#[derive(Debug, Clone, Stored)]
#[stored(settings)]
#[must_use]
pub struct ScaleDrivers {
    firms: Characteristics,
    size: TailSize,
    market: Option<String>,
    beta_year: Option<i32>,
    from: Option<Date>,
    to: Option<Date>,
}

impl ScaleDrivers {
    /// The regression on every column of `firms`, with k at 3.5%.
    pub fn new(firms: Characteristics) -> Self {
        Self { firms, size: TailSize::default(), market: None, beta_year: None, from: None, to: None }
    }

    /// The number of losses in each tail.
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { size: size.into(), ..self }
    }

    /// The column that is the market. It adds the regressor `beta`, by default on the same dates as the tails.
    pub fn market(self, name: impl Into<String>) -> Self {
        Self { market: Some(name.into()), ..self }
    }

    /// Estimates beta on this calendar year of the panel. The paper takes the year before the tails' dates,
    /// which [`from`](Self::from) and [`to`](Self::to) set.
    pub fn beta_year(self, year: i32) -> Self {
        Self { beta_year: Some(year), ..self }
    }

    /// The first date of the tails.
    pub fn from(self, date: Date) -> Self {
        Self { from: Some(date), ..self }
    }

    /// The last date of the tails.
    pub fn to(self, date: Date) -> Self {
        Self { to: Some(date), ..self }
    }
}

/// One firm's tail.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FirmScale {
    /// The firm.
    pub name: String,
    /// Its own tail index.
    pub alpha: f64,
    /// The log of its scale at the mean alpha.
    pub log_scale: f64,
    /// Its value of each regressor.
    pub characteristics: BTreeMap<String, f64>,
}

/// What explains the tail scale.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct ScaleDriversFit {
    /// The mean tail index of the matched firms.
    pub mean_alpha: f64,
    /// The regression.
    pub regression: RegressionFit,
    /// Each characteristic across the firms, in the regression's order.
    pub regressors: Vec<Regressor>,
    /// The year of the betas, if one was set.
    pub beta_year: Option<i32>,
    /// The firms in the regression.
    pub series: Vec<FirmScale>,
    /// What was left out, and reasons for doubt.
    pub warnings: Vec<Warning>,
}

impl Estimator for ScaleDrivers {
    type Data = Panel;
    type Fit = ScaleDriversFit;

    fn fit(&self, panel: &Panel) -> Result<ScaleDriversFit> {
        let market = self.market_in(panel)?;
        let mut warnings = Vec::new();
        let mut firms = self.matched_firms(panel, market, &mut warnings)?;
        let mut betas = None;
        if let (Some(year), Some(market)) = (self.beta_year, market) {
            let of_year = beta::in_year(panel, &firms, market, year, &mut warnings)?;
            firms.retain(|&firm| of_year.contains_key(firm));
            betas = Some(of_year);
        }
        // Once the betas are known, the market's calendar need not thin the firms' dates.
        let market = market.filter(|_| betas.is_none());
        let selected = self.tail_dates(panel)?.select(firms.into_iter().chain(market))?;
        let mut assets = Assets::aligned(&selected, market)?;
        let tails = self.tails(&mut assets)?;
        warnings.append(&mut assets.warnings);
        warnings.extend(self.overlap_doubt(&assets));

        let mut variables = self.variables(&assets.names);
        if market.is_some() {
            betas = Some(beta::of(&assets)?);
        }
        if let Some(betas) = betas {
            let values = assets.names.iter().map(|firm| betas[firm]).collect();
            variables.push(Variable { name: "beta".to_owned(), values });
        }
        self.regress(assets.names, &tails, &variables, warnings)
    }
}

impl ScaleDrivers {
    /// The market as the panel spells it, once the settings on beta agree.
    fn market_in<'a>(&self, panel: &'a Panel) -> Result<Option<&'a str>> {
        let Some(market) = &self.market else {
            if self.beta_year.is_some() {
                let error = Error::because(Cause::MissingSetting, "`beta_year` needs a `market`");
                return Err(error.settled_by("market"));
            }
            return Ok(None);
        };
        let position = panel.position(market)?;
        if self.firms.column("beta").is_ok() {
            let message = "the firms have a beta already; leave out that column or `market`";
            return Err(Error::because(Cause::ConflictingSettings, message)
                .about("beta")
                .settled_by("market"));
        }
        Ok(Some(&panel.names()[position]))
    }

    fn tail_dates<'a>(&self, panel: &'a Panel) -> Result<Cow<'a, Panel>> {
        if self.from.is_none() && self.to.is_none() {
            return Ok(Cow::Borrowed(panel));
        }
        panel.between(self.from, self.to).map(Cow::Owned)
    }

    /// The row of each firm in the table, by its name in lower case.
    fn table_rows(&self) -> HashMap<String, usize> {
        self.firms.firms().iter().map(|firm| firm.to_lowercase()).zip(0..).collect()
    }

    /// The panel's series that have every characteristic.
    fn matched_firms<'a>(
        &self,
        panel: &'a Panel,
        market: Option<&str>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<&'a str>> {
        let (rows, table) = (self.table_rows(), self.firms.values());
        let (mut matched, mut incomplete, mut unlisted) = (Vec::new(), Vec::new(), 0usize);
        for name in panel.names().iter().map(String::as_str).filter(|&name| Some(name) != market) {
            match rows.get(&name.to_lowercase()) {
                None => unlisted += 1,
                Some(&row) if table.row(row).iter().any(|value| value.is_nan()) => incomplete.push(name),
                Some(_) => matched.push(name),
            }
        }
        let needed = self.firms.names().len() + 2;
        check::enough("firms with both returns and every characteristic", matched.len(), needed)?;
        let unpriced = rows.len().saturating_sub(matched.len() + incomplete.len());
        let mut leave_out = |message: String| warnings.push(Warning::new(WarningKind::LeftOut, message));
        match (unlisted, unpriced) {
            (0, 0) => {}
            (_, 0) => leave_out(format!("left out {unlisted} series with no characteristics")),
            (0, _) => leave_out(format!("left out {unpriced} firms with no returns")),
            _ => leave_out(format!(
                "left out {unlisted} series with no characteristics, and {unpriced} firms with no returns"
            )),
        }
        if !incomplete.is_empty() {
            leave_out(format!(
                "left out for a missing or undefined characteristic: {}",
                list_names(incomplete)
            ));
        }
        Ok(matched)
    }

    /// Hill's fit for each firm. A firm that has none leaves `assets`.
    fn tails(&self, assets: &mut Assets) -> Result<Vec<HillFit>> {
        let hill = Hill::new().k(self.size);
        let fit = |column: usize| {
            Cancel::check()?;
            hill.fit(&-&assets.returns.column(column))
        };
        let fits = (0..assets.names.len()).into_par_iter().map(fit).collect();
        Cancel::check()?;
        assets.keep(fits, false)
    }

    fn overlap_doubt(&self, assets: &Assets) -> Option<Warning> {
        let (year, first) = (self.beta_year?, *assets.dates.as_ref()?.first()?);
        (first.year() <= year).then(|| {
            let message = format!(
                "the betas of {year} were not known when the tails start, on {first}; for a forecast set `from` to a later date"
            );
            Warning::new(WarningKind::DoubtfulInference, message)
        })
    }

    /// The table's columns, for these matched firms.
    fn variables(&self, firms: &[String]) -> Vec<Variable> {
        let (rows, table) = (self.table_rows(), self.firms.values());
        let chosen: Vec<_> = firms.iter().map(|firm| rows[&firm.to_lowercase()]).collect();
        let variable = |(column, name): (usize, &String)| Variable {
            name: name.clone(),
            values: chosen.iter().map(|&row| table[[row, column]]).collect(),
        };
        self.firms.names().iter().enumerate().map(variable).collect()
    }

    fn regress(
        &self,
        firms: Vec<String>,
        tails: &[HillFit],
        variables: &[Variable],
        mut warnings: Vec<Warning>,
    ) -> Result<ScaleDriversFit> {
        let mean_alpha = stats::mean(&tails.iter().map(|tail| tail.alpha).collect::<Vec<_>>());
        let log_scales: Vec<_> =
            tails.iter().map(|tail| tail.tail_fraction().ln() + mean_alpha * tail.threshold.ln()).collect();
        let regression =
            LeastSquares::new().errors(StandardErrors::Hc1).fit(&design(&log_scales, variables))?;
        let regressors = Regressor::describe(variables, &regression.coefficients[1..], &firms)?;
        warnings.extend(regression.warnings.iter().cloned());
        warnings.extend(regressors.iter().filter_map(Regressor::doubt));
        let firm_scale = |(firm, name): (usize, String)| FirmScale {
            name,
            alpha: tails[firm].alpha,
            log_scale: log_scales[firm],
            characteristics: variables.iter().map(|each| (each.name.clone(), each.values[firm])).collect(),
        };
        let series = firms.into_iter().enumerate().map(firm_scale).collect();
        Ok(ScaleDriversFit {
            mean_alpha,
            regression,
            regressors,
            beta_year: self.beta_year,
            series,
            warnings,
        })
    }
}

impl ScaleDriversFit {
    /// The regressors whose effect is significant at this level, such as 0.05, by [`Regressor::p_value`].
    pub fn significant(&self, significance: f64) -> Vec<&Coefficient> {
        let slopes = self.regression.coefficients.iter().skip(1).zip(&self.regressors);
        slopes
            .filter(|(_, regressor)| regressor.p_value.is_some_and(|p_value| p_value <= significance))
            .map(|(slope, _)| slope)
            .collect()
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
