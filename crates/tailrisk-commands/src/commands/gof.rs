use super::prelude::*;
use tailrisk::GoodnessOfFit;

/// Test which distributions fit each tail
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk gof prices.csv --above 0.9 --tail right")]
pub(crate) struct Gof {
    /// The quantile of the positive losses at which the tail starts; 0 for all of them
    #[arg(long, default_value = "0.9", value_parser = values::fraction)]
    above: f64,
    /// The number of bootstrap samples for each distribution
    #[arg(long, default_value_t = 500)]
    resamples: usize,
    /// Valid tests, or the paper's, which ignore the threshold and the fitting
    #[arg(long = "method", value_name = "METHOD", default_value = "conditioned", action = clap::ArgAction::Set, value_parser = choice(&[("conditioned", false), ("paper", true)]))]
    paper: bool,
    #[command(flatten)]
    side: SideOptions,
    #[command(flatten)]
    options: Options,
}

impl Analysis for Gof {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let settings = GoodnessOfFit::new()
            .above(self.above)
            .resamples(self.resamples)
            .seed(self.options.seed)
            .paper(self.paper);
        let fits = EachSeries::tail(settings, self.side.tail)
            .progress(progress("resampling"))
            .fit(&inputs.returns(None)?)?;
        let table = Table::of(&fits.series)
            .text("series", |s| s.name.clone())
            .count("exceedances", |s| s.fit.exceedances)
            .number("threshold", Significant, |s| s.fit.threshold)
            .number("Pareto alpha", Fixed(2), |s| s.fit.pareto.shape)
            .p_value("p-value", |s| Some(&s.fit.pareto.test))
            .number("Weibull shape", Fixed(2), |s| s.fit.weibull.as_ref().map(|fit| fit.shape))
            .p_value("p-value", |s| s.fit.weibull.as_ref().map(|fit| &fit.test))
            .number("GEV shape", Fixed(2), |s| s.fit.gev.as_ref().map(|fit| fit.shape))
            .p_value("p-value", |s| s.fit.gev.as_ref().map(|fit| &fit.test));
        Ok(Answer::new(&fits, &["series"])?.table(table.build()).meaning(
            "A small Anderson-Darling p-value is evidence that the distribution to its left does not fit this tail. A large one does not show that it does.",
        ))
    }
}
