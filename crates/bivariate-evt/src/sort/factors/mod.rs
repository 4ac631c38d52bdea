//! The part of each asset's test returns that the factors explain.

mod series;

pub use series::MonthlyFactors;

use super::holding::Explained;
use super::test_days::TestDays;
use evt_core::internal::calendar::{Assets, Cadence, is_riskless};
use evt_core::{
    Cancel, Cause, Date, Error, Estimator, Panel, Result, ReturnKind, Warning, WarningKind, check,
};
use ndarray::{Array1, Array2, ArrayView1, Axis};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use series::{Factor, Reading, Timing};
use tailregress::{Design, LeastSquares};

/// About a quarter of daily data: fewer give loadings that are mostly noise.
const FEWEST_DAYS: usize = 60;

/// The factors as they were given.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FactorSettings {
    pub(super) returns: Vec<Panel>,
    pub(super) levels: Vec<Levels>,
    /// Empty for all.
    pub(super) columns: Vec<String>,
    pub(super) monthly: MonthlyFactors,
}

/// A dated level whose changes are a factor.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Levels {
    name: String,
    values: Vec<(Date, f64)>,
}

impl Levels {
    pub(super) fn new(name: String, values: impl IntoIterator<Item = (Date, f64)>) -> Self {
        Self { name, values: values.into_iter().filter(|(_, level)| !level.is_nan()).collect() }
    }

    fn changes(&self) -> Result<Panel> {
        let steps = self.values.iter().zip(self.values.iter().skip(1));
        let steps = steps.map(|((_, before), (date, after))| (*date, after - before));
        let (dates, changes): (Vec<_>, Vec<_>) = steps.unzip();
        let changes = Array1::from(changes).insert_axis(Axis(1));
        Panel::new(changes, ReturnKind::Simple)?.with_names([&self.name])?.with_dates(dates)
    }
}

impl FactorSettings {
    /// None if no factor was given.
    pub(super) fn chosen(&self) -> Result<Option<Factors>> {
        let returns = self.returns.iter().map(|panel| panel.to_kind(ReturnKind::Simple));
        let changes =
            self.levels.iter().map(|levels| levels.changes().map_err(|error| error.within(&levels.name)));
        let mut given = Vec::new();
        for panel in returns.chain(changes) {
            given.extend(Factor::each_of(&panel?)?);
        }
        if given.is_empty() {
            let reason = "`factor_columns` chooses among the `factors`, and none were given";
            let error = Error::because(Cause::MissingSetting, reason).settled_by("factors");
            return if self.columns.is_empty() { Ok(None) } else { Err(error) };
        }
        let (riskless, priced): (Vec<_>, Vec<_>) =
            given.into_iter().partition(|factor| is_riskless(&factor.name));
        // Several files may each bring the rate, and the most frequent serves best.
        let riskless =
            riskless.into_iter().max_by(|a, b| a.cadence.per_year().total_cmp(&b.cadence.per_year()));
        Ok(Some(Factors { priced: self.select(priced)?, riskless, monthly: self.monthly }))
    }

    fn select(&self, mut priced: Vec<Factor>) -> Result<Vec<Factor>> {
        for name in self.columns.iter().filter(|name| !is_riskless(name)) {
            if !priced.iter().any(|factor| factor.is_named(name)) {
                return Err(Error::unknown_name("factor", name, priced.iter().map(|factor| &factor.name)));
            }
        }
        priced.retain(|factor| {
            self.columns.is_empty() || self.columns.iter().any(|name| factor.is_named(name))
        });
        for (index, factor) in priced.iter().enumerate() {
            if priced[..index].iter().any(|earlier| earlier.name == factor.name) {
                let reason = format!("two are named \"{}\"; give each factor once", factor.name);
                return Err(Error::because(Cause::Repeated, reason).about(&factor.name));
            }
        }
        Ok(priced)
    }
}

/// The factors that returns are adjusted for.
pub(super) struct Factors {
    priced: Vec<Factor>,
    riskless: Option<Factor>,
    monthly: MonthlyFactors,
}

/// The factors over one return's days.
struct Row {
    priced: Vec<f64>,
    riskless: f64,
    /// Whether a factor has a holiday, and so counts as 0.
    is_closed: bool,
}

impl Factors {
    pub(super) fn names(&self) -> Vec<String> {
        self.priced.iter().map(|factor| factor.name.clone()).collect()
    }

