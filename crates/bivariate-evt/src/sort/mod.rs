//! The out-of-sample sort of random portfolios by chi.

mod factors;
mod holding;
mod period;
mod results;

pub use results::{Cumulative, Group, Performance, PeriodFit, Returns, SortFit};

use evt_core::internal::fitting::gather_periods;
use evt_core::limits::MAX_PORTFOLIOS;
use evt_core::{
    Blocks, DEFAULT_SEED, Date, Error, Estimator, Panel, Progress, Result, ReturnKind, Warning, WarningKind,
    check,
};
use std::collections::HashMap;
use std::ops::Range;

/// The length of a test period.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Frequency {
    /// Calendar years.
    #[default]
    Yearly,
    /// Calendar months.
    Monthly,
}

/// Sorts random equally weighted portfolios by their chi before each test period, and reports how the
/// lowest tenth, the middle and the highest tenth then fared.
///
/// Formation uses all days before the test period and no later one. Returns are simple, and weights
/// are reset daily. An asset is eligible if it has 95% of the formation days and still trades at their end.
///
/// # Errors
/// The panel is undated, the market is unknown, a count is out of range, or no period can be tested.
///
/// ```
/// # use evt_core::{Date, Estimator, Panel, ReturnKind, ndarray::Array2, rand_distr::StudentT};
/// # use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};
/// # let (mut rng, law) = (StdRng::seed_from_u64(1), StudentT::new(4.0)?);
/// # let noise = Array2::from_shape_simple_fn((3652, 9), || 0.005 * rng.sample(law));
/// # let returns = Array2::from_shape_fn((3652, 9), |(day, j)| j as f64 * 0.2 * noise[[day, 0]] + noise[[day, j]]);
/// # let start = Date::new(2001, 1, 1)?;
/// # let panel = Panel::new(returns, ReturnKind::Simple)?.with_names("SP500 A B C D E F G H".split(' '))?
/// #     .with_dates((0..3652).map(|day| start.add_days(day)).collect())?;
/// let fit = bivariate_evt::PortfolioSort::new("SP500").test_years(2009, 2010).size(3).portfolios(200).fit(&panel)?;
/// assert!(fit.periods.iter().all(|period| period.low.chi < period.high.chi));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct PortfolioSort {
    market: String,
    /// The first and last test month, as (year, month).
    test: Option<[(i32, u32); 2]>,
    frequency: Frequency,
    portfolios: usize,
    size: usize,
    blocks: Blocks,
    factors: Option<Panel>,
    memberships: HashMap<String, Vec<(Date, Date)>>,
    seed: u64,
    progress: Progress,
}

impl PortfolioSort {
    /// 10,000 portfolios of five assets in each year of the later half of the data, at most ten years.
    pub fn new(market: impl Into<String>) -> Self {
        Self {
            market: market.into(),
            test: None,
            frequency: Frequency::default(),
            portfolios: 10_000,
            size: 5,
            blocks: Blocks::default(),
            factors: None,
            memberships: HashMap::new(),
            seed: DEFAULT_SEED,
            progress: Progress::default(),
        }
    }

    /// The first and last year to test.
    pub fn test_years(self, first: i32, last: i32) -> Self {
        self.test_months((first, 1), (last, 12))
    }

    /// The first and last (year, month) to test.
    pub fn test_months(self, first: (i32, u32), last: (i32, u32)) -> Self {
        Self { test: Some([first, last]), ..self }
    }

    /// How often the portfolios are formed anew.
    pub fn frequency(self, frequency: Frequency) -> Self {
        Self { frequency, ..self }
    }

    /// The number of random portfolios in each period.
    pub fn portfolios(self, portfolios: usize) -> Self {
        Self { portfolios, ..self }
    }

    /// The number of assets in a portfolio.
    pub fn size(self, size: usize) -> Self {
        Self { size, ..self }
    }

    /// The blocks, or just their length.
    pub fn block(self, blocks: impl Into<Blocks>) -> Self {
        Self { blocks: blocks.into(), ..self }
    }

