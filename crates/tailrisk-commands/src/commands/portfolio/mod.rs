pub(crate) mod tables;

use super::prelude::*;
use super::tail;
use crate::arguments::holdings::{HoldingsOptions, StressOptions, read_held};
use tailrisk::tailforecast::{Garch, Model};
use tailrisk::tailportfolio::{Holdings, Portfolio as Settings};

/// Give a portfolio's value at risk (VaR), expected shortfall (ES) and stress losses
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tailrisk portfolio prices.csv --weights AAPL=0.6,KO=0.4 --shock SP500=-0.2",
    mut_arg("k", |k| k.help(tail::K_HELP)),
    mut_arg("returns", |returns| returns.help("The kind of return in a file of returns [default: simple]"))
)]
pub(crate) struct Portfolio {
    #[command(flatten)]
    holdings: HoldingsOptions,
    /// Without weights or positions, all columns but this one are held equally
    #[arg(long)]
    market: Option<String>,
    /// The tail probability; 0.01 for the 99% VaR
    #[arg(long, default_value = "0.01", value_parser = values::fraction)]
    p: f64,
    /// The horizon, in observations
    #[arg(long, default_value_t = 1.0)]
    horizon: f64,
    /// The model; recommended is GJR-GARCH with a generalised Pareto tail
    #[arg(long, default_value = "recommended", value_parser = values::model())]
    method: Model,
    #[command(flatten)]
    stress: StressOptions,
    /// How many of the history's worst days and weeks to list [default: 5]
    #[arg(long, value_name = "N")]
    worst: Option<usize>,
    #[command(flatten)]
    size: TailSizeOptions,
    /// Let losses raise the volatility more than gains (GJR), in garch-gpd or garch
    #[arg(long)]
    gjr: bool,
    /// The paths that a filtered model simulates over many days [default: 1000 / p, from 20000 to 2 million]
    #[arg(long)]
    paths: Option<usize>,
    /// The level of the confidence intervals of hill and gpd [default: 0.95]
    #[arg(long, value_parser = values::fraction)]
    level: Option<f64>,
    #[command(flatten)]
    errors: ErrorOptions,
    #[command(flatten)]
    options: Options,
}

impl Portfolio {
    fn settings(&self, holdings: Holdings, inputs: &mut Inputs) -> Settings {
        let size = self.size.given(self.options.seed, inputs);
        let has_intervals = tail::has_intervals(self.method);
        inputs.note_unused(
            &[
                ("--k", size.is_some() && !self.method.has_tail()),
                ("--gjr", self.gjr && !tail::fits_garch(self.method)),
                ("--paths", self.paths.is_some() && !self.method.is_filtered()),
                ("--level", self.level.is_some() && !has_intervals),
                ("--errors", self.errors.errors.is_some() && !has_intervals),
            ],
            &format!("--method {}", self.method),
        );
        (self.stress.add_to(Settings::new(holdings)))
            .model(self.method)
            .p(self.p)
            .horizon(self.horizon)
            .garch(Garch::new().gjr(self.gjr))
            .seed(self.options.seed)
            .set_if(size, Settings::k)
            .set_if(self.worst, Settings::worst)
            .set_if(self.paths, Settings::paths)
            .set_if(self.level, Settings::level)
            .set_if(self.errors.errors, Settings::errors)
            .progress(progress("measuring the holdings"))
    }
}

impl Analysis for Portfolio {
    fn options(&self) -> &Options {
        &self.options
    }

    fn side_files(&self) -> Vec<&PathBuf> {
        self.holdings.positions.iter().collect()
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let (holdings, panel) = match self.holdings.read(inputs)? {
            Some(holdings) => {
                inputs.note_unused(&[("--market", self.market.is_some())], "--weights or --positions");
                let panel = read_held(inputs, &holdings, &self.stress.shocked())?;
                (holdings, panel)
            }
            None => (
                Holdings::equal_except(self.market.clone()),
                inputs.returns_as(tailrisk::ReturnKind::Simple, self.market.as_ref())?,
            ),
        };
        let fit = self.settings(holdings, inputs).fit(&panel)?;
        let mut answer =
            Answer::new(&fit, &["series"])?.table(tables::totals(&fit)).table(tables::holdings(&fit));
        let stress = tables::stress(&fit);
        if stress.rows() > 0 {
            answer = answer.table(stress);
        }
        Ok(answer.meaning(format!("{} {}", tables::meaning(&fit), tables::HOLDINGS_GUIDE)))
    }
}
