use super::prelude::*;
use tailrisk::HillFit;
use tailrisk::tailforecast::{Garch, Model, ModelFit, TailRisk, TailRiskFit};

/// How heavy is each tail; VaR and ES
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk tail prices.csv --k auto --p 0.001 --horizon 10")]
pub(crate) struct Tail {
    #[command(flatten)]
    size: TailSizeOptions,
    /// The tail probability of VaR and ES
    #[arg(long, default_value = "0.01", value_parser = values::fraction)]
    p: f64,
    /// The horizon, in observations: hill scales by the alpha-root rule, the others by the square root
    #[arg(long, default_value_t = 1.0)]
    horizon: f64,
    /// The model
    #[arg(long, default_value = "hill", value_parser = values::model())]
    method: Model,
    /// Use the GJR variant in garch-gpd
    #[arg(long)]
    gjr: bool,
    /// Losses (left) or gains (right)
    #[arg(long, default_value = "left", value_parser = choice(SIDES))]
    tail: tailrisk::Tail,
    /// The coverage of the intervals of hill and gpd [default: 0.95]
    #[arg(long, value_parser = values::fraction)]
    level: Option<f64>,
    #[command(flatten)]
    options: Options,
}

pub(crate) fn hill(fit: &TailRiskFit) -> Option<&HillFit> {
    if let ModelFit::Hill(hill) = &fit.fit { Some(hill) } else { None }
}

impl Analysis for Tail {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let settings = TailRisk::new()
            .model(self.method)
            .p(self.p)
            .horizon(self.horizon)
            .set_if(self.level, TailRisk::level)
            .garch(Garch::new().gjr(self.gjr));
        let size = self.size.given(self.options.seed, inputs);
        let method = format!("--method {}", self.method);
        inputs.note_unused(
            &[
                ("--k", size.is_some() && matches!(self.method, Model::Historical | Model::Normal)),
                ("--gjr", self.gjr && self.method != Model::GarchGpd),
                ("--level", self.level.is_some() && !matches!(self.method, Model::Hill | Model::Gpd)),
            ],
            &method,
        );
        let settings = settings.set_if(size, TailRisk::k);
        let fits = EachSeries::tail(settings, self.tail)
            .progress(progress("fitting tails"))
            .fit(&inputs.returns(None)?)?;
        let gpd = |fit: &TailRiskFit| match &fit.fit {
            ModelFit::Gpd(gpd) => Some((gpd.k, gpd.shape)),
            ModelFit::GarchGpd(filtered) => Some((filtered.tail.k, filtered.tail.shape)),
            _ => None,
        };
        let table = Table::of(&fits.series)
            .text("series", |s| s.name.clone())
            .count("n", |s| s.fit.n())
            .count("k", |s| hill(&s.fit).map(|hill| hill.k).or(gpd(&s.fit).map(|(k, _)| k)))
            .number("alpha", Fixed(2), |s| hill(&s.fit).map(|hill| hill.alpha))
            .interval(Fixed(2), |s| hill(&s.fit).map(|hill| hill.alpha_interval))
            .number("moment", Fixed(2), |s| s.fit.moment.as_ref()?.alpha)
            .number("Pickands", Fixed(2), |s| s.fit.pickands.as_ref()?.alpha)
            .number("bias-reduced", Fixed(2), |s| s.fit.bias_reduced.as_ref()?.alpha)
            .number("shape", Fixed(3), |s| gpd(&s.fit).map(|(_, shape)| shape))
            .number("VaR", Significant, |s| s.fit.var)
            .interval(Significant, |s| s.fit.var_interval)
            .number("by square root", Significant, |s| {
                (s.fit.var != s.fit.var_square_root).then_some(s.fit.var_square_root)
            })
            .number("ES", Significant, |s| s.fit.es)
            .interval(Significant, |s| s.fit.es_interval);
        let outcome = if self.tail == tailrisk::Tail::Right { "gain" } else { "loss" };
        let period =
            if self.horizon == 1.0 { "one period".to_owned() } else { format!("{} periods", self.horizon) };
        let model = match self.method {
            Model::Hill => {
                "A smaller alpha is a heavier tail; three other estimates of it stand beside Hill's."
            }
            Model::GarchGpd if self.horizon != 1.0 => {
                "Both scale the next period's by the square root of time, as if its volatility lasted."
            }
            Model::Historical | Model::Gpd if self.horizon != 1.0 => {
                "Both scale one period's by the square root of time."
            }
            Model::GarchGpd => "Both are for the period after the data end, given the volatility then.",
            _ => "",
        };
        let meaning = format!(
            "VaR is the {outcome} over {period} that is exceeded with probability {}, and ES the mean {outcome} beyond it. {model}",
            short_percent(self.p)
        );
        Ok(Answer::new(&fits, &["series"])?.table(table.build()).meaning(meaning.trim_end()))
    }
}
