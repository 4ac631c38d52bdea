use super::prelude::*;
use tailrisk::Diversification;

/// What a larger portfolio buys
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tailrisk diversify prices.csv --market SP500 --sizes 1,5,10,20 --loss 0.05"
)]
pub(crate) struct Diversify {
    /// The sizes of equally weighted portfolios of the first assets [default: 1, 2, 5, 10, ... and all]
    #[arg(long, value_delimiter = ',', value_name = "M,M")]
    sizes: Option<Vec<usize>>,
    /// One portfolio with a positive weight for each asset
    #[arg(long, value_delimiter = ',', value_name = "W,W", conflicts_with = "sizes", value_parser = values::fraction)]
    weights: Option<Vec<f64>>,
    /// The losses whose probabilities are wanted
    #[arg(long, value_delimiter = ',', default_value = "0.05", value_parser = values::fraction)]
    loss: Vec<f64>,
    /// The market's column, which adds the one-factor method and is not held
    #[arg(long)]
    market: Option<String>,
    #[command(flatten)]
    size: TailSizeOptions,
    #[command(flatten)]
    options: Options,
}

impl Analysis for Diversify {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let fit = (Diversification::new().losses(self.loss.clone()))
            .set_if(self.sizes.clone(), Diversification::sizes)
            .set_if(self.weights.clone(), Diversification::weights)
            .set_if(self.market.as_ref(), Diversification::market)
            .set_if(self.size.given(self.options.seed, inputs), Diversification::k)
            .fit(&inputs.returns(self.market.as_ref())?)?;
        let table = Table::of(&fit.rows)
            .text("loss", |row| row.loss)
            .count("size", |row| row.size)
            .number("empirical", Significant, |row| row.empirical)
            .number("direct", Significant, |row| row.direct)
            .number("one factor", Significant, |row| row.one_factor)
            .number("Feller scales", Significant, |row| row.feller_scales)
            .number("Feller identical", Significant, |row| row.feller_identical)
            .number("normal direct", Significant, |row| row.normal_direct)
            .number("normal independent", Significant, |row| row.normal_independent);
        Ok(Answer::new(&fit, &["rows"])?.table(table.build()).meaning(
            "Each entry is the probability that a portfolio of the first assets loses this much in one period. The Feller and independent columns assume that assets fall separately, so they overstate what diversification buys.",
        ))
    }
}
