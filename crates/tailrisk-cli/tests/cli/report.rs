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

#[test]
fn with_positions_the_page_leads_with_the_portfolio_and_keeps_names_as_text() {
    let folder = Folder::with_prices(900, ["<b>A", "B", "C", "D", "E", "F"]);
    folder.write("book.csv", "name,value\n<b>A,4000000\nB,1000000\nmarket,-2000000\n");
    let summary = folder.json("report prices.csv --columns <b>A,B --market market --positions book.csv");
    assert_eq!(
        names(&summary["sections"])[..3],
        ["What the portfolio can lose", "The portfolio under stress", "Whether the portfolio's VaR held"]
    );
    let alone = folder.json("portfolio prices.csv --positions book.csv");
    assert_eq!(summary["portfolio"]["series"], alone["series"]);
    let page = folder.read("report.html");
    let places =
        ["Next day's 1% VaR", "Contributions to the ES", "market -20%", "recommended VaR", "Hill plots"]
            .map(|words| page.find(words).unwrap_or_else(|| panic!("the page lacks {words}")));
    assert!(places[0] < places[1] && places[1] < places[3] && places[3] < places[4]);
    assert!(page.contains("&lt;b&gt;A") && !page.contains("<b>A<") && !page.contains("NaN"));
    folder.text("report prices.csv --columns B,C --weights B=60,C=40");
    let page = folder.read("report.html");
    assert!(page.find("never rescaled").unwrap() < page.find("Contributions to the VaR").unwrap());
    assert!(folder.refusal("report prices.csv --weights ZZ=1", 1).contains("ZZ"));
}

#[test]
fn a_dash_sends_the_page_to_standard_output() {
    let folder = Folder::with_prices(300, ["A", "B", "C", "D", "E", "F"]);
    let page = folder.text("report prices.csv --columns A --spot 100 -o -");
    assert!(page.starts_with("<!doctype html>") && page.ends_with("</html>\n"));
    assert!(page.contains("--spot has no effect"));
    assert!(page.find("Value at risk (VaR)").unwrap() < page.find("1% VaR").unwrap());
    assert!(folder.json("report prices.csv --columns A -o -")["output"].is_null());
    assert!(!folder.0.path().join("-").exists());
}
