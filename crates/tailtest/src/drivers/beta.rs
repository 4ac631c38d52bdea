//! The firms' market betas.

use evt_core::internal::calendar::Assets;
use evt_core::internal::numerics::stats;
use evt_core::{Date, Panel, Result, Warning, WarningKind, check};
use std::collections::HashMap;

/// A year of monthly returns, less the one that its first price may cost.
const FEWEST_RETURNS: usize = 11;
/// Dates that span fewer days than this, about ten months, are only part of their year.
const MOST_OF_A_YEAR: i32 = 300;

/// Each asset's covariance with the market, over the market's variance. None without a market.
pub(super) fn of(assets: &Assets) -> Result<HashMap<String, f64>> {
    let Some((name, market)) = &assets.market else { return Ok(HashMap::new()) };
    let market = check::sample("returns", market, 2).map_err(|error| error.within(name))?;
    let variance = stats::variance(&market);
    let betas =
        assets.returns.columns().into_iter().map(|own| stats::covariance(&own.to_vec(), &market) / variance);
    Ok(assets.names.iter().cloned().zip(betas).collect())
}

/// The betas in one calendar year. A firm that lacks much of that year has none.
pub(super) fn in_year(
    panel: &Panel,
    firms: &[&str],
    market: &str,
    year: i32,
    warnings: &mut Vec<Warning>,
) -> Result<HashMap<String, f64>> {
    let subject = format!("the betas of {year}");
    let assets = year_of(panel, firms, market, year).map_err(|error| error.within(&subject))?;
    warnings.extend(assets.warnings.iter().map(|warning| warning.within(&subject)));
    if let Some([first, .., last]) = assets.dates.as_deref()
        && last.days_since(*first) < MOST_OF_A_YEAR
    {
        let message = format!("{subject} rest only on the returns from {first} to {last}");
        warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
    }
    of(&assets).map_err(|error| error.within(&subject))
}

fn year_of(panel: &Panel, firms: &[&str], market: &str, year: i32) -> Result<Assets> {
    let dated = panel.between(Some(Date::new(year, 1, 1)?), Some(Date::new(year, 12, 31)?))?;
    let assets = Assets::aligned(&dated.select(firms.iter().chain([&market]))?, Some(market))?;
    check::enough("returns", assets.returns.nrows(), FEWEST_RETURNS)?;
    Ok(assets)
}
