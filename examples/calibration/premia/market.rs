//! Four-week swaps on clustered returns, priced by the returns' own distribution. The property tests use them too.

use crate::clustered::Clustering;
use tailrisk::ndarray::{Array1, Axis, s};
use tailrisk::optionimplied::{IndicatorHistory, PremiaData};
use tailrisk::rand::{Rng, SeedableRng, rngs::SmallRng};
use tailrisk::rand_distr::StandardNormal;
use tailrisk::{Date, Panel, Result, ReturnKind};

const P: f64 = 0.05;
pub(crate) const CALENDAR_DAYS: usize = 28;
const TRADING_DAYS: usize = 20;
pub(crate) const DAYS_IN_YEAR: usize = 261;
/// The classes of tomorrow's volatility, each 15% above the last, for which prices are tabulated.
const CLASSES: usize = 13;

/// The fair `[var, es, up, eup, vix]` in each class, over [`scale`].
pub(crate) struct Market {
    clustering: Clustering,
    prices: [[f64; 5]; CLASSES],
}

fn class(volatility: f64) -> usize {
    let steps = (volatility / 0.01).ln() / 0.15;
    ((steps + (CLASSES / 2) as f64).round() as usize).min(CLASSES - 1)
}

/// Roughly the volatility to come, so that prices over it vary little within a class.
fn scale(volatility: f64) -> f64 {
    (0.8 * volatility.powi(2) + 0.2e-4).sqrt()
}

/// The quantile at `1 - P`, and the mean beyond it.
fn tail(mut moves: Vec<f64>) -> [f64; 2] {
    let count = (P * moves.len() as f64) as usize;
    if count == 0 {
        return [f64::NAN; 2];
    }
    let (beyond, quantile, _) = moves.select_nth_unstable_by(count, |a, b| b.total_cmp(a));
    [*quantile, beyond.iter().sum::<f64>() / count as f64]
}

impl Market {
    /// Tabulates the prices from a path of this many days. Tomorrow's volatility is the whole state.
    pub(crate) fn new(clustering: Clustering, days: usize) -> Self {
        let (returns, volatility) = clustering.series_with_volatility(days, u64::MAX);
        let (mut sums, mut squares) = ([const { Vec::new() }; CLASSES], [0.0; CLASSES]);
        for (life, &volatility) in returns.windows(TRADING_DAYS).into_iter().zip(&volatility) {
            sums[class(volatility)].push(life.sum() / scale(volatility));
            squares[class(volatility)] += life.dot(&life) / scale(volatility).powi(2);
        }
        let prices = std::array::from_fn(|class| {
            let yearly_variance = squares[class] / sums[class].len() as f64 * 365.0 / CALENDAR_DAYS as f64;
            let ([var, es], [up, eup]) =
                (tail(sums[class].iter().map(|sum| -sum).collect()), tail(sums[class].clone()));
            [var, es, up, eup, 100.0 * yearly_variance.sqrt()]
        });
        Self { clustering, prices }
    }

    /// A history whose prices are the fair ones times `markup`. Each also has a persistent error of 1%, which
    /// keeps the indicators from being collinear.
    pub(crate) fn history(&self, dates: usize, markup: f64, seed: u64) -> Result<PremiaData> {
        const MEMORY: f64 = 0.95;
        let (returns, volatility) = self.clustering.series_with_volatility(dates + TRADING_DAYS, seed);
        let tomorrow = volatility.slice(s![1..=dates]);
        let mut rng = SmallRng::seed_from_u64(!seed);
        let columns = std::array::from_fn(|measure| {
            let mut error: f64 = rng.sample(StandardNormal);
            Array1::from_iter(tomorrow.iter().map(|&volatility| {
                error =
                    MEMORY * error + (1.0 - MEMORY * MEMORY).sqrt() * rng.sample::<f64, _>(StandardNormal);
                markup * (1.0 + 0.01 * error) * scale(volatility) * self.prices[class(volatility)][measure]
            }))
        });
        let monday = Date::new(2001, 1, 1)?;
        let weekdays: Vec<_> =
            (0..returns.len() as i32).map(|day| monday.add_days(day / 5 * 7 + day % 5)).collect();
        let history = IndicatorHistory::from_columns(weekdays[..dates].to_vec(), P, CALENDAR_DAYS, columns)?;
        let underlying = Panel::new(returns.insert_axis(Axis(1)), ReturnKind::Log)?.with_names(["index"])?;
        PremiaData::new(history, &underlying.with_dates(weekdays)?)
    }
}
