use super::prelude::*;
use tailrisk::TailSize;
use tailrisk::tailforecast::{Garch, Model, ModelBacktest};

/// Would the VaR and ES have held
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk backtest prices.csv --columns SP500 --p 0.01 --window 1000")]
pub(crate) struct Backtest {
    /// The tail probability
    #[arg(long, default_value = "0.01", value_parser = values::fraction)]
    p: f64,
    /// The observations in each fit
    #[arg(long, default_value_t = 1000)]
    window: usize,
    /// The observations between fits
    #[arg(long, default_value_t = 20)]
    refit: usize,
    /// The models to test [default: all]
    #[arg(long, alias = "method", value_delimiter = ',', value_parser = values::model())]
    models: Option<Vec<Model>>,
    /// The losses in the tail [default: 3.5% for hill, 10% for the GPD, and at least twice p]
    #[arg(long, value_name = "N|P%")]
    k: Option<TailSize>,
    /// Use the GJR variant in garch-gpd
    #[arg(long)]
    gjr: bool,
    #[command(flatten)]
    options: Options,
}

/// A row for each named series and model.
pub(crate) fn table<'a>(rows: impl IntoIterator<Item = (&'a str, &'a ModelBacktest)>) -> Table {
    Table::of(rows)
        .text("series", |row| row.0)
        .text("model", |row| row.1.name)
        .count("days", |row| row.1.check.n)
        .number("exceeded", Percent(2), |row| row.1.check.exceedance_rate)
        .p_value("Kupiec", |row| Some(&row.1.check.kupiec))
        .p_value("independence", |row| Some(&row.1.check.independence))
        .p_value("both", |row| Some(&row.1.check.conditional_coverage))
        .p_value("ES test", |row| Some(&row.1.check.es_test))
        .text("Basel", |row| row.1.check.traffic_light.zone)
        .number("VaR score", Significant, |row| row.1.check.quantile_score)
        .number("joint score", Fixed(3), |row| row.1.check.joint_score)
        .build()
}

impl Analysis for Backtest {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        type Settings = tailrisk::tailforecast::Backtest;
        let settings = (Settings::new()
            .p(self.p)
            .window(self.window)
            .refit(self.refit)
            .garch(Garch::new().gjr(self.gjr))
            .seed(self.options.seed))
        .set_if(self.models.clone(), Settings::models)
        .set_if(self.k, Settings::k);
        let fits =
            EachSeries::losses(settings).progress(progress("backtesting")).fit(&inputs.returns(None)?)?;
        let rows = fits
            .series
            .iter()
            .flat_map(|series| series.fit.models.iter().map(|model| (series.name.as_str(), model)));
        Ok(Answer::new(&fits, &["series", "models"])?.table(table(rows)).meaning(format!(
            "A right VaR is exceeded on {} of the days, and not in clusters. The tests show p-values, so a small one counts against the model; lower scores are better.",
            short_percent(self.p)
        )))
    }
}
