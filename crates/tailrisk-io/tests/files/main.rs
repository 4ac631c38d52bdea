//! Each reader on small files of every form.

mod arbitrary;
mod chains;
mod containers;
mod dates;
mod forms;
mod frames;
mod layouts;
mod limits;
mod lookalikes;
mod ordinary;
#[cfg(feature = "parquet")]
mod parquet;
mod publishers;
mod quality;
mod settings;
mod tables;
mod workbooks;

use evt_core::{Cause, Date, Panel, Result};
use std::fmt::Debug;
use tailrisk_io::{Loaded, ReturnsReader, Source};

fn file(content: impl Into<Vec<u8>>) -> Source {
    Source::bytes("data.csv", content)
}

fn date(text: &str) -> Date {
    text.parse().unwrap()
}

/// The weekdays from the first Monday of 2020 on.
fn weekdays() -> impl Iterator<Item = Date> {
    (0..).map(|days| date("2020-01-06").add_days(days)).filter(|day| day.weekday() < 6)
}

fn read(content: impl Into<Vec<u8>>) -> Result<Loaded<Panel>> {
    ReturnsReader::new().read([file(content)])
}

#[track_caller]
fn assert_returns(panel: &Panel, name: &str, expected: &[f64]) {
    let found = panel.returns(name).unwrap();
    approx::assert_abs_diff_eq!(found.as_slice().unwrap(), expected, epsilon = 1e-14);
}

/// Asserts that the series has the log returns of these prices.
#[track_caller]
fn assert_prices(panel: &Panel, name: &str, prices: &[f64]) {
    assert_returns(panel, name, &prices.windows(2).map(|pair| (pair[1] / pair[0]).ln()).collect::<Vec<_>>());
}

#[track_caller]
fn assert_refused(outcome: Result<impl Debug>, words: &[&str]) {
    let error = outcome.expect_err("the input must be refused");
    assert!(error.details().is_none_or(|details| details.cause != Cause::Unspecified), "no cause: {error}");
    let message = error.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} not in: {message}");
}

#[track_caller]
fn assert_warned<T>(loaded: &Loaded<T>, words: &[&str]) {
    let says = |message: &str| words.iter().all(|word| message.contains(word));
    assert!(
        loaded.warnings.iter().any(|warning| says(warning.message())),
        "{words:?} not in {:?}",
        loaded.warnings
    );
}

/// A price that wanders around 100, in cents.
fn price(row: usize) -> f64 {
    (10_000.0 + 300.0 * (1.7 * row as f64).sin()).round() / 100.0
}

fn prices(rows: usize) -> Vec<f64> {
    (0..rows).map(price).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(members: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A workbook of sheets, each a name and the XML of its rows and merged cells. Style 1 is a date, and 2 a percentage.
fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    xlsx_with("", sheets)
}

/// The same with the XML of the workbook's properties.
fn xlsx_with(properties: &str, sheets: &[(&str, &str)]) -> Vec<u8> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut names, mut links, mut parts) = (String::new(), String::new(), Vec::new());
    for (number, (name, rows)) in (1..).zip(sheets) {
        names += &format!(r#"<sheet name="{name}" sheetId="{number}" r:id="r{number}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{number}" Type="{KINDS}/worksheet" Target="worksheets/s{number}.xml"/>"#
        );
        let (rows, merges) = rows.split_at(rows.find("<mergeCells>").unwrap_or(rows.len()));
        parts.push((
            format!("xl/worksheets/s{number}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData>{merges}</worksheet>"),
        ));
    }
    let root = format!(r#"<Relationship Id="r" Type="{KINDS}/officeDocument" Target="xl/workbook.xml"/>"#);
    let styles = r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="10"/></cellXfs></styleSheet>"#;
    parts.extend([
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!(r#"<workbook xmlns:r="{KINDS}">{properties}<sheets>{names}</sheets></workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
        ("xl/styles.xml".into(), styles.into()),
    ]);
    zip(&parts.iter().map(|(name, content)| (&**name, &**content)).collect::<Vec<_>>())
}

/// The XML of a comma-separated table, with typed numbers, percentages and dates, and uncomputed formulas.
fn sheet(table: &str) -> String {
    let cell = |text: &str| match (text.parse::<f64>(), text.parse::<Date>()) {
        _ if text.is_empty() => "<c/>".to_owned(),
        _ if text.starts_with('=') => format!("<c><f>{}</f></c>", &text[1..]),
        _ if text.ends_with('%') => format!(r#"<c s="2"><v>{}e-2</v></c>"#, text.trim_end_matches('%')),
        (Ok(_), _) => format!("<c><v>{text}</v></c>"),
        (_, Ok(day)) => format!(r#"<c s="1"><v>{}</v></c>"#, day.days_since(date("1899-12-30"))),
        _ => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    table
        .lines()
        .map(|line| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>()))
        .collect()
}
