use super::METHODS;
use crate::commands::prelude::*;
use tailrisk::{BlockMaxima, Blocks, FitMethod};

/// The generalised extreme value (GEV) distribution of each block's largest loss
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk fit gev prices.csv --block 22 --periods 12,120")]
pub(crate) struct Gev {
    /// The number of observations in a block; 1 if the data are maxima already
    #[arg(long, default_value_t = 22)]
    block: usize,
    /// Move the blocks this many observations earlier
    #[arg(long, default_value_t = 0)]
    shift: usize,
    /// Maximum likelihood, or probability-weighted moments
    #[arg(long, default_value = "mle", value_parser = choice(METHODS))]
    method: FitMethod,
    /// The return periods, in blocks
    #[arg(long, value_delimiter = ',', default_value = "12,120")]
    periods: Vec<f64>,
    /// The level of the confidence intervals
    #[arg(long, default_value = "0.95", value_parser = values::fraction)]
    level: f64,
    #[command(flatten)]
    errors: ErrorOptions,
    #[command(flatten)]
    side: SideOptions,
    #[command(flatten)]
    options: Options,
}

impl Analysis for Gev {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let settings = BlockMaxima::new()
            .block(Blocks::new(self.block).shift(self.shift))
            .method(self.method)
            .level(self.level)
            .errors(self.errors.errors.unwrap_or_default())
            .return_periods(self.periods.clone());
        let fits = EachSeries::tail(settings, self.side.tail)
            .progress(progress("fitting"))
            .fit(&inputs.returns(None)?)?;
        let mut table = Table::of(&fits.series)
            .text("series", |s| s.name.clone())
            .count("blocks", |s| s.fit.blocks)
            .number("location", Significant, |s| s.fit.location)
            .number("scale", Significant, |s| s.fit.scale)
            .number("shape", Fixed(3), |s| s.fit.shape)
            .number("se", Fixed(3), |s| s.fit.shape_se);
        for (index, period) in self.periods.iter().enumerate() {
            table = table
                .number(format!("1 in {period}"), Significant, |s| s.fit.return_levels[index].loss)
                .interval(Significant, |s| s.fit.return_levels[index].loss_interval);
        }
        Ok(Answer::new(&fits, &["series"])?.table(table.build()).meaning(
            "A positive shape is a heavy tail. \"1 in m\" is the return level: the extreme that one block in m exceeds.",
        ))
    }
}
