//! One test period: who is eligible, each portfolio's record, and the groups.

use super::holding::{Holding, Moments};
use super::{Group, PeriodFit, PortfolioSort, Returns, TASK, TestPeriod};
use crate::formation::{Formation, draw_members};
use evt_core::internal::calendar::Assets;
use evt_core::internal::sampling::random;
use evt_core::{Error, Panel, Result, Warning, WarningKind, check};
use ndarray::s;
use rayon::prelude::*;

/// An asset with no return in this many last formation days has stopped trading.
const RECENT_DAYS: usize = 5;

impl PortfolioSort {
    pub(super) fn test_period(
        &self,
        panel: &Panel,
        market: usize,
        factors: Option<&Panel>,
        period: &TestPeriod,
        finished: &(impl Fn() + Sync),
    ) -> Result<PeriodFit> {
        let mut assets = self.eligible(panel, market, period)?;
        let size = check::count("the portfolio size", self.size, 1..=assets.names.len())?;
        let formation = Formation::new(&assets, self.blocks)?;
        let holding = Holding::new(panel, market, &mut assets, factors, period.rows.clone())?;
        let per_year = assets.cadence().per_year();
        let used = self.blocks.rows(assets.returns.nrows())?;
        let means: Vec<_> = assets
            .returns
            .columns()
            .into_iter()
            .map(|returns| returns.slice(s![used.clone()]).sum() / used.len() as f64)
            .collect();

        // The seed follows the calendar, so a period's portfolios do not depend on which others are tested.
        let seed = random::child_seed(
            self.seed,
            (period.start.year() * 12) as u64 + u64::from(period.start.month()),
        );
        let mut records = vec![None; self.portfolios];
        records.par_chunks_mut(TASK).enumerate().for_each(|(task, records)| {
            let (mut members, mut maxima, mut daily) =
                (vec![0; size], formation.scratch(), holding.scratch());
            for (index, record) in (task * TASK..).zip(records) {
                draw_members(&mut members, means.len(), &mut random::stream(seed, index as u64));
                *record = formation.measure(&members, &mut maxima).ok().map(|formed| {
                    let mean_of = |values: &[f64]| {
                        members.iter().map(|&member| values[member]).sum::<f64>() / size as f64
                    };
                    let moments = Moments {
                        mean: mean_of(&means),
                        mean_square: formed.mean_square,
                        beta: mean_of(&holding.betas),
                    };
                    let (returns, test) = holding.measure(&members, &mut daily);
                    Group {
                        chi: formed.chi,
                        returns,
                        formation: moments.performance(per_year),
                        test: test.performance(per_year),
                    }
                });
            }
            finished();
        });

        let mut ranked: Vec<_> = records.iter().flatten().collect();
        check::enough(
            "portfolios whose GEV could be fitted",
            ranked.len(),
            self.portfolios.div_ceil(2).max(10),
        )?;
        if ranked.len() < self.portfolios {
            let message = format!(
                "{} portfolios are left out: their GEV likelihood has no interior maximum",
                self.portfolios - ranked.len()
            );
            assets.warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        ranked.sort_by(|a, b| a.chi.total_cmp(&b.chi));
        let tenth = (ranked.len() + 5) / 10;
        let [low, middle, high] = [0..tenth, tenth..ranked.len() - tenth, ranked.len() - tenth..ranked.len()]
            .map(|range| Group::mean(&ranked[range]));
        let forms = |Group { returns, .. }| {
            [returns.raw, returns.beta_adjusted, returns.factor_adjusted.unwrap_or(0.0)]
        };
        check::finite_slice("the portfolios' returns", [low, middle, high].map(forms).as_flattened())?;
        Ok(PeriodFit {
            period: period.label.clone(),
            assets: means.len(),
            blocks: formation.blocks(),
            days: holding.days(),
            portfolios: ranked.len(),
            long_short: Returns::combine([&low.returns, &high.returns], |legs| legs[0] - legs[1]),
            low,
            middle,
            high,
            market_return: holding.market_return(),
            warnings: assets.warnings,
        })
    }

    /// The eligible assets over the formation days. Nothing here looks at a test day.
    fn eligible(&self, panel: &Panel, market: usize, period: &TestPeriod) -> Result<Assets> {
        let end = period.rows.start;
        check::enough("days before the test period", end, self.blocks.length().saturating_mul(5).max(1))?;
        let (names, values) = (panel.names(), panel.values());
        let is_member = |name: &String| {
            let spells = self.memberships.get(&name.to_lowercase());
            self.memberships.is_empty()
                || spells.into_iter().flatten().any(|&(from, to)| (from..=to).contains(&period.start))
        };
        let trades = |column: usize| {
            values.slice(s![end.saturating_sub(RECENT_DAYS)..end, column]).iter().any(|value| !value.is_nan())
        };
        let columns: Vec<_> = (0..names.len())
            .filter(|&column| column == market || (is_member(&names[column]) && trades(column)))
            .collect();
        if columns.len() == 1 {
            return Err(Error::too_few("members that still trade", 0, self.size));
        }
        let before = panel.between(None, Some(panel.dates()?[end - 1]))?;
        let before = if columns.len() == names.len() {
            before
        } else {
            before.select(columns.iter().map(|&column| &names[column]))?
        };
        Assets::aligned(&before, Some(&names[market]))
    }
}
