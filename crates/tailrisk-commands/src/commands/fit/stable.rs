use crate::commands::prelude::*;
use tailrisk::stable::{Gmm, MaximumLikelihood, McCulloch, Method, StableFit};

const METHODS: &[(&str, Method)] =
    &[("mcculloch", Method::McCulloch), ("gmm", Method::Gmm), ("mle", Method::MaximumLikelihood)];

/// The stable distribution of the returns, in Nolan's S0 form
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk fit stable prices.csv --method mle")]
pub(crate) struct Stable {
    /// Quantiles, the characteristic function, or maximum likelihood
    #[arg(long, default_value = "mcculloch", value_parser = choice(METHODS))]
    method: Method,
    #[command(flatten)]
    errors: ErrorOptions,
    /// The level of the confidence intervals [default: 0.95]
    #[arg(long, value_parser = values::fraction)]
    level: Option<f64>,
    #[command(flatten)]
    options: Options,
}

fn stable_answer<F: serde::Serialize>(
    fits: &SeriesFits<F>,
    estimate: fn(&F) -> &StableFit,
) -> Result<Answer> {
    let table = Table::of(fits.series.iter().map(|series| (&series.name, estimate(&series.fit))))
        .text("series", |(name, _)| *name)
        .count("n", |(_, fit)| fit.n)
        .number("alpha", Fixed(3), |(_, fit)| fit.alpha)
        .number("se", Fixed(3), |(_, fit)| fit.alpha_se)
        .interval(Fixed(2), |(_, fit)| fit.alpha_interval)
        .number("beta", Fixed(3), |(_, fit)| fit.beta)
        .number("se", Fixed(3), |(_, fit)| fit.beta_se)
        .number("scale", Significant, |(_, fit)| fit.scale)
        .number("location", Significant, |(_, fit)| fit.location)
        .p_value("J test", |(_, fit)| fit.j_test.as_ref());
    let meaning = "In the stable model alpha 2 is the normal distribution and a smaller alpha a heavier tail; a negative beta leans to losses. Returns are seldom truly stable, so use alpha to compare series and not to extrapolate.";
    Ok(Answer::new(fits, &["series"])?.table(table.build()).meaning(meaning))
}

impl Analysis for Stable {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let (panel, bar) = (inputs.returns(None)?, progress("fitting"));
        let (errors, level) = (self.errors.errors, self.level);
        match self.method {
            Method::Gmm => {
                let estimator = Gmm::new().set_if(errors, Gmm::errors).set_if(level, Gmm::level);
                stable_answer(&EachSeries::returns(estimator).progress(bar).fit(&panel)?, |fit| fit)
            }
            Method::MaximumLikelihood => {
                let estimator = MaximumLikelihood::new()
                    .set_if(errors, MaximumLikelihood::errors)
                    .set_if(level, MaximumLikelihood::level);
                stable_answer(&EachSeries::returns(estimator).progress(bar).fit(&panel)?, |fit| &fit.estimate)
            }
            _ => {
                let estimator =
                    McCulloch::new().set_if(errors, McCulloch::errors).set_if(level, McCulloch::level);
                stable_answer(&EachSeries::returns(estimator).progress(bar).fit(&panel)?, |fit| fit)
            }
        }
    }
}
