//! One command run for a program. Its keywords pass through the command line's own parser, so that no default
//! or rule exists twice.

mod catalogue;
mod keywords;
mod outcome;

pub use catalogue::catalogue;
pub use keywords::as_keywords;
pub use outcome::Outcome;

use crate::commands::Command;
use crate::input::Inputs;
use clap::{FromArgMatches, Subcommand};
use std::ffi::OsString;
use std::path::PathBuf;
use tailrisk::io::Source;
use tailrisk::{Cancel, Cause, Error, Result};

/// A command with its inputs and keywords.
///
/// ```
/// use tailrisk::Cancel;
/// use tailrisk_commands::Call;
///
/// let mut call = Call::new("disaster");
/// call.list("chi", ["0", "1"]);
/// assert!(call.run(&Cancel::new())?.json.contains("expected_return"));
/// # Ok::<(), tailrisk::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Call {
    /// The command's words: `fit`, `garch`.
    words: Vec<String>,
    flags: Vec<OsString>,
    files: Vec<OsString>,
    /// The flags whose values came as a list, so that a comma within one is part of it.
    unsplit: Vec<String>,
    in_memory: Vec<(PathBuf, Source)>,
}

impl Call {
    /// A call of the command with this name, such as `tail` or `fit garch`.
    pub fn new(command: &str) -> Self {
        let words = command.split(' ').map(str::to_owned).collect();
        Self { words, flags: Vec::new(), files: Vec::new(), unsplit: Vec::new(), in_memory: Vec::new() }
    }

    /// Keeps data in memory, and gives the name that stands for them wherever a file may be named.
    pub fn hold(&mut self, data: impl Into<Source>) -> String {
        let name = format!("<frame {}>", self.in_memory.len() + 1);
        self.in_memory.push((name.clone().into(), data.into()));
        name
    }

    /// Adds a main input.
    pub fn file(&mut self, name: impl Into<OsString>) {
        self.files.push(name.into());
    }

    /// Turns on an option that takes no value.
    pub fn switch(&mut self, keyword: &str) {
        self.flags.push(format!("--{}", keywords::long_name(keyword)).into());
    }

    /// Gives an option its value, written as on the command line.
    pub fn value(&mut self, keyword: &str, value: impl Into<OsString>) {
        let mut flag = OsString::from(format!("--{}=", keywords::long_name(keyword)));
        flag.push(value.into());
        self.flags.push(flag);
    }

    /// Gives an option several values.
    pub fn list(&mut self, keyword: &str, values: impl IntoIterator<Item: Into<OsString>>) {
        self.unsplit.push(keywords::long_name(keyword));
        values.into_iter().for_each(|value| self.value(keyword, value));
    }

    /// Runs the command on threads of its own. Only `report` writes a file, and only if `output` is given.
    ///
    /// # Errors
    /// A keyword or its value is refused, the command fails, or `cancel` is thrown. Pass the message through
    /// [`as_keywords`] before showing it.
    pub fn run(&self, cancel: &Cancel) -> Result<Outcome> {
        let command = self.parse()?;
        let threads = command.analysis().options().threads.unwrap_or(0);
        cancel.run_on(threads.into(), || {
            let analysis = command.analysis();
            let mut inputs = Inputs::new(analysis.options(), analysis.side_files()).holding(&self.in_memory);
            let mut answer = analysis.run(&mut inputs)?;
            if let (Some(page), Some(path)) = (&answer.page, &analysis.options().output) {
                inputs.protect_from(path)?;
                crate::output::file::write_whole(path, page)?;
            }
            answer.warnings.splice(..0, inputs.warnings);
            Outcome::new(answer, &inputs.understood)
        })
    }

    fn parse(&self) -> Result<Command> {
        let words = self.words.iter().map(OsString::from);
        let arguments = words.chain(self.flags.clone()).chain(["--".into()]).chain(self.files.clone());
        let matches = self.with_lists_unsplit(parser()).try_get_matches_from(arguments);
        matches.and_then(|matches| Command::from_arg_matches(&matches)).map_err(|error| refusal(&error))
    }

    fn with_lists_unsplit(&self, command: clap::Command) -> clap::Command {
        let unsplit = |argument: clap::Arg| match argument.get_long() {
            Some(long) if self.unsplit.iter().any(|name| name == long) => argument.value_delimiter(None),
            _ => argument,
        };
        command.mut_args(unsplit).mut_subcommands(|inner| self.with_lists_unsplit(inner))
    }
}

fn parser() -> clap::Command {
    Command::augment_subcommands(clap::Command::new("tailrisk").no_binary_name(true))
}

/// The parser's complaint on one line, without its usage text or the placeholders of values.
fn refusal(error: &clap::Error) -> Error {
    let text = error.to_string();
    let complaint = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    let complaint = complaint.split_whitespace().collect::<Vec<_>>().join(" ").replace("<FILE>...", "data");
    let cause = match error.kind() {
        clap::error::ErrorKind::MissingRequiredArgument => Cause::MissingSetting,
        clap::error::ErrorKind::ArgumentConflict => Cause::ConflictingSettings,
        _ => Cause::Unreadable,
    };
    Error::because(cause, without_placeholders(&complaint))
}

/// `'--k <N|P%|auto>'` becomes `'--k'`.
fn without_placeholders(mut text: &str) -> String {
    let mut kept = String::new();
    while let Some((before, after)) = text.split_once(" <")
        && let Some((_, rest)) = after.split_once('>')
    {
        kept += before;
        text = rest;
    }
    kept + text
}
