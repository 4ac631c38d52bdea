//! Arbitrary and mutated bytes: any reader may refuse them, but none may panic or give an infinity.

use super::forms::{CHAIN, FIRMS, PANEL, forms};
use super::*;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use tailrisk_io::{ChainReader, ColumnsReader, FirmReader, LevelsReader, PositionsReader};

fn read_every_way(bytes: &[u8]) {
    let source = file(bytes);
    if let Ok(loaded) = ReturnsReader::new().read([source.clone()]) {
        assert!(loaded.data.values().rows().into_iter().all(|row| row.iter().any(|value| value.is_finite())));
    }
    if let Ok(loaded) = LevelsReader::new().read([source.clone()]) {
        assert!(loaded.data.dates().is_sorted_by(|a, b| a < b));
        assert!(!loaded.data.values().iter().any(|value| value.is_infinite()));
    }
    if let Ok(loaded) = FirmReader::new().read(source.clone()) {
        assert!(!loaded.data.firms().iter().any(String::is_empty));
    }
    if let Ok(loaded) = PositionsReader::new().read(source.clone()) {
        assert!(loaded.data.iter().all(|(name, amount)| !name.is_empty() && amount.is_finite()));
    }
    if let Err(error) = ColumnsReader::new().read([source.clone()]) {
        assert!(error.details().is_none_or(|details| details.cause != Cause::Unspecified), "{error}");
    }
    let days: Vec<_> =
        ChainReader::new().days([source]).unwrap().flatten().map(|day| day.data.date()).collect();
    assert_eq!(days.iter().collect::<std::collections::HashSet<_>>().len(), days.len());
}

fn fragments() -> impl Strategy<Value = &'static str> {
    let fragments = ",|,|;|\t|\n|\n|\r|\"| |.|-|%|0|1|12.5|1,234|1e308|1e-320|2020-01-06|01/02/03|NA|date|close|ticker|é|sep=;|#|43836|1.6e9|09:30|year|month|time";
    select(fragments.split('|').collect::<Vec<_>>())
}

fn files() -> impl Strategy<Value = Vec<u8>> {
    select([PANEL, FIRMS, CHAIN].into_iter().flat_map(forms).map(|(_, bytes)| bytes).collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn arbitrary_bytes(bytes in prop::collection::vec(any::<u8>(), 0..200)) {
        read_every_way(&bytes);
    }

    #[test]
    fn arbitrary_fragments(parts in prop::collection::vec(fragments(), 0..60)) {
        read_every_way(parts.concat().as_bytes());
    }

    #[test]
    fn mutated_files(mut bytes in files(), edits in prop::collection::vec((any::<Index>(), 0..6_usize, fragments()), 1..5)) {
        for (at, length, fragment) in edits {
            let start = at.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + length), fragment.bytes());
        }
        read_every_way(&bytes);
    }
}
