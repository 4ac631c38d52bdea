use super::prelude::*;
use tailrisk::{Diversification, DiversificationFit};

/// Estimate how the chance of a large loss falls as a portfolio grows
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tailrisk diversify prices.csv --market SP500 --sizes 1,5,10,20 --loss 0.05"
)]
pub(crate) struct Diversify {
    /// The sizes of equally weighted portfolios of the first assets [default: 1, 2, 5, 10, ... and all]
    #[arg(long, value_delimiter = ',', value_name = "M,M")]
    sizes: Option<Vec<usize>>,
    /// One portfolio with a positive weight for each asset in the order of the columns, applied to its simple returns
    #[arg(long, value_delimiter = ',', value_name = "W,W", conflicts_with = "sizes", value_parser = values::fraction)]
    weights: Option<Vec<f64>>,
    /// The losses whose probabilities are wanted, as 0.05 or 5%
    #[arg(long, value_delimiter = ',', default_value = "0.05", value_parser = values::fraction)]
    loss: Vec<f64>,
    /// The market's column, which adds the one-factor method and is not held
    #[arg(long)]
    market: Option<String>,
    /// Add the chance of each loss when the market returns this, such as -0.03
    #[arg(long, value_name = "R", allow_hyphen_values = true, value_parser = values::fraction)]
    market_return: Option<f64>,
    #[command(flatten)]
    size: TailSizeOptions,
    #[command(flatten)]
    errors: ErrorOptions,
    #[command(flatten)]
    options: Options,
}

/// The paper's Table 5: one row for each portfolio, whose tail is the same for every loss.
pub(crate) fn own_tails(fit: &DiversificationFit) -> Table {
    Table::of(fit.rows.iter().take_while(|row| row.loss == fit.rows[0].loss))
        .count("size", |row| row.size)
        .count("k", |row| row.direct_k)
        .number("own alpha", Fixed(2), |row| row.direct_alpha)
        .interval(Fixed(2), |row| row.direct_alpha_interval)
        .number("shape", Fixed(3), |row| row.direct_shape)
        .number("scale", Significant, |row| row.direct_scale)
        .number("assets' mean alpha", Fixed(2), |row| row.mean_alpha)
        .build()
}

fn meaning(fit: &DiversificationFit) -> String {
    let conditional = fit.market_return.map_or(String::new(), |value| {
        format!(" The conditional column is the one-factor model's when the market returns {value}; it assumes that the residuals are independent, and no larger then than at other times.")
    });
    format!(
        "Each entry of the first table is the probability that a portfolio of the first assets loses this much in one period. The Feller and independent columns assume that assets fall separately; where they fall together, these overstate what diversification buys.{conditional} The second table is Hill's fit to each portfolio itself, which gives the direct column."
    )
}

impl Analysis for Diversify {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let fit = Diversification::new()
            .losses(self.loss.clone())
            .set_if(self.sizes.clone(), Diversification::sizes)
            .set_if(self.weights.clone(), Diversification::weights)
            .set_if(self.market.as_ref(), Diversification::market)
            .set_if(self.market_return, Diversification::market_return)
            .set_if(self.errors.errors, Diversification::errors)
            .set_if(self.size.given(self.options.seed, inputs), Diversification::k)
            .fit(&inputs.returns(self.market.as_ref())?)?;
        let table = Table::of(&fit.rows)
            .text("loss", |row| row.loss)
            .count("size", |row| row.size)
            .number("empirical", Significant, |row| row.empirical)
            .number("direct", Significant, |row| row.direct)
            .number("one factor", Significant, |row| row.one_factor)
            .number("conditional", Significant, |row| row.conditional)
            .number("Feller scales", Significant, |row| row.feller_scales)
            .number("Feller identical", Significant, |row| row.feller_identical)
            .number("normal direct", Significant, |row| row.normal_direct)
            .number("normal independent", Significant, |row| row.normal_independent);
        Ok(Answer::new(&fit, &["rows"])?.table(table.build()).table(own_tails(&fit)).meaning(meaning(&fit)))
    }
}
