use super::prelude::*;
use tailrisk::bivariate_evt::{DisasterFit, DisasterModel};
use tailrisk::{Cause, Error};

/// The shared options that concern a command without input.
const OUTPUT_OPTIONS: [&str; 4] = ["json", "csv", "output", "quiet"];

/// Solve for what tail dependence should earn in a rare-disaster economy
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk disaster --risk-aversion 4 --fall 0.4 --chi 0,0.5,1")]
#[command(mut_args = without_input)]
pub(crate) struct Disaster {
    /// The relative risk aversion [default: 3]
    #[arg(long)]
    risk_aversion: Option<f64>,
    /// The share by which consumption and the dividend fall in a disaster [default: 0.3]
    #[arg(long, value_parser = values::fraction)]
    fall: Option<f64>,
    /// The fall of consumption alone
    #[arg(long, value_name = "FALL", value_parser = values::fraction)]
    consumption_fall: Option<f64>,
    /// The fall of the dividend alone
    #[arg(long, value_name = "FALL", value_parser = values::fraction)]
    dividend_fall: Option<f64>,
    /// The chances that the dividend falls when consumption does [default: 0 to 1 in tenths]
    #[arg(long, value_delimiter = ',', value_parser = values::fraction)]
    chi: Option<Vec<f64>>,
    /// The yearly probability of a disaster [default: 0.017]
    #[arg(long, value_name = "P", value_parser = values::fraction)]
    disaster_probability: Option<f64>,
    /// The yearly rate of time preference [default: 0.03]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, value_parser = values::fraction)]
    time_preference: Option<f64>,
    /// The yearly log growth of consumption [default: 0.021]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, value_parser = values::fraction)]
    consumption_growth: Option<f64>,
    /// The yearly log growth of the dividend [default: 0.028]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, value_parser = values::fraction)]
    dividend_growth: Option<f64>,
    /// Solve all eight calibrations of the paper's Figures 2 and 3
    #[arg(long, conflicts_with_all = ["risk_aversion", "fall", "consumption_fall", "dividend_fall"])]
    figures: bool,
    #[command(flatten)]
    options: Options,
}

/// Makes the files optional, and hides what concerns them. The shared options are those under a heading.
fn without_input(argument: clap::Arg) -> clap::Arg {
    let is_shared = argument.is_positional() || argument.get_help_heading().is_some();
    if is_shared && !OUTPUT_OPTIONS.contains(&argument.get_id().as_str()) {
        argument.required(false).hide(true)
    } else {
        argument
    }
}

fn table(fit: &DisasterFit) -> Table {
    Table::of(&fit.rows)
        .text("risk aversion", |row| row.risk_aversion)
        .text("consumption fall", |row| row.consumption_fall)
        .text("dividend fall", |row| row.dividend_fall)
        .text("chi", |row| row.chi)
        .number("expected return", Fixed(5), |row| row.expected_return)
        .number("in a disaster", Fixed(5), |row| row.disaster_return)
        .number("price / dividend", Fixed(1), |row| row.price_dividend_ratio)
        .build()
}

impl Disaster {
    fn model(&self) -> DisasterModel {
        let usual = DisasterModel::new();
        let (consumption, dividends) = usual.growth_rates();
        usual
            .growth(self.consumption_growth.unwrap_or(consumption), self.dividend_growth.unwrap_or(dividends))
            .set_if(self.risk_aversion, DisasterModel::risk_aversion)
            .set_if(self.consumption_fall.or(self.fall), DisasterModel::consumption_fall)
            .set_if(self.dividend_fall.or(self.fall), DisasterModel::dividend_fall)
            .set_if(self.chi.clone(), DisasterModel::chi)
            .set_if(self.disaster_probability, DisasterModel::disaster_probability)
            .set_if(self.time_preference, DisasterModel::time_preference)
    }
}

impl Analysis for Disaster {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, _: &mut Inputs) -> Result<Answer> {
        if let Some(file) = self.options.files.first() {
            let reason =
                format!("disaster solves a model and reads no file, but was given {}", file.display());
            return Err(Error::because(Cause::ConflictingSettings, reason));
        }
        let fit = if self.figures { self.model().solve_figures()? } else { self.model().solve()? };
        Ok(Answer::new(&fit, &["rows"])?.table(table(&fit)).meaning(
            "These are gross yearly returns in DiTraglia and Gerlach's rare-disaster model, not estimates from data: 1.06 is a gain of 6%. Chi is the chance that the asset's dividend falls when consumption does.",
        ))
    }
}
