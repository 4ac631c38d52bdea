//! A return of one series, passed on to each holding by its beta.

use super::{Scenario, ScenarioKind};
use crate::book::{Book, simple_returns};
use evt_core::display::Number;
use evt_core::internal::calendar::Shared;
use evt_core::internal::numerics::stats;
use evt_core::{Panel, Result, Warning, WarningKind, check};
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

        let (mut returns, mut ruined) = (Vec::new(), 0);
        for held in &book.positions {
            let beta = if held.is_open() {
                stats::covariance(&simple_returns(panel, &shared, held.column)?, &cause) / variance
            } else {
                0.0
            };
            ruined += usize::from(beta * self.change < -1.0 - 1e-9);
            returns.push(beta * self.change);
        }
        let label =
            format!("{name} {}{}%", if self.change > 0.0 { "+" } else { "" }, Number(100.0 * self.change));
        if ruined > 0 {
            let message = format!(
                "in the shock {label}, {ruined} of the holdings fall by more than 100%, as betas know no floor"
            );
            warnings.push(Warning::new(WarningKind::DoubtfulInference, message));
        }
        Ok(Scenario::new(label, ScenarioKind::Shock, book, returns))
    }
}
