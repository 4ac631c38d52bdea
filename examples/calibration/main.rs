//! How often each verdict and interval is wrong, on simulated returns whose truth is known.
//! It prints the tables of `docs/calibration.md`.
//!
//! `cargo run --release --example calibration -- [REPLICATIONS] [JOB ...]`

mod backtests;
mod clustered;
mod dependence;
mod equivalence;
mod extremes;
mod forecasts;
mod premia;
mod ranking;
mod study;

use study::Study;
use tailrisk::{Error, Result};

type Job = fn(&Study) -> Result<()>;

const JOBS: [(&str, Job); 7] = [
    ("extremes", extremes::run),
    ("forecasts", forecasts::run),
    ("backtests", backtests::run),
    ("equivalence", equivalence::run),
    ("ranking", ranking::run),
    ("dependence", dependence::run),
    ("premia", premia::run),
];

/// A rate of 5% is then measured to about 1 point.
const USUAL_REPLICATIONS: u64 = 400;

fn main() -> Result<()> {
    let mut replications = USUAL_REPLICATIONS;
    let mut chosen = Vec::new();
    for argument in std::env::args().skip(1) {
        if let Ok(count) = argument.parse() {
            replications = count;
        } else if let Some(job) = JOBS.iter().find(|(name, _)| *name == argument) {
            chosen.push(*job);
        } else {
            return Err(Error::unknown_name("job", argument, JOBS.map(|(name, _)| name)));
        }
    }
    if chosen.is_empty() {
        chosen = JOBS.to_vec();
    }
    let study = Study::new(replications);
    for (name, run) in chosen {
        study.heading(name);
        run(&study)?;
    }
    Ok(())
}