    fn all(&self) -> impl Iterator<Item = &Factor> {
        self.priced.iter().chain(&self.riskless)
    }

    /// For each asset and test day: the risk-free return plus the factors times the asset's formation loadings.
    pub(super) fn explain(
        &self,
        assets: &Assets,
        days: &TestDays,
        warnings: &mut Vec<Warning>,
    ) -> Result<Explained> {
        let timing = Timing { cadence: assets.cadence(), per_year: assets.per_year(), monthly: self.monthly };
        for factor in self.all() {
            warnings.extend(factor.check_frequency(timing)?);
        }
        let timing_in_test = Timing { per_year: days.per_year, ..timing };
        let test = spans(days.eve, &days.dates).map(|span| self.row(span, timing_in_test));
        let test = test.collect::<Result<Vec<_>>>()?;
        if test.iter().any(|row| row.is_closed) {
            let message = "a factor lacks some test days, so the returns are compounded to its next day";
            warnings.push(Warning::new(WarningKind::DataQuality, message));
        }

        let past = self.formation_rows(assets, timing)?;
        let fit = |asset: usize| self.loadings(assets.returns.column(asset), &past);
        let loadings: Vec<_> = (0..assets.names.len()).into_par_iter().map(fit).collect();
        let loadings = loadings.into_iter().collect::<Result<Vec<_>>>()?;
        let returns = Array2::from_shape_fn((loadings.len(), test.len()), |(asset, day)| {
            let exposures = loadings[asset].iter().zip(&test[day].priced);
            test[day].riskless + exposures.map(|(loading, value)| loading * value).sum::<f64>()
        });
        Ok(Explained { returns, closed: test.iter().map(|row| row.is_closed).collect() })
    }

    fn row(&self, span: Span, timing: Timing) -> Result<Row> {
        let value = |factor: &Factor| match factor.over(span, timing) {
            Reading::Value(value) => Ok(value),
            Reading::Closed => Ok(0.0),
            Reading::Missing => {
                let reason = format!("{} has no value on the test day {}", factor.name, span.to);
                Err(Error::because(Cause::MissingValue, reason).about(&factor.name).on(span.to))
            }
        };
        Ok(Row {
            priced: self.priced.iter().map(value).collect::<Result<_>>()?,
            riskless: self.riskless.as_ref().map_or(Ok(0.0), value)?,
            is_closed: self.all().any(|factor| factor.over(span, timing) == Reading::Closed),
        })
    }

    /// The formation days that all factors cover, by their row.
    fn formation_rows(&self, assets: &Assets, timing: Timing) -> Result<Vec<(usize, Row)>> {
        let mut rows = Vec::new();
        for (day, span) in spans(None, assets.dates.as_deref().unwrap_or_default()).enumerate() {
            if self.all().all(|factor| matches!(factor.over(span, timing), Reading::Value(_))) {
                rows.push((day, self.row(span, timing)?));
            }
        }
        check::enough("formation days with factor values", rows.len(), FEWEST_DAYS)?;
        Ok(rows)
    }

    /// The slopes of the regression of excess returns on the factors and a constant.
    fn loadings(&self, returns: ArrayView1<'_, f64>, past: &[(usize, Row)]) -> Result<Vec<f64>> {
        Cancel::check()?;
        let mut design = Design::new(past.iter().map(|(day, row)| returns[*day] - row.riskless).collect());
        for (index, factor) in self.priced.iter().enumerate() {
            design =
                design.with_regressor(&factor.name, past.iter().map(|(_, row)| row.priced[index]).collect());
        }
        let fit = LeastSquares::new().fit(&design)?;
        self.priced.iter().map(|factor| Ok(fit.coefficient(&factor.name)?.estimate)).collect()
    }
}

/// The days of one return: those after `after`, up to `to`.
#[derive(Clone, Copy)]
struct Span {
    after: Date,
    to: Date,
}

/// The span of the return on each date. After a long hole, or with no date before, it is that day alone.
fn spans(eve: Option<Date>, dates: &[Date]) -> impl Iterator<Item = Span> {
    let previous = std::iter::once(eve).chain(dates.iter().copied().map(Some));
    previous.zip(dates).map(|(previous, &to)| {
        let near = previous.filter(|&previous| to.days_since(previous) <= Cadence::Daily.longest_step());
        Span { after: near.unwrap_or(to.add_days(-1)), to }
    })
}
