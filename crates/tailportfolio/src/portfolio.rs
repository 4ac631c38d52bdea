//! The estimator: from holdings and returns to risk, contributions and stress.

use crate::book::{Book, Position};
use crate::split::{Measures, Split};
use crate::stress::{self, Replay, Shock};
use crate::what_if::{self, WhatIf};
use crate::{HoldingRisk, Holdings, PortfolioFit};
use evt_core::display::list_names;
use evt_core::internal::Stored;
use evt_core::{
    Cancel, Cause, Date, Error, Estimator, Panel, Progress, Result, StandardErrors, TailSize, Warned,
    Warning, WarningKind, check,
};
use rayon::prelude::*;
use tailforecast::{Garch, Model, TailRisk, TailRiskFit};

/// The VaR and ES of a portfolio, each holding's part in them, and its losses under stress.
///
/// The model is fitted to what today's holdings would have lost on each date that they share, so the totals
/// are those of [`TailRisk`] on [`Holdings::history`]. No holding is dropped: a warning names any that
/// shortens the history. The crate's front page has an example.
///
/// # Errors
/// As for [`Holdings::history`] and [`TailRisk`]; the holdings cancel out; the model's ES is infinite; a replay
/// lies outside a holding's history; or a shocked series is unknown or constant.
#[derive(Debug, Clone, Stored)]
#[stored(settings)]
#[must_use]
pub struct Portfolio {
    holdings: Holdings,
    risk: TailRisk,
    replays: Vec<Replay>,
    shocks: Vec<Shock>,
    worst: usize,
    #[serde(skip)]
    progress: Progress,
}

impl Portfolio {
    /// The recommended model at `p = 0.01` over one day, with the five worst days and weeks.
    pub fn new(holdings: Holdings) -> Self {
        Self {
            holdings,
            risk: TailRisk::new().model(Model::Recommended),
            replays: Vec::new(),
            shocks: Vec::new(),
            worst: 5,
            progress: Progress::default(),
        }
    }

    /// The model.
    pub fn model(self, model: Model) -> Self {
        Self { risk: self.risk.model(model), ..self }
    }

    /// The tail probability.
    pub fn p(self, p: f64) -> Self {
        Self { risk: self.risk.p(p), ..self }
    }

    /// The horizon in days, over which the amounts held stay constant.
    pub fn horizon(self, days: f64) -> Self {
        Self { risk: self.risk.horizon(days), ..self }
    }

    /// As [`TailRisk::k`].
    pub fn k(self, size: impl Into<TailSize>) -> Self {
        Self { risk: self.risk.k(size), ..self }
    }

    /// As [`TailRisk::level`].
    pub fn level(self, level: f64) -> Self {
        Self { risk: self.risk.level(level), ..self }
    }

    /// As [`TailRisk::errors`].
    pub fn errors(self, errors: StandardErrors) -> Self {
        Self { risk: self.risk.errors(errors), ..self }
    }

    /// As [`TailRisk::garch`].
    pub fn garch(self, garch: Garch) -> Self {
        Self { risk: self.risk.garch(garch), ..self }
    }

    /// As [`TailRisk::paths`].
    pub fn paths(self, paths: usize) -> Self {
        Self { risk: self.risk.paths(paths), ..self }
    }

    /// The seed of the simulated paths.
    pub fn seed(self, seed: u64) -> Self {
        Self { risk: self.risk.seed(seed), ..self }
    }

    /// Adds a scenario: today's holdings, bought before `from` and held through `to`.
    pub fn replay(mut self, from: Date, to: Date) -> Self {
        self.replays.push(Replay { from, to });
        self
    }

    /// Adds a scenario: this simple return of one series, held or not, moves each holding by its beta to it.
    pub fn shock(mut self, name: impl Into<String>, change: f64) -> Self {
        self.shocks.push(Shock { name: name.into(), change });
        self
    }

    /// How many of the history's worst days, and of its worst weeks, to list.
    pub fn worst(self, worst: usize) -> Self {
        Self { worst, ..self }
    }

    /// Reports each finished holding.
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }
}

impl Estimator for Portfolio {
    type Data = Panel;
    type Fit = PortfolioFit;

