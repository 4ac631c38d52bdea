//! Each day's forecasts: a row for each series and day, with a VaR and an ES for each model.

use super::Tested;
use crate::commands::prelude::*;
use serde::Serialize;
use serde::ser::SerializeMap;
use tailrisk::tailforecast::{ForecastDay, Model};
use tailrisk::{Warned, Warning};

struct Row<'a> {
    series: &'a str,
    /// One day's forecasts, of which there is at least one.
    forecasts: Vec<ForecastDay>,
}

impl Row<'_> {
    fn of(&self, model: Model) -> Option<&ForecastDay> {
        self.forecasts.iter().find(|forecast| forecast.model == model)
    }
}

/// Flat columns, so that `backtest --var` can read the CSV back.
impl Serialize for Row<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_map(None)?;
        let day = &self.forecasts[0];
        match day.date {
            Some(date) => fields.serialize_entry("date", &date)?,
            None => fields.serialize_entry("observation", &(day.index + 1))?,
        }
        fields.serialize_entry("series", self.series)?;
        fields.serialize_entry("loss", &day.loss)?;
        for forecast in &self.forecasts {
            fields.serialize_entry(&format!("{}.var", forecast.model), &forecast.var)?;
            fields.serialize_entry(&format!("{}.es", forecast.model), &forecast.es)?;
        }
        fields.end()
    }
}

#[derive(Serialize)]
struct Rows<'a>(Vec<Row<'a>>);

impl Warned for Rows<'_> {
    fn warnings(&self) -> &[Warning] {
        &[]
    }
}

pub(super) fn add(answer: Answer, tested: &[Tested]) -> Result<Answer> {
    let mut rows = Vec::new();
    for Tested { name, fit, dates } in tested {
        let days = fit.days(dates.as_deref())?;
        rows.extend(
            days.chunk_by(|a, b| a.index == b.index).map(|day| Row { series: name, forecasts: day.to_vec() }),
        );
    }
    let table = table(&rows);
    Ok(answer.with("forecasts", &Rows(rows))?.rows(&["forecasts"]).table(table))
}

fn table(rows: &[Row]) -> Table {
    let mut table = Table::of(rows)
        .text("date", |row| row.forecasts[0].date.map_or(String::new(), |date| date.to_string()))
        .count("observation", |row| row.forecasts[0].date.is_none().then(|| row.forecasts[0].index + 1))
        .text("series", |row| row.series)
        .number("loss", Significant, |row| row.forecasts[0].loss);
    for &model in Model::ALL {
        table = table.number(format!("{model} VaR"), Significant, |row| Some(row.of(model)?.var));
        table = table.number(format!("{model} ES"), Significant, |row| Some(row.of(model)?.es));
    }
    table.build()
}
