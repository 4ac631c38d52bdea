use crate::commands::prelude::*;
use tailrisk::tailforecast::{self, Innovations};

/// GARCH(1,1) volatility with a constant mean
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk fit garch prices.csv --gjr --innovations skew-t")]
pub(crate) struct Garch {
    /// Symmetric, or with a larger reaction to losses
    #[arg(long = "method", value_name = "METHOD", default_value = "garch", action = clap::ArgAction::Set, value_parser = choice(&[("garch", false), ("gjr", true)]))]
    asymmetric: bool,
    /// The same as --method gjr
    #[arg(long, conflicts_with = "asymmetric")]
    gjr: bool,
    /// The distribution of the standardised shocks [default: normal]
    #[arg(long, value_parser = values::innovations())]
    innovations: Option<Innovations>,
    /// Fix the degrees of freedom of t or skew-t at this value [default: estimated]
    #[arg(long)]
    degrees: Option<f64>,
    #[command(flatten)]
    options: Options,
}

impl Analysis for Garch {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let settings = tailforecast::Garch::new()
            .gjr(self.gjr || self.asymmetric)
            .set_if(self.innovations, tailforecast::Garch::innovations)
            .set_if(self.degrees, tailforecast::Garch::degrees);
        let fits = EachSeries::returns(settings).progress(progress("fitting")).fit(&inputs.returns(None)?)?;
        let table = Table::of(&fits.series)
            .text("series", |s| s.name.clone())
            .count("n", |s| s.fit.n)
            .number("mean", Significant, |s| s.fit.mean)
            .number("omega", Significant, |s| s.fit.omega)
            .number("alpha", Fixed(4), |s| s.fit.alpha)
            .number("se", Fixed(4), |s| s.fit.alpha_se)
            .number("gamma", Fixed(4), |s| s.fit.gamma)
            .number("se", Fixed(4), |s| s.fit.gamma_se)
            .number("beta", Fixed(4), |s| s.fit.beta)
            .number("se", Fixed(4), |s| s.fit.beta_se)
            .number("degrees", Fixed(2), |s| s.fit.degrees)
            .number("se", Fixed(2), |s| s.fit.degrees_se)
            .number("skew", Fixed(3), |s| s.fit.skew)
            .number("se", Fixed(3), |s| s.fit.skew_se)
            .number("persistence", Fixed(4), |s| s.fit.persistence)
            .number("next volatility", Significant, |s| s.fit.next_volatility);
        let answer = Answer::new(&fits, &["series"])?.table(table.build());
        let meaning = "Alpha is the variance's reaction to a shock, and a persistence near 1 means that it fades \
            slowly. The mean and the volatility are in the units of the returns. The standard errors are too small \
            where volatility jumps between regimes.";
        Ok(answer.keeping(fits.series, FittedModel::Garch).meaning(meaning))
    }
}
