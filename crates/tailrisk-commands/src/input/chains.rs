//! Reads option chains, and gives each day the spot, rate and dividend yield that the user named.

use crate::arguments::values::NumberOrColumn;
use crate::input::Inputs;
use crate::output::terminal;
use crate::set_if::SetIf;
use std::path::PathBuf;
use tailrisk::io::{ChainReader, Format, Levels, LevelsReader, Loaded, Source};
use tailrisk::optionimplied::OptionChain;
use tailrisk::{Cause, Date, Error, Result};

#[derive(clap::Args)]
pub(crate) struct ChainOptions {
    /// The underlying's price, kept unless it is over 10% off [default: the file's, unless it is stale]
    #[arg(long, value_name = "NUMBER|FILE:COLUMN")]
    spot: Option<NumberOrColumn>,
    /// The yearly rate, as 0.02 or 2% [default: from put-call parity]
    #[arg(long, value_name = "NUMBER|FILE:COLUMN", allow_hyphen_values = true)]
    rate: Option<NumberOrColumn>,
    /// The yearly dividend yield, for chains in which no strike has both a call and a put [default: 0]
    #[arg(long, value_name = "NUMBER|FILE:COLUMN", allow_hyphen_values = true)]
    dividend_yield: Option<NumberOrColumn>,
    /// The day of quotes that carry no date, or the one day to use
    #[arg(long)]
    date: Option<Date>,
    /// The underlying to use, where a file has several
    #[arg(long)]
    underlying: Option<String>,
}

/// A value for each date.
enum Given {
    Constant(f64),
    Dated { levels: Levels, days_back: u32 },
}

impl Given {
    /// A rate may be a few days old, because the bond market keeps its own holidays; a spot may not.
    fn read(source: &NumberOrColumn, is_rate: bool, inputs: &mut Inputs) -> Result<Self> {
        let source = match source {
            NumberOrColumn::Number(value) => return Ok(Self::Constant(*value)),
            NumberOrColumn::Column(source) => source,
        };
        let file = inputs.source(&source.path);
        let levels = inputs.side(|format| {
            LevelsReader::new().format(format).columns(&source.column).rates(is_rate).read([file.clone()])
        })?;
        if levels.names().len() > 1 {
            return Err(Error::because(
                Cause::Ambiguous,
                format_args!("write FILE:COLUMN with one of {}", levels.names().join(", ")),
            )
            .within(source.path.display()));
        }
        Ok(Self::Dated { levels, days_back: if is_rate { 7 } else { 0 } })
    }

    fn on(&self, date: Date) -> Result<f64> {
        match self {
            Self::Constant(value) => Ok(*value),
            Self::Dated { levels, days_back } => levels.on(&levels.names()[0], date, *days_back),
        }
    }
}

pub(crate) struct ChainSource {
    reader: ChainReader,
    spot: Option<Given>,
    rate: Option<Given>,
    dividend_yield: Option<Given>,
}

impl ChainOptions {
    pub(crate) fn given(&self) -> [(&'static str, bool); 5] {
        [
            ("--spot", self.spot.is_some()),
            ("--rate", self.rate.is_some()),
            ("--dividend-yield", self.dividend_yield.is_some()),
            ("--date", self.date.is_some()),
            ("--underlying", self.underlying.is_some()),
        ]
    }

    pub(crate) fn side_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.spot.iter().chain(&self.rate).chain(&self.dividend_yield).filter_map(NumberOrColumn::path)
    }

    pub(crate) fn source(&self, inputs: &mut Inputs) -> Result<ChainSource> {
        let reader = ChainReader::new()
            .set_if(self.date, ChainReader::date)
            .set_if(self.underlying.as_ref(), ChainReader::underlying)
            .set_if(inputs.options.from, ChainReader::from)
            .set_if(inputs.options.to, ChainReader::to);
        let spot = self.spot.as_ref().map(|spot| Given::read(spot, false, inputs)).transpose()?;
        let rate = self.rate.as_ref().map(|rate| Given::read(rate, true, inputs)).transpose()?;
        let dividend_yield =
            self.dividend_yield.as_ref().map(|given| Given::read(given, true, inputs)).transpose()?;
        Ok(ChainSource { reader, spot, rate, dividend_yield })
    }
}

impl ChainSource {
    /// Applies `work` to each day's chain.
    pub(crate) fn map<T: Send>(
        &self,
        sources: Vec<Source>,
        format: Format,
        work: impl Fn(OptionChain) -> Result<T> + Sync,
    ) -> Result<Loaded<Vec<T>>> {
        let reader = self.reader.clone().format(format).progress(terminal::progress("reading chains"));
        reader.map(sources, |chain| work(self.complete(chain)?))
    }

    fn complete(&self, mut chain: OptionChain) -> Result<OptionChain> {
        let date = chain.date();
        if let Some(spot) = &self.spot {
            chain = chain.with_fixed_spot(spot.on(date).map_err(|error| error.within("`spot`"))?)?;
        }
        if let Some(rate) = &self.rate {
            chain = chain.with_rate(rate.on(date).map_err(|error| error.within("`rate`"))?)?;
        }
        if let Some(given) = &self.dividend_yield {
            chain = chain
                .with_dividend_yield(given.on(date).map_err(|error| error.within("`dividend_yield`"))?)?;
        }
        Ok(chain)
    }
}
