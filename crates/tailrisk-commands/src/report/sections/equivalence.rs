//! Whether the assets share a tail.

use super::prelude::*;
use crate::commands::equal;
use tailrisk::Span;
use tailrisk::tailtest::{Equivalence, WindowFit};

pub(super) fn write(study: &Study, page: &mut Page) -> Result<Content> {
    let settings =
        Equivalence::new().k(study.size).seed(study.seed).set_if(study.market, Equivalence::market);
    let fit = page.noted(settings.fit(study.panel))?;
    let window = &fit.windows[0];
    let guide = "A p-value under 0.05 is evidence that the assets differ: in tail index for the shape tests, and in index or scale for the risk tests. Minmax compares the two extreme assets, and Benchmark each asset with the market. The tests allow for volatility clustering by comparing a few long blocks of dates, so no p-value is below 1/128, nor below 1/32 in the risk tests of a short history.";
    let body = vec![
        tabulate(&equal::tests_table(window), guide),
        page.part("Rolling tests of a shared tail", |page| {
            let fit = settings.rolling(Span::Years(4), Span::Months(1)).fit(study.panel)?;
            page.note_within("the rolling tests", &fit);
            rolling(&fit.windows)
        }),
        page.part("The tau heat map", |_| super::tau::heat_map(study)),
    ];
    Ok(Content { finding: equal::verdict(window), body })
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
