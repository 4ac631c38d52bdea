//! What the portfolio can lose, because of what, and whether such forecasts held.

use super::backtest::{FORECAST_GUIDE, IN_THE_SET, SIGNIFICANCE, forecast_chart};
use super::prelude::*;
use crate::commands::backtest;
use crate::commands::portfolio::tables::{self, loss_style};
use crate::report::chart::kinds::bars;
use crate::report::page::KeyFigure;
use crate::spelling::as_flags;
use tailrisk::tailforecast::{Backtest, BacktestFit, ForecastCheckFit, Model};
use tailrisk::tailportfolio::{History, HoldingRisk, PortfolioFit, Scenario, Unit};

/// A portfolio with its past losses.
pub(in crate::report) struct Book {
    pub(crate) fit: PortfolioFit,
    history: History,
    /// What one row of the history is called.
    period: &'static str,
    seed: u64,
}

/// The chart gives this many holdings a bar, and sums the rest.
const MOST_BARS: usize = 20;
/// A short history gives half of its days to the backtest's window, down to a year.
const SHORTEST_WINDOW: usize = 250;
const USUAL_WINDOW: usize = 1000;
/// With fewer, the ES test cannot reject.
const FEWEST_EXCEEDANCES: usize = 5;

impl Book {
    pub(in crate::report) fn new(fit: PortfolioFit, history: History, seed: u64) -> Self {
        Self { period: tables::period(&fit), fit, history, seed }
    }

    pub(in crate::report) fn write(&self, page: &mut Page) {
        page.note(&self.fit);
        page.headline(self.key_figures());
        page.section("What the portfolio can lose", true, |_| self.risk());
        page.section("The portfolio under stress", true, |_| Ok(self.stress()));
        page.section("Whether the portfolio's VaR held", true, |page| self.record(page));
    }

    fn loss(&self, value: f64) -> String {
        loss_style(&self.fit).format(value)
    }

    fn loss_axis(&self, title: &str) -> Axis {
        if self.fit.unit == Unit::Money { Axis::linear(title).money() } else { Axis::linear(title).percent() }
    }

    fn key_figures(&self) -> Vec<KeyFigure> {
        let Self { fit, period, .. } = self;
        let (level, model) = (short_percent(fit.p), format!("{} model", fit.model));
        let after = fit.to.map_or(model.clone(), |last| format!("{model}, as of {last}"));
        let figure =
            |label: String, value: f64, note: String| KeyFigure { label, value: self.loss(value), note };
        let mut figures = vec![
            figure(format!("Next {period}'s {level} VaR"), fit.var, after.clone()),
            figure(format!("Next {period}'s {level} ES"), fit.es, after),
        ];
        let worst = fit.worst_days.first();
        figures.extend(worst.map(|day| figure(format!("Worst past {period}"), day.loss, day.name.clone())));
        let gross = format!("gross {}; holdings: {}", self.loss(fit.gross), fit.series.len());
        figures.push(figure("Net exposure".to_owned(), fit.net, gross));
        figures
    }

    fn risk(&self) -> Result<Content> {
        let fit = &self.fit;
        let charts = [
            self.contribution_chart("Contributions to the VaR", |holding| holding.var_contribution),
            self.contribution_chart("Contributions to the ES", |holding| holding.es_contribution),
        ];
        let body = vec![
            self.caveats(),
            exhibit(
                charts,
                "Each bar is what a holding is expected to lose when the portfolio loses its VaR, or more than that.",
            )?,
            tabulate(&tables::holdings(fit), tables::HOLDINGS_GUIDE),
            tabulate(&tables::totals(fit), tables::meaning(fit)),
        ];
        let mut finding = format!(
            "By the {} model, the next {}'s loss exceeds {} with probability {}, and then averages {}.",
            fit.model,
            self.period,
            self.loss(fit.var),
            short_percent(fit.p),
            self.loss(fit.es)
        );
        if fit.series.len() > 1 {
            finding += &self.sources();
        }
        Ok(Content { finding, body })
    }

    /// A late start or a halt changes what the figures mean, so it must not wait for the end of the page.
    fn caveats(&self) -> Html {
        if self.fit.warnings.is_empty() {
            return Html::default();
        }
        let messages = self.fit.warnings.iter().map(|warning| as_flags(warning.message()));
        Html::element(
            "div",
            "missing",
            [Html::leaf("b", "Warnings about the portfolio"), Html::list(messages)],
        )
    }

    /// The sentences on the largest contributions, the best hedge and diversification.
    fn sources(&self) -> String {
        let riskiest = self.fit.riskiest();
        let adding = riskiest.iter().take(3).filter(|holding| holding.es_contribution > 0.0);
        let adding = in_words(
            adding.map(|holding| format!("{} with {}", holding.name, self.loss(holding.es_contribution))),
        );
        let mut text = String::new();
        if !adding.is_empty() {
            text += &format!(" The largest parts of that ES come from {adding}.");
        }
        if let Some(hedge) = riskiest.last().filter(|holding| holding.es_contribution < 0.0) {
            text += &format!(" {} takes off {}.", hedge.name, self.loss(-hedge.es_contribution));
        }
        if let Some(saving) = self.fit.es_diversification.filter(|saving| saving.is_finite() && *saving > 0.0)
        {
            text += &format!(" Diversification saves {}.", self.loss(saving));
        }
        text
    }

