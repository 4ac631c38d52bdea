//! Warnings of damaged prices, and their absence from sound ones.

use super::*;
use evt_core::rand::{SeedableRng, rngs::StdRng};
use evt_core::rand_distr::{Distribution, StudentT};

/// Prices with heavy-tailed returns of about 1.7% a day.
fn walk(seed: u64) -> Vec<f64> {
    let draws = StudentT::new(3.0).unwrap().sample_iter(StdRng::seed_from_u64(seed));
    draws
        .take(600)
        .scan(100.0, |price: &mut f64, draw: f64| {
            *price *= (0.01 * draw).exp();
            Some(*price)
        })
        .collect()
}

fn warnings(prices: &[f64]) -> Vec<String> {
    let rows: String = weekdays().zip(prices).map(|(day, price)| format!("{day},{price:.2}\n")).collect();
    read(format!("date,ACME\n{rows}")).unwrap().warnings.iter().map(ToString::to_string).collect()
}

#[track_caller]
fn assert_only(prices: &[f64], word: &str, row: usize) {
    let (found, day) = (warnings(prices), weekdays().nth(row).unwrap().to_string());
    assert!(
        matches!(&found[..], [only] if only.starts_with("ACME") && only.contains(word) && only.contains(&day)),
        "{found:?}"
    );
}

fn scaled(mut prices: Vec<f64>, rows: std::ops::Range<usize>, factor: f64) -> Vec<f64> {
    prices[rows].iter_mut().for_each(|price| *price *= factor);
    prices
}

#[test]
fn each_kind_of_damage_is_named_with_its_date() {
    assert_only(&scaled(walk(1), 300..600, 0.5), "2-for-1 split", 300);
    assert_only(&scaled(walk(1), 300..600, 10.0), "1-for-10 split", 300);
    assert_only(&scaled(walk(1), 300..301, 0.1), "spike", 300);
    assert_only(&scaled(walk(1), 0..600, 0.002), "rounded", 0);
    let mut stale = walk(1);
    let level = stale[300];
    stale[300..315].fill(level);
    assert_only(&stale, "stale run of 14", 301);
    stale[300..340].fill(f64::NAN);
    assert_only(&stale, "gap of 59 days", 340);
}

#[test]
fn sound_prices_rarely_warn_and_splits_rarely_pass() {
    let count =
        |make: &dyn Fn(u64) -> Vec<f64>| (0..200).filter(|&seed| !warnings(&make(seed)).is_empty()).count();
    assert!(count(&walk) <= 2);
    // A split passes when its own day moves by over 3%, or the next three by 4% each: at most 6% of days.
    assert!(count(&|seed| scaled(walk(seed), 300..600, 0.5)) >= 180);
}

#[test]
fn a_crash_is_no_split() {
    let aftershocks = scaled(scaled(walk(1), 301..600, 0.93), 302..600, 1.08);
    assert_eq!(warnings(&scaled(aftershocks, 300..600, 0.48)), [""; 0]);
}

#[test]
fn many_damaged_series_share_a_line() {
    let prices = scaled(walk(1), 300..600, 0.5);
    let header: String = (0..40).map(|number| format!(",S{number}")).collect();
    let rows: String = weekdays()
        .zip(prices)
        .map(|(day, price)| format!("{day}{}\n", format!(",{price}").repeat(40)))
        .collect();
    let loaded = read(format!("date{header}\n{rows}")).unwrap();
    assert_eq!(loaded.warnings.len(), 6);
    assert_warned(&loaded, &["35 more series"]);
}

#[test]
fn midnight_east_of_greenwich_in_utc() {
    let rows: String = weekdays()
        .zip(walk(1))
        .map(|(day, price)| format!("{}T23:00:00Z,{price}\n", day.add_days(-1)))
        .collect();
    assert_warned(&read(format!("date,A\n{rows}")).unwrap(), &["a day early"]);
}
