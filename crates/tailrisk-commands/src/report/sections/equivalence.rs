//! Whether the assets share a tail, how their extremes coincide, and what drives its scale.

use super::prelude::*;
use crate::commands::{drivers, equal};
use crate::report::chart::tint;
use tailrisk::Span;
use tailrisk::tailtest::{Characteristics, Equivalence, ScaleDrivers, ScaleDriversFit, Tau, WindowFit};

pub(super) fn write(study: &Study, page: &mut Page) -> Result<Content> {
    let settings =
        Equivalence::new().k(study.size).seed(study.seed).set_if(study.market, Equivalence::market);
    let fit = page.noted(settings.fit(study.panel))?;
    let window = &fit.windows[0];
    let guide = "A p-value under 0.05 is evidence that the assets differ: in tail index for the shape tests, and in index or scale for the risk tests. Minmax compares the two extreme assets, and Benchmark each asset with the market. The tests allow for volatility clustering by comparing a few long blocks of dates, so no p-value is below 1/128, nor below 1/32 in the risk tests of a short history.";
    let body = vec![
        tabulate(&equal::tests_table(window), guide),
        page.part("Rolling tests of a shared tail", |page| {
            rolling(&page.noted(settings.rolling(Span::Years(4), Span::Months(1)).fit(study.panel))?.windows)
        }),
        page.part("The tau heat map", |_| heat_map(study)),
    ];
    Ok(Content { finding: equal::verdict(window), body })
}

pub(super) fn write_drivers(study: &Study, page: &mut Page, firms: Characteristics) -> Result<Content> {
    let settings = ScaleDrivers::new(firms).k(study.size).set_if(study.market, ScaleDrivers::market);
    let fit = page.noted(settings.fit(study.panel))?;
    let body = vec![
        tabulate(
            &drivers::effects_table(&fit),
            "Each row is one characteristic's effect on the log tail scale with the others held fixed. The errors are HC1, which takes the firms as independent. An effect that rests on under eight firms gets a larger p-value than its t suggests, and one that rests on one or two gets none.",
        ),
        tabulate(
            &drivers::characteristics_table(&fit),
            "The characteristics across the firms of the regression.",
        ),
        exhibit(
            fit.regressors.iter().take(MOST_ROWS).map(|regressor| scatter(&fit, &regressor.name)),
            "Each dot is a firm, and a higher one has larger tail losses. Unlike the regression, these plots do not hold the other characteristics fixed.",
        )?,
    ];
    Ok(Content { finding: drivers::meaning(&fit), body })
}

fn scatter(fit: &ScaleDriversFit, characteristic: &str) -> Chart {
    let firms = fit.series.iter().map(|firm| (firm.characteristics[characteristic], firm.log_scale));
    Chart::new(characteristic, THIRD, Axis::linear(characteristic), Axis::linear("log tail scale"))
        .mark(Mark::Dots(firms.collect()), BLUE)
}

fn rolling(windows: &[WindowFit]) -> Result<Html> {
    if windows.len() < 2 {
        return Err(Error::too_few("windows of four years", windows.len(), 2));
    }
    let line = |value: &dyn Fn(&WindowFit) -> Option<f64>| {
        Mark::Line(
            windows.iter().filter_map(|window| Some((day_number(window.to?), value(window)?))).collect(),
        )
    };
    let chart =
        |title: &str, y: Axis| Chart::new(title, HALF, Axis::new("end of the window", Scale::Dates), y);
    let mut tests = chart("Shape tests", Axis::linear("p-value").between(0.0, 1.0)).named(
        "Minmax",
        line(&|w| Some(w.minmax_shape.p_value)),
        BLUE,
    );
    let mut alphas = chart("Tail index", Axis::linear("alpha"))
        .mark(
            Mark::Band(
                windows.iter().filter_map(|w| Some((day_number(w.to?), w.alpha.min, w.alpha.max))).collect(),
            ),
            BLUE,
        )
        .named("mean and range of the assets", line(&|w| Some(w.mean_alpha)), BLUE);
    if windows[0].market_alpha.is_some() {
        tests = tests.named("Benchmark", line(&|w| w.benchmark_shape.as_ref().map(|test| test.p_value)), RED);
        alphas = alphas.named("market", line(&|w| w.market_alpha), RED);
    }
    exhibit(
        [tests.named("5%", line(&|_| Some(0.05)), GREY), alphas],
        "Four-year windows, moved by a month. A p-value below the grey line is evidence that the tail indices differed in that window, but one window in twenty falls there by chance, and neighbours share most of their dates.",
    )
}

fn heat_map(study: &Study) -> Result<Html> {
    let featured = study.featured(MOST_ROWS);
    let fit =
        Tau::new().k(study.size).fit(&study.panel.select(featured.iter().map(|series| &series.name))?)?;
    let mut order: Vec<_> = (0..fit.names.len()).collect();
    order.sort_by(|&a, &b| fit.tau.row(b).sum().total_cmp(&fit.tau.row(a).sum()));
    let count = order.len();
    let pairs = || {
        (0..count)
            .flat_map(|row| (0..count).map(move |column| (row, column)))
            .filter(|(row, column)| row != column)
    };
    let tau = |(row, column): (usize, usize)| fit.tau[[order[row], order[column]]];
    let strongest = ((pairs().map(tau).fold(0.0, f64::max) * 10.0).ceil() / 10.0).max(0.1);
    let cell = |(row, column): (usize, usize)| {
        let (x, y) = (column as f64, (count - 1 - row) as f64);
        ([(x - 0.47, y - 0.47), (x + 0.47, y + 0.47)], tau((row, column)) / strongest)
    };
    let names: Vec<_> = order.iter().map(|&index| fit.names[index].clone()).collect();
    let (across, down) = (
        Axis::new("asset", Scale::Names(names.clone())),
        Axis::new("asset", Scale::Names(names.into_iter().rev().collect())),
    );
    let chart = Chart::new("Tail dependence, tau", (FULL.0, 120 + 16 * count.max(8) as u32), across, down)
        .mark(Mark::Boxes(pairs().map(cell).collect()), BLUE);
    let chart = [0.25, 0.5, 0.75, 1.0].into_iter().fold(chart, |chart, share| {
        chart.named(Fixed(2).format(share * strongest), Mark::Dots(Vec::new()), tint(BLUE, share))
    });
    let scope = if featured.len() < study.tails.series.len() {
        format!(" It shows the {} riskiest series.", featured.len())
    } else {
        String::new()
    };
    exhibit(
        [chart],
        format_args!(
            "Tau is the share of one asset's {} worst {}s that were also among the other's; darker pairs fall together more often.{scope}",
            fit.k,
            study.period()
        ),
    )
}
