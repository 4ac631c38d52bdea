use super::prelude::*;
use crate::output::words::counted;
use tailrisk::tailforecast::{Garch, Innovations, Model, ModelFit, TailRisk, TailRiskFit};
use tailrisk::{HillFit, Named, ReturnKind, StandardErrors, TailSize};

/// The default of `--k` where `--method` decides it.
pub(super) const K_HELP: &str = "The number of losses in the tail: a count, a share such as 3.5%, auto for the \
    double bootstrap with safeguards, or double-bootstrap without [default: 3.5%; 10% for garch-gpd and recommended]";

/// Estimate each tail index, value at risk (VaR) and expected shortfall (ES)
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tailrisk tail prices.csv --k auto --p 0.001\n  tailrisk tail prices.csv --method recommended --horizon 10",
    mut_arg("k", |k| k.help(K_HELP))
)]
pub(crate) struct Tail {
    #[command(flatten)]
    size: TailSizeOptions,
    /// The tail probability; 0.01 for the 99% VaR
    #[arg(long, default_value = "0.01", value_parser = values::fraction)]
    p: f64,
    /// The number of observations over which the loss is taken
    #[arg(long, default_value_t = 1.0)]
    horizon: f64,
    /// The model; garch-gpd, garch, ewma and recommended start from the latest volatility
    #[arg(long, default_value = "hill", value_parser = values::model())]
    method: Model,
    /// Let losses raise the volatility more than gains (GJR), in garch-gpd or garch
    #[arg(long)]
    gjr: bool,
    /// The distribution of the shocks in garch-gpd or garch [default: normal]
    #[arg(long, value_parser = values::innovations())]
    innovations: Option<Innovations>,
    /// Fix the degrees of freedom of t or skew-t at this value [default: estimated]
    #[arg(long)]
    degrees: Option<f64>,
    /// The daily decay of ewma's weights [default: 0.94]
    #[arg(long, value_parser = values::fraction)]
    decay: Option<f64>,
    /// The paths simulated from the latest volatility over a horizon [default: 1000 / p, from 20000 to 2 million]
    #[arg(long)]
    paths: Option<usize>,
    #[command(flatten)]
    side: SideOptions,
    /// The level of the confidence intervals of hill and gpd [default: 0.95]
    #[arg(long, value_parser = values::fraction)]
    level: Option<f64>,
    #[command(flatten)]
    errors: ErrorOptions,
    #[command(flatten)]
    options: Options,
}

pub(crate) fn hill(fit: &TailRiskFit) -> Option<&HillFit> {
    if let ModelFit::Hill(hill) = &fit.fit { Some(hill) } else { None }
}

/// Whether `--level` and `--errors` act on the model.
pub(super) fn has_intervals(model: Model) -> bool {
    matches!(model, Model::Hill | Model::Gpd)
}

/// Whether `--gjr` and the options on innovations act on the model.
pub(super) fn fits_garch(model: Model) -> bool {
    matches!(model, Model::Garch | Model::GarchGpd)
}

impl Analysis for Tail {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let size = self.size.given(self.options.seed, inputs);
        self.note_unused(size, inputs);
        let panel = inputs.returns(None)?;
        let settings = TailRisk::new()
            .model(self.method)
            .p(self.p)
            .horizon(self.horizon)
            .garch(self.garch())
            .seed(self.options.seed)
            .set_if(size, TailRisk::k)
            .set_if(self.level, TailRisk::level)
            .set_if(self.errors.errors, TailRisk::errors)
            .set_if(self.paths, TailRisk::paths)
            .set_if((panel.kind() == ReturnKind::Simple).then_some(self.side.tail), TailRisk::simple_returns);
        let fits =
            EachSeries::tail(settings, self.side.tail).progress(progress("fitting tails")).fit(&panel)?;
        let answer = Answer::new(&fits, &["series"])?.table(self.table(&fits.series)).meaning(self.meaning());
        Ok(answer.keeping(fits.series, FittedModel::Tail))
    }
}

impl Tail {
    fn garch(&self) -> Garch {
        match self.decay {
            Some(decay) if self.method == Model::Ewma => Garch::ewma(decay),
            _ => Garch::new()
                .gjr(self.gjr)
                .set_if(self.innovations, Garch::innovations)
                .set_if(self.degrees, Garch::degrees),
        }
    }

