//! A regression on the days that have all its values.

use super::column::Column;
use super::{Indicator, Premia, PremiaData};
use evt_core::internal::Stored;
use evt_core::{Cancel, Date, Estimator, Result, TestResult, Warned, Warning, check};
use ndarray::Array1;
use std::fmt;
use tailregress::{
    Design, LeastSquares, LogisticRegression, QuantileRegression, RegressionFit, RegressionModel,
    StandardErrors,
};

const FEWEST_DAYS: usize = 20;
/// With fewer horizons that do not overlap, no error can be trusted.
const FEWEST_HORIZONS: usize = 10;

/// One regression of the study.
#[derive(Debug, Clone, PartialEq, Stored)]
#[non_exhaustive]
pub struct PremiaRegression {
    /// What is explained, such as `es_premium` or `SP500_return`.
    pub name: String,
    /// The paper's equation number; `None` for factor pricing, which has none.
    pub equation: Option<u32>,
    /// For factor pricing in the study, the model's number in the paper's Tables 2 and 3, if it has one.
    pub factor_model: Option<u32>,
    /// The calendar days that the response looks ahead.
    pub days: usize,
    /// For the expectation hypothesis, the score test of intercept 0 and slope 1.
    pub no_premium: Option<TestResult>,
    /// The estimates.
    #[serde(flatten)]
    pub fit: RegressionFit,
}

impl Warned for PremiaRegression {
    fn warnings(&self) -> &[Warning] {
        &self.fit.warnings
    }
}

impl fmt::Display for PremiaRegression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}, {} days ahead\n{}", title(self.equation), self.name, self.days, self.fit)?;
        self.no_premium.iter().try_for_each(|test| write!(f, "\n  Score test: {test}"))
    }
}

pub(super) fn title(equation: Option<u32>) -> String {
    equation.map_or("factor pricing".to_owned(), |number| format!("regression ({number})"))
}

pub(super) struct Specification {
    equation: Option<u32>,
    pub(super) model: RegressionModel,
    pub(super) name: String,
    days: usize,
    pub(super) response: Column,
    regressors: Vec<(String, Column)>,
}

impl Specification {
    pub(super) fn new(equation: Option<u32>, name: impl fmt::Display, days: usize, response: Column) -> Self {
        let model = RegressionModel::LeastSquares;
        Self { equation, model, name: name.to_string(), days, response, regressors: Vec::new() }
    }

    pub(super) fn on(mut self, name: impl fmt::Display, values: Column) -> Self {
        self.regressors.push((name.to_string(), values));
        self
    }

    pub(super) fn on_level_and_change(self, data: &PremiaData, indicator: Indicator) -> Self {
        self.on(indicator, data.level(indicator))
            .on(format_args!("{indicator}_change"), data.change(indicator))
    }

    pub(super) fn run(self, settings: &Premia, data: &PremiaData) -> Result<PremiaRegression> {
        Cancel::check()?;
        let fit = self
            .fit(settings, data)
            .map_err(|error| error.within(&self.name).within(title(self.equation)))?;
        let Self { name, equation, days, .. } = self;
        Ok(PremiaRegression { name, equation, factor_model: None, days, no_premium: None, fit })
    }

    fn is_complete(&self, row: usize) -> bool {
        self.response[row].is_some() && self.regressors.iter().all(|(_, x)| x[row].is_some())
    }

    fn fit(&self, settings: &Premia, data: &PremiaData) -> Result<RegressionFit> {
        let rows: Vec<_> = (0..self.response.len()).filter(|&row| self.is_complete(row)).collect();
        let dates: Vec<_> = rows.iter().map(|&row| data.history.dates()[row]).collect();
        let overlap = overlap(&dates, self.days);
        let needed = FEWEST_DAYS.max(FEWEST_HORIZONS * overlap);
        check::enough("days with every value that it needs", rows.len(), needed)?;
        let errors = settings
            .lags
            .map_or(StandardErrors::for_clustering(rows.len(), overlap), StandardErrors::NeweyWest);
        let select = |column: &Column| rows.iter().filter_map(|&row| column[row]).collect::<Array1<f64>>();
        let mut design = Design::new(select(&self.response));
        for (name, values) in &self.regressors {
            design = design.with_regressor(name, select(values));
        }
        match self.model {
            RegressionModel::Quantile(at) => {
                QuantileRegression::new().quantile(at).errors(errors).fit(&design)
            }
            RegressionModel::Logistic => LogisticRegression::new().errors(errors).fit(&design),
            _ => LeastSquares::new().errors(errors).fit(&design),
        }
    }
}

/// The most dates that one horizon spans.
fn overlap(dates: &[Date], days: usize) -> usize {
    let (mut most, mut past) = (0, 0);
    for (first, date) in dates.iter().enumerate() {
        let end = date.add_days(days as i32);
        past += dates[past..].iter().take_while(|&&later| later < end).count();
        most = most.max(past - first);
    }
    most
}
