//! The options that say what is held and how to stress it. `portfolio`, `backtest` and `report` share them.

use super::values;
use crate::input::Inputs;
use std::path::PathBuf;
use tailrisk::io::PositionsReader;
use tailrisk::tailportfolio::{Holdings, Portfolio};
use tailrisk::{Date, Panel, Result, ReturnKind};

#[derive(clap::Args)]
#[group(id = "holdings", multiple = false)]
pub(crate) struct HoldingsOptions {
    /// Each holding's fraction of the portfolio's value; a short one is negative
    #[arg(long, value_name = "A=0.6,B=0.4", value_delimiter = ',', value_parser = named_fraction)]
    weights: Vec<(String, f64)>,
    /// A file with a name and an amount of money in each row
    #[arg(long, value_name = "FILE")]
    pub(crate) positions: Option<PathBuf>,
}

impl HoldingsOptions {
    pub(crate) fn read(&self, inputs: &mut Inputs) -> Result<Option<Holdings>> {
        if let Some(path) = &self.positions {
            let source = inputs.source(path);
            let positions =
                inputs.side(|format| PositionsReader::new().format(format).read(source.clone()))?;
            return Ok(Some(Holdings::positions(positions)));
        }
        Ok((!self.weights.is_empty()).then(|| Holdings::weights(self.weights.clone())))
    }
}

#[derive(clap::Args)]
pub(crate) struct StressOptions {
    /// Past dates to replay on today's holdings, or one date; repeat it for more
    #[arg(long, value_name = "FROM:TO", value_parser = date_range)]
    replay: Vec<(Date, Date)>,
    /// A return of one series, which moves each holding by its beta; repeat it for more
    #[arg(long, value_name = "NAME=RETURN", value_parser = named_fraction)]
    shock: Vec<(String, f64)>,
}

impl StressOptions {
    pub(crate) fn add_to(&self, portfolio: Portfolio) -> Portfolio {
        let portfolio =
            self.replay.iter().fold(portfolio, |portfolio, &(from, to)| portfolio.replay(from, to));
        self.shock.iter().fold(portfolio, |portfolio, (name, change)| portfolio.shock(name, *change))
    }

    pub(crate) fn shocked(&self) -> Vec<&str> {
        self.shock.iter().map(|(name, _)| name.as_str()).collect()
    }

    pub(crate) fn given(&self) -> [(&'static str, bool); 2] {
        [("--replay", !self.replay.is_empty()), ("--shock", !self.shock.is_empty())]
    }
}

/// The simple returns of what is held and of `others`, so that no other column of the file matters.
pub(crate) fn read_held(inputs: &mut Inputs, holdings: &Holdings, others: &[&str]) -> Result<Panel> {
    let mut seen = std::collections::HashSet::new();
    // A repeated holding is for the portfolio to refuse.
    let mut columns: Vec<String> =
        holdings.names().into_iter().filter(|name| seen.insert(*name)).map(str::to_owned).collect();
    for &name in others {
        if !columns.iter().any(|column| column.to_lowercase() == name.to_lowercase()) {
            columns.push(name.to_owned());
        }
    }
    inputs.returns_of(ReturnKind::Simple, &columns, None)
}

/// `NAME=0.6` or `NAME=60%`. The name may contain `=` itself, as `EURUSD=X` does.
fn named_fraction(text: &str) -> Result<(String, f64), String> {
    let parts = text.rsplit_once('=').filter(|(name, _)| !name.trim().is_empty());
    let parsed =
        parts.and_then(|(name, value)| Some((name.trim().to_owned(), values::fraction(value.trim()).ok()?)));
    parsed.ok_or_else(|| "write a name and a number, as in AAPL=0.6 or SP500=-20%".to_owned())
}

fn date_range(text: &str) -> Result<(Date, Date)> {
    let (from, to) = text.split_once(':').unwrap_or((text, text));
    Ok((from.parse()?, to.parse()?))
}
