//! The out-of-sample sort of random portfolios by chi.

mod draws;
mod factors;
mod holding;
mod period;
mod results;
mod schedule;
mod spread;
mod test_days;

pub use factors::MonthlyFactors;
pub use results::{Cumulative, Group, Performance, PeriodFit, Returns, SortFit};
pub use schedule::Frequency;
pub use spread::{Spread, SpreadTest};

use evt_core::internal::Stored;
use evt_core::internal::fitting::{gather_periods, plausibility};
use evt_core::limits::MAX_PORTFOLIOS;
use evt_core::{
    Blocks, Cancel, DEFAULT_SEED, Date, Estimator, Panel, Progress, Result, ReturnKind, Warning, WarningKind,
    check,
};
use factors::{FactorSettings, Levels};
use period::Sorter;
use std::collections::BTreeMap;

/// Sorts random equally weighted portfolios by their chi before each test period, and reports how the
/// lowest tenth, the middle and the highest tenth then fared.
///
/// Formation uses all days before the test period and no later one. Returns are simple, and weights
/// are reset daily. An asset is eligible if a joint analysis of the formation days keeps it, and it still
/// trades at their end.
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
#[derive(Debug, Clone, Stored)]
#[stored(settings)]
#[must_use]
pub struct PortfolioSort {
    market: String,
    /// The first and last test month, as (year, month).
    test: Option<[(i32, u32); 2]>,
    frequency: Frequency,
    portfolios: usize,
    size: usize,
    blocks: Blocks,
    factors: FactorSettings,
    memberships: BTreeMap<String, Vec<(Date, Date)>>,
    seed: u64,
    #[serde(skip)]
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
            factors: FactorSettings::default(),
            memberships: BTreeMap::new(),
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
    pub fn factors(mut self, factors: Panel) -> Self {
        self.factors.returns = vec![factors];
        self
    }

    /// Further factor returns, on dates of their own: a monthly factor beside daily ones, say.
    pub fn more_factors(mut self, factors: Panel) -> Self {
        self.factors.returns.push(factors);
        self
    }

    /// Adds a factor that is the change in a dated level, as the paper's is in a volatility index. NaN is a
    /// date without a level.
    pub fn factor_levels(
        mut self,
        name: impl Into<String>,
        levels: impl IntoIterator<Item = (Date, f64)>,
    ) -> Self {
        self.factors.levels.push(Levels::new(name.into(), levels));
        self
    }

    /// The factors to adjust for, by name; by default all. The risk-free return need not be named.
    pub fn factor_columns(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.factors.columns = names.into_iter().map(Into::into).collect();
        self
    }

    /// Which month's value of a monthly factor each day or week gets.
    pub fn monthly_factors(mut self, monthly: MonthlyFactors) -> Self {
        self.factors.monthly = monthly;
        self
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
}

/// Portfolios that one task measures with one set of buffers.
const TASK: usize = 128;

/// Compounding makes nonsense of returns in percent: a loss of more than everything is an error, and
/// other signs of them a warning.
fn check_units(panel: &Panel, market: &str) -> Result<Option<Warning>> {
    for (name, returns) in panel.names().iter().zip(panel.values().columns()) {
        let lowest = returns.fold(0.0, |lowest: f64, &r| lowest.min(r));
        check::that("a simple return", lowest, lowest >= -1.0, "at least -1: a fraction, not in percent")
            .map_err(|error| error.within(name))?;
    }
    Ok(plausibility::percent_as_fractions(&panel.returns(market)?.to_vec()))
}

impl Estimator for PortfolioSort {
    type Data = Panel;
    type Fit = SortFit;

    fn fit(&self, panel: &Panel) -> Result<SortFit> {
        check::count("the number of portfolios", self.portfolios, 10..=MAX_PORTFOLIOS)?;
        let market = panel.position(&self.market)?;
        let panel = panel.to_kind(ReturnKind::Simple)?;
        let doubtful_units = check_units(&panel, &self.market)?;
        let factors = self.factors.chosen().map_err(|error| error.within("the factors"))?;
        let schedule = schedule::test_periods(panel.dates()?, self.test, self.frequency)?;
        let finished = self.progress.start(schedule.len() * self.portfolios.div_ceil(TASK));
        let sorter =
            Sorter { settings: self, panel: &panel, market, factors: factors.as_ref(), finished: &finished };
        let mut outcomes = Vec::new();
        for period in &schedule {
            outcomes.push((period.label.clone(), sorter.test(period)));
            Cancel::check()?;
        }
        let (periods, mut warnings) = gather_periods(outcomes)?;
        warnings.extend(doubtful_units);
        let last = panel.dates()?[panel.rows() - 1];
        if self.test.is_some_and(|[_, end]| (last.year(), last.month()) < end) {
            let message = format!("the returns end on {last}, before the test range does");
            warnings.push(Warning::new(WarningKind::LeftOut, message));
        }
        Ok(SortFit {
            size: self.size,
            cumulative: Cumulative::over(&periods),
            spread: Spread::over(&periods),
            factors: factors.map(|factors| factors.names()).unwrap_or_default(),
            periods,
            warnings,
        })
    }
}
