//! The chance of a large loss as the portfolio grows.

use super::prelude::*;
use crate::commands::diversify;
use tailrisk::{Diversification, DiversificationRow};

pub(super) fn write(study: &Study, page: &mut Page) -> Result<Content> {
    // A loss that the typical asset suffers with probability p, to two digits.
    let typical = study.tails.series[study.tails.series.len() / 2].fit.var;
    let loss = format!("{typical:.1e}").parse().unwrap_or(typical);
    let fit = page.noted(
        Diversification::new()
            .k(study.size)
            .losses([loss])
            .set_if(study.market, Diversification::market)
            .fit(study.panel),
    )?;
    let [first, .., last] = &fit.rows[..] else { return Err(Error::too_few("assets", fit.assets.len(), 2)) };
    let line = |value: fn(&DiversificationRow) -> Option<f64>| {
        fit.rows.iter().filter_map(|row| Some((row.size as f64, value(row)?))).collect::<Vec<_>>()
    };
    let highest = fit
        .rows
        .iter()
        .map(|row| row.empirical.max(row.direct).max(row.one_factor.unwrap_or(0.0)))
        .fold(0.0, f64::max);
    let (amount, period) = (study.loss_style().format(loss), study.period());
    let y = Axis::log("probability").percent().between(1e-4 * highest, 2.0 * highest);
    let chart = Chart::new(
        format!("The chance of losing {amount} in a {period}"),
        FULL,
        Axis::log("assets held, equally weighted"),
        y,
    )
    .named("observed", Mark::Markers(line(|row| Some(row.empirical))), PALETTE[6])
    .named("the portfolio's own tail", Mark::Line(line(|row| Some(row.direct))), BLUE)
    .set_if(study.market, |chart, _| {
        chart.named("one factor", Mark::Line(line(|row| row.one_factor)), PALETTE[2])
    })
    .named("independent heavy tails", Mark::Line(line(|row| Some(row.feller_scales))), RED)
    .named("normal", Mark::Line(line(|row| Some(row.normal_direct))), GREY);
    let finding = format!(
        "By Hill's tail for each portfolio, the chance of losing {amount} in a {period} goes from {} for {} alone to {} for all {} assets.",
        Percent(2).format(first.direct),
        fit.assets[0],
        Percent(2).format(last.direct),
        last.size
    );
    let guide = "Assets join in the order of the file. Where the dots lie above the independent line, the gap is risk that does not diversify, because assets fall together.";
    let tails = tabulate(
        &diversify::own_tails(&fit),
        "Hill's fit to each portfolio. In theory, diversifying lowers the scale and leaves alpha as it is; the confidence intervals allow for clustering.",
    );
    Ok(Content {
        finding,
        body: vec![exhibit([chart], guide)?, Html::folded("Each portfolio's own tail", tails)],
    })
}
