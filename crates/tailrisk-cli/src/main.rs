//! The `tailrisk` command: a thin front to the library.

mod chains;
mod commands;
mod input;
mod options;
mod output;
mod report;
mod spelling;
mod values;

use clap::{CommandFactory, Parser};
use commands::Command;
use input::Inputs;
use options::Options;
use output::{file, terminal};
use std::process::ExitCode;
use tailrisk::{Error, Result};

/// Tail risk of financial returns.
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

fn main() -> ExitCode {
    let outcome = match Cli::parse().action {
        Action::Analyse(command) => analyse(&command),
        Action::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "tailrisk", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::note("error", spelling::as_flags(&error.to_string()));
            ExitCode::FAILURE
        }
    }
}

fn analyse(command: &Command) -> Result<()> {
    let analysis = command.analysis();
    let options: &Options = analysis.options();
    // This thread joins the pool, so that `--threads 1` starts no other.
    rayon::ThreadPoolBuilder::new()
        .num_threads(options.threads.unwrap_or(0).into())
        .use_current_thread()
        .build_global()
        .map_err(Error::unusable)?;
    let mut inputs = Inputs::new(options, analysis.side_files());
    let answer_file =
        options.output.as_deref().filter(|path| !analysis.writes_page() && path.as_os_str() != "-");
    answer_file.map(|path| inputs.protect_from(path)).transpose()?;

    let outcome = analysis.run(&mut inputs);
    let Inputs { understood, warnings, .. } = inputs;
    let tell = |warnings: &[tailrisk::Warning]| {
        if !options.quiet {
            understood.iter().for_each(|line| terminal::note("read", spelling::as_flags(line)));
            // The page lists every warning, so the terminal need not.
            let shown = if analysis.writes_page() { warnings.len().min(5) } else { warnings.len() };
            warnings[..shown]
                .iter()
                .for_each(|warning| terminal::note("warning", spelling::as_flags(warning.message())));
            if shown < warnings.len() {
                terminal::note(
                    "warning",
                    format_args!("{} more are listed at the end of the page", warnings.len() - shown),
                );
            }
        }
    };
    let mut answer = outcome.inspect_err(|_| tell(&warnings))?;
    answer.warnings.splice(..0, warnings);
    tell(&answer.warnings);
    let text = answer.render(options.form(), &understood)?;
    answer_file.map_or_else(|| terminal::print(&text), |path| file::write_whole(path, &text))
}
