//! A portfolio's tables and sentences, for the terminal and for the report.

use crate::commands::prelude::*;
use crate::output::table::Style;
use crate::output::words;
use tailrisk::Interval;
use tailrisk::tailportfolio::{PortfolioFit, Scenario, ScenarioKind, Unit};

/// Enough decimals to give the ES four digits, or three in percent.
pub(crate) fn loss_style(fit: &PortfolioFit) -> Style {
    let decimals =
        |digits: f64, size: f64| (digits - 1.0 - size.abs().log10().floor()).clamp(0.0, 8.0) as usize;
    match fit.unit {
        Unit::Money => Style::Money(decimals(4.0, fit.es)),
        _ => Percent(decimals(3.0, 100.0 * fit.es).max(2)),
    }
}

struct Total {
    name: &'static str,
    loss: f64,
    interval: Option<Interval>,
    saving: Option<f64>,
}

pub(crate) fn totals(fit: &PortfolioFit) -> Table {
    let style = loss_style(fit);
    let rows = [
        Total { name: "VaR", loss: fit.var, interval: fit.var_interval, saving: fit.var_diversification },
        Total { name: "ES", loss: fit.es, interval: fit.es_interval, saving: fit.es_diversification },
    ];
    Table::of(rows)
        .text("measure", |total| total.name)
        .number("portfolio", style, |total| total.loss)
        .interval(style, |total| total.interval)
        .number("holdings alone", style, |total| Some(total.loss + total.saving?))
        .number("diversification saves", style, |total| total.saving)
        .build()
}

pub(crate) fn holdings(fit: &PortfolioFit) -> Table {
    let style = loss_style(fit);
    let (amount, amount_style) =
        if fit.unit == Unit::Money { ("position", style) } else { ("weight", Percent(2)) };
    Table::of(fit.riskiest())
        .text("holding", |holding| holding.name.clone())
        .number(amount, amount_style, |holding| holding.weight)
        .number("part of VaR", style, |holding| holding.var_contribution)
        .number("part of ES", style, |holding| holding.es_contribution)
        .number("share of ES", Percent(1), |holding| (fit.es > 0.0).then(|| holding.es_contribution / fit.es))
        .number("VaR alone", style, |holding| holding.standalone_var)
        .number("ES alone", style, |holding| holding.standalone_es)
        .number("VaR on closing", style, |holding| holding.closing_var_change)
        .number("ES on closing", style, |holding| holding.closing_es_change)
        .build()
}

pub(crate) const HOLDINGS_GUIDE: &str = "The parts sum to the totals, and a hedge's is negative. \"Alone\" is the \
    holding's risk with nothing else held, and \"on closing\" the change in the portfolio's if it is closed.";

pub(crate) fn stress(fit: &PortfolioFit) -> Table {
    let style = loss_style(fit);
    Table::of(fit.scenarios.iter().chain(&fit.worst_days).chain(&fit.worst_weeks))
        .text("stress", |scenario| kind(scenario, period(fit)))
        .text("scenario", |scenario| scenario.name.clone())
        .number("loss", style, |scenario| scenario.loss)
        .text("loses most", |scenario| scenario.worst_holding.clone())
        .number("its loss", style, |scenario| scenario.worst_holding_loss)
        .build()
}

fn kind(scenario: &Scenario, period: &str) -> String {
    match scenario.kind {
        ScenarioKind::Replay => "replay".to_owned(),
        ScenarioKind::Shock => "shock".to_owned(),
        ScenarioKind::WorstWeek => "worst week".to_owned(),
        _ => format!("worst {period}"),
    }
}

/// What one return of the history spans.
pub(crate) fn period(fit: &PortfolioFit) -> &'static str {
    words::period(fit.from.zip(fit.to), fit.n)
}

/// What the totals are, and which model and data they come from.
pub(crate) fn meaning(fit: &PortfolioFit) -> String {
    let period = period(fit);
    let span = words::counted(fit.horizon, period);
    let when = match fit.to {
        Some(last) if fit.model.is_filtered() => format!(" after {last}, given the volatility then,"),
        _ => String::new(),
    };
    let dates = fit.from.zip(fit.to).map_or(String::new(), |(from, to)| format!(" from {from} to {to}"));
    format!(
        "Value at risk (VaR) is the loss over {span}{when} that is exceeded with probability {}, and expected shortfall (ES) the mean loss beyond it, by the {} model on {} returns{dates}.",
        short_percent(fit.p),
        fit.model,
        fit.n
    )
}
