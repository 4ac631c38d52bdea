//! Whether each model's VaR would have held.

use super::prelude::*;
use crate::commands::backtest;
use tailrisk::tailforecast::{Backtest, ForecastCheckFit, Forecasts, Model};

/// One model's backtests across the series.
struct Record<'a> {
    model: Model,
    checks: Vec<&'a ForecastCheckFit>,
}

impl Record<'_> {
    fn rate(&self) -> f64 {
        self.checks.iter().map(|check| check.exceedances).sum::<usize>() as f64
            / self.checks.iter().map(|check| check.n).sum::<usize>() as f64
    }

    fn passing(&self, test: fn(&ForecastCheckFit) -> &tailrisk::TestResult) -> usize {
        self.checks.iter().filter(|check| !test(check).rejects(0.05)).count()
    }
}

pub(super) fn write(study: &Study, page: &mut Page) -> Result<Content> {
    let settings = Backtest::new().p(study.p).seed(study.seed);
    let fits = page.noted(EachSeries::losses(&settings).fit(study.panel))?;
    let record = |&model: &Model| Record {
        model,
        checks: fits.series.iter().filter_map(|series| Some(&series.fit.model(model).ok()?.check)).collect(),
    };
    let records: Vec<_> = Model::ALL.iter().map(record).filter(|record| !record.checks.is_empty()).collect();
    let table = Table::of(&records)
        .text("model", |record| record.model)
        .count("series", |record| record.checks.len())
        .number("VaR exceeded", Percent(2), |record| record.rate())
        .count("pass on rate", |record| record.passing(|check| &check.kupiec))
        .count("pass on clustering", |record| record.passing(|check| &check.independence))
        .count("pass on both", |record| record.passing(|check| &check.conditional_coverage))
        .count("pass on ES", |record| record.passing(|check| &check.es_test));
    let (first, period, aim) = (&fits.series[0].fit, study.period(), short_percent(study.p));
    let guide = format!(
        "Each forecast uses the {} {period}s before it, refitted every {}. A right VaR is exceeded on {aim} of {period}s and not in clusters; the counts are the series that pass each test at 5%.",
        first.window, first.refit
    );
    let tested = study.featured(usize::MAX).into_iter().filter(|series| fits.get(&series.name).is_ok());
    let charts = tested
        .take(2)
        .map(|series| forecast_chart(study, &settings, &series.name))
        .collect::<Result<Vec<_>>>();
    let rows = fits
        .series
        .iter()
        .flat_map(|series| series.fit.models.iter().map(|model| (series.name.as_str(), model)));
    let body = vec![
        tabulate(&table.build(), guide),
        page.part("Forecasts against losses", |_| exhibit(charts?, "The garch-gpd VaR follows the volatility, and the historical VaR lags it. Red dots are the losses that broke the garch-gpd VaR.")),
        Html::folded("Every series and model", tabulate(&backtest::table(rows), "The tests show p-values; lower scores are better.")),
    ];
    let verdict = |record: &Record| {
        let passed = record.passing(|check| &check.conditional_coverage);
        format!(
            "{} VaR was exceeded on {} of {period}s and passed for {passed} of {} series (its ES for {})",
            record.model,
            Percent(2).format(record.rate()),
            record.checks.len(),
            record.passing(|check| &check.es_test)
        )
    };
    let shown = records.iter().filter(|record| matches!(record.model, Model::GarchGpd | Model::Normal)).rev();
    Ok(Content {
        finding: format!(
            "Against a target of {aim}, the {}.",
            shown.map(verdict).collect::<Vec<_>>().join("; the ")
        ),
        body,
    })
}

/// More points than this cannot be told apart across the page.
const COLUMNS: usize = 900;

fn forecast_chart(study: &Study, settings: &Backtest, name: &str) -> Result<Chart> {
    let (losses, dates) = (study.panel.losses(name)?, study.panel.dates_of(name).ok());
    let position = |forecasts: &Forecasts, day: usize| {
        dates
            .as_ref()
            .map_or((forecasts.first + day + 1) as f64, |dates| day_number(dates[forecasts.first + day]))
    };
    let (filtered, historical) =
        (settings.forecasts(Model::GarchGpd, &losses)?, settings.forecasts(Model::Historical, &losses)?);
    // Each column of the chart shows the largest value among its days.
    let peaks = |forecasts: &Forecasts, values: &[f64]| -> Vec<(f64, f64)> {
        let width = values.len().div_ceil(COLUMNS);
        values
            .chunks(width)
            .enumerate()
            .map(|(column, days)| {
                (position(forecasts, column * width), days.iter().fold(0.0f64, |a, &b| a.max(b)))
            })
            .collect()
    };
    let outline =
        peaks(&filtered, &filtered.losses).into_iter().flat_map(|(x, loss)| [(x, 0.0), (x, loss), (x, 0.0)]);
    let breaks = (0..filtered.var.len())
        .filter(|&day| filtered.losses[day] > filtered.var[day])
        .map(|day| (position(&filtered, day), filtered.losses[day]));
    let x = if dates.is_some() { Axis::new("date", Scale::Dates) } else { Axis::linear("observation") };
    Ok(Chart::new(name, FULL, x, study.loss_axis(Axis::linear("loss")))
        .named("losses", Mark::Line(outline.collect()), crate::report::chart::tint(GREY, 0.55))
        .named("historical VaR", Mark::Line(peaks(&historical, &historical.var)), PALETTE[2])
        .named("garch-gpd VaR", Mark::Line(peaks(&filtered, &filtered.var)), BLUE)
        .named("exceedances", Mark::Dots(breaks.collect()), RED))
}
