//! Reads what a command asks for, and keeps what the readers said of it.

use crate::options::{Options, SetIf};
use crate::output::file;
use std::path::{Path, PathBuf};
use tailrisk::io::{FirmReader, Format, Loaded, ReturnsReader};
use tailrisk::tailtest::Characteristics;
use tailrisk::{Panel, Result, ReturnKind, Warning};

pub(crate) struct Inputs<'a> {
    pub(crate) options: &'a Options,
    paths: Vec<PathBuf>,
    pub(crate) understood: Vec<String>,
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> Inputs<'a> {
    pub(crate) fn new(options: &'a Options, side_files: Vec<&PathBuf>) -> Self {
        Self {
            options,
            paths: options.files.iter().chain(side_files).cloned().collect(),
            understood: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn protect_from(&self, output: &Path) -> Result<()> {
        file::check_not_an_input(output, &self.paths)
    }

    pub(crate) fn keep<T>(&mut self, loaded: Loaded<T>) -> T {
        self.understood.extend(loaded.understood);
        self.warnings.extend(loaded.warnings);
        loaded.data
    }

    /// The main input as returns, log unless the user says otherwise.
    pub(crate) fn returns(&mut self, market: Option<&String>) -> Result<Panel> {
        self.returns_as(ReturnKind::Log, market)
    }

    pub(crate) fn returns_as(&mut self, usual: ReturnKind, market: Option<&String>) -> Result<Panel> {
        let options = self.options;
        let reader = ReturnsReader::new()
            .format(options.format.build())
            .returns(options.returns.unwrap_or(usual))
            .set_if(options.input, ReturnsReader::input)
            .set_if(Some(&options.columns).filter(|columns| !columns.is_empty()), ReturnsReader::columns)
            .set_if(market, ReturnsReader::market)
            .set_if(options.from, ReturnsReader::from)
            .set_if(options.to, ReturnsReader::to);
        Ok(self.keep(reader.read(&options.files)?))
    }

    /// Reads a file given to an option. The main format options serve it only where guessing fails.
    pub(crate) fn side<T>(&mut self, read: impl Fn(Format) -> Result<Loaded<T>>) -> Result<T> {
        let loaded = match &self.options.side_format {
            Some(format) => read(format.clone()),
            None => read(Format::new()).or_else(|error| read(self.options.format.build()).map_err(|_| error)),
        };
        Ok(self.keep(loaded?))
    }

    /// Factor or portfolio returns, joined by date.
    pub(crate) fn side_returns(&mut self, paths: &[PathBuf], kind: ReturnKind) -> Result<Option<Panel>> {
        (!paths.is_empty())
            .then(|| self.side(|format| ReturnsReader::new().format(format).returns(kind).read(paths)))
            .transpose()
    }

    pub(crate) fn firm_table(&mut self, path: &Path) -> Result<Characteristics> {
        self.side(|format| FirmReader::new().format(format).read(path))
    }

    /// Ready-made characteristics, or the paper's if the table holds the raw accounts.
    pub(crate) fn characteristics(&mut self, path: &Path) -> Result<Characteristics> {
        let firms = self.firm_table(path)?;
        if !firms.holds_accounts() {
            return Ok(firms);
        }
        self.understood
            .push(format!("{}: raw accounts, turned into the paper's characteristics", path.display()));
        firms.derived()
    }
}
