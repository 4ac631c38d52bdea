//! The reasons to doubt a ranking.

use super::market::Market;
use super::{RankedSeries, RankingFit};
use crate::PerMeasure;
use evt_core::display::{Number, list_names};
use evt_core::internal::fitting::clustering;
use evt_core::internal::sampling::resample::long_mean_block;
use evt_core::{Panel, Warning, WarningKind};

/// Warns if the user's blocks are much shorter than the usual ones, and the first markets cluster.
pub(super) fn of_short_blocks(panel: &Panel, markets: &[Market<'_>], mean_block: f64) -> Option<Warning> {
    const MARKETS_CHECKED: usize = 10;
    if 2.0 * mean_block >= long_mean_block(panel.rows()) {
        return None;
    }
    let consequence = format!(
        "with blocks of {} rows the intervals and p-values are too sure; leave out `mean_block`",
        Number(mean_block)
    );
    let mut series =
        markets.iter().take(MARKETS_CHECKED).filter_map(|market| panel.returns(market.name).ok());
    series.find_map(|returns| clustering::doubt(&returns.to_vec(), &consequence))
}

/// Warns of ties, of values that JSON writes as null, and of what the tests warn of.
pub(super) fn of_results(fit: &RankingFit) -> Vec<Warning> {
    let mut warnings = Vec::new();
    for estimator in &fit.estimators {
        warnings.extend(of_alphas(&fit.series, estimator));
        for (measure, _) in fit.spearman[estimator].named().into_iter().filter(|(_, rho)| rho.is_none()) {
            let message =
                format!("{estimator} has no correlation with the {measure}: one is the same for all series");
            warnings.push(Warning::new(WarningKind::Undefined, message));
        }
    }
    for (measure, test) in fit.spa.iter().flat_map(PerMeasure::named) {
        warnings
            .extend(test.warnings.iter().map(|warning| warning.within(format_args!("SPA test, {measure}"))));
    }
    warnings
}

/// Names the series to which one estimator gives the same alpha, or an infinite one.
fn of_alphas(series: &[RankedSeries], estimator: &str) -> Vec<Warning> {
    let mut ascending: Vec<_> = series.iter().collect();
    ascending.sort_by(|a, b| a.alpha[estimator].total_cmp(&b.alpha[estimator]));
    let mut warnings = Vec::new();
    for tied in ascending.chunk_by(|a, b| a.alpha[estimator] == b.alpha[estimator]) {
        let (alpha, names) = (tied[0].alpha[estimator], list_names(tied.iter().map(|series| &series.name)));
        let message = format!("{estimator} gives alpha = {} for {names}", Number(alpha));
        if alpha.is_infinite() {
            warnings.push(Warning::new(WarningKind::Undefined, message));
        } else if tied.len() > 1 {
            let message = format_args!("{message}, so it cannot order them");
            warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
    }
    warnings
}
