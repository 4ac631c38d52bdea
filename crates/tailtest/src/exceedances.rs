//! The sparse matrix that marks each series' k largest losses.

use evt_core::display::list_names;
use evt_core::internal::calendar::align;
use evt_core::internal::fitting::{descending_top, require_positive_threshold};
use evt_core::internal::sampling::random::counted_bits;
use evt_core::{Error, Panel, Result, TailSize, Warning, WarningKind, check};
use ndarray::s;
use std::ops::Range;

/// One series' tail in one window.
pub(crate) struct Column {
    /// Its column in the panel.
    pub(crate) position: usize,
    pub(crate) threshold: f64,
    /// Hill's estimate of `1 / alpha`.
    pub(crate) gamma: f64,
    /// The days on which the loss exceeds the threshold: k of them, less any ties.
    pub(crate) days: Vec<u32>,
}

/// The tails of all series in one window.
pub(crate) struct Exceedances {
    /// The first and last row of the panel that the window uses.
    pub(crate) span: (usize, usize),
    pub(crate) n: usize,
    pub(crate) k: usize,
    /// The number of days with any exceedance; a column's `days` count these.
    pub(crate) active_days: usize,
    pub(crate) assets: Vec<Column>,
    pub(crate) market: Option<Column>,
    pub(crate) warnings: Vec<Warning>,
}

/// A stock needs this share of non-zero returns to count as traded.
const LEAST_TRADED: f64 = 0.8;

impl Exceedances {
    pub(crate) fn new(
        panel: &Panel,
        rows: Range<usize>,
        market: Option<usize>,
        size: TailSize,
    ) -> Result<Self> {
        let (names, all) = (panel.names(), panel.values());
        let values = all.slice(s![rows.clone(), ..]);
        let shared = align(values, names)?;
        market.map(|market| shared.require(market, &names[market])).transpose()?;
        let n = shared.rows.len();
        let k = size.count(n)?;
        let span = (rows.start + shared.rows[0], rows.start + shared.rows[n - 1]);
        let mut tails =
            Self { span, n, k, active_days: 0, assets: Vec::new(), market: None, warnings: shared.warnings };
        let (mut losses, mut stale, mut first_failure) = (Vec::with_capacity(n), Vec::new(), None);
        for &position in &shared.columns {
            let (name, returns) = (&names[position], values.column(position));
            losses.clear();
            match returns.as_slice() {
                Some(returns) if returns.len() == n => losses.extend(returns.iter().map(|r| -r)),
                _ => losses.extend(shared.rows.iter().map(|&row| -returns[row])),
            }
            if Some(position) == market {
                tails.market = Some(Column::new(position, &losses, k).map_err(|error| error.within(name))?);
            } else if (losses.iter().filter(|&&loss| loss != 0.0).count() as f64) < LEAST_TRADED * n as f64 {
                stale.push(name);
            } else {
                match Column::new(position, &losses, k) {
                    Ok(column) => tails.assets.push(column),
                    Err(error) => {
                        tails.warnings.push(Warning::new(
                            WarningKind::LeftOut,
                            format_args!("{name} is left out: {error}"),
                        ));
                        first_failure.get_or_insert_with(|| error.within(name));
                    }
                }
            }
        }
        if !stale.is_empty() {
            let message = format!("left out for having under 80% non-zero returns: {}", list_names(stale));
            tails.warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        if tails.assets.len() < 2 {
            let reasons: String = tails.warnings.iter().map(|warning| format!(" ({warning})")).collect();
            let too_few =
                || Error::too_few(format_args!("assets to compare{reasons}"), tails.assets.len(), 2);
            return Err(first_failure.unwrap_or_else(too_few));
        }
        tails.renumber_days();
        Ok(tails)
    }

    /// The assets, and then the market.
    pub(crate) fn columns(&self) -> impl Iterator<Item = &Column> {
        self.assets.iter().chain(&self.market)
    }

    /// Drops the quiet days, and orders the rest by who exceeds on them, so that the order of the
    /// panel's rows cannot change a simulated p-value.
    fn renumber_days(&mut self) {
        let mut patterns = vec![None; self.n];
        for (index, column) in self.columns().enumerate() {
            let mark = counted_bits(0, index as u64);
            column.days.iter().for_each(|&day| *patterns[day as usize].get_or_insert(0) ^= mark);
        }
        let mut active: Vec<_> = (0..self.n).filter(|&day| patterns[day].is_some()).collect();
        active.sort_unstable_by_key(|&day| patterns[day]);
        let mut number = vec![0; self.n];
        active.iter().zip(0..).for_each(|(&day, new)| number[day] = new);
        for column in self.assets.iter_mut().chain(&mut self.market) {
            column.days.iter_mut().for_each(|day| *day = number[*day as usize]);
            column.days.sort_unstable();
        }
        self.active_days = active.len();
    }

    /// How many assets exceed on each active day.
    fn crowds(&self) -> Vec<f64> {
        let mut crowds = vec![0.0; self.active_days];
        self.assets.iter().flat_map(|asset| &asset.days).for_each(|&day| crowds[day as usize] += 1.0);
        crowds
    }

    /// The mean tau over pairs of assets, and between an asset and the market, without the matrix.
    pub(crate) fn mean_taus(&self) -> (f64, Option<f64>) {
        let (crowds, assets) = (self.crowds(), self.assets.len() as f64);
        let pairs: f64 = crowds.iter().map(|crowd| crowd * (crowd - 1.0)).sum();
        let with_market = |market: &Column| {
            market.days.iter().map(|&day| crowds[day as usize]).sum::<f64>() / (self.k as f64 * assets)
        };
        (pairs / (self.k as f64 * assets * (assets - 1.0)), self.market.as_ref().map(with_market))
    }
}

impl Column {
    fn new(position: usize, losses: &[f64], k: usize) -> Result<Self> {
        check::finite_slice("the losses", losses)?;
        let top = descending_top(losses, k + 1);
        require_positive_threshold(&top)?;
        check::varies("the largest losses", &top)?;
        let threshold = top[k];
        let gamma = top[..k].iter().map(|loss| (loss / threshold).ln()).sum::<f64>() / k as f64;
        let mut days = Vec::with_capacity(k);
        days.extend(losses.iter().zip(0..).filter(|&(&loss, _)| loss > threshold).map(|(_, day)| day));
        Ok(Self { position, threshold, gamma, days })
    }
}
