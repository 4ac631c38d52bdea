//! A test period on the calendar of the eligible assets, with the market's moves brought onto it.

use evt_core::display::list_names;
use evt_core::internal::calendar::{Assets, Cadence};
use evt_core::{Date, Panel, Result, Warning, WarningKind, check};
use ndarray::{Array2, ArrayView1, s};
use std::collections::HashSet;
use std::ops::Range;

/// A month is too short to show how many days a year has, so this many earlier rows count too.
const CALENDAR_ROWS: usize = 730;

/// The days of a test period on which any eligible asset has a return.
pub(super) struct TestDays {
    pub(super) dates: Vec<Date>,
    /// The last such day before the period.
    pub(super) eve: Option<Date>,
    pub(super) per_year: f64,
    /// A row for each asset. On its holidays an asset earns 0, and the next return holds the move. NaN marks
    /// the days of a longer halt, and those after its last return.
    pub(super) returns: Array2<f64>,
    /// Which of those days are the asset's holidays.
    pub(super) closed: Array2<bool>,
    /// The market's return since the last test day on which it was open; none while it is closed.
    pub(super) market: Vec<Option<f64>>,
    /// The market's return over the whole period.
    pub(super) market_return: f64,
    pub(super) warnings: Vec<Warning>,
}

impl TestDays {
    pub(super) fn new(panel: &Panel, market: usize, assets: &Assets, period: Range<usize>) -> Result<Self> {
        // No later row is seen, so a period's result is the same whether or not the data go on.
        let (values, dates) =
            (panel.values().slice_move(s![..period.end, ..]), &panel.dates()?[..period.end]);
        let eligible: HashSet<_> = assets.names.iter().collect();
        let columns: Vec<_> =
            (0..panel.names().len()).filter(|&column| eligible.contains(&panel.names()[column])).collect();
        let is_open = |&row: &usize| columns.iter().any(|&column| !values[[row, column]].is_nan());
        let calendar: Vec<_> =
            (period.start.saturating_sub(CALENDAR_ROWS)..period.end).filter(is_open).collect();
        let (before, rows) = calendar.split_at(calendar.partition_point(|&row| row < period.start));
        let dates_of = |rows: &[usize]| rows.iter().map(|&row| dates[row]).collect::<Vec<_>>();

        let market = Series::new(values.column(market), dates, assets.cadence());
        let moves = market.moves_up_to(rows, period.start);
        check::enough("test days with a market return", moves.iter().flatten().count(), 2)?;
        let mut returns = Array2::zeros((columns.len(), rows.len()));
        for (mut earned, &column) in returns.rows_mut().into_iter().zip(&columns) {
            let asset = Series { returns: values.column(column), ..market };
            earned.iter_mut().zip(rows).for_each(|(earned, &row)| *earned = asset.earned_on(row));
        }

        let mut warnings = Vec::from_iter(absences(&assets.names, &returns));
        if let Some(&row) = rows.iter().find(|&&row| market.earned_on(row).is_nan()) {
            let message = format!(
                "the market has no return on {} or soon after, so the beta adjustment misses such days",
                dates[row]
            );
            warnings.push(Warning::new(WarningKind::DataQuality, message));
        }
        Ok(Self {
            dates: dates_of(rows),
            eve: before.last().map(|&row| dates[row]),
            per_year: Cadence::periods_per_year(&dates_of(&calendar)),
            closed: Array2::from_shape_fn(returns.dim(), |(asset, day)| {
                values[[rows[day], columns[asset]]].is_nan()
            }),
            returns,
            market: moves,
            market_return: market.compounded(period).unwrap_or(0.0),
            warnings,
        })
    }
}

fn absences(names: &[String], returns: &Array2<f64>) -> Option<Warning> {
    let absent = names.iter().zip(returns.rows()).filter(|(_, days)| days.iter().any(|r| r.is_nan()));
    let absent = list_names(absent.map(|(name, _)| name));
    let message = format!(
        "during a halt or after a delisting, a portfolio's other members share the weight of: {absent}"
    );
    (!absent.is_empty()).then(|| Warning::new(WarningKind::DataQuality, message))
}

/// `(1 + earlier)(1 + later) - 1`, without the rounding of the sums.
pub(super) fn compound(earlier: f64, later: f64) -> f64 {
    earlier + later + earlier * later
}

/// One column of the panel.
#[derive(Clone, Copy)]
pub(super) struct Series<'a> {
    returns: ArrayView1<'a, f64>,
    dates: &'a [Date],
    /// In calendar days from one return to the next.
    longest_closure: i32,
}

impl<'a> Series<'a> {
    pub(super) fn new(returns: ArrayView1<'a, f64>, dates: &'a [Date], cadence: Cadence) -> Self {
        Self { returns, dates, longest_closure: cadence.longest_step() }
    }

    /// The return; 0 if the series is only closed that day, and NaN if it is gone for longer.
    pub(super) fn earned_on(&self, row: usize) -> f64 {
        if !self.returns[row].is_nan() {
            return self.returns[row];
        }
        let is_near =
            |from: usize, to: usize| self.dates[to].days_since(self.dates[from]) <= self.longest_closure;
        let has_return = |&row: &usize| !self.returns[row].is_nan();
        let Some(last) = (0..row).rev().take_while(|&earlier| is_near(earlier, row)).find(has_return) else {
            return f64::NAN;
        };
        // When the rows end first, nothing says that the series would not have opened again.
        let mut soon = (row..self.dates.len()).take_while(|&later| is_near(last, later));
        if soon.any(|later| has_return(&later)) || is_near(last, self.dates.len() - 1) {
            0.0
        } else {
            f64::NAN
        }
    }

    /// None if no row has a return.
    fn compounded(&self, rows: Range<usize>) -> Option<f64> {
        rows.map(|row| self.returns[row]).filter(|r| !r.is_nan()).reduce(compound)
    }

    /// The return up to each of `rows` on which the series is open, from the last such row or from `start`.
    fn moves_up_to(&self, rows: &[usize], mut start: usize) -> Vec<Option<f64>> {
        let mut moves = vec![None; rows.len()];
        for (day, &row) in rows.iter().enumerate().filter(|&(_, &row)| !self.returns[row].is_nan()) {
            moves[day] = self.compounded(start..row + 1);
            start = row + 1;
        }
        moves
    }
}
