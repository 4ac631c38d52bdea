//! Tail dependence with the market, the market's own extremes, and the portfolio sort.

use super::prelude::*;
use crate::commands::{chi, sort};
use tailrisk::bivariate_evt::{AgainstMarket, Chi, PeriodFit, PortfolioSort, ThresholdChi};
use tailrisk::{Date, GevFit};

pub(super) fn write(study: &Study, page: &mut Page) -> Result<Content> {
    let market = study.market()?;
    let mut fits = page
        .noted(
            AgainstMarket::new(Chi::new().seed(study.seed).threshold(ThresholdChi::new()), market)
                .fit(study.panel),
        )?
        .series;
    fits.sort_by(|a, b| b.fit.chi.total_cmp(&a.fit.chi));
    let rows: Vec<_> =
        fits.iter().map(|asset| (asset.name.as_str(), asset.fit.chi, asset.fit.chi_interval)).collect();
    let chart = |title: &str, width: u32, rows: &[_]| {
        estimates(title, width, Axis::linear("chi").between(0.0, 1.0), "asset", rows)
    };
    let charts = match rows.len() {
        ..=MOST_ROWS => vec![chart("Tail dependence with the market", FULL.0, &rows)],
        all => vec![
            chart("The most dependent", HALF.0, &rows[..MOST_ROWS / 2]),
            chart("The least dependent", HALF.0, &rows[all - MOST_ROWS / 2..]),
        ],
    };
    let body = vec![
        exhibit(
            charts,
            "Chi is the chance that the asset has an extreme loss given that the market has one; the lines are 95% bootstrap intervals.",
        )?,
        Html::folded("Every asset's figures", tabulate(&chi::table(&fits), chi::MEANING)),
        extremes(study, market, &fits[0].fit.market_gev)?,
    ];
    let named = |row: &(&str, f64, _)| format!("{} ({})", row.0, Percent(0).format(row.1));
    let least = if rows.len() > 3 {
        format!(", and lowest for {}", named(&rows[rows.len() - 1]))
    } else {
        String::new()
    };
    let finding = format!(
        "When {market} crashes, the chance of crashing with it is highest for {}{least}.",
        in_words(rows.iter().take(3).map(named))
    );
    Ok(Content { finding, body })
}

fn extremes(study: &Study, market: &str, gev: &GevFit) -> Result<Html> {
    let mut points = gev.quantile_plot();
    points.reverse();
    let points = thinned(&points, 300);
    let longest = 3.0 * gev.blocks as f64;
    let levels = (1..=30)
        .map(|step| gev.return_level(1.02 * longest.powf(f64::from(step) / 30.0)))
        .collect::<Result<Vec<_>>>()?;
    let band = levels.iter().filter_map(|level| {
        level.loss_interval.map(|interval| (level.period, interval.lower, interval.upper))
    });
    let diagonal = [points[0].fitted, points[points.len() - 1].fitted].map(|loss| (loss, loss));
    let loss = |title| study.loss_axis(Axis::linear(title));
    let quantiles = Chart::new(
        format!("{market}: worst loss of each block"),
        HALF,
        loss("fitted GEV quantile"),
        loss("observed loss"),
    )
    .mark(Mark::Line(diagonal.into()), RED)
    .mark(Mark::Dots(points.iter().map(|point| (point.fitted, point.observed)).collect()), BLUE);
    let returns = Chart::new(
        format!("{market}: return levels"),
        HALF,
        Axis::log("return period, in blocks"),
        loss("loss"),
    )
    .mark(Mark::Band(band.collect()), RED)
    .named("GEV fit", Mark::Line(levels.iter().map(|level| (level.period, level.loss)).collect()), RED)
    .named(
        "observed",
        Mark::Dots(points.iter().map(|point| (point.return_period, point.observed)).collect()),
        BLUE,
    );
    let guide = format!(
        "Chi rests on a GEV law for the worst loss in each block of {} {}s. It fits where the dots follow the lines; the band is a 95% profile interval.",
        gev.block,
        study.period()
    );
    exhibit([quantiles, returns], guide)
}

/// Enough for the groups' means, and quick for a large panel.
const PORTFOLIOS: usize = 2000;

pub(super) fn write_sort(study: &Study, page: &mut Page) -> Result<Content> {
    let fit = page.noted(
        PortfolioSort::new(study.market()?).portfolios(PORTFOLIOS).seed(study.seed).fit(study.panel),
    )?;
    let new_year = |period: &PeriodFit, later: i32| {
        Some(day_number(Date::new(period.period.parse::<i32>().ok()? + later, 1, 1).ok()?))
    };
    let growth = |earned: fn(&PeriodFit) -> f64| {
        let mut wealth = 1.0;
        let ends = fit.periods.iter().filter_map(|period| {
            wealth *= 1.0 + earned(period);
            Some((new_year(period, 1)?, wealth))
        });
        Mark::Line(new_year(&fit.periods[0], 0).map(|start| (start, 1.0)).into_iter().chain(ends).collect())
    };
    let chart = Chart::new(
        "Growth out of sample",
        FULL,
        Axis::new("date", Scale::Dates),
        Axis::linear("value of 1 invested"),
    )
    .named("low chi", growth(|period| period.low.returns.raw), BLUE)
    .named("middle", growth(|period| period.middle.returns.raw), PALETTE[2])
    .named("high chi", growth(|period| period.high.returns.raw), RED)
    .named("market", growth(|period| period.market_return), GREY);
    let body = vec![
        exhibit(
            [chart],
            format_args!(
                "Each year, {PORTFOLIOS} portfolios are sorted on earlier data only, and each group is then held for the year. If the panel holds only survivors, every group is flattered."
            ),
        )?,
        tabulate(
            &sort::cumulative_table(&fit),
            "Compounded over all years; the beta-adjusted figures take out each portfolio's exposure to the market.",
        ),
    ];
    Ok(Content { finding: sort::meaning(&fit), body })
}
