//! The binary's numbers against those of other software, which `make_values.py` wrote to `values.tsv`.

use serde_json::Value;
use std::collections::BTreeMap;
use std::process::Command;

/// A row of the table.
struct Expected {
    arguments: &'static str,
    pointer: &'static str,
    value: f64,
    /// The largest difference allowed, as a fraction of the value.
    tolerance: f64,
    source: &'static str,
}

impl Expected {
    fn parse(row: &'static str) -> Self {
        let cells: Vec<_> = row.split('\t').collect();
        let [arguments, pointer, value, tolerance, source] = cells[..] else {
            panic!("a row needs five cells: {row}");
        };
        Self {
            arguments,
            pointer,
            value: value.parse().unwrap(),
            tolerance: tolerance.parse().unwrap(),
            source,
        }
    }

    fn disagreement(&self, answer: &Value) -> Option<String> {
        let Self { arguments, pointer, value, tolerance, source } = self;
        let ours = answer.pointer(pointer).and_then(Value::as_f64);
        if ours.is_some_and(|ours| (ours - value).abs() <= tolerance * value.abs()) {
            return None;
        }
        Some(format!("tailrisk {arguments}: {pointer} is {ours:?}, but {value} by {source}"))
    }
}

/// The JSON of a call from the root of the repository.
fn run(arguments: &str) -> Value {
    let output = Command::new(env!("CARGO_BIN_EXE_tailrisk"))
        .args(arguments.split(' '))
        .arg("--json")
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
        .output()
        .unwrap();
    assert!(output.status.success(), "tailrisk {arguments}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn our_numbers_agree_with_other_software() {
    let mut answers = BTreeMap::new();
    let mut disagreements = Vec::new();
    for expected in include_str!("values.tsv").lines().skip(1).map(Expected::parse) {
        let answer = answers.entry(expected.arguments).or_insert_with(|| run(expected.arguments));
        disagreements.extend(expected.disagreement(answer));
    }
    assert!(!answers.is_empty());
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
}
