use super::prelude::*;
use tailrisk::stable::{IndexEstimator, RankedSeries, Ranking, RankingFit};
use tailrisk::{Tail, TailSize};

const ESTIMATORS: &[(&str, IndexEstimator)] = &[
    ("mcculloch", IndexEstimator::McCulloch),
    ("gmm", IndexEstimator::Gmm),
    ("mle", IndexEstimator::MaximumLikelihood),
    ("hill", IndexEstimator::Hill),
];

/// Rank the series by how heavy their tails are
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk rank indices.csv --estimators hill,mcculloch --k 2%")]
pub(crate) struct Rank {
    /// The first gives the ranks, and the others are its rivals [default: mcculloch,gmm,hill]
    #[arg(long, value_delimiter = ',', value_name = "A,B", value_parser = choice(ESTIMATORS))]
    estimators: Option<Vec<IndexEstimator>>,
    /// The number of values in the tail of hill: a count, a share or auto [default: 3.5%]
    #[arg(long, value_name = "N|P%|auto")]
    k: Option<TailSize>,
    /// The tail that hill fits [default: left]
    #[arg(long, value_parser = values::side())]
    tail: Option<Tail>,
    /// The number of stationary-bootstrap resamples
    #[arg(long, default_value_t = 500)]
    resamples: usize,
    /// Their mean block length; the paper's 6 is too short when volatility clusters [default: a twentieth of the dates]
    #[arg(long)]
    mean_block: Option<f64>,
    /// The level of the confidence intervals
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

fn series_table(fit: &RankingFit) -> Table {
    let mut table = Table::of(by_rank(fit))
        .text("series", |s| s.name.clone())
        .count("n", |s| s.n)
        .text("rank", |s| s.rank)
        .interval(Fixed(0), |s| s.rank_interval);
    for estimator in &fit.estimators {
        table = table.number(estimator, Fixed(3), |s| s.alpha.get(estimator).copied());
    }
    table
        .number("kurtosis", Fixed(2), |s| s.measures.kurtosis)
        .number("left tail", Fixed(3), |s| s.measures.left_tail)
        .number("right tail", Fixed(3), |s| s.measures.right_tail)
        .build()
}

fn estimators_table(fit: &RankingFit) -> Table {
    const MEASURES: [&str; 3] = ["kurtosis", "left tail", "right tail"];
    let mut table = Table::of(0..MEASURES.len()).text("measure", |&measure| MEASURES[measure]);
    for estimator in &fit.estimators {
        table = table.number(format!("Spearman, {estimator}"), Fixed(2), |&measure| {
            let (_, correlation) = fit.spearman.get(estimator)?.named()[measure];
            *correlation
        });
    }
    let spa_p_value = |&measure: &usize| {
        let (_, spa) = fit.spa.as_ref()?.named()[measure];
        Some(spa.test.p_value)
    };
    table.number("SPA p-value", PValue, spa_p_value).build()
}

impl Analysis for Rank {
    fn options(&self) -> &Options {
        &self.options
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let settings = Ranking::new()
            .resamples(self.resamples)
            .set_if(self.estimators.clone(), Ranking::estimators)
            .set_if(self.k, Ranking::k)
            .set_if(self.tail, Ranking::tail)
            .set_if(self.mean_block, Ranking::mean_block)
            .level(self.level)
            .seed(self.options.seed);
        let fit = settings.progress(progress("resampling")).fit(&inputs.returns(None)?)?;
        if !fit.estimators.iter().any(|name| name == "hill") {
            inputs.note_unused(
                &[("--k", self.k.is_some()), ("--tail", self.tail.is_some())],
                "no hill among --estimators",
            );
        }
        Ok(Answer::new(&fit, &["series"])?
            .table(series_table(&fit))
            .table(estimators_table(&fit))
            .meaning(meaning(&fit)))
    }
}

fn meaning(fit: &RankingFit) -> String {
    let benchmark = &fit.estimators[0];
    let mut meaning = format!(
        "Rank 1 has the smallest alpha by {benchmark}, the heaviest tail; a confidence interval spans the series that cannot be told from this one. An estimator tracks a measure well when Spearman's correlation is near -1."
    );
    if fit.spa.is_some() {
        meaning += &format!(
            " A small SPA (superior predictive ability) p-value is evidence that a rival tracks it better than {benchmark}."
        );
    }
    meaning
}
