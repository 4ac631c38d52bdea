//! `portfolio`, and the backtests of portfolios and of forecasts made elsewhere.

use crate::support::Folder;
use serde_json::Value;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 1e-6, "{found} is not {expected}");
}

#[test]
fn positions_are_weights_in_money_and_replays_come_first() {
    let folder = Folder::usual();
    folder.write("book.csv", "ticker,value\nB,\"30,000,000\"\nmarket,-10000000\n");
    let stress = "--shock market=-20% --replay 2002-01-01:2002-01-31";
    let money = folder.json(&format!("portfolio prices.csv --positions book.csv {stress}"));
    let weights = folder.json(&format!("portfolio prices.csv --weights market=-0.1,b=30% {stress}"));
    assert_eq!(
        [&money["model"], &money["unit"], &money["scenarios"][0]["kind"]],
        ["recommended", "money", "replay"]
    );
    assert_near(number(&money["es"]), 1e8 * number(&weights["es"]));
    assert_near(
        number(&money["series"][0]["var_contribution"]),
        1e8 * number(&weights["series"][1]["var_contribution"]),
    );
    assert_near(number(&money["scenarios"][1]["losses"][1]), -2e6);
    assert!(folder.text("portfolio prices.csv --positions book.csv").contains("30,000,000"));
    assert_eq!(folder.text("portfolio prices.csv --positions book.csv --csv").lines().count(), 3);
}

#[test]
fn one_holding_has_the_risk_that_tail_gives_and_the_default_holds_all_but_the_market() {
    let folder = Folder::usual();
    let held = folder.json("portfolio prices.csv --weights C=1 --method gpd");
    let alone = &folder.json("tail prices.csv --columns C --returns simple --method gpd")["series"][0];
    assert_eq!([&held["es"], &held["var_interval"]], [&alone["es"], &alone["var_interval"]]);
    let equal = folder.json("portfolio prices.csv --market market --method normal");
    assert_eq!(equal["series"].as_array().unwrap().len(), 6);
    assert_near(number(&equal["series"][5]["weight"]), 1.0 / 6.0);
}

#[test]
fn faulty_holdings_and_scenarios_are_named() {
    let folder = Folder::usual();
    folder.write("twice.csv", "name,value\nA,1\nmarket,2\nmarket,3\n");
    for (arguments, status, words) in [
        ("--weights A=0.5,ZZ=0.5", 1, "ZZ"),
        ("--weights market=0.5,market=0.5", 1, "market"),
        ("--weights market=0.5,MARKET=0.5", 1, "market"),
        ("--positions twice.csv", 1, "market"),
        ("--positions twice.csv -o twice.csv", 1, "overwrite"),
        ("--weights 0.5,0.5", 2, "a name and a number"),
        ("--weights A=1 --positions twice.csv", 2, "cannot be used with"),
        ("--replay 1987-10-19", 1, "the returns run from 2001-01-02"),
        ("--replay 2003-01-01:2002-01-01", 1, "ends before it starts"),
        ("--shock A=-20", 1, "-20% is -0.2"),
    ] {
        let message = folder.refusal(&format!("portfolio prices.csv {arguments}"), status);
        assert!(message.to_lowercase().contains(&words.to_lowercase()), "{arguments}: {message}");
    }
}

#[test]
fn the_daily_forecasts_of_a_portfolio_can_be_backtested_again_as_made_elsewhere() {
    let folder = Folder::usual();
    let call = "backtest prices.csv --weights A=2,B=-1 --models ewma,normal --p 0.05";
    let ours = folder.json(call);
    let days = folder.text(&format!("{call} --forecasts --csv"));
    let lines: Vec<_> = days.lines().collect();
    assert_eq!(lines[0], "date,series,loss,ewma.var,ewma.es,normal.var,normal.es");
    // The first price, and then a window of 1,000 returns, come before the first forecast.
    assert!(lines.len() == 826 && lines[1].starts_with("2003-09-29,portfolio,"), "{}", lines[1]);

    folder.write("days.csv", &days);
    let columns = "--var ewma.var,normal.var --es ewma.es,normal.es --p 0.05";
    let theirs = folder.json(&format!("backtest days.csv --columns loss {columns}"));
    folder.write("forecasts.csv", &days.replace(",series,", ",").replace(",portfolio,", ","));
    let joined = folder.json(&format!("backtest prices.csv forecasts.csv --weights A=2,B=-1 {columns}"));
    for model in 0..2 {
        for field in ["n", "kupiec", "es_test", "joint_score", "confidence_set_p_value"] {
            let [ours, theirs, joined] =
                [&ours, &theirs, &joined].map(|json| &json["series"][0]["models"][model][field]);
            assert!(
                !ours.is_null() && ours == theirs && ours == joined,
                "{field}: {ours}, {theirs}, {joined}"
            );
        }
    }
}

#[test]
fn a_desks_var_is_tested_in_money_or_against_prices() {
    let folder = Folder::usual();
    let rows =
        (0..400).map(|day| format!("{},-25000\n", if day % 40 == 7 { -30_000 } else { 9_000 - 45 * day }));
    folder.write("desk.csv", &format!("pnl,limit\n{}", rows.collect::<String>()));
    let desk = folder.json("backtest desk.csv --var limit");
    let model = &desk["series"][0]["models"][0];
    assert!(
        model["exceedances"] == 10
            && model["es_test"].is_null()
            && desk["warnings"].to_string().contains("sign")
    );

    let prices = folder.read("prices.csv");
    let with_var = prices
        .lines()
        .enumerate()
        .map(|(row, line)| format!("{line},{}\n", if row == 0 { "var" } else { "0.03" }));
    folder.write("both.csv", &with_var.collect::<String>());
    let a: Vec<f64> =
        prices.lines().skip(1).map(|line| line.split(',').nth(1).unwrap().parse().unwrap()).collect();
    let expected = a.windows(2).filter(|pair| (pair[0] / pair[1]).ln() > 0.03).count();
    assert_eq!(
        folder.json("backtest both.csv --columns A --var var")["series"][0]["models"][0]["exceedances"],
        expected
    );
    assert!(folder.refusal("backtest both.csv --var var", 1).contains("--columns"));
    assert!(folder.refusal("backtest both.csv --columns A --var nothing", 1).contains("nothing"));
}
