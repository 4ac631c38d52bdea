//! Runs the commands of `docs/tutorial.md`, and compares what they print with what the page shows.
//!
//! A `console` block is a command after `$ `, then its standard error and its standard output. Spacing does not
//! count, and `...` stands for any text.

use std::fs;
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

const SAMPLE: &str = "examples/data/prices.csv";

fn repository() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}

struct Transcript<'a> {
    arguments: &'a str,
    shown: &'a str,
}

fn transcripts(page: &str) -> Vec<Transcript<'_>> {
    let mut found = Vec::new();
    for rest in page.split("```console\n").skip(1) {
        let (block, _) = rest.split_once("```").unwrap();
        let (command, shown) = block.split_once('\n').unwrap();
        found.push(Transcript { arguments: command.strip_prefix("$ tailrisk ").unwrap(), shown });
    }
    found
}

/// The sample at its usual path, in a folder where the report may be written.
fn scratch_folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    let copy = folder.path().join(SAMPLE);
    fs::create_dir_all(copy.parent().unwrap()).unwrap();
    fs::copy(repository().join(SAMPLE), copy).unwrap();
    folder
}

fn run(folder: &Path, arguments: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tailrisk"));
    let output = command.args(arguments.split(' ')).current_dir(folder).output().unwrap();
    let printed = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
    assert!(output.status.success(), "tailrisk {arguments}\n{printed}");
    printed
}

/// The words with a space on either side of each, so that no match can end inside a number.
fn spaced(text: &str) -> String {
    text.split_whitespace().map(|word| format!(" {word} ")).collect()
}

fn is_excerpt(shown: &str, printed: &str) -> bool {
    let printed = spaced(printed);
    let pieces: Vec<String> = shown.split("...").map(spaced).collect();
    let mut rest = printed.as_str();
    for piece in &pieces {
        let Some((_, after)) = rest.split_once(piece.as_str()) else {
            return false;
        };
        rest = after;
    }
    match pieces.as_slice() {
        [first, .., last] => printed.starts_with(first) && printed.ends_with(last),
        _ => printed == spaced(shown),
    }
}

#[test]
fn the_commands_print_what_the_tutorial_shows() {
    let page = fs::read_to_string(repository().join("docs/tutorial.md")).unwrap().replace("\r\n", "\n");
    let transcripts = transcripts(&page);
    assert!(!transcripts.is_empty());

    let folder = scratch_folder();
    let mut stale = Vec::new();
    for Transcript { arguments, shown } in transcripts {
        let printed = run(folder.path(), arguments);
        if !is_excerpt(shown, &printed) {
            stale.push(format!("$ tailrisk {arguments}\n{printed}"));
        }
    }
    assert!(stale.is_empty(), "docs/tutorial.md differs from this output:\n\n{}", stale.join("\n"));
}

#[test]
fn an_excerpt_may_skip_only_where_it_says_so() {
    let printed = "read: a file\nVaR  4.25%\nES   5.72%\n";
    for shown in [printed, "...\nVaR 4.25%\n...", "read: ...\nES 5.72%"] {
        assert!(is_excerpt(shown, printed), "{shown}");
    }
    for shown in ["VaR 4.25%", "VaR 4.25% ...", "... VaR 4.25%", "... VaR 4.2 ...", "... ES ... VaR ..."] {
        assert!(!is_excerpt(shown, printed), "{shown}");
    }
}
