//! The options that overrule the readers' guesses.

use super::INPUTS;
use super::values::choice;
use crate::set_if::SetIf;
use clap::{Args, Parser};
use tailrisk::Date;
use tailrisk::io::{DateOrder, Decimal, Format, InputKind, Layout, Separator};

pub(super) const FORMAT: &str = "File format (guessed unless given)";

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
    pub(super) fn from_pairs(text: &str) -> Result<Self, String> {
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
