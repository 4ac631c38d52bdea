//! One test period: who is eligible, each portfolio's record, and the groups.

use super::draws::Draws;
use super::factors::Factors;
use super::holding::{Holding, Moments};
use super::schedule::TestPeriod;
use super::test_days::{Series, TestDays};
use super::{Group, PeriodFit, PortfolioSort, Returns, TASK};
use crate::formation::Formation;
use evt_core::internal::calendar::{Assets, Cadence};
use evt_core::internal::numerics::stats;
use evt_core::internal::sampling::random;
use evt_core::{Blocks, Cancel, Date, Error, Panel, Result, Warning, WarningKind, check};
use ndarray::s;
use rayon::prelude::*;
use std::ops::Range;

/// An asset with no return in this many last formation days has stopped trading.
const RECENT_DAYS: usize = 5;
/// A GEV needs this many maxima.
const FEWEST_BLOCKS: usize = 5;

/// What all periods of one sort share.
pub(super) struct Sorter<'a> {
    pub(super) settings: &'a PortfolioSort,
    /// Simple returns.
    pub(super) panel: &'a Panel,
    pub(super) market: usize,
    pub(super) factors: Option<&'a Factors>,
    /// Called for each task.
    pub(super) finished: &'a (dyn Fn() + Sync),
}

impl Sorter<'_> {
    pub(super) fn test(&self, period: &TestPeriod) -> Result<PeriodFit> {
        let assets = self.eligible(period)?;
        let count = assets.names.len();
        let size = check::count("the portfolio size", self.settings.size, 1..=count)?;
        let days = TestDays::new(self.panel, self.market, &assets, period.rows.clone())?;
        let mut warnings = [&assets.warnings[..], &days.warnings].concat();
        let by_factors = self.factors.map(|factors| factors.explain(&assets, &days, &mut warnings));
        let by_factors = by_factors.transpose().map_err(|error| error.within("the factors"))?;
        let past = Past::new(&assets, self.settings.blocks)?;
        let holding = Holding::new(&days, &past.betas, by_factors);

        // The seed follows the calendar, so a period's portfolios do not depend on which others are tested.
        let month = (period.start.year() * 12) as u64 + u64::from(period.start.month());
        let draws =
            Draws::new(self.settings.portfolios, size, count, random::child_seed(self.settings.seed, month))?;
        let records = self.measure(&draws, &past, &holding, days.per_year)?;
        let fitted: Vec<_> = draws.each(&records).flatten().collect();
        let portfolios = fitted.len();
        warnings.extend(self.check_fitted(portfolios)?);
        let [low, middle, high] = groups(fitted)?;
        let (equal_weight, _) = holding.measure(&Vec::from_iter(0..count), &mut holding.scratch());
        let legs = [&low.returns, &high.returns];
        Ok(PeriodFit {
            period: period.label.clone(),
            assets: count,
            blocks: past.formation.blocks(),
            days: days.dates.len(),
            portfolios,
            long_short: Returns::combine(legs, |legs| legs[0] - legs[1]),
            high_low: Returns::combine(legs, |legs| (legs[0] - legs[1]) / 2.0),
            low,
            middle,
            high,
            market_return: days.market_return,
            equal_weight,
            warnings,
        })
    }

    /// The eligible assets over the formation days. Nothing here looks at the size of a test day's return.
    fn eligible(&self, period: &TestPeriod) -> Result<Assets> {
        let (end, names) = (period.rows.start, self.panel.names());
        let needed = self.settings.blocks.length().saturating_mul(FEWEST_BLOCKS).max(1);
        check::enough("days before the test period", end, needed)?;
        let is_eligible =
            |column: usize| self.is_member(&names[column], period.start) && self.trades(column, period);
        let columns: Vec<_> =
            (0..names.len()).filter(|&column| column == self.market || is_eligible(column)).collect();
        if columns.len() == 1 {
            return Err(Error::too_few("members that still trade", 0, self.settings.size));
        }
        let mut before = self.panel.between(None, Some(self.panel.dates()?[end - 1]))?;
        if columns.len() < names.len() {
            before = before.select(columns.iter().map(|&column| &names[column]))?;
        }
        Assets::aligned(&before, Some(&names[self.market]))
    }

    fn is_member(&self, name: &str, day: Date) -> bool {
        let memberships = &self.settings.memberships;
        let mut spells = memberships.get(&name.to_lowercase()).into_iter().flatten();
        memberships.is_empty() || spells.any(|&(from, to)| (from..=to).contains(&day))
    }

    /// Whether the column has a return shortly before the period, or is closed then for a longer holiday.
    fn trades(&self, column: usize, period: &TestPeriod) -> bool {
        let Range { start, end } = period.rows;
        let returns = self.panel.values().slice_move(s![..end, column]);
        if (start.saturating_sub(RECENT_DAYS)..start).any(|row| !returns[row].is_nan()) {
            return true;
        }
        let Ok(dates) = self.panel.dates() else { return false };
        !Series::new(returns, &dates[..end], Cadence::Daily).earned_on(start - 1).is_nan()
    }

    /// The record of each distinct portfolio whose chi can be estimated.
    fn measure(
        &self,
        draws: &Draws,
        past: &Past,
        holding: &Holding,
        per_year: f64,
    ) -> Result<Vec<Option<Group>>> {
        let mut records = vec![None; draws.distinct()];
        records.par_chunks_mut(TASK).enumerate().try_for_each(|(task, records)| {
            let mut members = vec![0; self.settings.size];
            let (mut formation, mut daily) = (past.formation.scratch(), holding.scratch());
            for (place, record) in (task * TASK..).zip(records) {
                draws.members(place, &mut members);
                let Ok(formed) = past.formation.measure(&members, &mut formation) else { continue };
                let (returns, test) = holding.measure(&members, &mut daily);
                *record = Some(Group {
                    chi: formed.chi,
                    returns,
                    formation: past.moments(&members, formed.mean_square).performance(past.per_year),
                    test: test.performance(per_year),
                });
            }
            (self.finished)();
            Cancel::check()
        })?;
        // The tasks that the repeats saved are done too.
        (records.len().div_ceil(TASK)..self.settings.portfolios.div_ceil(TASK))
            .for_each(|_| (self.finished)());
        Ok(records)
    }

    /// A few portfolios without a chi are a warning; a majority is an error.
    fn check_fitted(&self, fitted: usize) -> Result<Option<Warning>> {
        let drawn = self.settings.portfolios;
        check::enough("portfolios whose GEV could be fitted", fitted, drawn.div_ceil(2).max(10))?;
        let message = format!(
            "{} portfolios are left out: their GEV likelihood has no interior maximum",
            drawn - fitted
        );
        Ok((fitted < drawn).then(|| Warning::new(WarningKind::LeftOut, message)))
    }
}

