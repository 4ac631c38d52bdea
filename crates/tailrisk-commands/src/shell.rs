//! The command line: its arguments, what it prints, and its exit status.

use crate::arguments::Options;
use crate::commands::{Analysis, Command};
use crate::input::Inputs;
use crate::output::{Form, file, terminal};
use crate::spelling::as_flags;
use clap::{CommandFactory, Parser};
use std::ffi::OsString;
use std::path::Path;
use tailrisk::{Result, Warning};

const FAILURE: u8 = 1;
const BAD_USAGE: u8 = 2;
const USUAL_PAGE: &str = "report.html";
/// The page lists every warning, so the terminal need not.
const MOST_WARNINGS_BESIDE_A_PAGE: usize = 5;

/// Tail risk of financial returns: tail indices, value at risk (VaR) and expected shortfall (ES)
#[derive(Parser)]
#[command(
    name = "tailrisk",
    version,
    max_term_width = 110,
    after_help = "Example:\n  tailrisk report prices.csv --market SP500"
)]
struct Cli {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    #[command(flatten)]
    Analyse(Box<Command>),
    /// Print a completion script for your shell
    #[command(
        after_help = "Example:\n  tailrisk completions bash > ~/.local/share/bash-completion/completions/tailrisk"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs a command line, whose first word is the program's name, and gives its exit status.
///
/// It sets up rayon's global pool, so call it once in a process.
pub fn shell(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let action = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli.action,
        Err(usage) => {
            _ = usage.print();
            return if usage.use_stderr() { BAD_USAGE } else { 0 };
        }
    };
    let outcome = match action {
        Action::Analyse(command) => analyse(&command),
        Action::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "tailrisk", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))
        }
    };
    let Err(error) = outcome else { return 0 };
    terminal::note("error", as_flags(&error.to_string()));
    FAILURE
}

fn analyse(command: &Command) -> Result<()> {
    let analysis = command.analysis();
    let options = analysis.options();
    start_threads(options)?;
    let file = output_file(analysis);
    let page_file = file.filter(|_| analysis.writes_page());
    let mut inputs = Inputs::new(options, analysis.side_files());
    inputs.page_file = page_file.map(Path::to_owned);
    if let Some(file) = file {
        inputs.protect_from(file)?;
    }

    let outcome = analysis.run(&mut inputs);
    let Inputs { understood, warnings, .. } = inputs;
    let tell = |warnings: &[Warning], has_page: bool| {
        if !options.quiet {
            note_reading(&understood, warnings, has_page);
        }
    };
    let mut answer = outcome.inspect_err(|_| tell(&warnings, false))?;
    answer.warnings.splice(..0, warnings);
    let page = answer.page.take();
    if let (Some(path), Some(page)) = (page_file, &page) {
        file::write_whole(path, page)?;
    }
    tell(&answer.warnings, page_file.is_some());
    let text = match page {
        // A page with no file takes the place of its summary's tables.
        Some(page) if page_file.is_none() && options.form() == Form::Tables => page,
        _ => answer.render(options.form(), &understood)?,
    };
    match file {
        Some(path) if page_file.is_none() => file::write_whole(path, &text),
        _ => terminal::print(&text),
    }
}

/// This thread joins the pool, so that `--threads 1` starts no other.
fn start_threads(options: &Options) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0).into());
    Ok(pool.use_current_thread().build_global().map_err(std::io::Error::other)?)
}

/// Where the answer goes, or the page if there is one. `None` is standard output.
fn output_file(analysis: &dyn Analysis) -> Option<&Path> {
    let usual = analysis.writes_page().then(|| Path::new(USUAL_PAGE));
    analysis.options().output.as_deref().or(usual).filter(|path| path.as_os_str() != "-")
}

/// Says on standard error how the inputs were read, and what is doubtful.
fn note_reading(understood: &[String], warnings: &[Warning], has_page: bool) {
    understood.iter().for_each(|line| terminal::note("read", as_flags(line)));
    let shown = if has_page { warnings.len().min(MOST_WARNINGS_BESIDE_A_PAGE) } else { warnings.len() };
    warnings[..shown].iter().for_each(|warning| terminal::note("warning", as_flags(warning.message())));
    if shown < warnings.len() {
        terminal::note(
            "warning",
            format_args!("{} more are listed at the end of the page", warnings.len() - shown),
        );
    }
}
