//! The README and the tutorial each show a program from `examples/`, followed by what it prints.

#[path = "../examples/quickstart.rs"]
mod quickstart;
#[path = "../examples/tutorial.rs"]
mod tutorial;

use std::path::Path;
use std::process::Command;

fn read(file: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(file)).unwrap().replace("\r\n", "\n")
}

/// The example's source, without its opening comment and its test.
fn program(example: &str) -> String {
    let source = read(&format!("examples/{example}.rs"));
    let (_, rest) = source.split_once("\n\n").unwrap();
    let (program, _) = rest.split_once("\n#[test]").unwrap();
    program.to_owned()
}

/// What the example prints. Only another process can see that, so this one starts itself on the example's test.
fn output(example: &str) -> String {
    let test = format!("{example}::runs_on_the_sample_data");
    let run = Command::new(std::env::current_exe().unwrap())
        .args([&test, "--exact", "--nocapture", "--quiet"])
        .output()
        .unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    let printed = String::from_utf8(run.stdout).unwrap();
    let (_, rest) = printed.split_once("running 1 test\n").unwrap();
    let (output, _) = rest.split_once(".\ntest result").unwrap();
    output.to_owned()
}

#[track_caller]
fn assert_shows(page: &str, example: &str) {
    let listing = format!("```rust\n{}```\n\n```text\n{}```", program(example), output(example));
    assert!(read(page).contains(&listing), "{page} should contain:\n{listing}");
}

#[test]
fn the_readme_shows_its_example_and_the_output() {
    assert_shows("README.md", "quickstart");
}

#[test]
fn the_tutorial_shows_its_example_and_the_output() {
    assert_shows("docs/tutorial.md", "tutorial");
}
