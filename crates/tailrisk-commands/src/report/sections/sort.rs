//! The portfolio sort.

use super::prelude::*;
use crate::commands::sort;
use tailrisk::Date;
use tailrisk::bivariate_evt::{PeriodFit, PortfolioSort, SortFit};

/// Enough for the groups' means, and quick for a large panel.
const PORTFOLIOS: usize = 2000;

pub(super) fn write(study: &Study, page: &mut Page) -> Result<Content> {
    let settings = PortfolioSort::new(study.market()?).portfolios(PORTFOLIOS).seed(study.seed);
    let fit = page.noted(settings.fit(study.panel))?;
    let (dates, values) = (Axis::new("date", Scale::Dates), Axis::linear("value of 1 invested"));
    let chart = Chart::new("Growth out of sample", FULL, dates, values)
        .named("low chi", growth(&fit, |period| period.low.returns.raw), BLUE)
        .named("middle", growth(&fit, |period| period.middle.returns.raw), PALETTE[2])
        .named("high chi", growth(&fit, |period| period.high.returns.raw), RED)
        .named("all assets, equal weight", growth(&fit, |period| period.equal_weight.raw), PALETTE[4])
        .named("market", growth(&fit, |period| period.market_return), GREY);
    let guide = format!(
        "Each year, {PORTFOLIOS} portfolios are sorted on earlier data only, and each group is then held for the year. If the data contain only survivors, every group is flattered."
    );
    let mut body = vec![
        exhibit([chart], guide)?,
        tabulate(
            &sort::cumulative_table(&fit),
            "Compounded over all years; the beta-adjusted figures take out each portfolio's exposure to the market.",
        ),
    ];
    let guide =
        "Student's t, with each year as one observation. So few years can reveal only a large difference.";
    body.extend(sort::spread_table(&fit).map(|table| tabulate(&table, guide)));
    Ok(Content { finding: sort::meaning(&fit), body })
}

/// The place on the axis of the New Year that comes `later` years after the period's own.
fn new_year(period: &PeriodFit, later: i32) -> Option<f64> {
    let year: i32 = period.period.parse().ok()?;
    Date::new(year + later, 1, 1).ok().map(day_number)
}

fn growth(fit: &SortFit, earned: fn(&PeriodFit) -> f64) -> Mark {
    let mut wealth = 1.0;
    let mut points = Vec::from_iter(new_year(&fit.periods[0], 0).map(|start| (start, wealth)));
    for period in &fit.periods {
        wealth *= 1.0 + earned(period);
        points.extend(new_year(period, 1).map(|end| (end, wealth)));
    }
    Mark::Line(points)
}
