//! Whether each model's VaR would have held.

use super::prelude::*;
use crate::commands::backtest;
use crate::report::chart::tint;
use tailrisk::Date;
use tailrisk::ndarray::ArrayRef1;
use tailrisk::tailforecast::{Backtest, ForecastCheckFit, Model, ModelBacktest};

/// One model's backtests across the series.
struct Record<'a> {
    model: Model,
    tested: Vec<&'a ModelBacktest>,
}

/// Above this p-value a model is in the confidence set.
pub(super) const IN_THE_SET: f64 = 0.1;
/// The level of the tests behind the counts and sentences.
pub(super) const SIGNIFICANCE: f64 = 0.05;

impl Record<'_> {
    fn rate(&self) -> f64 {
        self.tested.iter().map(|one| one.check.exceedances).sum::<usize>() as f64
            / self.tested.iter().map(|one| one.check.n).sum::<usize>() as f64
    }

    fn passing(&self, test: fn(&ForecastCheckFit) -> &tailrisk::TestResult) -> usize {
        self.tested.iter().filter(|one| !test(&one.check).rejects(SIGNIFICANCE)).count()
    }

    fn among_the_best(&self) -> usize {
        self.tested.iter().filter(|one| one.confidence_set_p_value.is_some_and(|p| p > IN_THE_SET)).count()
    }
}

pub(super) fn write(study: &Study, page: &mut Page) -> Result<Content> {
    let settings = Backtest::new().p(study.p).seed(study.seed);
    let fits = page.noted(EachSeries::losses(&settings).fit(study.panel))?;
    let record = |&model: &Model| Record {
        model,
        tested: fits.series.iter().filter_map(|series| series.fit.model(model).ok()).collect(),
    };
    let records: Vec<_> = Model::ALL.iter().map(record).filter(|record| !record.tested.is_empty()).collect();
    let (first, period, aim) = (&fits.series[0].fit, study.period(), short_percent(study.p));
    let guide = format!(
        "Each forecast uses the {} {period}s before it, refitted every {}. A correct VaR is exceeded on {aim} of {period}s and not in clusters; the counts are the series that pass each test at 5%, and those for which the model is in the 90% model confidence set. The test of the rate alone allows for clusters.",
        first.window, first.refit
    );
    let tested = study.featured(usize::MAX).into_iter().filter(|series| fits.get(&series.name).is_ok());
    let chart = |name: &str| {
        let (dates, axis) = (study.panel.dates_of(name).ok(), study.loss_axis(Axis::linear("loss")));
        forecast_chart(name, &settings, &study.panel.losses(name)?, dates.as_deref(), axis)
    };
    let charts = tested.take(2).map(|series| chart(&series.name)).collect::<Result<Vec<_>>>();
    let every = backtest::table(fits.series.iter().map(|series| (series.name.as_str(), &series.fit)));
    let body = vec![
        tabulate(&records_table(&records), guide),
        page.part("Forecasts against losses", |_| exhibit(charts?, FORECAST_GUIDE)),
        Html::folded("Every series and model", tabulate(&every, backtest::guide(study.p, true))),
    ];
    Ok(Content { finding: finding(study, &records), body })
}

fn records_table(records: &[Record]) -> Table {
    Table::of(records)
        .text("model", |record| record.model)
        .count("series", |record| record.tested.len())
        .number("exceedance rate", Percent(2), |record| record.rate())
        .count("pass on rate", |record| record.passing(|check| &check.clustered_kupiec))
        .count("pass on clustering", |record| record.passing(|check| &check.independence))
        .count("pass on both", |record| record.passing(|check| &check.conditional_coverage))
        .count("pass on ES", |record| record.passing(|check| &check.es_test))
        .count("among the best", |record| record.among_the_best())
        .build()
}

/// The recommended model against the normal one.
fn finding(study: &Study, records: &[Record]) -> String {
    let mut verdicts = Vec::new();
    for model in [Model::Recommended, Model::Normal] {
        let Some(record) = records.iter().find(|record| record.model == model) else { continue };
        verdicts.push(format!(
            "the {model} model's VaR was exceeded on {} of {}s and passed for {} of {} series (its ES for {})",
            Percent(2).format(record.rate()),
            study.period(),
            record.passing(|check| &check.conditional_coverage),
            record.tested.len(),
            record.passing(|check| &check.es_test)
        ));
    }
    format!("Against a target of {}, {}.", short_percent(study.p), verdicts.join("; "))
}

/// More points than this cannot be told apart across the page.
const COLUMNS: usize = 900;

pub(super) const FORECAST_GUIDE: &str = "The recommended model's VaR follows the volatility, and the historical \
    VaR lags it. Red dots are the losses that exceeded the recommended model's VaR. Over a long history, \
    each point of a line is the largest of several days, so a dot may lie under the next day's VaR.";

/// Each day's loss against the VaR that was forecast for it.
pub(super) fn forecast_chart(
    title: &str,
    settings: &Backtest,
    losses: &ArrayRef1<f64>,
    dates: Option<&[Date]>,
    loss_axis: Axis,
) -> Result<Chart> {
    let recommended = settings.forecasts(Model::Recommended, losses)?;
    let historical = settings.forecasts(Model::Historical, losses)?;
    let (x, positions): (_, Vec<_>) = match dates {
        Some(dates) => (Axis::new("date", Scale::Dates), dates.iter().copied().map(day_number).collect()),
        None => (Axis::linear("observation"), (1..=losses.len()).map(|day| day as f64).collect()),
    };
    let days = &positions[recommended.first..];
    let outline =
        peaks(days, &recommended.losses).into_iter().flat_map(|(x, loss)| [(x, 0.0), (x, loss), (x, 0.0)]);
    let exceeded = (0..days.len()).filter(|&day| recommended.losses[day] > recommended.var[day]);
    Ok(Chart::new(title, FULL, x, loss_axis)
        .named("losses", Mark::Line(outline.collect()), tint(GREY, 0.55))
        .named(
            "historical VaR",
            Mark::Line(peaks(&positions[historical.first..], &historical.var)),
            PALETTE[2],
        )
        .named("recommended VaR", Mark::Line(peaks(days, &recommended.var)), BLUE)
        .named(
            "exceedances",
            Mark::Dots(exceeded.map(|day| (days[day], recommended.losses[day])).collect()),
            RED,
        ))
}

/// The largest value in each column of the chart.
fn peaks(positions: &[f64], values: &[f64]) -> Vec<(f64, f64)> {
    let width = values.len().div_ceil(COLUMNS);
    let largest = values.chunks(width).map(|days| days.iter().copied().fold(0.0, f64::max));
    positions.iter().copied().step_by(width).zip(largest).collect()
}
