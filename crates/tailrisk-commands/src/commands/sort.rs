use super::prelude::*;
use crate::output::words::counted;
use tailrisk::bivariate_evt::{
    Frequency, LowestChi, MonthlyFactors, PortfolioSort, Returns, SortFit, SpreadTest,
};
use tailrisk::io::LevelsReader;
use tailrisk::tailtest::Characteristics;
use tailrisk::{Date, Error, ReturnKind};

/// Test whether portfolios with low tail dependence (chi) earn more
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk sort prices.csv --market SP500 --test 1999:2008 --size 5")]
pub(crate) struct Sort {
    /// The market's column
    #[arg(long)]
    market: String,
    /// The test years, as 1999:2008, or months, as 2008-01:2008-12 [default: the later half, at most ten years]
    #[arg(long, value_name = "FIRST:LAST")]
    test: Option<values::TestRange>,
    /// Form the portfolios anew each month; a range of months implies it
    #[arg(long)]
    monthly: bool,
    /// The number of random portfolios in each period
    #[arg(long, default_value_t = 10_000)]
    portfolios: usize,
    /// The number of assets in a portfolio
    #[arg(long, default_value_t = 5)]
    size: usize,
    /// The number of observations in a block
    #[arg(long, default_value_t = 22)]
    block: usize,
    /// Factor returns, for factor-adjusted results; repeat it to join files, monthly ones included
    #[arg(long, value_name = "FILE")]
    factors: Vec<PathBuf>,
    /// A level whose changes are a factor, such as a volatility index; repeatable
    #[arg(long, value_name = "FILE[:COLUMN]")]
    factor_levels: Vec<values::FileColumn>,
    /// Adjust for these factors only, such as Mkt-RF,SMB,HML [default: all]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    factor_columns: Vec<String>,
    /// Give each day a monthly factor's value of the month before, or of its own month [default: lag]
    #[arg(long, value_parser = choice(&[("lag", MonthlyFactors::Lag), ("lead", MonthlyFactors::Lead)]))]
    monthly_factors: Option<MonthlyFactors>,
    /// The eligible assets: a name, then the first and last year as the columns "from" and "to"
    #[arg(long, value_name = "FILE")]
    members: Option<PathBuf>,
    /// Also search all dates for the portfolio of this size with the lowest chi
    #[arg(long)]
    lowest: bool,
    #[command(flatten)]
    options: Options,
}

/// A blank year leaves that end open.
fn with_members(mut settings: PortfolioSort, table: &Characteristics) -> Result<PortfolioSort> {
    let column = |name: &str| {
        table
            .names()
            .iter()
            .position(|known| known.eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::unknown_name("column", name, table.names()))
    };
    let (from, to) = (column("from")?, column("to")?);
    for (name, row) in table.firms().iter().zip(table.values().rows()) {
        let year = |column: usize, open: i32| if row[column].is_nan() { open } else { row[column] as i32 };
        let first = Date::new(year(from, 1), 1, 1).map_err(|error| error.within(name))?;
        let last = Date::new(year(to, 9999), 12, 31).map_err(|error| error.within(name))?;
        settings = settings.member(name, first, last);
    }
    Ok(settings)
}

fn with_levels(
    mut settings: PortfolioSort,
    source: &values::FileColumn,
    inputs: &mut Inputs,
) -> Result<PortfolioSort> {
    let reader = LevelsReader::new().columns(source.column.clone());
    let file = inputs.source(&source.path);
    let levels = inputs.side(|format| reader.clone().format(format).read([file.clone()]))?;
    for (name, values) in levels.names().iter().zip(levels.values().columns()) {
        settings = settings.factor_levels(name, levels.dates().iter().copied().zip(values.iter().copied()));
    }
    Ok(settings)
}

fn periods_table(fit: &SortFit) -> Table {
    Table::of(&fit.periods)
        .text("period", |p| p.period.clone())
        .count("assets", |p| p.assets)
        .number("low chi", Fixed(3), |p| p.low.chi)
        .number("high chi", Fixed(3), |p| p.high.chi)
        .number("low", Percent(1), |p| p.low.returns.raw)
        .number("middle", Percent(1), |p| p.middle.returns.raw)
        .number("high", Percent(1), |p| p.high.returns.raw)
        .number("low - high", Percent(1), |p| p.long_short.raw)
        .number("High/Low", Percent(1), |p| p.high_low.raw)
        .number("equal weight", Percent(1), |p| p.equal_weight.raw)
        .number("market", Percent(1), |p| p.market_return)
        .build()
}

