//! The parsers of options' values.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::path::PathBuf;
use std::str::FromStr;
use tailrisk::Tail;
use tailrisk::tailforecast::{Innovations, Model};

/// One of a fixed set of names, which the help and the completions then list.
pub(crate) fn choice<T: Copy + Send + Sync + 'static>(
    named: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(named.iter().map(|(name, _)| *name)).try_map(|given| {
        named.iter().find(|(name, _)| *name == given).map(|&(_, value)| value).ok_or("not a choice")
    })
}

pub(crate) fn model() -> impl TypedValueParser<Value = Model> {
    choice(&[
        ("historical", Model::Historical),
        ("normal", Model::Normal),
        ("hill", Model::Hill),
        ("gpd", Model::Gpd),
        ("garch-gpd", Model::GarchGpd),
        ("garch", Model::Garch),
        ("ewma", Model::Ewma),
        ("recommended", Model::Recommended),
    ])
}

pub(crate) fn side() -> impl TypedValueParser<Value = Tail> {
    choice(&[("left", Tail::Left), ("right", Tail::Right)])
}

pub(crate) fn innovations() -> impl TypedValueParser<Value = Innovations> {
    choice(&[("normal", Innovations::Normal), ("t", Innovations::T), ("skew-t", Innovations::SkewT)])
}

/// A fraction, written as `0.01` or as `1%`.
pub(crate) fn fraction(text: &str) -> Result<f64, &'static str> {
    let parsed = match text.strip_suffix('%') {
        Some(percent) => percent.parse::<f64>().map(|percent| percent / 100.0),
        None => text.parse(),
    };
    parsed.map_err(|_| "write a number, such as 0.05 or 5%")
}

/// The test range of a sort: `1999:2008`, `2008` or `2008-01:2008-12`.
#[derive(Clone, Copy)]
pub(crate) struct TestRange {
    pub(crate) first: (i32, u32),
    pub(crate) last: (i32, u32),
    pub(crate) names_months: bool,
}

impl FromStr for TestRange {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let end = |text: &str, usual_month: u32| match text.split_once('-') {
            Some((year, month)) => {
                Some((year.parse().ok()?, month.parse().ok().filter(|month| (1..=12).contains(month))?))
            }
            None => Some((text.parse().ok()?, usual_month)),
        };
        let (first, last) = text.split_once(':').unwrap_or((text, text));
        let (first, last) = end(first, 1)
            .zip(end(last, 12))
            .filter(|(first, last)| first <= last)
            .ok_or("write years as 1999:2008, or months as 2008-01:2008-12")?;
        Ok(Self { first, last, names_months: text.contains('-') })
    }
}

/// A file, and perhaps one of its columns: `FILE` or `FILE:COLUMN`.
#[derive(Clone)]
pub(crate) struct FileColumn {
    pub(crate) path: PathBuf,
    pub(crate) column: Option<String>,
}

impl From<&str> for FileColumn {
    fn from(text: &str) -> Self {
        // A path may contain a colon itself, as on Windows.
        match text
            .rsplit_once(':')
            .filter(|(_, column)| !std::path::Path::new(text).exists() && !column.starts_with(['\\', '/']))
        {
            Some((path, column)) => Self { path: path.into(), column: Some(column.to_owned()) },
            None => Self { path: text.into(), column: None },
        }
    }
}

/// A number, or a dated column of them.
#[derive(Clone)]
pub(crate) enum NumberOrColumn {
    Number(f64),
    Column(FileColumn),
}

impl From<&str> for NumberOrColumn {
    fn from(text: &str) -> Self {
        fraction(text).map_or_else(|_| Self::Column(text.into()), Self::Number)
    }
}

impl NumberOrColumn {
    pub(crate) fn path(&self) -> Option<&PathBuf> {
        if let Self::Column(source) = self { Some(&source.path) } else { None }
    }
}
