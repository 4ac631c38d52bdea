//! The options that commands share.

mod format;
pub(crate) mod holdings;
pub(crate) mod values;

use crate::input::Inputs;
use crate::output::Form;
use crate::set_if::SetIf;
use clap::Args;
use format::{FORMAT, FormatOptions, SideFormat};
use std::path::PathBuf;
use tailrisk::io::InputKind;
use tailrisk::{Date, DoubleBootstrap, ReturnKind, StandardErrors, Tail, TailSize};
use values::choice;

const INPUTS: &[(&str, InputKind)] =
    &[("prices", InputKind::Prices), ("returns", InputKind::Returns), ("losses", InputKind::Losses)];

#[derive(Args)]
pub(crate) struct Options {
    /// Files or folders, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    pub(crate) files: Vec<PathBuf>,

    /// Use only these series, in this order
    #[arg(long, value_delimiter = ',', value_name = "A,B", help_heading = "Input")]
    pub(crate) columns: Vec<String>,
    /// The first date, as 2008-01-31
    #[arg(long, value_name = "DATE", help_heading = "Input")]
    pub(crate) from: Option<Date>,
    /// The last date
    #[arg(long, value_name = "DATE", help_heading = "Input")]
    pub(crate) to: Option<Date>,
    /// What the values are [default: guessed]
    #[arg(long, value_parser = choice(INPUTS), help_heading = "Input")]
    pub(crate) input: Option<InputKind>,
    /// The kind of return [default: log; simple for sort and for a portfolio]
    #[arg(long, value_parser = choice(&[("log", ReturnKind::Log), ("simple", ReturnKind::Simple)]), help_heading = "Input")]
    pub(crate) returns: Option<ReturnKind>,

    /// Print one JSON object
    #[arg(long, conflicts_with = "csv", help_heading = "Output")]
    json: bool,
    /// Print CSV, at full precision
    #[arg(long, help_heading = "Output")]
    csv: bool,
    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub(crate) output: Option<PathBuf>,
    /// Keep warnings and notes off standard error
    #[arg(short, long, help_heading = "Output")]
    pub(crate) quiet: bool,

    /// The seed of everything random
    #[arg(long, default_value_t = tailrisk::DEFAULT_SEED, help_heading = "Computation")]
    pub(crate) seed: u64,
    /// The number of threads, which never changes a result [default: all cores]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "Computation")]
    pub(crate) threads: Option<u16>,

    #[command(flatten)]
    pub(crate) format: FormatOptions,
    /// These options and --input for the files given to --firms, --factors and the like, such as "percent=yes input=returns"
    #[arg(long, value_name = "OPTIONS", value_parser = SideFormat::from_pairs, help_heading = FORMAT, hide_short_help = true)]
    pub(crate) side_format: Option<SideFormat>,
}

impl Options {
    pub(crate) fn form(&self) -> Form {
        match (self.json, self.csv) {
            (true, _) => Form::Json,
            (_, true) => Form::Csv,
            _ => Form::Tables,
        }
    }
}

/// The `--k` option, with the settings of its `auto` choice.
#[derive(Args)]
pub(crate) struct TailSizeOptions {
    /// The number of losses in the tail: a count, a share such as 3.5%, auto for the double bootstrap with safeguards, or double-bootstrap without [default: 3.5%]
    #[arg(long, value_name = "N|P%|auto")]
    k: Option<TailSize>,
    /// The number of resamples in the double bootstrap [default: 1000]
    #[arg(long)]
    resamples: Option<usize>,
}

impl TailSizeOptions {
    pub(crate) fn given(&self, seed: u64, inputs: &mut Inputs) -> Option<TailSize> {
        if let Some(TailSize::Auto(bootstrap)) = self.k {
            return Some(bootstrap.set_if(self.resamples, DoubleBootstrap::resamples).seed(seed).into());
        }
        inputs.note_unused(&[("--resamples", self.resamples.is_some())], "any --k but auto");
        self.k
    }
}

/// The `--errors` option.
#[derive(Args)]
pub(crate) struct ErrorOptions {
    /// What standard errors and confidence intervals assume of the days [default: clustered]
    #[arg(long, value_parser = choice(&[("clustered", StandardErrors::Clustered), ("independent", StandardErrors::Independent)]))]
    pub(crate) errors: Option<StandardErrors>,
}

/// The `--tail` option.
#[derive(Args)]
pub(crate) struct SideOptions {
    /// Losses (left) or gains (right)
    #[arg(long, default_value = "left", value_parser = values::side())]
    pub(crate) tail: Tail,
}