pub(crate) fn spread_table(fit: &SortFit) -> Option<Table> {
    let spread = fit.spread.as_ref()?;
    let forms = [
        ("as earned", Some(&spread.raw)),
        ("beta-adjusted", spread.beta_adjusted.as_ref()),
        ("factor-adjusted", spread.factor_adjusted.as_ref()),
    ];
    let table = Table::of(forms.into_iter().filter_map(|(form, spread)| Some((form, spread?))))
        .text("low - high", |(form, _)| *form)
        .number("mean in a period", Percent(1), |(_, spread)| spread.mean)
        .interval(Percent(1), |(_, spread)| spread.mean_interval)
        .p_value("p-value", |(_, spread)| Some(&spread.test));
    Some(table.build())
}

pub(crate) fn cumulative_table(fit: &SortFit) -> Table {
    let all = &fit.cumulative;
    let rows: [(&str, &Returns); 6] = [
        ("low chi", &all.low),
        ("middle", &all.middle),
        ("high chi", &all.high),
        ("long low, short high", &all.long_short),
        ("High/Low: half of that", &all.high_low),
        ("all assets, equal weight", &all.equal_weight),
    ];
    Table::of(rows)
        .text("all periods", |(name, _)| *name)
        .number("return", Percent(1), |(_, returns)| returns.raw)
        .number("beta-adjusted", Percent(1), |(_, returns)| returns.beta_adjusted)
        .number("factor-adjusted", Percent(1), |(_, returns)| returns.factor_adjusted)
        .build()
}

fn verdict(spread: &SpreadTest) -> String {
    let (mean, p_value) = (Percent(1).format(spread.mean), PValue.format(spread.test.p_value));
    let evidence =
        if spread.test.rejects(0.05) { "unlikely to be chance" } else { "no evidence of a difference" };
    format!("The mean difference of {mean} a period is {evidence} (p-value {p_value}).")
}

pub(crate) fn meaning(fit: &SortFit) -> String {
    let wins = fit.periods.iter().filter(|period| period.long_short.raw > 0.0).count();
    let untested = "That is too little to tell a difference from chance.";
    let verdict = fit.spread.as_ref().map_or(untested.to_owned(), |spread| verdict(&spread.raw));
    format!(
        "Random portfolios of {} are sorted by their chi before each period; low and high are the outer tenths. The low group earned more than the high one in {wins} of {}. {verdict}",
        counted(fit.size as f64, "asset"),
        counted(fit.periods.len() as f64, "period")
    )
}

impl Analysis for Sort {
    fn options(&self) -> &Options {
        &self.options
    }

    fn side_files(&self) -> Vec<&PathBuf> {
        let levels = self.factor_levels.iter().map(|source| &source.path);
        self.factors.iter().chain(levels).chain(&self.members).collect()
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let panel = inputs.returns_as(ReturnKind::Simple, Some(&self.market))?;
        let monthly = self.monthly || self.test.is_some_and(|test| test.names_months);
        let mut settings = PortfolioSort::new(&self.market)
            .portfolios(self.portfolios)
            .size(self.size)
            .block(self.block)
            .seed(self.options.seed)
            .frequency(if monthly { Frequency::Monthly } else { Frequency::Yearly })
            .set_if(self.test, |settings, test| settings.test_months(test.first, test.last))
            .set_if(inputs.side_returns(&self.factors, ReturnKind::Simple)?, PortfolioSort::factors)
            .factor_columns(&self.factor_columns)
            .set_if(self.monthly_factors, PortfolioSort::monthly_factors);
        for source in &self.factor_levels {
            settings = with_levels(settings, source, inputs)?;
        }
        if let Some(path) = &self.members {
            settings = with_members(settings, &inputs.firm_table(path)?)
                .map_err(|error| error.within(path.display()))?;
        }
        let fit = settings.progress(progress("measuring portfolios")).fit(&panel)?;
        let answer = Answer::new(&fit, &["periods"])?
            .table(periods_table(&fit))
            .table(cumulative_table(&fit))
            .set_if(spread_table(&fit), Answer::table)
            .meaning(meaning(&fit));
        if !self.lowest {
            return Ok(answer);
        }
        let lowest = LowestChi::new(&self.market)
            .size(self.size)
            .block(self.block)
            .seed(self.options.seed)
            .fit(&panel)?;
        let table = Table::of([&lowest])
            .text("lowest chi in sample", |l| l.members.join(", "))
            .number("chi", Fixed(3), |l| l.chi)
            .count("portfolios tried", |l| l.tried);
        Ok(answer.with("lowest", &lowest)?.table(table.build()))
    }
}
