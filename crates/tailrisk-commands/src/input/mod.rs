//! Reads a command's inputs, and keeps what the readers said of it.

pub(crate) mod chains;
mod side;

use crate::arguments::Options;
use crate::output::file;
use crate::set_if::SetIf;
use std::path::{Path, PathBuf};
use tailrisk::io::{Loaded, ReturnsReader, Source};
use tailrisk::{Date, Panel, Result, ReturnKind, Warning, WarningKind};

pub(crate) struct Inputs<'a> {
    pub(crate) options: &'a Options,
    paths: Vec<PathBuf>,
    /// The data that a program passed, each with the name that stands for it among the arguments.
    in_memory: &'a [(PathBuf, Source)],
    /// Where the report's page will be written, if anywhere.
    pub(crate) page_file: Option<PathBuf>,
    pub(crate) understood: Vec<String>,
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> Inputs<'a> {
    pub(crate) fn new(options: &'a Options, side_files: Vec<&PathBuf>) -> Self {
        Self {
            options,
            paths: options.files.iter().chain(side_files).cloned().collect(),
            in_memory: &[],
            page_file: options.output.clone(),
            understood: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn holding(self, in_memory: &'a [(PathBuf, Source)]) -> Self {
        Self { in_memory, ..self }
    }

    /// What an argument names. Every read goes through here, so that a frame serves wherever a file does.
    pub(crate) fn source(&self, name: &Path) -> Source {
        let held = self.in_memory.iter().find(|(held, _)| held == name);
        held.map_or_else(|| name.into(), |(_, source)| source.clone())
    }

    pub(crate) fn sources(&self, names: &[PathBuf]) -> Vec<Source> {
        names.iter().map(|name| self.source(name)).collect()
    }

    /// The main input.
    pub(crate) fn main(&self) -> Vec<Source> {
        self.sources(&self.options.files)
    }

    pub(crate) fn protect_from(&self, output: &Path) -> Result<()> {
        file::check_not_an_input(output, &self.paths)
    }

    pub(crate) fn keep<T>(&mut self, loaded: Loaded<T>) -> T {
        self.understood.extend(loaded.understood);
        self.warnings.extend(loaded.warnings);
        loaded.data
    }

    /// Warns of each option that is marked as given.
    pub(crate) fn note_unused(&mut self, options: &[(&str, bool)], context: &str) {
        let warn = |(option, _): &(&str, bool)| {
            Warning::new(WarningKind::LeftOut, format_args!("{option} has no effect with {context}"))
        };
        self.warnings.extend(options.iter().filter(|(_, given)| *given).map(warn));
    }

    /// The main input as returns, log unless the user says otherwise.
    pub(crate) fn returns(&mut self, market: Option<&String>) -> Result<Panel> {
        self.returns_as(ReturnKind::Log, market)
    }

    pub(crate) fn returns_as(&mut self, usual: ReturnKind, market: Option<&String>) -> Result<Panel> {
        self.returns_of(usual, &[], market)
    }

    /// The same for `columns` alone, unless the user chose the columns.
    pub(crate) fn returns_of(
        &mut self,
        usual: ReturnKind,
        columns: &[String],
        market: Option<&String>,
    ) -> Result<Panel> {
        let (options, reader) = (self.options, self.reader(usual, columns, market));
        self.read_returns(
            &reader.set_if(options.from, ReturnsReader::from).set_if(options.to, ReturnsReader::to),
        )
    }

    /// As `returns`, between these dates whatever the user's are.
    pub(crate) fn returns_between(
        &mut self,
        from: Option<Date>,
        to: Option<Date>,
        market: Option<&String>,
    ) -> Result<Panel> {
        let reader = self.reader(ReturnKind::Log, &[], market);
        self.read_returns(&reader.set_if(from, ReturnsReader::from).set_if(to, ReturnsReader::to))
    }

    fn read_returns(&mut self, reader: &ReturnsReader) -> Result<Panel> {
        Ok(self.keep(reader.read(self.main())?))
    }

    fn reader(&self, usual: ReturnKind, columns: &[String], market: Option<&String>) -> ReturnsReader {
        let options = self.options;
        let columns = if options.columns.is_empty() { columns } else { &options.columns };
        ReturnsReader::new()
            .format(options.format.build())
            .returns(options.returns.unwrap_or(usual))
            .set_if(options.input, ReturnsReader::input)
            .set_if(Some(columns).filter(|columns| !columns.is_empty()), ReturnsReader::columns)
            .set_if(market, ReturnsReader::market)
    }
}
