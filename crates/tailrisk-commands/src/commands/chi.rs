use super::prelude::*;
use tailrisk::bivariate_evt::{
    AgainstMarket, ChiFit, ChiRobustness, ChiRobustnessFit, RiskComparison, RiskComparisonFit, ThresholdChi,
};
use tailrisk::{Blocks, Named, TailSize, TestResult};

/// Estimate each asset's tail dependence (chi) with the market
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk chi prices.csv --market SP500 --compare")]
pub(crate) struct Chi {
    /// The market's column
    #[arg(long)]
    market: String,
    /// The number of observations in a block
    #[arg(long, default_value_t = 22)]
    block: usize,
    /// Move the blocks this many observations earlier
    #[arg(long, default_value_t = 0)]
    shift: usize,
    /// The number of bootstrap resamples for the confidence interval; 0 for none
    #[arg(long, default_value_t = 500)]
    resamples: usize,
    /// The level of the confidence intervals
    #[arg(long, default_value = "0.95", value_parser = values::fraction)]
    level: f64,
    /// The number of days in the joint tail of the threshold estimate
    #[arg(long, value_name = "N|P%", default_value = "5%")]
    k: TailSize,
    /// Add the fit of all seven parameters at once
    #[arg(long)]
    joint: bool,
    /// Add the classical measures of risk, their correlations and their stability
    #[arg(long)]
    compare: bool,
    /// Add the checks of block shift, block length and threshold
    #[arg(long)]
    robustness: bool,
    #[command(flatten)]
    errors: ErrorOptions,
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
        .range("its interval", Fixed(3), |s| s.fit.joint?.chi_interval)
        .number("GEV shape", Fixed(3), |s| s.fit.gev.shape)
        .number("threshold chi", Fixed(3), |s| s.fit.threshold.as_ref().map(|fit| fit.chi))
        .number("chi-bar", Fixed(2), |s| s.fit.threshold.as_ref().map(|fit| fit.chi_bar))
        .range("its interval", Fixed(2), |s| s.fit.threshold.as_ref().map(|fit| fit.chi_bar_interval))
        .build()
}

pub(crate) const MEANING: &str = "Chi is the logistic model's chance that the asset has an extreme loss in a block, given that the market has one. A chi-bar whose confidence interval lies below 1 warns that this link weakens in the far tail.";

pub(crate) const COMPARISON_MEANING: &str = "Later chi is that of the second half of the dates, against the measure in the first half; its p-value takes the assets to be independent draws.";

pub(crate) fn measures_table(fit: &RiskComparisonFit) -> Table {
    Table::of(&fit.measures)
        .text("measure", |m| m.name)
        .number("correlation with chi", Fixed(2), |m| correlation(&m.with_chi))
        .number("with later chi", Fixed(2), |m| correlation(&m.with_later_chi))
        .p_value("its p-value", |m| m.with_later_chi.as_ref())
        .number("between halves", Fixed(2), |m| m.stability)
        .build()
}

pub(crate) fn correlation(test: &Option<TestResult>) -> Option<f64> {
    test.as_ref().map(|test| test.statistic)
}

pub(crate) fn pairs_table(fit: &RiskComparisonFit) -> Table {
    Table::of(fit.correlations.iter().filter(|pair| pair.whole.is_some()))
        .text("measure", |pair| pair.measure.clone())
        .text("with", |pair| pair.other.clone())
        .number("correlation", Fixed(2), |pair| correlation(&pair.whole))
        .number("first half", Fixed(2), |pair| correlation(&pair.first_half))
        .number("second half", Fixed(2), |pair| correlation(&pair.second_half))
        .build()
}

pub(crate) fn assets_table(fit: &RiskComparisonFit) -> Table {
    Table::of(&fit.series)
        .text("series", |s| s.name.clone())
        .number("mean", Significant, |s| s.fit.mean)
        .number("std dev", Significant, |s| s.fit.deviation)
        .number("skewness", Fixed(2), |s| s.fit.skewness)
        .number("kurtosis", Fixed(1), |s| s.fit.kurtosis)
        .number("semivariance", Significant, |s| s.fit.semivariance)
        .number("Sharpe", Fixed(2), |s| s.fit.sharpe)
        .number("beta", Fixed(2), |s| s.fit.beta)
        .number("coskewness", Significant, |s| s.fit.coskewness)
        .build()
}

fn robustness_table(fit: &ChiRobustnessFit) -> Table {
    let kinds =
        [("block shift", &fit.shifts), ("block length", &fit.lengths), ("threshold share", &fit.thresholds)];
    let rows = kinds.into_iter().flat_map(|(kind, variations)| variations.iter().map(move |one| (kind, one)));
    Table::of(rows)
        .text("varying", |(kind, _)| *kind)
        .text("to", |(_, variation)| variation.setting)
        .number("correlation with chi", Fixed(3), |(_, variation)| variation.correlation)
        .number("rank correlation", Fixed(3), |(_, variation)| variation.rank_correlation)
        .build()
}

impl Analysis for Chi {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let panel = inputs.returns(Some(&self.market))?;
        let (blocks, errors) =
            (Blocks::new(self.block).shift(self.shift), self.errors.errors.unwrap_or_default());
        let settings = tailrisk::bivariate_evt::Chi::new()
            .block(blocks)
            .resamples(self.resamples)
            .level(self.level)
            .errors(errors)
            .seed(self.options.seed)
            .joint(self.joint)
            .threshold(ThresholdChi::new().k(self.k).level(self.level).errors(errors));
        let fits: SeriesFits<ChiFit> =
            AgainstMarket::new(settings, &self.market).progress(progress("resampling")).fit(&panel)?;
        let mut answer = Answer::new(&fits, &["series"])?.table(table(&fits.series)).meaning(MEANING);
        if self.compare {
            let fit = RiskComparison::new(&self.market).block(blocks).fit(&panel)?;
            answer = answer.with("comparison", &fit)?.table(assets_table(&fit));
            let pairs = pairs_table(&fit);
            if pairs.rows() > 0 {
                answer = answer.table(pairs).table(measures_table(&fit));
                answer = answer.meaning(format!("{MEANING} {COMPARISON_MEANING}"));
            }
        }
        if self.robustness {
            let fit = ChiRobustness::new(&self.market).block(self.block).fit(&panel)?;
            answer = answer.with("robustness", &fit)?.table(robustness_table(&fit));
        }
        Ok(answer)
    }
}
