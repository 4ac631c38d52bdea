//! Any bytes as prices, levels, columns, firms or positions. The length picks the reader and its settings, so that an
//! ordinary file is a valid seed.
#![no_main]

use tailrisk_io::{ColumnsReader, FirmReader, LevelsReader, PositionsReader, ReturnsReader};
use tailrisk_io::{Format, InputKind, Layout, Separator, Source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = Source::bytes("fuzz.csv", bytes);
    let format = match bytes.len() % 11 {
        0 => Format::new().header_line(bytes.len() % 3),
        1 => Format::new().layout(Layout::Long),
        2 => Format::new().layout(Layout::Bare).separator(Separator::Space),
        3 => Format::new().date_column("2").asset_column("1").value_column("3"),
        _ => Format::new(),
    };
    let returns = ReturnsReader::new().format(format.clone());
    let panel = match bytes.len() % 13 {
        0 => return drop(FirmReader::new().format(format).read(source)),
        1 => return drop(LevelsReader::new().rates(true).format(format).read([source])),
        2 => returns.input(InputKind::Losses).columns(["A"]).market("B").read([source]),
        3 => returns.read([source, Source::bytes("half.csv", &bytes[..bytes.len() / 2])]),
        4 => return drop(PositionsReader::new().format(format).read(source)),
        5 => return drop(ColumnsReader::new().format(format).read([source])),
        6 => returns.from("2020-01-08".parse().unwrap()).read([source]),
        _ => returns.read([source]),
    };
    if let Ok(panel) = panel {
        assert!(panel.data.values().rows().into_iter().all(|row| row.iter().any(|value| value.is_finite())));
    }
});