    fn fit(&self, panel: &Panel) -> Result<PortfolioFit> {
        let book = Book::new(&self.holdings, panel)?;
        let mut warnings = book.warnings.clone();
        let mut scenarios = Vec::new();
        for replay in &self.replays {
            scenarios.push(replay.run(&book, panel, &mut warnings)?);
        }
        for shock in &self.shocks {
            scenarios.push(shock.run(&book, panel, &mut warnings)?);
        }
        let risk = self.total(&book)?;
        warnings.extend_from_slice(risk.warnings());
        let series = self.each_holding(&book, &risk, &mut warnings)?;
        let saving = |alone: fn(&HoldingRisk) -> Option<f64>, total: f64| {
            series.iter().map(alone).sum::<Option<f64>>().map(|sum| sum - total)
        };
        Ok(PortfolioFit {
            model: risk.model,
            p: risk.p,
            horizon: risk.horizon,
            unit: self.holdings.unit(),
            n: book.losses.len(),
            from: book.dates.as_ref().and_then(|dates| dates.first().copied()),
            to: book.dates.as_ref().and_then(|dates| dates.last().copied()),
            net: book.net(),
            gross: book.gross(),
            var: risk.var,
            var_interval: risk.var_interval,
            es: risk.es,
            es_interval: risk.es_interval,
            var_diversification: saving(|holding| holding.standalone_var, risk.var),
            es_diversification: saving(|holding| holding.standalone_es, risk.es),
            series,
            scenarios,
            worst_days: stress::worst_days(&book, self.worst),
            worst_weeks: stress::worst_weeks(&book, self.worst),
            risk,
            warnings,
        })
    }
}

impl Portfolio {
    fn total(&self, book: &Book) -> Result<TailRiskFit> {
        // A failure on a history that one holding cut short must name that holding.
        let explained = |error: Error| match book.warnings.iter().find(|w| w.kind() == WarningKind::LeftOut) {
            Some(shortened) if matches!(error.root_cause(), Error::TooFew { .. }) => error.within(shortened),
            _ => error,
        };
        check::enough("dates that the holdings share", book.losses.len(), 2).map_err(explained)?;
        if let Some(loss) = what_if::certain_loss(&book.losses, what_if::dust(book.gross())) {
            return Err(Error::constant("the portfolio's losses", loss));
        }
        let risk = self.risk.fit(&book.losses).map_err(explained)?;
        if !risk.es.is_finite() {
            let reason = format!(
                "the {} model gives the losses a tail with no mean, so there is no ES to split",
                risk.model
            );
            return Err(Error::because(Cause::Degenerate, reason).settled_by("model"));
        }
        Ok(risk)
    }

    fn each_holding(
        &self,
        book: &Book,
        risk: &TailRiskFit,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<HoldingRisk>> {
        let split = Split::new(risk, &book.losses)?;
        let what_if = WhatIf::new(self.risk, risk.horizon, book.gross());
        let finished = self.progress.start(book.positions.len());
        let measure = |position: &Position| {
            Cancel::check()?;
            let losses = position.losses();
            let contributions = split.contributions(&losses);
            check::number("a contribution", contributions.var + contributions.es)?;
            let (alone, without) = (what_if.measures(&losses), what_if.measures(&(&book.losses - &losses)));
            finished();
            Ok(Measured { contributions, alone, without })
        };
        let measured = book.positions.par_iter().map(measure).collect::<Result<Vec<_>>>()?;
        Cancel::check()?;
        let named = || book.positions.iter().zip(&measured);
        warnings.extend(gaps("stand-alone risk", named().map(|(position, one)| (position.name, &one.alone))));
        warnings.extend(gaps(
            "change from closing",
            named().map(|(position, one)| (position.name, &one.without)),
        ));
        Ok(named().map(|(position, one)| one.row(position, risk)).collect())
    }
}

/// One holding's figures. A failed refit costs only its own.
struct Measured {
    contributions: Measures,
    alone: Result<Measures>,
    without: Result<Measures>,
}

impl Measured {
    fn row(&self, position: &Position, total: &TailRiskFit) -> HoldingRisk {
        let (alone, without) = (self.alone.as_ref().ok(), self.without.as_ref().ok());
        HoldingRisk {
            name: position.name.to_owned(),
            weight: position.amount,
            var_contribution: self.contributions.var,
            es_contribution: self.contributions.es,
            standalone_var: alone.map(|alone| alone.var),
            standalone_es: alone.map(|alone| alone.es),
            closing_var_change: without.map(|without| without.var - total.var),
            closing_es_change: without.map(|without| without.es - total.es),
        }
    }
}

/// Warnings that name the holdings whose refit failed, and those whose refit has an infinite ES.
fn gaps<'a>(what: &str, refits: impl Iterator<Item = (&'a str, &'a Result<Measures>)>) -> Vec<Warning> {
    let (mut failed, mut infinite, mut first_error) = (Vec::new(), Vec::new(), None);
    for (name, refit) in refits {
        match refit {
            Ok(measures) if measures.es.is_finite() => {}
            Ok(_) => infinite.push(name),
            Err(error) => {
                failed.push(name);
                first_error.get_or_insert(error);
            }
        }
    }
    let mut messages = Vec::new();
    if let Some(error) = first_error {
        messages.push(format!("there is no {what} for {} ({error})", list_names(failed)));
    }
    if !infinite.is_empty() {
        messages.push(format!("the ES in the {what} is infinite for {}", list_names(infinite)));
    }
    messages.iter().map(|message| Warning::new(WarningKind::Undefined, message)).collect()
}
