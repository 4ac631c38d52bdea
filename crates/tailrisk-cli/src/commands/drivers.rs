use super::prelude::*;
use tailrisk::tailregress::RegressionFit;
use tailrisk::tailtest::{ScaleDrivers, ScaleDriversFit};

/// What explains the tail scale
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk drivers prices.csv --firms firms.csv --market SP500")]
pub(crate) struct Drivers {
    /// A row for each firm: its name, then characteristics or raw accounts
    #[arg(long, value_name = "FILE")]
    firms: PathBuf,
    /// The market's column, which adds beta
    #[arg(long)]
    market: Option<String>,
    #[command(flatten)]
    size: TailSizeOptions,
    #[command(flatten)]
    options: Options,
}

pub(crate) fn coefficients_table(regression: &RegressionFit) -> Table {
    Table::of(&regression.coefficients)
        .text("regressor", |c| c.name.clone())
        .number("estimate", Significant, |c| c.estimate)
        .number("se", Significant, |c| c.se)
        .number("t", Fixed(2), |c| c.t)
        .number("p-value", PValue, |c| c.p_value)
        .build()
}

pub(crate) fn meaning(fit: &ScaleDriversFit) -> String {
    format!(
        "Across {} firms these explain {} of the variance of the log tail scale, at the mean alpha of {}. A positive estimate means larger tail losses.",
        fit.regression.n,
        Percent(0).format(fit.regression.r_squared),
        Fixed(2).format(fit.mean_alpha)
    )
}

impl Analysis for Drivers {
    fn options(&self) -> &Options {
        &self.options
    }

    fn side_files(&self) -> Vec<&PathBuf> {
        vec![&self.firms]
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let panel = inputs.returns(self.market.as_ref())?;
        let fit = ScaleDrivers::new(inputs.characteristics(&self.firms)?)
            .set_if(self.size.given(self.options.seed, inputs), ScaleDrivers::k)
            .set_if(self.market.as_ref(), ScaleDrivers::market)
            .fit(&panel)?;
        Ok(Answer::new(&fit, &["regression", "coefficients"])?
            .table(coefficients_table(&fit.regression))
            .meaning(meaning(&fit)))
    }
}
