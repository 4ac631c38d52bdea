//! Any bytes as option chains.
#![no_main]

use std::collections::HashSet;
use tailrisk_io::{ChainReader, Format, Source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let reader = match bytes.len() % 7 {
        0 => ChainReader::new().date("2020-01-06".parse().unwrap()),
        1 => ChainReader::new().underlying("SPX").format(Format::new().header_line(1)),
        _ => ChainReader::new(),
    };
    let mut seen = HashSet::new();
    for day in reader.days([Source::bytes("fuzz.csv", bytes)]).unwrap().flatten() {
        assert!(seen.insert(day.data.date()), "a day was given twice");
        // Until 2015 a Saturday expiry stood for the Friday before.
        assert!(
            day.data.quotes().iter().all(|quote| quote.expiry.weekday() != 6 || quote.expiry.year() > 2015)
        );
    }
});
