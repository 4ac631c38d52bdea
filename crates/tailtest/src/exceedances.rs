//! Each series' k largest losses in one window, and the days on which they fell.

use evt_core::display::list_names;
use evt_core::internal::calendar::Shared;
use evt_core::internal::fitting::{clustering, descending_top, require_positive_threshold};
use evt_core::{Cancel, Error, Panel, Result, TailSize, Warning, WarningKind, check};
use std::borrow::Cow;
use std::ops::Range;

/// One series' tail in one window.
pub(crate) struct Column {
    /// Its column in the panel.
    pub(crate) position: usize,
    pub(crate) threshold: f64,
    /// Hill's estimate of `1 / alpha`.
    pub(crate) gamma: f64,
    /// The days of the window on which the loss exceeds the threshold, in order: k of them, less any ties.
    pub(crate) days: Vec<u32>,
}

/// The tails of all series in one window.
pub(crate) struct Exceedances<'a> {
    panel: &'a Panel,
    shared: Shared,
    pub(crate) n: usize,
    pub(crate) k: usize,
    pub(crate) assets: Vec<Column>,
    pub(crate) market: Option<Column>,
    pub(crate) warnings: Vec<Warning>,
}

/// A stock needs this share of non-zero returns to count as traded.
const LEAST_TRADED: f64 = 0.8;
/// Clustering is looked for in about this many series: enough to find it, and few enough to raise few false alarms.
const SERIES_CHECKED: usize = 10;

impl<'a> Exceedances<'a> {
    pub(crate) fn new(
        panel: &'a Panel,
        rows: Range<usize>,
        market: Option<usize>,
        size: TailSize,
    ) -> Result<Self> {
        let names = panel.names();
        let mut shared = Shared::within(panel, rows)?;
        if let Some(market) = market {
            shared.require(market, &names[market])?;
        }
        let n = shared.rows.len();
        let k = size.count(n)?;
        let mut warnings = std::mem::take(&mut shared.warnings);
        let (mut assets, mut market_tail) = (Vec::new(), None);
        let (mut losses, mut stale, mut first_failure) = (Vec::with_capacity(n), Vec::new(), None);
        for &position in &shared.columns {
            Cancel::check()?;
            let name = &names[position];
            losses.clear();
            losses.extend(shared.returns(panel, position).iter().map(|value| -value));
            if Some(position) == market {
                market_tail = Some(Column::new(position, &losses, k).map_err(|error| error.within(name))?);
                continue;
            }
            if !is_traded(&losses) {
                stale.push(name);
                continue;
            }
            match Column::new(position, &losses, k) {
                Ok(column) => assets.push(column),
                Err(error) => {
                    let message = format!("{name} is left out: {error}");
                    warnings.push(Warning::new(WarningKind::LeftOut, message));
                    first_failure.get_or_insert_with(|| error.within(name));
                }
            }
        }
        if !stale.is_empty() {
            let message = format!("left out for having under 80% non-zero returns: {}", list_names(stale));
            warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        if assets.len() < 2 {
            let reasons: String = warnings.iter().map(|warning| format!(" ({warning})")).collect();
            let too_few = Error::too_few(format_args!("assets to compare{reasons}"), assets.len(), 2);
            return Err(first_failure.unwrap_or(too_few));
        }
        Ok(Self { panel, shared, n, k, assets, market: market_tail, warnings })
    }

    /// The first and last row of the panel that the window uses.
    pub(crate) fn span(&self) -> (usize, usize) {
        (self.shared.rows[0], self.shared.rows[self.n - 1])
    }

    /// The assets, and then the market.
    pub(crate) fn columns(&self) -> impl Iterator<Item = &Column> {
        self.assets.iter().chain(&self.market)
    }

    pub(crate) fn name(&self, column: &Column) -> &'a str {
        &self.panel.names()[column.position]
    }

    /// One series' return on each day of the window.
    pub(crate) fn returns(&self, column: &Column) -> Cow<'a, [f64]> {
        self.shared.returns(self.panel, column.position)
    }

    /// Whether volatility clearly clusters in the market or in one of a few assets.
    pub(crate) fn clusters(&self) -> bool {
        let spread_out = self.assets.iter().step_by(self.assets.len().div_ceil(SERIES_CHECKED));
        self.market.iter().chain(spread_out).any(|column| clustering::clusters(&self.returns(column)))
    }

    /// A warning if it does. `consequence` completes "volatility clusters, so".
    pub(crate) fn clustering_doubt(&self, consequence: &str) -> Option<Warning> {
        let message = format!("volatility clusters, so {consequence}");
        self.clusters().then(|| Warning::new(WarningKind::DoubtfulInference, message))
    }

    /// The mean tau over pairs of assets, and between an asset and the market, without the matrix.
    pub(crate) fn mean_taus(&self) -> (f64, Option<f64>) {
        // How many assets exceed on each day.
        let mut crowds = vec![0.0; self.n];
        for &day in self.assets.iter().flat_map(|asset| &asset.days) {
            crowds[day as usize] += 1.0;
        }
        let (k, assets) = (self.k as f64, self.assets.len() as f64);
        let pairs: f64 = crowds.iter().map(|crowd| crowd * (crowd - 1.0)).sum();
        let with_market =
            |market: &Column| market.days.iter().map(|&day| crowds[day as usize]).sum::<f64>() / (k * assets);
        (pairs / (k * assets * (assets - 1.0)), self.market.as_ref().map(with_market))
    }
}

fn is_traded(losses: &[f64]) -> bool {
    losses.iter().filter(|&&loss| loss != 0.0).count() as f64 >= LEAST_TRADED * losses.len() as f64
}

impl Column {
    fn new(position: usize, losses: &[f64], k: usize) -> Result<Self> {
        // A panel's shared returns are never NaN, and only the largest enter any sum.
        let top = descending_top(losses, k + 1);
        check::finite_slice("the losses", &top)?;
        require_positive_threshold(&top)?;
        check::varies("the largest losses", &top)?;
        let threshold = top[k];
        let gamma = top[..k].iter().map(|loss| (loss / threshold).ln()).sum::<f64>() / k as f64;
        // Each day is written, and overwritten unless it counts: a branch could not be predicted.
        let (mut days, mut count) = (vec![0; k + 1], 0);
        for (&loss, day) in losses.iter().zip(0..) {
            days[count] = day;
            count += usize::from(loss > threshold);
        }
        days.truncate(count);
        Ok(Self { position, threshold, gamma, days })
    }

    /// Hill's estimate of the tail index.
    pub(crate) fn alpha(&self) -> f64 {
        self.gamma.recip()
    }
}
