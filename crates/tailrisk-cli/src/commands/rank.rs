use super::prelude::*;
use tailrisk::stable::{RankedSeries, Ranking, RankingFit};

/// Which market has the worst tail
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk rank indices.csv --resamples 500")]
pub(crate) struct Rank {
    /// The stationary-bootstrap resamples
    #[arg(long, default_value_t = 500)]
    resamples: usize,
    /// Their mean block length
    #[arg(long, default_value_t = 6.0)]
    mean_block: f64,
    /// The coverage of the intervals
    #[arg(long, default_value = "0.95", value_parser = values::fraction)]
    level: f64,
    #[command(flatten)]
    options: Options,
}

/// The series from the heaviest tail down.
pub(crate) fn by_rank(fit: &RankingFit) -> Vec<&RankedSeries> {
    let mut series: Vec<_> = fit.series.iter().collect();
    series.sort_by(|a, b| a.rank.total_cmp(&b.rank));
    series
}

pub(crate) fn estimators_table(fit: &RankingFit) -> Table {
    let table = Table::of(0..3).text("measure", |&measure| ["kurtosis", "left tail", "right tail"][measure]);
    let with_estimator = |table: crate::output::table::TableOf<usize>, name: &String| {
        table.number(format!("Spearman, {name}"), Fixed(2), |&measure| {
            *fit.spearman.get(name)?.named()[measure].1
        })
    };
    (fit.estimators.iter().fold(table, with_estimator))
        .number("SPA p-value", PValue, |&measure| Some(fit.spa.as_ref()?.named()[measure].1.test.p_value))
        .build()
}

impl Analysis for Rank {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let settings = Ranking::new()
            .resamples(self.resamples)
            .mean_block(self.mean_block)
            .level(self.level)
            .seed(self.options.seed);
        let fit = settings.progress(progress("resampling")).fit(&inputs.returns(None)?)?;
        let table = Table::of(by_rank(&fit))
            .text("series", |s| s.name.clone())
            .count("n", |s| s.n)
            .text("rank", |s| s.rank)
            .interval(Fixed(0), |s| s.rank_interval);
        let table = (fit
            .estimators
            .iter()
            .fold(table, |table, name| table.number(name, Fixed(3), |s| s.alpha.get(name).copied())))
        .number("kurtosis", Fixed(2), |s| s.measures.kurtosis)
        .number("left tail", Fixed(3), |s| s.measures.left_tail)
        .number("right tail", Fixed(3), |s| s.measures.right_tail);
        Ok(Answer::new(&fit, &["series"])?.table(table.build()).table(estimators_table(&fit)).meaning(
            "Rank 1 has the smallest McCulloch alpha, the heaviest tail. An estimator tracks a measure well when Spearman's correlation is near -1; a small SPA p-value says that a rival tracks it better than McCulloch's.",
        ))
    }
}
