//! Tail dependence with the market.

mod disaster;
mod market;
mod measures;

use super::prelude::*;
use crate::commands::chi;
use tailrisk::Named;
use tailrisk::bivariate_evt::{AgainstMarket, Chi, ChiFit, ThresholdChi};

pub(super) fn write(study: &Study, page: &mut Page) -> Result<Content> {
    let market = study.market()?;
    let settings = Chi::new().seed(study.seed).threshold(ThresholdChi::new());
    let mut fits = page.noted(AgainstMarket::new(settings, market).fit(study.panel))?.series;
    fits.sort_by(|a, b| b.fit.chi.total_cmp(&a.fit.chi));
    let body = vec![
        exhibit(
            charts(&fits),
            "Chi is the logistic model's chance that the asset has an extreme loss in a block, given that the market has one. The lines are 95% confidence intervals that allow for clustering.",
        )?,
        Html::folded("Every asset's figures", tabulate(&chi::table(&fits), chi::MEANING)),
        market::extremes(study, market, &fits[0].fit.market_gev)?,
        page.part("Chi beside other measures of risk", |page| measures::write(study, market, page)),
        Html::folded("What chi should earn in theory", disaster::figures()?),
    ];
    Ok(Content { finding: finding(market, &fits), body })
}

fn charts(fits: &[Named<ChiFit>]) -> Vec<Chart> {
    let rows: Vec<_> =
        fits.iter().map(|asset| (asset.name.as_str(), asset.fit.chi, asset.fit.chi_interval)).collect();
    let chart = |title: &str, width: u32, rows: &[_]| {
        estimates(title, width, Axis::linear("chi").between(0.0, 1.0), "asset", rows)
    };
    match rows.len() {
        ..=MOST_ROWS => vec![chart("Tail dependence with the market", FULL.0, &rows)],
        all => vec![
            chart("The most dependent", HALF.0, &rows[..MOST_ROWS / 2]),
            chart("The least dependent", HALF.0, &rows[all - MOST_ROWS / 2..]),
        ],
    }
}

/// `fits` run from the highest chi down.
fn finding(market: &str, fits: &[Named<ChiFit>]) -> String {
    let named = |asset: &Named<ChiFit>| format!("{} ({})", asset.name, Percent(0).format(asset.fit.chi));
    let estimates = match fits {
        [only] => format!("is {} for {}", Percent(0).format(only.fit.chi), only.name),
        [first, last] | [first, _, last] => format!("runs from {} to {}", named(last), named(first)),
        _ => format!(
            "is highest for {}, and lowest for {}",
            in_words(fits.iter().take(3).map(named)),
            named(&fits[fits.len() - 1])
        ),
    };
    let mut finding =
        format!("By the logistic model, the chance of crashing when {market} does {estimates}.");
    let floor = fits[0].fit.chi_interval.map_or(0.0, |interval| interval.lower);
    let rivals = fits[1..].iter().filter(|asset| asset.fit.chi_interval.is_none_or(|own| own.upper >= floor));
    let rivals = rivals.count();
    if rivals > 0 {
        finding += &format!(
            " The order is uncertain: the confidence interval of {} overlaps those of {rivals} of the other {}.",
            fits[0].name,
            fits.len() - 1
        );
    }
    let thresholds = fits.iter().flat_map(|asset| &asset.fit.threshold);
    let weakening = thresholds.filter(|fit| fit.weakens()).count();
    if weakening > 0 {
        finding += &format!(" For {weakening} of {}, the link weakens further out in the tail.", fits.len());
    }
    finding
}
