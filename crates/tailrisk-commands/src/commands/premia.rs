use super::prelude::*;
use crate::arguments::values::FileColumn;
use tailrisk::io::{LevelsReader, ReturnsReader};
use tailrisk::optionimplied::{Premia as Settings, PremiaData, PremiaFit, SeriesSummary};
use tailrisk::{Panel, ReturnKind};

/// Test whether option-implied tail risk earns a premium, and predicts returns
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tailrisk premia indicators.csv --prices prices.csv:SP500 --factors factors.csv",
    mut_arg("files", |files| files.help("The tables that options --csv wrote, or - for standard input"))
)]
pub(crate) struct Premia {
    /// The underlying's daily prices [default: the table's spot column]
    #[arg(long, value_name = "FILE[:COLUMN]")]
    prices: Option<FileColumn>,
    /// The underlying's column among the prices
    #[arg(long, requires = "prices")]
    market: Option<String>,
    /// Daily factor returns, the market first; repeat it to join files
    #[arg(long, value_name = "FILE")]
    factors: Vec<PathBuf>,
    /// Daily returns of portfolios whose crashes are to be predicted; repeat it to join files
    #[arg(long, value_name = "FILE")]
    portfolios_file: Vec<PathBuf>,
    /// The horizons of the predictions, in calendar days [default: 7,14,21,28,60]
    #[arg(long, value_delimiter = ',', value_name = "DAYS,DAYS")]
    horizons: Option<Vec<usize>>,
    /// Give the regressions the paper's Newey-West errors with this many lags, which are too small [default: errors that allow for clustering]
    #[arg(long)]
    lags: Option<usize>,
    /// Take the variance premium in factor pricing as the paper does, in points of volatility
    #[arg(long)]
    paper_units: bool,
    #[command(flatten)]
    options: Options,
}

fn summary_table<'a>(head: &str, rows: impl IntoIterator<Item = &'a SeriesSummary>) -> Table {
    Table::of(rows)
        .text(head, |s| s.name.clone())
        .count("n", |s| s.n)
        .number("mean", Significant, |s| s.mean)
        .number("t", Fixed(2), |s| s.t)
        .number("p-value", PValue, |s| s.p_value)
        .number("std dev", Significant, |s| s.deviation)
        .number("skewness", Fixed(2), |s| s.skewness)
        .number("kurtosis", Fixed(1), |s| s.kurtosis)
        .number("autocorrelation", Fixed(2), |s| s.autocorrelation)
        .number("negative", Percent(1), |s| s.negative_share)
        .build()
}

fn percentiles_table(fit: &PremiaFit) -> Table {
    let mut table =
        Table::of(fit.indicators.iter().chain(&fit.premia)).text("percentiles", |s| s.name.clone());
    for (index, head) in ["5%", "10%", "50%", "90%", "95%"].into_iter().enumerate() {
        table = table.number(head, Significant, |s| s.percentiles[index]);
    }
    table.build()
}

fn regressions_table(fit: &PremiaFit) -> Table {
    let term = |c: &tailrisk::tailregress::Coefficient| {
        format!("{} {} ({})", c.name, Significant.format(c.estimate), Fixed(1).format(c.t))
    };
    Table::of(&fit.regressions)
        .count("eq.", |r| r.equation.map(|number| number as usize))
        .count("model", |r| r.factor_model.map(|number| number as usize))
        .text("regression", |r| r.name.clone())
        .count("days", |r| r.days)
        .count("n", |r| r.fit.n)
        .p_value("no premium", |r| r.no_premium.as_ref())
        .text("estimates (t)", |r| r.fit.coefficients.iter().map(term).collect::<Vec<_>>().join(", "))
        .build()
}

impl Premia {
    fn underlying(&self, inputs: &mut Inputs, spots: impl FnOnce() -> Result<Panel>) -> Result<Panel> {
        let Some(prices) = &self.prices else {
            inputs.understood.push(
                "the underlying's returns come from the spot column; --prices gives closing prices instead"
                    .to_owned(),
            );
            return spots();
        };
        let column = prices.column.iter().chain(&self.market).chain(&self.options.columns).take(1);
        let reader = ReturnsReader::new()
            .set_if(
                self.options.side_format.as_ref().and_then(|side| side.input).or(self.options.input),
                ReturnsReader::input,
            )
            .returns(self.options.returns.unwrap_or_default())
            .columns(column);
        let source = inputs.source(&prices.path);
        inputs.side(|format| reader.clone().format(format).read([source.clone()]))
    }
}

impl Analysis for Premia {
    fn options(&self) -> &Options {
        &self.options
    }

    fn side_files(&self) -> Vec<&PathBuf> {
        self.prices
            .iter()
            .map(|prices| &prices.path)
            .chain(&self.factors)
            .chain(&self.portfolios_file)
            .collect()
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let table = inputs.keep(LevelsReader::new().format(self.options.format.build()).read(inputs.main())?);
        let history = table
            .between(self.options.from, self.options.to)
            .indicator_history()
            .map_err(|error| error.within("the table from options --csv"))?;
        let mut data = PremiaData::new(history, &self.underlying(inputs, || table.log_returns("spot"))?)?;
        if let Some(factors) = inputs.side_returns(&self.factors, ReturnKind::Log)? {
            data = data.with_factors(&factors)?;
        }
        if let Some(portfolios) = inputs.side_returns(&self.portfolios_file, ReturnKind::Log)? {
            data = data.with_portfolios(&portfolios)?;
        }
        let fit = Settings::new()
            .set_if(self.horizons.clone(), Settings::horizons)
            .set_if(self.lags, Settings::lags)
            .paper_units(self.paper_units)
            .fit(&data)?;
        let mut answer = Answer::new(&fit, &["regressions", "coefficients"])?
            .table(summary_table("indicator", &fit.indicators))
            .table(summary_table("premium", &fit.premia))
            .table(percentiles_table(&fit));
        if fit.regressions.is_empty() {
            answer = answer.rows(&["premia"]);
        } else {
            answer = answer.table(regressions_table(&fit));
        }
        Ok(answer.meaning("A premium is a swap's payoff less its price, so a negative mean says that buyers pay to be rid of that risk. The errors allow for overlapping horizons and clustered volatility, and a premium's is at least what fair prices would give. A regression's t statistic is significant at 5% from about 2.2, and among this many some will be by chance."))
    }
}
