use super::prelude::*;
use tailrisk::stable::{Gmm, MaximumLikelihood, McCulloch, Method, StableFit};
use tailrisk::{BlockMaxima, Blocks, ExtremalIndex, FitMethod, PeaksOverThreshold};

#[derive(clap::Subcommand)]
pub(crate) enum Fit {
    Gev(Gev),
    Gpd(Gpd),
    Stable(Stable),
    Garch(Garch),
}

impl Fit {
    pub(super) fn analysis(&self) -> &dyn Analysis {
        match self {
            Self::Gev(command) => command,
            Self::Gpd(command) => command,
            Self::Stable(command) => command,
            Self::Garch(command) => command,
        }
    }
}

const METHODS: &[(&str, FitMethod)] =
    &[("mle", FitMethod::MaximumLikelihood), ("pwm", FitMethod::WeightedMoments)];

/// The generalised extreme value law of each block's largest loss
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk fit gev prices.csv --block 22 --periods 12,120")]
pub(crate) struct Gev {
    /// The observations in a block; 1 if the data are maxima already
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
    /// The coverage of the intervals
    #[arg(long, default_value = "0.95", value_parser = values::fraction)]
    level: f64,
    /// Losses (left) or gains (right)
    #[arg(long, default_value = "left", value_parser = choice(SIDES))]
    tail: tailrisk::Tail,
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
            .return_periods(self.periods.clone());
        let fits = EachSeries::tail(settings, self.tail)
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
            "A positive shape is a heavy tail. \"1 in m\" is the level that one block in m exceeds.",
        ))
    }
}

/// The generalised Pareto law of the losses over a threshold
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
    /// Losses (left) or gains (right)
    #[arg(long, default_value = "left", value_parser = choice(SIDES))]
    tail: tailrisk::Tail,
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
        let fits = EachSeries::tail(PeaksOverThreshold::new().k(size).method(self.method), self.tail)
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
        let meaning = "A positive shape is a heavy tail. For this law's VaR and ES, use tail --method gpd.";
        let answer = Answer::new(&fits, &["series"])?.table(table.build()).meaning(meaning);
        if !self.clusters {
            return Ok(answer);
        }
        let settings = ExtremalIndex::new().k(size).set_if(self.run_length, ExtremalIndex::run_length);
        let indices = EachSeries::tail(settings, self.tail).fit(&panel)?;
        let table = Table::of(&indices.series)
            .text("series", |s| s.name.clone())
            .number("extremal index", Fixed(2), |s| s.fit.intervals)
            .number("by runs", Fixed(2), |s| s.fit.runs)
            .count("run length", |s| s.fit.run_length)
            .count("clusters", |s| s.fit.clusters.len());
        Ok(answer.with("clusters", &indices)?.table(table.build()).meaning(format!(
            "{meaning} An extremal index below 1 means that exceedances cluster, so the errors are too small."
        )))
    }
}

/// The stable law of the returns, in Nolan's S0 form
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk fit stable prices.csv --method mle")]
pub(crate) struct Stable {
    /// Quantiles, the characteristic function, or maximum likelihood
    #[arg(long, default_value = "mcculloch", value_parser = choice(&[("mcculloch", Method::McCulloch), ("gmm", Method::Gmm), ("mle", Method::MaximumLikelihood)]))]
    method: Method,
    #[command(flatten)]
    options: Options,
}

fn stable_answer<F: serde::Serialize>(
    fits: &SeriesFits<F>,
    estimate: fn(&F) -> &StableFit,
) -> Result<Answer> {
    let table = Table::of(fits.series.iter().map(|series| (&series.name, estimate(&series.fit))))
        .text("series", |s| s.0)
        .count("n", |s| s.1.n)
        .number("alpha", Fixed(3), |s| s.1.alpha)
        .number("se", Fixed(3), |s| s.1.alpha_se)
        .number("beta", Fixed(3), |s| s.1.beta)
        .number("se", Fixed(3), |s| s.1.beta_se)
        .number("scale", Significant, |s| s.1.scale)
        .number("location", Significant, |s| s.1.location)
        .p_value("J test", |s| s.1.j_test.as_ref());
    let meaning = "Alpha 2 is the normal law and a smaller alpha a heavier tail; a negative beta leans to losses. Returns are seldom truly stable, so use alpha to compare series and not to extrapolate.";
    Ok(Answer::new(fits, &["series"])?.table(table.build()).meaning(meaning))
}

impl Analysis for Stable {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let (panel, bar) = (inputs.returns(None)?, progress("fitting"));
        match self.method {
            Method::Gmm => {
                stable_answer(&EachSeries::returns(Gmm::new()).progress(bar).fit(&panel)?, |fit| fit)
            }
            Method::MaximumLikelihood => stable_answer(
                &EachSeries::returns(MaximumLikelihood::new()).progress(bar).fit(&panel)?,
                |fit| &fit.estimate,
            ),
            _ => stable_answer(&EachSeries::returns(McCulloch::new()).progress(bar).fit(&panel)?, |fit| fit),
        }
    }
}

/// GARCH(1,1) volatility with a constant mean
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk fit garch prices.csv --method gjr")]
pub(crate) struct Garch {
    /// Symmetric, or with a larger reaction to losses
    #[arg(long = "method", value_name = "METHOD", default_value = "garch", action = clap::ArgAction::Set, value_parser = choice(&[("garch", false), ("gjr", true)]))]
    asymmetric: bool,
    /// The same as --method gjr
    #[arg(long, conflicts_with = "asymmetric")]
    gjr: bool,
    #[command(flatten)]
    options: Options,
}

impl Analysis for Garch {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let settings = tailrisk::tailforecast::Garch::new().gjr(self.gjr || self.asymmetric);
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
            .number("persistence", Fixed(4), |s| s.fit.persistence)
            .number("next volatility", Significant, |s| s.fit.next_volatility);
        Ok(Answer::new(&fits, &["series"])?.table(table.build()).meaning("Alpha is the variance's reaction to a shock, and a persistence near 1 means that it fades slowly. All is in the units of the returns."))
    }
}
