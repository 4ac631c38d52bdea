//! Names stay text, files are whole, and inputs are safe.

use crate::support::Folder;
use std::process::Stdio;

const ODD_NAMES: [&str; 6] = [
    "=SUM(1,2)",
    "<script>alert(1)</script>",
    "</text><img src=x>",
    "@cmd",
    "red\u{9b}31m\u{202e}",
    "a&b \"q\"",
];

#[test]
fn names_cannot_become_formulas_markup_or_terminal_codes() {
    let folder = Folder::with_prices(1200, ODD_NAMES);
    let csv = folder.text("tail prices.csv --csv");
    assert!(csv.contains("\n\"'=SUM(1,2)\",") && csv.contains("\n'@cmd,"));
    let output = folder.run("report prices.csv --market market");
    let page = folder.read("report.html");
    assert!(page.contains("&lt;script&gt;alert(1)") && !page.contains("<script") && !page.contains("<img"));
    let terminal = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(terminal.contains("red\\u{9b}31m") && !terminal.contains(['\u{9b}', '\u{202e}']));
    assert_eq!(folder.json("tail prices.csv")["series"][5]["name"], ODD_NAMES[5]);
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = Folder::usual();
    let prices = folder.read("prices.csv");
    std::fs::hard_link(folder.0.path().join("prices.csv"), folder.0.path().join("alias.txt")).unwrap();
    for call in [
        "tail prices.csv -o prices.csv",
        "report prices.csv -o ./prices.csv",
        "tail prices.csv -o alias.txt",
        "tail . -o prices.csv",
        "drivers absent.csv --firms prices.csv -o prices.csv",
    ] {
        assert!(folder.refusal(call, 1).contains("would overwrite an input"), "{call}");
    }
    assert_eq!(folder.read("prices.csv"), prices);
}

#[test]
fn a_file_is_written_whole_or_not_at_all() {
    let folder = Folder::usual();
    folder.write("out.json", "earlier");
    folder.refusal("tail prices.csv --k 9999 --json -o out.json", 1);
    assert_eq!(folder.read("out.json"), "earlier");
    assert_eq!(folder.text("tail prices.csv --json -o out.json"), "");
    assert_eq!(folder.read("out.json"), folder.text("tail prices.csv --json"));
    assert_eq!(std::fs::read_dir(folder.0.path()).unwrap().count(), 2);
    assert!(folder.refusal("tail prices.csv -o absent/out.txt", 1).contains("folder does not exist"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::usual();
    for call in ["tail prices.csv --json", "completions zsh"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = folder
            .command(call)
            .stderr(Stdio::from(writer.try_clone().unwrap()))
            .stdout(Stdio::from(writer))
            .status()
            .unwrap();
        assert!(status.success(), "{call}");
    }
}
