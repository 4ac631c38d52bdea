//! A return of one series, passed on to each holding by its beta.

use super::{Scenario, ScenarioKind};
use crate::book::{Book, simple_returns};
use evt_core::display::Number;
use evt_core::internal::calendar::Shared;
use evt_core::internal::numerics::stats;
use evt_core::{Cancel, Panel, Result, Warning, WarningKind, check};
use ndarray::{Array1, aview1};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shock {
    pub(crate) name: String,
    pub(crate) change: f64,
}

impl Shock {
    pub(crate) fn run(&self, book: &Book, panel: &Panel, warnings: &mut Vec<Warning>) -> Result<Scenario> {
        let shocked = panel.position(&self.name)?;
        let name = &panel.names()[shocked];
        let possible = self.change >= -1.0 && self.change <= 1e6;
        check::that(
            &format!("the shock to {name}"),
            self.change,
            possible,
            "a simple return from -1 to 1e6; -20% is -0.2",
        )?;

        let mut columns: Vec<_> =
            book.positions.iter().filter(|held| held.is_open()).map(|held| held.column).collect();
        if !columns.contains(&shocked) {
            columns.push(shocked);
        }
        let shared = Shared::holding(panel, &columns)?;
        if shared.rows.len() < book.losses.len() {
            let message = format!(
                "the betas to {name} rest on the {} dates that it shares with the holdings, not on all {}",
                shared.rows.len(),
                book.losses.len()
            );
            warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        let cause = simple_returns(panel, &shared, shocked)?;
        check::varies(&format!("the returns of {name}"), &cause)?;
        let variance = stats::variance(&cause);

        let (mut returns, mut losses) = (Vec::new(), Array1::zeros(cause.len()));
        for held in &book.positions {
            Cancel::check()?;
            if !held.is_open() {
                returns.push(0.0);
                continue;
            }
            let own = simple_returns(panel, &shared, held.column)?;
            returns.push(stats::covariance(&own, &cause) / variance * self.change);
            losses.scaled_add(-held.amount, &aview1(&own));
        }
        let label =
            format!("{name} {}{}%", if self.change > 0.0 { "+" } else { "" }, Number(100.0 * self.change));
        let doubts = [doubt_ruin(&returns), self.doubt_delay(&losses.to_vec(), &cause)];
        for doubt in doubts.into_iter().flatten() {
            let message = format!("in the shock {label}, {doubt}");
            warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        Ok(Scenario::new(label, ScenarioKind::Shock, book, returns))
    }

    /// Markets that close at other hours, and stale prices, take a part of a move on the next date or the one
    /// before. Dimson's beta counts those too.
    fn doubt_delay(&self, losses: &[f64], cause: &[f64]) -> Option<String> {
        /// A smaller part of the loss is not worth a warning.
        const MATERIAL: f64 = 0.25;
        /// White's standard errors, which are valid when the volatility clusters.
        const SIGNIFICANT: f64 = 3.0;
        let (mean_loss, mean_cause) = (stats::mean(losses), stats::mean(cause));
        let variance = stats::variance(cause);
        let same_day = stats::covariance(losses, cause) / variance;
        let (mut sum, mut squares) = (0.0, 0.0);
        for day in 1..cause.len() - 1 {
            let unexplained = losses[day] - mean_loss - same_day * (cause[day] - mean_cause);
            let product = unexplained * (cause[day - 1] + cause[day + 1] - 2.0 * mean_cause);
            sum += product;
            squares += product * product;
        }
        let delayed = sum / (cause.len() as f64 * variance);
        if sum.abs() <= SIGNIFICANT * squares.sqrt() || delayed.abs() <= MATERIAL * same_day.abs() {
            return None;
        }
        Some(format!(
            "the holdings also move on the dates before and after, as when markets close at other hours; with \
             those moves the loss is about {}, not {}",
            Number((same_day + delayed) * self.change),
            Number(same_day * self.change)
        ))
    }
}

fn doubt_ruin(returns: &[f64]) -> Option<String> {
    let ruined = returns.iter().filter(|&&change| change < -1.0 - 1e-9).count();
    (ruined > 0).then(|| format!("{ruined} of the holdings fall by more than 100%, as betas know no floor"))
}
