use super::METHODS;
use crate::commands::prelude::*;
use tailrisk::{ExtremalIndex, FitMethod, PeaksOverThreshold};

/// The generalised Pareto distribution (GPD) of the exceedances of a threshold
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk fit gpd prices.csv --k 200 --clusters")]
pub(crate) struct Gpd {
    #[command(flatten)]
    size: TailSizeOptions,
    /// Maximum likelihood, or probability-weighted moments
    #[arg(long, default_value = "mle", value_parser = choice(METHODS))]
    method: FitMethod,
    /// Add the extremal index, and the clusters of exceedances
    #[arg(long)]
    clusters: bool,
    /// The days without an exceedance that end a cluster [default: from the extremal index]
    #[arg(long, requires = "clusters", value_name = "DAYS")]
    run_length: Option<usize>,
    #[command(flatten)]
    errors: ErrorOptions,
    #[command(flatten)]
    side: SideOptions,
    #[command(flatten)]
    options: Options,
}

impl Analysis for Gpd {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let (panel, size) =
            (inputs.returns(None)?, self.size.given(self.options.seed, inputs).unwrap_or_default());
        let errors = self.errors.errors.unwrap_or_default();
        let fits = EachSeries::tail(
            PeaksOverThreshold::new().k(size).method(self.method).errors(errors),
            self.side.tail,
        )
        .progress(progress("fitting"))
        .fit(&panel)?;
        let table = Table::of(&fits.series)
            .text("series", |s| s.name.clone())
            .count("n", |s| s.fit.n)
            .count("exceedances", |s| s.fit.exceedances)
            .number("threshold", Significant, |s| s.fit.threshold)
            .number("scale", Significant, |s| s.fit.scale)
            .number("se", Significant, |s| s.fit.scale_se)
            .number("shape", Fixed(3), |s| s.fit.shape)
            .number("se", Fixed(3), |s| s.fit.shape_se)
            .number("log-likelihood", Fixed(2), |s| s.fit.log_likelihood);
        let meaning = "A positive shape is a heavy tail. Under strong volatility clustering even its clustered error is too small, as \
             the history may lack the worst storms. For this distribution's VaR and ES, use tail --method gpd.";
        let answer = Answer::new(&fits, &["series"])?.table(table.build()).meaning(meaning);
        let answer = answer.keeping(fits.series, FittedModel::Gpd);
        if !self.clusters {
            return Ok(answer);
        }
        let settings = ExtremalIndex::new().k(size).set_if(self.run_length, ExtremalIndex::run_length);
        let indices = EachSeries::tail(settings, self.side.tail).fit(&panel)?;
        let table = Table::of(&indices.series)
            .text("series", |s| s.name.clone())
            .number("extremal index", Fixed(2), |s| s.fit.intervals)
            .number("by runs", Fixed(2), |s| s.fit.runs)
            .count("run length", |s| s.fit.run_length)
            .count("clusters", |s| s.fit.clusters.len());
        Ok(answer
            .with("clusters", &indices)?
            .table(table.build())
            .meaning(format!("{meaning} An extremal index below 1 means that exceedances cluster.")))
    }
}
