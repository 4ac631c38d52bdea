//! The files that are given to options, such as `--firms` and `--factors`.

use super::Inputs;
use crate::set_if::SetIf;
use crate::spelling::as_flags;
use std::path::{Path, PathBuf};
use tailrisk::io::{FirmReader, Format, Loaded, ReturnsReader};
use tailrisk::tailtest::Characteristics;
use tailrisk::{Error, Panel, Result, ReturnKind, Warning};

impl Inputs<'_> {
    /// Reads a file given to an option. The main format options serve it only where guessing fails.
    pub(crate) fn side<T>(&mut self, read: impl Fn(Format) -> Result<Loaded<T>>) -> Result<T> {
        let loaded = match &self.options.side_format {
            Some(side) => read(side.format.build()),
            None => read(Format::new()).or_else(|error| read(self.options.format.build()).map_err(|_| error)),
        };
        let mut loaded = loaded.map_err(with_side_advice)?;
        for warning in &mut loaded.warnings {
            if let Some(message) = side_advice(warning) {
                *warning = Warning::new(warning.kind(), message);
            }
        }
        Ok(self.keep(loaded))
    }

    /// Factor or portfolio returns, joined by date.
    pub(crate) fn side_returns(&mut self, paths: &[PathBuf], kind: ReturnKind) -> Result<Option<Panel>> {
        if paths.is_empty() {
            return Ok(None);
        }
        let input = self.options.side_format.as_ref().and_then(|side| side.input);
        let reader = ReturnsReader::new().returns(kind).set_if(input, ReturnsReader::input);
        let sources = self.sources(paths);
        self.side(|format| reader.clone().format(format).read(sources.clone())).map(Some)
    }

    pub(crate) fn firm_table(&mut self, path: &Path) -> Result<Characteristics> {
        let source = self.source(path);
        self.side(|format| FirmReader::new().format(format).read(source.clone()))
    }

    /// Ready-made characteristics, or the paper's if the table has the raw accounts.
    pub(crate) fn characteristics(&mut self, path: &Path) -> Result<Characteristics> {
        let firms = self.firm_table(path)?;
        if !firms.holds_accounts() {
            return Ok(firms);
        }
        self.understood
            .push("the firms' raw accounts were turned into the paper's characteristics".to_owned());
        firms.derived()
    }
}

/// The flags, or their endings, that act on the main input alone.
const MAIN_INPUT_FLAGS: [&str; 9] = [
    "--input",
    "--percent",
    "--decimal",
    "--date-order",
    "--day-zero",
    "-column ",
    "--layout",
    "--encoding",
    "--separator",
];

/// The message with a pointer to `--side-format`, if it advises an option that would act on the main input.
fn side_advice(message: &impl std::fmt::Display) -> Option<String> {
    let message = as_flags(&message.to_string());
    if !MAIN_INPUT_FLAGS.iter().any(|flag| message.contains(flag)) {
        return None;
    }
    Some(format!("{message} (for this file, write options as in --side-format \"percent=yes\")"))
}

fn with_side_advice(error: Error) -> Error {
    let cause = error.details().map(|details| details.cause).unwrap_or_default();
    side_advice(&error).map_or(error, |message| Error::because(cause, message))
}
