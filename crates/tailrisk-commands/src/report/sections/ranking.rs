//! The ranking by tail weight, and how well each estimator ranks.

use super::prelude::*;
use crate::commands::rank;
use tailrisk::stable::{RankedSeries, Ranking, RankingFit};

pub(super) fn write(study: &Study, page: &mut Page) -> Result<Content> {
    let fit = page.noted(Ranking::new().seed(study.seed).fit(study.panel))?;
    let ranked = rank::by_rank(&fit);
    let rows: Vec<_> = ranked
        .iter()
        .take(MOST_ROWS)
        .map(|series| (series.name.as_str(), series.rank, Some(series.rank_interval)))
        .collect();
    let title = if rows.len() < ranked.len() {
        format!("The {} heaviest of {} tails", rows.len(), ranked.len())
    } else {
        "Rank by McCulloch's alpha".to_owned()
    };
    let body = vec![
        exhibit(
            [estimates(&title, FULL.0, Axis::linear("rank, from the heaviest tail"), "series", &rows)],
            "The rank compares the shape of the whole distribution, not the size of its losses. The lines are 95% bootstrap confidence intervals that allow for volatility clustering: each spans as many ranks as there are series that cannot be told from its own.",
        )?,
        exhibit(
            fit.estimators.iter().map(|estimator| against_kurtosis(&fit, estimator)),
            "Each dot is a series. An estimator that ranks tails as the quantile kurtosis does gives dots that fall along a line.",
        )?,
        exhibit(
            ["Kurtosis", "Left tail", "Right tail"]
                .into_iter()
                .enumerate()
                .map(|(measure, name)| box_plot(&fit, measure, name)),
            "How closely each estimator's ranking follows each measure of tail weight across the resamples: -1 is perfect. The boxes span the middle half, and the whiskers all. The measures are built from quantiles, which favours McCulloch's estimator.",
        )?,
    ];
    Ok(Content { finding: finding(&ranked), body })
}

fn finding(ranked: &[&RankedSeries]) -> String {
    let (heaviest, lightest) = (ranked[0], ranked[ranked.len() - 1]);
    let ranks =
        |series: &RankedSeries| format!("{} to {}", series.rank_interval.lower, series.rank_interval.upper);
    let overlap = heaviest.rank_interval.upper >= lightest.rank_interval.lower;
    format!(
        "By McCulloch's estimate of the stable alpha, {} has the heaviest tail for its usual spread, and {} the lightest. At 95% their ranks among {} are {} and {}{}.",
        heaviest.name,
        lightest.name,
        ranked.len(),
        ranks(heaviest),
        ranks(lightest),
        if overlap { ", so even that order is uncertain" } else { "" }
    )
}

fn against_kurtosis(fit: &RankingFit, estimator: &str) -> Chart {
    // The kurtosis is measured from the normal distribution's, so it can be negative.
    let all_positive = fit.series.iter().all(|series| series.measures.kurtosis > 0.0);
    let kurtosis = if all_positive { Axis::log("kurtosis") } else { Axis::linear("kurtosis") };
    let dots = fit.series.iter().map(|series| (series.measures.kurtosis, series.alpha[estimator]));
    Chart::new(estimator, THIRD, kurtosis, Axis::linear("alpha")).mark(Mark::Dots(dots.collect()), BLUE)
}

fn box_plot(fit: &RankingFit, measure: usize, title: &str) -> Chart {
    const HALF_HEIGHT: f64 = 0.25;
    let (mut whiskers, mut boxes, mut medians) = (Vec::new(), Vec::new(), Vec::new());
    for (estimator, place) in fit.estimators.iter().rev().zip(0u32..) {
        let Some(measures) = fit.spearman_bootstrap.get(estimator) else { continue };
        let (_, Some(five)) = measures.named()[measure] else { continue };
        let y = f64::from(place);
        let (bottom, top) = (y - HALF_HEIGHT, y + HALF_HEIGHT);
        whiskers.push([(five.minimum, y), (five.maximum, y)]);
        boxes.push(([(five.lower_quartile, bottom), (five.upper_quartile, top)], 0.5));
        medians.push([(five.median, bottom), (five.median, top)]);
    }
    let names = Axis::new("estimator", Scale::Names(fit.estimators.iter().rev().cloned().collect()));
    Chart::new(title, (THIRD.0, 170), Axis::linear("Spearman correlation").between(-1.0, 1.0), names)
        .mark(Mark::Segments(whiskers), GREY)
        .mark(Mark::Boxes(boxes), BLUE)
        .mark(Mark::Segments(medians), PALETTE[6])
}