    /// Dated factor returns, for factor-adjusted results. A column named `RF` is the risk-free return.
    pub fn factors(self, factors: Panel) -> Self {
        Self { factors: Some(factors), ..self }
    }

    /// Makes an asset eligible in the periods whose first calendar day lies from `from` to `to`.
    /// Once any membership is given, only members are eligible.
    pub fn member(mut self, name: impl Into<String>, from: Date, to: Date) -> Self {
        self.memberships.entry(name.into().to_lowercase()).or_default().push((from, to));
        self
    }

    /// The seed of the portfolios.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports the portfolios as they are measured.
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// The test periods that hold any date.
    fn periods(&self, dates: &[Date]) -> Result<Vec<TestPeriod>> {
        check::enough("dates", dates.len(), 2)?;
        let (first, last) = (dates[0], dates[dates.len() - 1]);
        let later_half =
            [((dates[dates.len() / 2].year() + 1).clamp(last.year() - 9, last.year()), 1), (last.year(), 12)];
        let [from, to] = self.test.unwrap_or(later_half).map(|(year, month)| Date::new(year, month, 1));
        let (from, to) = (from?, to?);
        let start_of = |date: Date| match self.frequency {
            Frequency::Yearly => date.first_of_month().add_months(1 - date.month() as i32).max(from),
            Frequency::Monthly => date.first_of_month(),
        };
        let mut row = dates.partition_point(|&date| date < from);
        let tested = &dates[row..dates.partition_point(|date| date.first_of_month() <= to).max(row)];
        if tested.is_empty() {
            let end = to.add_months(1).add_days(-1);
            return Err(Error::unusable(format_args!(
                "no return lies in the test range, {from} to {end}; the returns run from {first} to {last}"
            )));
        }
        let period = |days: &[Date]| {
            let start = start_of(days[0]);
            let month = if self.frequency == Frequency::Monthly {
                format!("-{:02}", start.month())
            } else {
                String::new()
            };
            row += days.len();
            TestPeriod { label: format!("{}{month}", start.year()), start, rows: row - days.len()..row }
        };
        Ok(tested.chunk_by(|&a, &b| start_of(a) == start_of(b)).map(period).collect())
    }
}

struct TestPeriod {
    label: String,
    /// The first calendar day.
    start: Date,
    rows: Range<usize>,
}

/// Portfolios that one task measures with one set of buffers.
const TASK: usize = 128;

/// Compounding makes nonsense of returns in percent, which show as losses of more than everything.
fn check_losses(panel: &Panel) -> Result<()> {
    let values = panel.values();
    panel.names().iter().zip(values.columns()).try_for_each(|(name, returns)| {
        let lowest = returns.fold(0.0, |lowest, &r| if r < lowest { r } else { lowest });
        check::that("a simple return", lowest, lowest >= -1.0, "at least -1: a fraction, not in percent")
            .map(drop)
            .map_err(|error| error.within(name))
    })
}

impl Estimator for PortfolioSort {
    type Data = Panel;
    type Fit = SortFit;

    fn fit(&self, panel: &Panel) -> Result<SortFit> {
        check::count("the number of portfolios", self.portfolios, 10..=MAX_PORTFOLIOS)?;
        let market = panel.position(&self.market)?;
        let panel = panel.to_kind(ReturnKind::Simple)?;
        check_losses(&panel)?;
        let factors = self.factors.as_ref().map(|factors| factors.to_kind(ReturnKind::Simple)).transpose()?;
        let periods = self.periods(panel.dates()?)?;
        let finished = self.progress.start(periods.len() * self.portfolios.div_ceil(TASK));
        let test = |period: &TestPeriod| {
            (period.label.clone(), self.test_period(&panel, market, factors.as_ref(), period, &finished))
        };
        let (periods, mut warnings) = gather_periods(periods.iter().map(test))?;
        let last = panel.dates()?[panel.rows() - 1];
        if self.test.is_some_and(|[_, end]| (last.year(), last.month()) < end) {
            let message = format!("the returns end on {last}, before the test range does");
            warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        Ok(SortFit { size: self.size, cumulative: Cumulative::over(&periods), periods, warnings })
    }
}