    fn note_unused(&self, size: Option<TailSize>, inputs: &mut Inputs) {
        let fits_garch = fits_garch(self.method);
        let unused = [
            ("--k", size.is_some() && !self.method.has_tail()),
            ("--gjr", self.gjr && !fits_garch),
            ("--innovations", self.innovations.is_some() && !fits_garch),
            ("--degrees", self.degrees.is_some() && !fits_garch),
            ("--decay", self.decay.is_some() && self.method != Model::Ewma),
            ("--paths", self.paths.is_some() && !self.method.is_filtered()),
            ("--level", self.level.is_some() && !has_intervals(self.method)),
            ("--errors", self.errors.errors.is_some() && !has_intervals(self.method)),
        ];
        inputs.note_unused(&unused, &format!("--method {}", self.method));
        let one_period = self.method.is_filtered() && self.horizon == 1.0;
        inputs.note_unused(&[("--paths", self.paths.is_some() && one_period)], "--horizon 1");
    }

    fn table(&self, series: &[Named<TailRiskFit>]) -> Table {
        let has_roots = self.horizon != 1.0;
        Table::of(series)
            .text("series", |s| s.name.clone())
            .count("n", |s| s.fit.n())
            .count("k", |s| s.fit.fit.tail_size())
            .number("alpha", Fixed(2), |s| hill(&s.fit).map(|hill| hill.alpha))
            .interval(Fixed(2), |s| hill(&s.fit).map(|hill| hill.alpha_interval))
            .number("moment", Fixed(2), |s| s.fit.moment.as_ref()?.alpha)
            .number("Pickands", Fixed(2), |s| s.fit.pickands.as_ref()?.alpha)
            .number("bias-reduced", Fixed(2), |s| s.fit.bias_reduced.as_ref()?.alpha)
            .number("shape", Fixed(3), |s| s.fit.fit.gpd_shape())
            .number("next volatility", Significant, |s| {
                s.fit.fit.volatility().map(|garch| garch.next_volatility)
            })
            .number("VaR", Significant, |s| s.fit.var)
            .interval(Significant, |s| s.fit.var_interval)
            .number("by square root", Significant, |s| has_roots.then_some(s.fit.var_square_root))
            .number("by alpha root", Significant, |s| s.fit.var_alpha_root.filter(|_| has_roots))
            .number("ES", Significant, |s| s.fit.es)
            .interval(Significant, |s| s.fit.es_interval)
            .build()
    }

    fn meaning(&self) -> String {
        let outcome = if self.side.tail == tailrisk::Tail::Right { "gain" } else { "loss" };
        let is_one = self.horizon == 1.0;
        let period = counted(self.horizon, "period");
        let definition = format!(
            "Value at risk (VaR) is the {outcome} over {period} that is exceeded with probability {}, and expected shortfall (ES) the mean {outcome} beyond it, both by the {} model.",
            short_percent(self.p),
            self.method
        );
        let source = match (self.method, is_one) {
            (model, true) if model.is_filtered() => {
                Some("They are for the period after the data end, given the volatility then.")
            }
            (model, false) if model.is_filtered() => {
                Some("They come from paths simulated from the volatility at the end of the data.")
            }
            (Model::Normal, false) => Some("That model takes the periods to be independent."),
            (_, false) => Some("It is fitted to every run of that length in the history."),
            (_, true) => None,
        };
        let roots = (!is_one).then_some("The root rules scale one period's VaR, for comparison.");
        let alpha = (self.method == Model::Hill)
            .then_some("A smaller alpha is a heavier tail; three other estimates of it stand beside Hill's.");
        let intervals = has_intervals(self.method).then_some(match self.errors.errors {
            Some(StandardErrors::Independent) if is_one => {
                "The confidence intervals assume independent periods, and are too narrow if volatility clusters."
            }
            Some(StandardErrors::Independent) => {
                "Of the confidence intervals, only those of the VaR and ES allow for clustered volatility."
            }
            _ => "The confidence intervals allow for clustered volatility.",
        });
        let sentences: Vec<_> =
            [Some(definition.as_str()), source, roots, alpha, intervals].into_iter().flatten().collect();
        sentences.join(" ")
    }
}
