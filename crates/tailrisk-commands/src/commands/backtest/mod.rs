mod daily;
mod external;

use super::prelude::*;
use crate::arguments::holdings::{HoldingsOptions, read_held};
use serde::Serialize;
use tailrisk::tailforecast::{Backtest as Settings, BacktestFit, Garch, Model, ModelBacktest};
use tailrisk::tailportfolio::Holdings;
use tailrisk::{Date, TailSize, Warned, Warning};

/// Backtest forecasts of value at risk (VaR) and expected shortfall (ES)
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk backtest prices.csv --columns SP500 --p 0.01 --window 1000\n  \
                        tailrisk backtest prices.csv --weights AAPL=0.6,KO=0.4 --forecasts --csv\n  \
                        tailrisk backtest desk.csv --columns pnl --var var --es es")]
pub(crate) struct Backtest {
    /// The tail probability; 0.01 for the 99% VaR
    #[arg(long, default_value = "0.01", value_parser = values::fraction)]
    p: f64,
    /// The number of observations in each fit [default: 1000]
    #[arg(long)]
    window: Option<usize>,
    /// The number of observations between fits [default: 20]
    #[arg(long)]
    refit: Option<usize>,
    /// The models to test [default: all but garch]
    #[arg(long, alias = "method", value_delimiter = ',', value_parser = values::model())]
    models: Option<Vec<Model>>,
    /// The number of losses in the tail [default: 3.5% for hill, 10% for the GPD, and at least twice p]
    #[arg(long, value_name = "N|P%")]
    k: Option<TailSize>,
    /// Let losses raise the volatility more than gains (GJR), in garch-gpd or garch
    #[arg(long)]
    gjr: bool,
    #[command(flatten)]
    holdings: HoldingsOptions,
    /// Give each day's forecasts, dated by the day that they are for; they are then the rows of --csv
    #[arg(long, conflicts_with = "var")]
    forecasts: bool,
    /// Test this column of VaR forecasts made elsewhere, each on the row of the day that it is for; several are compared
    #[arg(long, value_name = "COLUMN", value_delimiter = ',')]
    var: Vec<String>,
    /// The ES forecasts that go with each --var
    #[arg(long, value_name = "COLUMN", value_delimiter = ',', requires = "var")]
    es: Vec<String>,
    #[command(flatten)]
    options: Options,
}

/// The name of the one series that weights or positions make.
const PORTFOLIO: &str = "portfolio";

/// The shape of `SeriesFits`, for a series that is no column of a panel.
#[derive(Serialize)]
struct OneSeries<'a, T> {
    series: [Series<'a, T>; 1],
}

#[derive(Serialize)]
struct Series<'a, T> {
    name: &'a str,
    #[serde(flatten)]
    fit: &'a T,
}

impl<T: Warned> Warned for OneSeries<'_, T> {
    fn warnings(&self) -> &[Warning] {
        self.series[0].fit.warnings()
    }
}

fn answer_for<T: Serialize + Warned>(name: &str, fit: &T) -> Result<Answer> {
    Answer::new(&OneSeries { series: [Series { name, fit }] }, &["series", "models"])
}

/// One series' backtest, with the dates of its losses.
struct Tested<'a> {
    name: &'a str,
    fit: &'a BacktestFit,
    dates: Option<Vec<Date>>,
}

/// A row for each named series and model.
pub(crate) fn table<'a>(fits: impl IntoIterator<Item = (&'a str, &'a BacktestFit)>) -> Table {
    struct Row<'a> {
        series: &'a str,
        model: &'a ModelBacktest,
        has_rivals: bool,
    }
    let mut rows = Vec::new();
    for (series, fit) in fits {
        rows.extend(fit.models.iter().map(|model| Row { series, model, has_rivals: fit.models.len() > 1 }));
    }
    Table::of(rows)
        .text("series", |row| row.series)
        .text("model", |row| row.model.name)
        .count("days", |row| row.model.check.n)
        .number("exceeded", Percent(2), |row| row.model.check.exceedance_rate)
        .p_value("Kupiec", |row| Some(&row.model.check.kupiec))
        .p_value("clustered", |row| Some(&row.model.check.clustered_kupiec))
        .p_value("independence", |row| Some(&row.model.check.independence))
        .p_value("both", |row| Some(&row.model.check.conditional_coverage))
        .p_value("ES test", |row| Some(&row.model.check.es_test))
        .text("Basel", |row| row.model.check.traffic_light.zone)
        .number("VaR score", Significant, |row| row.model.check.quantile_score)
        .number("joint score", Fixed(3), |row| row.model.check.joint_score)
        .number("best set", PValue, |row| row.model.confidence_set_p_value.filter(|_| row.has_rivals))
        .build()
}

/// How to read [`table`].
pub(crate) fn guide(p: f64, has_rivals: bool) -> String {
    let rivals = " \"Best set\" is the p-value in the model confidence set: above 0.1, a model cannot be told from the best.";
    format!(
        "A correct VaR is exceeded on {} of the days, and not in clusters. The tests show p-values, so a small one counts against the model: \"Kupiec\" tests the rate of exceedances, \"clustered\" does so allowing for clusters, and \"both\" tests the rate and independence together. Lower scores are better.{}",
        short_percent(p),
        if has_rivals { rivals } else { "" }
    )
}

impl Backtest {
    fn settings(&self) -> Settings {
        Settings::new()
            .p(self.p)
            .garch(Garch::new().gjr(self.gjr))
            .seed(self.options.seed)
            .keep_forecasts(self.forecasts)
            .set_if(self.window, Settings::window)
            .set_if(self.refit, Settings::refit)
            .set_if(self.models.clone(), Settings::models)
            .set_if(self.k, Settings::k)
    }

    fn of_each_series(&self, inputs: &mut Inputs) -> Result<Answer> {
        let panel = inputs.returns(None)?;
        let fits = EachSeries::losses(self.settings()).progress(progress("backtesting")).fit(&panel)?;
        let tested: Vec<_> = (fits.series.iter())
            .map(|series| Tested {
                name: &series.name,
                fit: &series.fit,
                dates: panel.dates_of(&series.name).ok(),
            })
            .collect();
        self.lay_out(Answer::new(&fits, &["series", "models"])?, &tested)
    }

    fn of_portfolio(&self, holdings: &Holdings, inputs: &mut Inputs) -> Result<Answer> {
        let history = holdings.history(&read_held(inputs, holdings, &[])?)?;
        inputs.warnings.extend(history.warnings);
        let fit = self.settings().fit(&history.losses)?;
        self.lay_out(
            answer_for(PORTFOLIO, &fit)?,
            &[Tested { name: PORTFOLIO, fit: &fit, dates: history.dates }],
        )
    }

    fn lay_out(&self, mut answer: Answer, tested: &[Tested]) -> Result<Answer> {
        if self.forecasts {
            answer = daily::add(answer, tested)?;
        }
        let has_rivals = tested.iter().any(|one| one.fit.models.len() > 1);
        Ok(answer
            .table(table(tested.iter().map(|one| (one.name, one.fit))))
            .meaning(guide(self.p, has_rivals)))
    }
}

impl Analysis for Backtest {
    fn options(&self) -> &Options {
        &self.options
    }

    fn side_files(&self) -> Vec<&PathBuf> {
        self.holdings.positions.iter().collect()
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        match self.holdings.read(inputs)? {
            holdings if !self.var.is_empty() => self.of_external(holdings.as_ref(), inputs),
            Some(holdings) => self.of_portfolio(&holdings, inputs),
            None => self.of_each_series(inputs),
        }
    }
}
