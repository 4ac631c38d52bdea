//! The options that commands share.

use crate::input::Inputs;
use crate::output::Form;
use crate::values::choice;
use clap::{Args, Parser};
use std::path::PathBuf;
use tailrisk::io::{DateOrder, Decimal, Format, InputKind, Layout, Separator};
use tailrisk::{Date, DoubleBootstrap, ReturnKind, StandardErrors, TailSize};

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
    /// The kind of return [default: log; simple for sort]
    #[arg(long, value_parser = choice(&[("log", ReturnKind::Log), ("simple", ReturnKind::Simple)]), help_heading = "Input")]
    pub(crate) returns: Option<ReturnKind>,

    /// Print one JSON object
    #[arg(long, conflicts_with = "csv", help_heading = "Output")]
    json: bool,
    /// Print CSV, at full precision
    #[arg(long, help_heading = "Output")]
    csv: bool,
    /// Write to this file [default: standard output; report.html for report]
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
    /// The losses in the tail: a count, a share such as 3.5%, auto for the double bootstrap with safeguards, or double-bootstrap without [default: 3.5%]
    #[arg(long, value_name = "N|P%|auto")]
    k: Option<TailSize>,
    /// The resamples of the double bootstrap [default: 1000]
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
    /// What standard errors and intervals assume of the days [default: clustered]
    #[arg(long, value_parser = choice(&[("clustered", StandardErrors::Clustered), ("independent", StandardErrors::Independent)]))]
    pub(crate) errors: Option<StandardErrors>,
}

const FORMAT: &str = "File format (guessed unless given)";

#[derive(Parser, Clone)]
#[command(about = None, no_binary_name = true)]
pub(crate) struct SideFormat {
    #[command(flatten)]
    pub(crate) format: FormatOptions,
    #[arg(long, value_parser = choice(INPUTS))]
    pub(crate) input: Option<InputKind>,
}

#[derive(Args, Clone)]
pub(crate) struct FormatOptions {
    /// comma, semicolon, tab, pipe, space or none
    #[arg(long, help_heading = FORMAT, hide_short_help = true)]
    separator: Option<Separator>,
    /// point or comma
    #[arg(long, help_heading = FORMAT, hide_short_help = true)]
    decimal: Option<Decimal>,
    /// dmy, mdy or ymd
    #[arg(long, value_name = "ORDER", help_heading = FORMAT, hide_short_help = true)]
    date_order: Option<DateOrder>,
    /// The date from which day numbers count, such as 1960-01-01 for Stata's
    #[arg(long, value_name = "DATE", help_heading = FORMAT, hide_short_help = true)]
    day_zero: Option<Date>,
    /// A label such as utf-8 or windows-1250
    #[arg(long, help_heading = FORMAT, hide_short_help = true)]
    encoding: Option<String>,
    /// The sheet of a workbook
    #[arg(long, help_heading = FORMAT, hide_short_help = true)]
    sheet: Option<String>,
    /// The line of the header, from 1
    #[arg(long, value_name = "LINE", help_heading = FORMAT, hide_short_help = true)]
    header_line: Option<usize>,
    /// wide, long, vendor or bare
    #[arg(long, help_heading = FORMAT, hide_short_help = true)]
    layout: Option<Layout>,
    /// The column of dates
    #[arg(long, value_name = "COLUMN", help_heading = FORMAT, hide_short_help = true)]
    date_column: Option<String>,
    /// The column that names the asset or firm
    #[arg(long, value_name = "COLUMN", help_heading = FORMAT, hide_short_help = true)]
    asset_column: Option<String>,
    /// The column of values in a long or vendor file
    #[arg(long, value_name = "COLUMN", help_heading = FORMAT, hide_short_help = true)]
    value_column: Option<String>,
    /// Whether the values are in percent
    #[arg(long, value_name = "yes|no", value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true, help_heading = FORMAT, hide_short_help = true)]
    percent: Option<bool>,
    /// What a chain's strikes must be divided by
    #[arg(long, value_name = "NUMBER", help_heading = FORMAT, hide_short_help = true)]
    strike_divisor: Option<f64>,
}

/// Applies a builder's setter if the user gave its value.
pub(crate) trait SetIf: Sized {
    fn set_if<T>(self, value: Option<T>, setter: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => setter(self, value),
            None => self,
        }
    }
}

impl<B> SetIf for B {}

impl FormatOptions {
    pub(crate) fn build(&self) -> Format {
        Format::new()
            .set_if(self.separator, Format::separator)
            .set_if(self.decimal, Format::decimal)
            .set_if(self.date_order, Format::date_order)
            .set_if(self.day_zero, Format::day_zero)
            .set_if(self.encoding.clone(), Format::encoding)
            .set_if(self.sheet.clone(), Format::sheet)
            .set_if(self.header_line, Format::header_line)
            .set_if(self.layout, Format::layout)
            .set_if(self.date_column.clone(), Format::date_column)
            .set_if(self.asset_column.clone(), Format::asset_column)
            .set_if(self.value_column.clone(), Format::value_column)
            .set_if(self.percent, Format::percent)
            .set_if(self.strike_divisor, Format::strike_divisor)
    }
}

impl SideFormat {
    /// Parses `decimal=comma sheet=Annual data`: a word without `=` continues the value before it.
    fn from_pairs(text: &str) -> Result<Self, String> {
        let mut flags: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            match flags.last_mut() {
                Some(flag) if !word.contains('=') => *flag += &format!(" {word}"),
                _ => flags.push(format!("--{}", word.trim_start_matches('-'))),
            }
        }
        let first_line = |error: clap::Error| {
            error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned()
        };
        Self::try_parse_from(flags).map_err(first_line)
    }
}
