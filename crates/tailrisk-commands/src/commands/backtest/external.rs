//! `backtest --var`: forecasts that were made elsewhere.

use super::{Backtest, PORTFOLIO, answer_for, guide};
use crate::arguments::holdings::read_held;
use crate::commands::prelude::*;
use tailrisk::io::{Columns, ColumnsReader, InputKind};
use tailrisk::tailforecast::{ExternalBacktest, ExternalBacktestFit, ExternalForecasts};
use tailrisk::tailportfolio::Holdings;
use tailrisk::{Cause, Date, Error, ReturnKind};

impl Inputs<'_> {
    /// Columns of the main input as they are; all of them if none is named.
    fn columns(&mut self, names: &[&str]) -> Result<Columns> {
        let options = self.options;
        let reader = ColumnsReader::new()
            .format(options.format.build())
            .columns(names.iter().copied())
            .set_if(options.from, ColumnsReader::from)
            .set_if(options.to, ColumnsReader::to);
        Ok(self.keep(reader.read(self.main())?))
    }
}

impl Backtest {
    pub(super) fn of_external(&self, holdings: Option<&Holdings>, inputs: &mut Inputs) -> Result<Answer> {
        if !self.es.is_empty() && self.es.len() != self.var.len() {
            return Err(Error::length_mismatch("the columns of `es`", self.es.len(), self.var.len()));
        }
        let model_options = [
            ("--window", self.window.is_some()),
            ("--refit", self.refit.is_some()),
            ("--models", self.models.is_some()),
            ("--k", self.k.is_some()),
            ("--gjr", self.gjr),
        ];
        inputs.note_unused(&model_options, "--var");
        let columns = inputs.columns(&self.columns_to_read(holdings.is_some()))?;
        let (name, mut forecasts) = match holdings {
            Some(holdings) => {
                let history = holdings.history(&read_held(inputs, holdings, &[])?)?;
                inputs.warnings.extend(history.warnings);
                let outcomes = ExternalForecasts::of_losses(history.losses);
                (PORTFOLIO, by_date(outcomes, history.dates.as_deref(), &columns)?)
            }
            None => {
                let name = self.outcome_column(&columns)?;
                (name, self.outcomes(name, &columns, inputs)?)
            }
        };
        for (index, var) in self.var.iter().enumerate() {
            let values = columns.column(var)?.to_vec();
            forecasts = match self.es.get(index) {
                Some(es) => forecasts.var_and_es(var, values, columns.column(es)?.to_vec()),
                None => forecasts.var(var, values),
            };
        }
        let fit = ExternalBacktest::new().p(self.p).seed(self.options.seed).fit(&forecasts)?;
        Ok(answer_for(name, &fit)?.table(table(name, &fit)).meaning(guide(self.p, fit.models.len() > 1)))
    }

    fn forecast_columns(&self) -> impl Iterator<Item = &str> {
        self.var.iter().chain(&self.es).map(String::as_str)
    }

    /// Empty for all, when the column of outcomes is still to be found. Holdings bring their own outcomes.
    fn columns_to_read(&self, has_holdings: bool) -> Vec<&str> {
        let outcomes = match self.options.columns.as_slice() {
            _ if has_holdings => &[],
            [] => return Vec::new(),
            named => named,
        };
        let mut seen = std::collections::HashSet::new();
        outcomes
            .iter()
            .map(String::as_str)
            .chain(self.forecast_columns())
            .filter(|name| seen.insert(*name))
            .collect()
    }

    /// The one column that was read and is no forecast.
    fn outcome_column<'a>(&self, columns: &'a Columns) -> Result<&'a str> {
        self.forecast_columns().try_for_each(|name| columns.column(name).map(drop))?;
        let is_forecast =
            |name: &str| self.forecast_columns().any(|other| other.to_lowercase() == name.to_lowercase());
        let others: Vec<_> =
            columns.names().iter().map(String::as_str).filter(|name| !is_forecast(name)).collect();
        let reason = match others[..] {
            [outcome] => return Ok(outcome),
            [] => "`var` needs a column of outcomes beside the forecasts".to_owned(),
            _ => format!(
                "`var` needs one column of outcomes; name it with `columns`, from {}",
                others.join(", ")
            ),
        };
        Err(Error::because(Cause::MissingSetting, reason).settled_by("columns"))
    }

    fn outcomes(&self, name: &str, columns: &Columns, inputs: &mut Inputs) -> Result<ExternalForecasts> {
        let values = columns.column(name)?.to_vec();
        match self.options.input.unwrap_or_else(|| guess_kind(name, &values)) {
            InputKind::Prices => {
                let panel = inputs.returns_of(ReturnKind::Log, &[name.to_owned()], None)?;
                let outcomes = ExternalForecasts::of_losses(panel.losses(name)?);
                by_date(outcomes, panel.dates_of(name).ok().as_deref(), columns)
            }
            InputKind::Losses => {
                inputs.understood.push(format!("{name}: losses, in which a gain is negative"));
                Ok(ExternalForecasts::of_losses(values))
            }
            _ => {
                inputs.understood.push(format!("{name}: gains, in which a loss is negative"));
                Ok(ExternalForecasts::of_returns(values))
            }
        }
    }
}

/// `loss` is the header of our own daily forecasts. "Profit and loss" holds gains.
fn guess_kind(name: &str, values: &[f64]) -> InputKind {
    if ["loss", "losses"].contains(&name.to_lowercase().as_str()) {
        InputKind::Losses
    } else if values.iter().all(|value| value.is_nan() || *value > 0.0) {
        InputKind::Prices
    } else {
        InputKind::Returns
    }
}

/// Outcomes that were worked out from prices do not stand on the forecasts' rows.
fn by_date(
    outcomes: ExternalForecasts,
    dates: Option<&[Date]>,
    columns: &Columns,
) -> Result<ExternalForecasts> {
    let reason = "without dates, forecasts cannot be matched to prices; give the outcomes as a column of gains or losses";
    let (dates, forecast_dates) =
        dates.zip(columns.dates()).ok_or_else(|| Error::because(Cause::Undated, reason))?;
    Ok(outcomes.dated(dates, forecast_dates))
}

fn table(series: &str, fit: &ExternalBacktestFit) -> Table {
    Table::of(&fit.models)
        .text("series", |_| series)
        .text("forecast", |model| model.name.clone())
        .count("days", |model| model.check.n)
        .number("exceeded", Percent(2), |model| model.check.exceedance_rate)
        .p_value("Kupiec", |model| Some(&model.check.kupiec))
        .p_value("clustered", |model| Some(&model.check.clustered_kupiec))
        .p_value("independence", |model| Some(&model.check.independence))
        .p_value("both", |model| Some(&model.check.conditional_coverage))
        .p_value("ES test", |model| model.es_test.as_ref())
        .text("Basel", |model| model.check.traffic_light.zone)
        .number("VaR score", Significant, |model| model.check.quantile_score)
        .number("joint score", Fixed(3), |model| model.joint_score)
        .number("best set", PValue, |model| model.confidence_set_p_value.filter(|_| fit.models.len() > 1))
        .build()
}
