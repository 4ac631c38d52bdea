//! `chi`, `sort`, `disaster` and `diversify`.

use crate::support::Folder;
use serde_json::{Value, json};
use std::fmt::Write;
use tailrisk::Date;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn disaster_needs_no_file_and_gives_the_papers_returns() {
    let folder = Folder::usual();
    let rows = &folder.json("disaster --risk-aversion 4 --fall 0.4 --chi 0,1")["rows"];
    for (row, expected) in [1.003_91, 1.046_26].into_iter().enumerate() {
        assert!((number(&rows[row]["expected_return"]) - expected).abs() < 1e-5);
    }
    assert!(rows[0]["price_dividend_ratio"].is_null());
    assert_eq!(folder.text("disaster --figures --csv").lines().count(), 1 + 8 * 11);
    assert!(folder.refusal("disaster prices.csv", 1).contains("reads no file"));
    assert!(folder.refusal("disaster --fall 1", 1).contains("below 1"));
}

#[test]
fn diversify_conditions_on_the_markets_return() {
    let folder = Folder::usual();
    let given = |market_return: &str| {
        let call = format!("diversify prices.csv --market market --sizes 6 --market-return {market_return}");
        folder.json(&call)["rows"][0].take()
    };
    let (falling, rising) = (given("-0.02"), given("2%"));
    assert!(number(&falling["conditional"]) > number(&rising["conditional"]));
    assert_eq!((&falling["direct"], &falling["direct_k"]), (&rising["direct"], &json!(64)));
    assert!(folder.refusal("diversify prices.csv --market-return -0.02", 1).contains("--market"));
}

#[test]
fn chi_gives_every_correlation_and_the_errors_asked_for() {
    let folder = Folder::usual();
    let call = "chi prices.csv --market market --columns A,B,C --resamples 50";
    let clustered = folder.json(&format!("{call} --compare"));
    assert_eq!(clustered["comparison"]["correlations"].as_array().unwrap().len(), 45);
    let independent = folder.json(&format!("{call} --errors independent"));
    let total_width = |answer: &Value| -> f64 {
        let intervals = answer["series"].as_array().unwrap().iter().map(|series| &series["chi_interval"]);
        intervals.map(|interval| number(&interval["upper"]) - number(&interval["lower"])).sum()
    };
    assert!(total_width(&clustered) > total_width(&independent));
}

#[test]
fn sort_joins_daily_and_monthly_factors_and_levels() {
    let folder = Folder::usual();
    let start = Date::new(2000, 12, 1).unwrap();
    let (mut daily, mut levels) = ("date,SMB,HML\n".to_owned(), "date,VIX\n".to_owned());
    for day in 0..1900 {
        let (date, angle) = (start.add_days(day), f64::from(day * day));
        writeln!(daily, "{date},{:.5},{:.5}", 0.01 * angle.sin(), 0.01 * angle.cos()).unwrap();
        writeln!(levels, "{date},{:.2}", 20.0 + (2.0 * angle).sin()).unwrap();
    }
    let mut monthly = "date,LIQ\n".to_owned();
    for month in 0..62 {
        writeln!(monthly, "{},{:.5}", start.add_months(month), 0.03 * f64::from(month * month).sin())
            .unwrap();
    }
    for (name, text) in [("daily.csv", daily), ("monthly.csv", monthly), ("levels.csv", levels)] {
        folder.write(name, &text);
    }
    let call = "sort prices.csv --market market --size 2 --portfolios 20 --test 2005:2005 --factors daily.csv --factors monthly.csv --factor-levels levels.csv --factor-columns SMB,LIQ,VIX";
    let (lag, lead) = (folder.json(call), folder.json(&format!("{call} --monthly-factors lead")));
    assert_eq!(lag["factors"], json!(["SMB", "LIQ", "VIX"]));
    assert!(lag["warnings"].to_string().contains("--monthly-factors lead"));
    let (lag, lead) = (&lag["cumulative"]["equal_weight"], &lead["cumulative"]["equal_weight"]);
    assert!(lag["raw"] == lead["raw"] && lag["factor_adjusted"] != lead["factor_adjusted"]);
}

#[test]
fn sort_on_mixed_calendars_gives_like_warnings_once() {
    let folder = Folder::usual();
    let mut prices = String::new();
    for (row, line) in folder.read("prices.csv").lines().enumerate() {
        let mut cells: Vec<_> = line.split(',').collect();
        if row % 40 == 20 {
            cells[1] = "";
        }
        writeln!(prices, "{}", cells.join(",")).unwrap();
    }
    folder.write("holidays.csv", &prices);
    let fit =
        folder.json("sort holidays.csv --market market --size 2 --portfolios 20 --test 2005-01:2005-12");
    let warnings = fit["warnings"].to_string();
    assert_eq!(warnings.matches("dates on which some series has no return").count(), 1, "{warnings}");
    assert!(warnings.contains("12 periods in a row"), "{warnings}");
}
