//! From a folder of chains to indicators, premia and the report.

use crate::support::Folder;
use tailrisk::Date;
use tailrisk::optionimplied::{ChainGenerator, Merton};

fn model() -> Merton {
    Merton::new(0.15).jumps(1.0, -0.08, 0.09).rate(0.02)
}

/// Adds `chains/`, with a file for each of 40 weekdays, and `spots.csv`, which lacks the first day.
fn with_chains() -> Folder {
    let folder = Folder::usual();
    std::fs::create_dir(folder.0.path().join("chains")).unwrap();
    let mut spots = "date,index\n".to_owned();
    let days =
        (0..).map(|day| Date::new(2002, 1, 7).unwrap().add_days(day)).filter(|date| date.weekday() < 6);
    for (date, seed) in days.zip(0..40u32) {
        let spot = 2900.0 + 20.0 * f64::from(seed).sin();
        let chain = ChainGenerator::new(model())
            .spot(spot)
            .expiries([28, 35])
            .seed(seed.into())
            .generate(date)
            .unwrap();
        let rows = chain
            .quotes()
            .iter()
            .map(|q| format!("{date},{},{:?},{},{},{},{spot}\n", q.expiry, q.kind, q.strike, q.bid, q.ask));
        folder.write(
            &format!("chains/{date}.csv"),
            &format!("date,expiry,type,strike,bid,ask,spot\n{}", rows.collect::<String>()),
        );
        spots.extend((seed > 0).then(|| format!("{date},{spot}\n")));
    }
    folder.write("spots.csv", &spots);
    folder
}

#[test]
fn the_indicators_match_the_model_and_take_a_spot_and_a_rate() {
    let folder = with_chains();
    let json = folder.json("options chains --spot spots.csv:index --rate 2% --bid-ask --term-structure");
    let (day, truth) = (&json["days"][0], model().swap_rates(0.05, 30).unwrap());
    assert!((day["es"].as_f64().unwrap() / truth.es - 1.0).abs() < 0.02);
    assert_eq!((day["date"].as_str(), day["expiries"][0]["rate"].as_f64()), (Some("2002-01-08"), Some(0.02)));
    assert!(json["warnings"].to_string().contains("index has no value on 2002-01-07"));
    assert!(folder.text("options chains --date 2002-01-09").contains("quotes used"));
}

#[test]
fn the_csv_of_options_feeds_premia() {
    let folder = with_chains();
    folder.text("options chains --csv -o indicators.csv");
    for (call, settled) in [
        ("premia indicators.csv --prices prices.csv:market", 40),
        ("premia indicators.csv --from 2002-01-14", 15),
    ] {
        let json = folder.json(call);
        assert_eq!(json["realised"].as_array().unwrap().len(), settled, "{call}");
        assert!(json["warnings"].to_string().contains("too few"), "{call}");
        assert!(
            folder.text(call).contains("var_premium")
                && folder.text(&format!("{call} --csv")).lines().count() > 2
        );
    }
    assert!(folder.refusal("premia prices.csv", 1).contains("unknown column \"var\""));
}

#[test]
fn a_report_can_rest_on_chains_alone() {
    let folder = with_chains();
    let json = folder.json("report --options chains");
    assert_eq!(json["sections"][0]["name"], "What option prices imply");
    assert_eq!(folder.read("report.html").matches("<svg").count(), 8);
    assert!(folder.read("report.html").contains("Realised ES premium"));
}

#[test]
fn a_partial_table_feeds_premia() {
    let folder = with_chains();
    for file in std::fs::read_dir(folder.0.path().join("chains")).unwrap().map(|entry| entry.unwrap().path())
    {
        let is_low =
            |row: &&str| !row.split(',').nth(3).unwrap().parse().is_ok_and(|strike: f64| strike > 3000.0);
        let text = std::fs::read_to_string(&file).unwrap();
        std::fs::write(&file, text.lines().filter(is_low).collect::<Vec<_>>().join("\n")).unwrap();
    }
    assert!(folder.refusal("options chains", 1).contains("--partial"));
    let json = folder.json("options chains --partial");
    assert!(json["days"][39]["es"].is_f64() && json["days"][39]["eup"].is_null());
    assert!(json["warnings"].as_array().unwrap().len() < 6);
    assert!(json["warnings"].to_string().contains("40 warnings like this"));

    folder.text("options chains --partial --csv -o indicators.csv");
    let study = folder.json("premia indicators.csv --prices prices.csv:market");
    assert_eq!(
        (study["premia"][1]["name"].as_str(), study["premia"][1]["n"].as_u64()),
        (Some("es_premium"), Some(40))
    );
    assert!(study["warnings"].to_string().contains("no date has dmu"));
}

#[test]
fn a_table_of_the_first_release_opens() {
    let folder = Folder::usual();
    let header = "date,var,es,up,eup,vix,dmu,edmu,vard,upd,esd,eupd,p,days,spot,normal_years,method\n";
    let row = |day| {
        format!(
            "2002-01-{day},0.9,1.1,0.8,0.9,14.1,0.1,0.2,0.8,0.7,1.0,0.8,0.05,30,2919.04,0.0821917808219178,smooth\n"
        )
    };
    folder.write("indicators.csv", &(header.to_owned() + &(14..19).map(row).collect::<String>()));
    let json = folder.json("premia indicators.csv --prices prices.csv:market");
    assert_eq!(
        (json["realised"][4]["date"].as_str(), json["realised"][4]["var"].as_f64()),
        (Some("2002-01-18"), Some(-0.05))
    );
}
