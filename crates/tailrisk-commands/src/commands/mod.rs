//! The commands. Each reads its input, makes one library call, and lays out the result.

pub(crate) mod backtest;
pub(crate) mod chi;
mod disaster;
pub(crate) mod diversify;
pub(crate) mod drivers;
pub(crate) mod equal;
mod fit;
mod gof;
pub(crate) mod options;
pub(crate) mod portfolio;
mod premia;
pub(crate) mod rank;
pub(crate) mod sort;
pub(crate) mod tail;

use crate::arguments::Options;
use crate::input::Inputs;
use crate::output::Answer;
use std::path::PathBuf;
use tailrisk::Result;

pub(crate) trait Analysis {
    fn options(&self) -> &Options;

    /// The files given to options, which an output must not overwrite either.
    fn side_files(&self) -> Vec<&PathBuf> {
        Vec::new()
    }

    /// Whether `--output` names an HTML page, and so not the answer.
    fn writes_page(&self) -> bool {
        false
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer>;
}

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Report(crate::report::Report),
    Tail(tail::Tail),
    Portfolio(portfolio::Portfolio),
    Equal(equal::Equal),
    Drivers(drivers::Drivers),
    Diversify(diversify::Diversify),
    /// Fit one model to each series
    #[command(subcommand, after_help = "Example:\n  tailrisk fit gev prices.csv --block 22")]
    Fit(fit::Fit),
    Gof(gof::Gof),
    Rank(rank::Rank),
    Chi(chi::Chi),
    Sort(sort::Sort),
    Disaster(disaster::Disaster),
    Options(options::Implied),
    Premia(premia::Premia),
    Backtest(backtest::Backtest),
}

impl Command {
    pub(crate) fn analysis(&self) -> &dyn Analysis {
        match self {
            Self::Report(command) => command,
            Self::Tail(command) => command,
            Self::Portfolio(command) => command,
            Self::Equal(command) => command,
            Self::Drivers(command) => command,
            Self::Diversify(command) => command,
            Self::Fit(command) => command.analysis(),
            Self::Gof(command) => command,
            Self::Rank(command) => command,
            Self::Chi(command) => command,
            Self::Sort(command) => command,
            Self::Disaster(command) => command,
            Self::Options(command) => command,
            Self::Premia(command) => command,
            Self::Backtest(command) => command,
        }
    }
}

/// What every command's file needs.
mod prelude {
    pub(super) use super::Analysis;
    pub(super) use crate::FittedModel;
    pub(super) use crate::arguments::values::{self, choice};
    pub(super) use crate::arguments::{ErrorOptions, Options, SideOptions, TailSizeOptions};
    pub(super) use crate::input::Inputs;
    pub(super) use crate::output::Answer;
    pub(super) use crate::output::table::Style::{Fixed, PValue, Percent, Significant};
    pub(super) use crate::output::table::{Table, short_percent};
    pub(super) use crate::output::terminal::progress;
    pub(super) use crate::set_if::SetIf;
    pub(super) use std::path::PathBuf;
    pub(super) use tailrisk::{EachSeries, Estimator, Result, SeriesFits};
}
