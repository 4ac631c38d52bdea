//! The result of a ranking study.

use crate::measures::MEASURE_NAMES;
use crate::{PerMeasure, SpaFit};
use evt_core::display::{Number, PValue, Summary};
use evt_core::internal::Stored;
use evt_core::internal::numerics::stats;
use evt_core::{Error, Interval, Result, Warning};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;

/// Markets ranked by tail risk, and how well each estimator tracks the measures of tail weight.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct RankingFit {
    /// The names of the estimators. The first is the benchmark, whose alpha gives the ranks.
    pub estimators: Vec<String>,
    /// The number of resamples that could be fitted.
    pub resamples: usize,
    /// Their mean block length, in rows.
    pub mean_block: f64,
    /// The markets, heaviest tail first.
    pub series: Vec<RankedSeries>,
    /// For each estimator, the rank correlation across markets of its alpha with each measure.
    /// Near -1 is good, as a small alpha is a heavy tail. `None` if either is the same for all markets.
    pub spearman: BTreeMap<String, PerMeasure<Option<f64>>>,
    /// The spread of those correlations over the resamples.
    pub spearman_bootstrap: BTreeMap<String, PerMeasure<Option<FiveNumbers>>>,
    /// Whether any rival tracks a measure better than the benchmark. `None` without a rival.
    pub spa: Option<PerMeasure<SpaFit>>,
    /// The series and resamples that were left out, and other reasons for doubt.
    pub warnings: Vec<Warning>,
}

/// One market's place in a ranking.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RankedSeries {
    /// The series.
    pub name: String,
    /// Its number of returns.
    pub n: usize,
    /// 1 for the smallest alpha of the benchmark. Ties share their mean rank.
    pub rank: f64,
    /// The confidence interval of the rank: all ranks but those of the series that are surely heavier or lighter.
    pub rank_interval: Interval,
    /// The tail index by each estimator.
    pub alpha: BTreeMap<String, f64>,
    /// The measures of tail weight, which serialise beside the other fields.
    #[serde(flatten)]
    pub measures: PerMeasure<f64>,
}

/// What a box plot shows.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FiveNumbers {
    /// The smallest value.
    pub minimum: f64,
    /// The 25% quantile.
    pub lower_quartile: f64,
    /// The 50% quantile.
    pub median: f64,
    /// The 75% quantile.
    pub upper_quartile: f64,
    /// The largest value.
    pub maximum: f64,
}

impl FiveNumbers {
    pub(super) fn of(values: &[f64]) -> Option<Self> {
        let ascending = Some(stats::sorted(values)).filter(|values| !values.is_empty())?;
        let [minimum, lower_quartile, median, upper_quartile, maximum] =
            [0.0, 0.25, 0.5, 0.75, 1.0].map(|p| stats::quantile(&ascending, p));
        Some(Self { minimum, lower_quartile, median, upper_quartile, maximum })
    }
}

impl RankingFit {
    /// The market with this name.
    ///
    /// # Errors
    /// There is no such series, or it was left out.
    pub fn get(&self, name: &str) -> Result<&RankedSeries> {
        let found = self.series.iter().find(|series| series.name == name);
        found
            .ok_or_else(|| Error::unknown_name("series", name, self.series.iter().map(|series| &series.name)))
    }
}

evt_core::impl_warned!(RankingFit);

impl fmt::Display for RankingFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fixed = |value: Option<&f64>| value.map_or("none".into(), |value| format!("{value:.3}"));
        let names = self.estimators.iter().map(String::as_str);
        let mut markets =
            Summary::new(format_args!("Tail risk ranking, heaviest first, {} resamples", self.resamples))
                .row("series", ["n", "rank", "interval"].into_iter().chain(names).chain(MEASURE_NAMES));
        for series in &self.series {
            let place =
                [series.n.to_string(), Number(series.rank).to_string(), series.rank_interval.to_string()];
            let alphas = self.estimators.iter().map(|name| fixed(series.alpha.get(name)));
            let measures = series.measures.named().map(|(_, value)| fixed(Some(value)));
            markets = markets.row(&series.name, place.into_iter().chain(alphas).chain(measures));
        }
        markets.finish(&[], f)?;
        let mut tracking =
            Summary::new("\nSpearman correlation of alpha with each measure").row("", MEASURE_NAMES);
        for (name, correlations) in
            self.estimators.iter().filter_map(|name| self.spearman.get_key_value(name))
        {
            tracking = tracking.row(name, correlations.named().map(|(_, rho)| fixed(rho.as_ref())));
        }
        if let Some(spa) = &self.spa {
            tracking = tracking.row("SPA p-value", spa.named().map(|(_, fit)| PValue(fit.test.p_value)));
        }
        tracking.finish(&self.warnings, f)
    }
}