    /// Both charts list the same holdings: those with the largest part in the ES, of either sign.
    fn contribution_chart(&self, title: &str, part: fn(&HoldingRisk) -> f64) -> Chart {
        let mut shown = self.fit.riskiest();
        shown.sort_by(|a, b| b.es_contribution.abs().total_cmp(&a.es_contribution.abs()));
        let rest = if shown.len() > MOST_BARS + 1 { shown.split_off(MOST_BARS) } else { Vec::new() };
        shown.sort_by(|a, b| b.es_contribution.total_cmp(&a.es_contribution));
        let mut rows: Vec<_> = shown.iter().map(|holding| (holding.name.clone(), part(holding))).collect();
        if !rest.is_empty() {
            rows.push((format!("{} others", rest.len()), rest.into_iter().map(part).sum()));
        }
        bars(title, HALF.0, self.loss_axis("loss"), &rows, ["adds risk", "hedges"])
    }

    fn stress(&self) -> Content {
        let fit = &self.fit;
        let outcome = |scenario: &Scenario| {
            let verb = if scenario.loss < 0.0 { "gain" } else { "lose" };
            format!("{verb} {}", self.loss(scenario.loss.abs()))
        };
        let day = fit
            .worst_days
            .first()
            .map(|day| format!("{} on its worst {} ({})", outcome(day), self.period, day.name));
        let week = fit
            .worst_weeks
            .first()
            .map(|week| format!("{} in its worst week ({})", outcome(week), week.name));
        let mut finding = format!(
            "If the history came again, today's portfolio would {}.",
            in_words(day.into_iter().chain(week))
        );
        if let Some(worst) = fit.scenarios.iter().max_by(|a, b| a.loss.total_cmp(&b.loss)) {
            let which = if fit.scenarios.len() > 1 { "worst scenario" } else { "scenario" };
            finding += &format!(" In the {which}, {}, it would {}.", worst.name, outcome(worst));
        }
        let guide = "A replay or a week buys today's holdings before its first date and holds them. A shock moves each holding by its beta to the shocked series. A gain is negative.";
        Content { finding, body: vec![tabulate(&tables::stress(fit), guide)] }
    }

    fn record(&self, page: &mut Page) -> Result<Content> {
        let History { losses, dates, .. } = &self.history;
        let window = (losses.len() / 2).clamp(SHORTEST_WINDOW, USUAL_WINDOW);
        let settings = Backtest::new().p(self.fit.p).seed(self.seed).window(window);
        let backtest = settings.fit(losses)?;
        page.note_within("the portfolio's backtest", &backtest);
        let check = &backtest.model(Model::Recommended)?.check;
        let chart =
            forecast_chart("The portfolio", &settings, losses, dates.as_deref(), self.loss_axis("loss"))?;
        let guide = format!(
            "Each forecast is for today's holdings, from the {} {}s before it. {}",
            backtest.window,
            self.period,
            backtest::guide(backtest.p, true)
        );
        Ok(Content {
            finding: format!("{} {}", self.verdict(check), confidence_set(&backtest)).trim_end().to_owned(),
            body: vec![
                exhibit([chart], FORECAST_GUIDE)?,
                tabulate(&backtest::table([("", &backtest)]), guide),
            ],
        })
    }

    fn verdict(&self, check: &ForecastCheckFit) -> String {
        let tests = [
            (&check.clustered_kupiec, "that rate is off target"),
            (&check.independence, "the exceedances cluster"),
            (&check.es_test, "the ES was too low"),
        ];
        let faults =
            tests.iter().filter(|(test, _)| test.rejects(SIGNIFICANCE)).map(|&(_, fault)| fault.to_owned());
        let evidence = match in_words(faults) {
            faults if faults.is_empty() && check.exceedances < FEWEST_EXCEEDANCES => {
                "That is too few to test its ES, and the tests find no evidence against the VaR".to_owned()
            }
            faults if faults.is_empty() => "The tests find no evidence against it or its ES".to_owned(),
            faults => format!("The tests find that {faults}"),
        };
        format!(
            "The recommended model's VaR was exceeded on {} of {} {}s ({}), against a target of {}. {evidence}, at the {} level.",
            check.exceedances,
            check.n,
            self.period,
            Percent(2).format(check.exceedance_rate),
            short_percent(self.fit.p),
            short_percent(SIGNIFICANCE)
        )
    }
}

fn confidence_set(backtest: &BacktestFit) -> String {
    let mut kept: Vec<_> = (backtest.models.iter())
        .filter_map(|model| Some((model.name, model.confidence_set_p_value.filter(|&p| p > IN_THE_SET)?)))
        .collect();
    kept.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    let mut names = kept.iter().map(|(model, _)| model.to_string());
    match (names.next(), in_words(names)) {
        (None, _) => String::new(),
        (Some(best), others) if others.is_empty() => {
            format!("The {best} model scores best, and is alone in the 90% confidence set.")
        }
        (Some(best), others) => format!("The {best} model scores best, but {others} cannot be told from it."),
    }
}
