use super::prelude::*;
use tailrisk::bivariate_evt::{
    AgainstMarket, ChiFit, ChiRobustness, ChiRobustnessFit, RiskComparison, RiskComparisonFit, ThresholdChi,
};
use tailrisk::{Blocks, Named, TailSize};

/// What crashes with the market
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk chi prices.csv --market SP500 --compare")]
pub(crate) struct Chi {
    /// The market's column
    #[arg(long)]
    market: String,
    /// The observations in a block
    #[arg(long, default_value_t = 22)]
    block: usize,
    /// Move the blocks this many observations earlier
    #[arg(long, default_value_t = 0)]
    shift: usize,
    /// The bootstrap resamples for the interval; 0 for none
    #[arg(long, default_value_t = 500)]
    resamples: usize,
    /// The coverage of the interval
    #[arg(long, default_value = "0.95", value_parser = values::fraction)]
    level: f64,
    /// The days in the joint tail of the threshold estimate
    #[arg(long, value_name = "N|P%", default_value = "5%")]
    k: TailSize,
    /// Add the fit of all seven parameters at once
    #[arg(long)]
    joint: bool,
    /// Add the classical measures of risk, their correlation with chi and their stability
    #[arg(long)]
    compare: bool,
    /// Add the checks of block shift, block length and threshold
    #[arg(long)]
    robustness: bool,
    #[command(flatten)]
    options: Options,
}

pub(crate) fn table<'a>(series: impl IntoIterator<Item = &'a Named<ChiFit>>) -> Table {
    Table::of(series)
        .text("series", |s| s.name.clone())
        .count("blocks", |s| s.fit.blocks)
        .number("chi", Fixed(3), |s| s.fit.chi)
        .interval(Fixed(3), |s| s.fit.chi_interval)
        .number("joint chi", Fixed(3), |s| s.fit.joint.map(|joint| joint.chi))
        .number("GEV shape", Fixed(3), |s| s.fit.gev.shape)
        .number("threshold chi", Fixed(3), |s| s.fit.threshold.as_ref().map(|fit| fit.chi))
        .number("chi-bar", Fixed(2), |s| s.fit.threshold.as_ref().map(|fit| fit.chi_bar))
        .build()
}

pub(crate) const MEANING: &str = "Chi is the chance that the asset has an extreme loss given that the market has one. A chi-bar well below 1 warns that this link fades in the far tail.";

fn comparison_tables(fit: &RiskComparisonFit) -> [Table; 2] {
    let assets = Table::of(&fit.series)
        .text("series", |s| s.name.clone())
        .number("mean", Significant, |s| s.fit.mean)
        .number("deviation", Significant, |s| s.fit.deviation)
        .number("skewness", Fixed(2), |s| s.fit.skewness)
        .number("kurtosis", Fixed(1), |s| s.fit.kurtosis)
        .number("semivariance", Significant, |s| s.fit.semivariance)
        .number("Sharpe", Fixed(2), |s| s.fit.sharpe)
        .number("beta", Fixed(2), |s| s.fit.beta)
        .number("coskewness", Significant, |s| s.fit.coskewness);
    let measures = Table::of(&fit.measures)
        .text("measure", |m| m.name)
        .number("correlation with chi", Fixed(2), |m| m.with_chi.as_ref().map(|test| test.statistic))
        .p_value("p-value", |m| m.with_chi.as_ref())
        .number("between halves", Fixed(2), |m| m.stability);
    [assets.build(), measures.build()]
}

fn robustness_table(fit: &ChiRobustnessFit) -> Table {
    let kinds =
        [("block shift", &fit.shifts), ("block length", &fit.lengths), ("threshold share", &fit.thresholds)];
    Table::of(
        kinds
            .into_iter()
            .flat_map(|(kind, variations)| variations.iter().map(move |variation| (kind, variation))),
    )
    .text("varying", |row| row.0)
    .text("to", |row| row.1.setting)
    .number("correlation with chi", Fixed(3), |row| row.1.correlation)
    .number("rank correlation", Fixed(3), |row| row.1.rank_correlation)
    .build()
}

impl Analysis for Chi {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let (panel, blocks) =
            (inputs.returns(Some(&self.market))?, Blocks::new(self.block).shift(self.shift));
        let settings = (tailrisk::bivariate_evt::Chi::new()
            .block(blocks)
            .resamples(self.resamples)
            .level(self.level)
            .seed(self.options.seed))
        .joint(self.joint)
        .threshold(ThresholdChi::new().k(self.k));
        let fits: SeriesFits<ChiFit> =
            AgainstMarket::new(settings, &self.market).progress(progress("resampling")).fit(&panel)?;
        let mut answer = Answer::new(&fits, &["series"])?.table(table(&fits.series)).meaning(MEANING);
        if self.compare {
            let fit = RiskComparison::new(&self.market).block(blocks).fit(&panel)?;
            answer =
                comparison_tables(&fit).into_iter().fold(answer.with("comparison", &fit)?, Answer::table);
        }
        if self.robustness {
            let fit = ChiRobustness::new(&self.market).block(self.block).fit(&panel)?;
            answer = answer.with("robustness", &fit)?.table(robustness_table(&fit));
        }
        Ok(answer)
    }
}
