//! `equal`, `drivers`, `rank` and `fit stable`.

use crate::support::Folder;

/// The text on one line, however it was wrapped.
fn unwrapped(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn equal_uses_blocks_and_does_not_call_tails_the_same() {
    let folder = Folder::usual();
    let fit = folder.json("equal prices.csv --market market");
    assert_eq!(fit["calibration"], "blocks");
    assert_eq!(
        (&fit["windows"][0]["shape_blocks"], &fit["windows"][0]["risk_blocks"]),
        (&8.into(), &7.into())
    );
    let text = unwrapped(&folder.text("equal prices.csv"));
    assert!(text.contains("There is no evidence that the tail indices differ"), "{text}");
    assert!(text.contains("There is evidence that the sizes of the tail losses differ"), "{text}");
    let papers = unwrapped(&folder.text("equal prices.csv --calibration finite --draws 200"));
    assert!(papers.contains("assume independent days") && !text.contains("independent"));
}

#[test]
fn drivers_takes_beta_from_before_the_first_date() {
    let folder = Folder::usual();
    folder.write("firms.csv", "ticker,age\nA,1\nB,4\nC,2\nD,6\nE,3\nF,5\n");
    let command = "drivers prices.csv --firms firms.csv --market market";
    let earlier = folder.json(&format!("{command} --from 2003-01-01 --beta-year 2002"));
    let tails = folder.json(&format!("{command} --from 2003-01-01"));
    let betas = folder.json(&format!("{command} --from 2002-01-01 --to 2002-12-31"));
    assert_eq!(earlier["mean_alpha"], tails["mean_alpha"]);
    assert_eq!(earlier["regressors"][1]["spread"], betas["regressors"][1]["spread"]);
    assert_ne!(earlier["regressors"][1]["spread"], tails["regressors"][1]["spread"]);
    assert!(folder.refusal(&format!("{command} --beta-year 1980"), 1).contains("betas of 1980"));
}

#[test]
fn drivers_names_a_dummy_for_one_firm() {
    let folder = Folder::usual();
    folder.write("firms.csv", "ticker,flag\nA,0\nB,0\nC,0\nD,1\nE,0\nF,0\n");
    let text = unwrapped(&folder.text("drivers prices.csv --firms firms.csv"));
    assert!(
        text.contains("The effect of flag rests on D, and cannot be judged")
            && !text.contains("with higher flag"),
        "{text}"
    );
}

#[test]
fn rank_passes_on_the_estimators_settings() {
    let folder = Folder::usual();
    let fit = folder.json("rank prices.csv --estimators hill,gmm --k 40 --resamples 10");
    assert_eq!(fit["estimators"], serde_json::json!(["hill", "gmm"]));
    let heaviest = &fit["series"][0];
    let alone =
        folder.json(&format!("tail prices.csv --k 40 --columns {}", heaviest["name"].as_str().unwrap()));
    let gap = heaviest["alpha"]["hill"].as_f64().unwrap() - alone["series"][0]["alpha"].as_f64().unwrap();
    assert!(gap.abs() < 1e-12);
}

#[test]
fn stable_intervals_allow_for_clustering_unless_told_not_to() {
    let folder = Folder::usual();
    let [usual, textbook] = ["", " --errors independent"]
        .map(|option| folder.json(&format!("fit stable prices.csv --columns A{option}"))["series"][0].take());
    assert_eq!((&usual["errors"], &textbook["errors"]), (&"clustered".into(), &"independent".into()));
    assert_eq!(usual["alpha"], textbook["alpha"]);
    assert!(usual["alpha_interval"]["lower"].as_f64() <= textbook["alpha_interval"]["lower"].as_f64());
    assert!(textbook["alpha_interval"]["lower"].as_f64().unwrap() < textbook["alpha"].as_f64().unwrap());
}
