//! How the binary reads returns.

use crate::support::Folder;
use tailrisk::Date;

fn first_day() -> Date {
    Date::new(2021, 1, 1).unwrap()
}

fn price(day: i32) -> f64 {
    100.0 + 3.0 * (1.7 * f64::from(day)).sin() + (0.37 * f64::from(day * day)).sin()
}

/// Holds `file.csv`, with a row for each of 600 days that `row` gives one.
fn folder(header: &str, row: impl Fn(i32) -> String) -> Folder {
    let folder = Folder(tempfile::tempdir().unwrap());
    folder.write("file.csv", &(0..600).fold(format!("{header}\n"), |text, day| text + &row(day) + "\n"));
    folder
}

#[test]
fn day_numbers_take_their_zero_from_a_flag() {
    let since_1960 = first_day().days_since(Date::new(1960, 1, 1).unwrap());
    let folder = folder("date,A", |day| format!("{},{}", since_1960 + day, price(day)));
    let doubted = folder.json("tail file.csv --k 20");
    assert!(doubted["warnings"].to_string().contains("--day-zero 1960-01-01"));
    let stated = folder.json("tail file.csv --k 20 --day-zero 1960-01-01 --from 2022-01-01");
    assert_eq!(stated["series"][0]["n"], 600 - 365);
}

#[test]
fn the_readers_settings_are_spelled_as_flags() {
    let folder = folder("date,A", |day| format!("{},{}", first_day().add_days(day), price(day) - 100.0));
    let message = folder.refusal("tail file.csv", 1);
    assert!(message.contains("--input returns") && message.contains("--percent yes"), "{message}");
    assert!(!message.contains('`'), "{message}");
}

#[test]
fn an_asset_moves_with_its_twin_on_another_calendar() {
    let folder = folder("date,coin,twin", |day| {
        let date = first_day().add_days(day);
        let is_open = date.weekday() < 6 && day % 45 != 0;
        format!(
            "{date},{},{}",
            price(day),
            if is_open { (2.0 * price(day)).to_string() } else { String::new() }
        )
    });
    let answer = folder.json("chi file.csv --market coin --compare --resamples 0");
    assert!((answer["comparison"]["series"][0]["beta"].as_f64().unwrap() - 1.0).abs() < 1e-9);
}