/// The eligible assets in the formation period.
struct Past {
    formation: Formation,
    /// Over the days that the blocks cover.
    means: Vec<f64>,
    betas: Vec<f64>,
    per_year: f64,
}

impl Past {
    fn new(assets: &Assets, blocks: Blocks) -> Result<Self> {
        let formation = Formation::new(assets, blocks)?;
        let covered = blocks.rows(assets.returns.nrows())?;
        let market = assets.market.as_ref().map(|(_, returns)| returns.to_vec()).unwrap_or_default();
        let variance = stats::variance(&market);
        let (mut means, mut betas) = (Vec::new(), Vec::new());
        for returns in assets.returns.columns() {
            means.push(returns.slice(s![covered.clone()]).sum() / covered.len() as f64);
            betas.push(stats::covariance(&returns.to_vec(), &market) / variance);
        }
        Ok(Self { formation, means, betas, per_year: assets.per_year() })
    }

    fn moments(&self, members: &[usize], mean_square: f64) -> Moments {
        let mean_of =
            |values: &[f64]| members.iter().map(|&member| values[member]).sum::<f64>() / members.len() as f64;
        Moments { mean: mean_of(&self.means), mean_square, beta: mean_of(&self.betas) }
    }
}

/// The means of the lowest tenth by chi, of the middle, and of the highest tenth.
fn groups(drawn: Vec<&Group>) -> Result<[Group; 3]> {
    // Chi is not negative, so its bits order as it does, and they sort much faster than the records.
    let mut order: Vec<(u64, usize)> =
        drawn.iter().map(|portfolio| portfolio.chi.to_bits()).zip(0..).collect();
    order.par_sort_unstable();
    let portfolios: Vec<&Group> = order.into_iter().map(|(_, draw)| drawn[draw]).collect();
    Cancel::check()?;
    let (count, tenth) = (portfolios.len(), (portfolios.len() + 5) / 10);
    let groups =
        [0..tenth, tenth..count - tenth, count - tenth..count].map(|range| Group::mean(&portfolios[range]));
    for Group { returns, .. } in groups {
        let forms = [returns.raw, returns.beta_adjusted, returns.factor_adjusted.unwrap_or(0.0)];
        check::finite_slice("the portfolios' returns", &forms)?;
    }
    Ok(groups)
}
