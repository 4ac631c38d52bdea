//! Repeats an experiment under each kind of clustering, and prints the rates as rows of a Markdown table.

use crate::clustered::Clustering;
use rayon::prelude::*;
use tailrisk::Result;

/// One thing that an experiment judges, and the rate that a valid method gives.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'a> {
    what: &'a str,
    goal: &'static str,
}

impl<'a> Claim<'a> {
    /// The experiment says whether a 95% interval held the truth.
    pub(crate) fn coverage(what: &'a str) -> Self {
        Self { what, goal: "covers 95%" }
    }

    /// The experiment says whether a true null was rejected at 5%.
    pub(crate) fn false_alarms(what: &'a str) -> Self {
        Self { what, goal: "rejects 5%" }
    }

    /// The experiment says whether a false null was rejected at 5%.
    pub(crate) fn power(what: &'a str) -> Self {
        Self { what, goal: "power" }
    }
}

pub(crate) struct Study {
    replications: u64,
}

impl Study {
    pub(crate) fn new(replications: u64) -> Self {
        Self { replications }
    }

    pub(crate) fn heading(&self, job: &str) {
        let kinds = Clustering::ALL.map(Clustering::name).join(" | ");
        println!("\n| {job} | Goal | {kinds} |");
        println!("|---|---|{}", "---|".repeat(Clustering::ALL.len()));
    }

    /// Prints a row for each claim. `experiment(clustering, seed)` gives each claim's outcome on one sample.
    /// Samples that the method refuses are counted beside the rate.
    pub(crate) fn rates<const N: usize>(
        &self,
        claims: [Claim; N],
        experiment: impl Fn(Clustering, u64) -> Result<[bool; N]> + Sync,
    ) {
        let answered = Clustering::ALL.map(|clustering| self.replicate(|seed| experiment(clustering, seed)));
        for (index, claim) in claims.iter().enumerate() {
            let cells = answered.each_ref().map(|outcomes| {
                let hits = outcomes.iter().filter(|outcome| outcome[index]).count();
                let rate = format!("{:.0}%", 100.0 * hits as f64 / outcomes.len() as f64);
                self.cell(rate, outcomes.len())
            });
            println!("| {} | {} | {} |", claim.what, claim.goal, cells.join(" | "));
        }
    }

    /// Prints the median of an estimate over its truth.
    pub(crate) fn ratio(&self, what: &str, experiment: impl Fn(Clustering, u64) -> Result<f64> + Sync) {
        let cells = Clustering::ALL.map(|clustering| {
            let mut ratios = self.replicate(|seed| experiment(clustering, seed));
            ratios.sort_by(f64::total_cmp);
            let median = ratios.get(ratios.len() / 2).map_or(String::new(), |median| format!("{median:.2}"));
            self.cell(median, ratios.len())
        });
        println!("| {what} | ratio 1 | {} |", cells.join(" | "));
    }

    fn replicate<T: Send>(&self, experiment: impl Fn(u64) -> Result<T> + Sync) -> Vec<T> {
        (0..self.replications).into_par_iter().filter_map(|seed| experiment(seed).ok()).collect()
    }

    fn cell(&self, figure: String, answered: usize) -> String {
        match self.replications as usize - answered {
            0 => figure,
            _ if answered == 0 => "refused".to_owned(),
            refused => format!("{figure} ({refused} refused)"),
        }
    }
}
