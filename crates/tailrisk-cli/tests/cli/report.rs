//! The HTML report.

use crate::support::Folder;
use serde_json::Value;

fn names(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|item| item["name"].as_str().unwrap()).collect()
}

#[test]
fn the_page_leads_with_four_findings_and_loads_nothing() {
    let folder = Folder::usual();
    let summary = folder.json("report prices.csv --market market -o risk.html");
    assert_eq!(
        names(&summary["sections"])[..4],
        [
            "The riskiest assets",
            "Whether tails differ",
            "What crashes with the market",
            "Whether the VaR held"
        ]
    );
    assert_eq!(names(&summary["missing"]), ["What drives the tail scale", "What option prices imply"]);
    let page = folder.read("risk.html").replace("xmlns=\"http://www.w3.org/2000/svg\"", "");
    assert!(page.matches("<svg").count() > 20);
    assert!(
        ["http", "src=", "<link", "url(", "NaN"]
            .iter()
            .all(|needle| !page.replace("http-equiv", "").contains(needle))
    );
}

#[test]
fn a_short_undated_column_gets_a_page_that_says_what_is_missing() {
    let folder = Folder::usual();
    folder.write(
        "bare.csv",
        &(1..=200).map(|day| format!("{}\n", 0.02 * f64::from(day * day).sin())).collect::<String>(),
    );
    let summary = folder.json("report bare.csv");
    assert_eq!(names(&summary["sections"]), ["The riskiest assets"]);
    assert!(
        folder
            .read("report.html")
            .contains("What crashes with the market: no market was named with --market.")
    );
}
