//! What a workbook knows beyond its cells' text.

use super::*;
use evt_core::ReturnKind;
use std::io::{Cursor, Write};
use tailrisk_io::{Format, LevelsReader};

fn book(table: &str) -> Source {
    file(xlsx(&[("S", &sheet(table))]))
}

#[test]
fn days_count_from_1904_where_the_workbook_says_so() {
    let rows = sheet("date,A\n42374,10\n42375,11");
    let panel = read(xlsx_with(r#"<workbookPr date1904="1"/>"#, &[("S", &rows)])).unwrap().data;
    assert_eq!(panel.dates().unwrap(), [date("2020-01-07")]);
}

#[test]
fn cells_shown_in_percent_are_divided_once() {
    let table = "date,Return (%)\n2020-01-06,1.5%\n2020-01-07,-2%";
    for format in [Format::new(), Format::new().percent(true), Format::new().percent(false)] {
        let panel = ReturnsReader::new().format(format).read([book(table)]).unwrap().data;
        assert_returns(&panel, "data", &[0.015, -0.02]);
    }
    let partly_formatted = ReturnsReader::new().read([book(&format!("{table}\n2020-01-08,0.03"))]);
    assert_returns(&partly_formatted.unwrap().data, "data", &[0.015, -0.02, 0.03]);
    let rates = LevelsReader::new().rates(true).read([book("date,Rate (%)\n2020-01-06,5%")]).unwrap();
    approx::assert_abs_diff_eq!(rates.data.values()[[0, 0]], 0.05);
}

#[test]
fn formulas_that_were_never_computed_are_named() {
    let table = "date,A,B\n2020-01-06,10,=B2*2\n2020-01-07,11,=B3*2";
    assert_refused(ReturnsReader::new().columns(["B"]).read([book(table)]), &["line 2, column 3", "formula"]);
    let loaded = ReturnsReader::new().read([book(table)]).unwrap();
    assert_eq!(loaded.data.names(), ["A"]);
    assert_warned(&loaded, &["left out B", "formula"]);
}

/// An Excel 97 workbook with the header `date,A` and rows of a date and a number in the built-in `format`.
fn xls(rows: &[(Date, f64)], format: u16) -> Vec<u8> {
    let words = |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    let record = |kind: u16, body: Vec<u8>| [words(&[kind, body.len() as u16]), body].concat();
    let begin = |part: u16| record(0x0809, words(&[0x0600, part, 0, 0, 0, 0, 0, 0]));
    let end = record(0x000a, Vec::new());
    let style = |format: u16| record(0x00e0, words(&[0, format, 0, 0, 0, 0, 0, 0, 0, 0]));
    let globals = |offset: u16| {
        let sheet = record(0x0085, [words(&[offset, 0, 0]), vec![1, 0, b'S']].concat());
        [begin(0x0005), style(0), style(14), style(format), sheet, end.clone()].concat()
    };
    let mut stream = [globals(globals(0).len() as u16), begin(0x0010)].concat();
    for (column, name) in (0..).zip(["date", "A"]) {
        stream.extend(record(
            0x0204,
            [words(&[0, column, 0, name.len() as u16]), vec![0], name.into()].concat(),
        ));
    }
    for (row, &(day, value)) in (1..).zip(rows) {
        for (column, number) in (0..).zip([day.days_since(date("1899-12-30")).into(), value]) {
            stream.extend(record(
                0x0203,
                [words(&[row, column, column + 1]), number.to_le_bytes().into()].concat(),
            ));
        }
    }
    stream.extend(end);
    stream.resize(4096, 0);
    let mut container =
        cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    container.create_stream("Workbook").unwrap().write_all(&stream).unwrap();
    container.into_inner().into_inner()
}

#[test]
fn old_workbooks_are_read() {
    const GENERAL: u16 = 0;
    const PERCENT: u16 = 10;
    let rows = |values: [f64; 2]| weekdays().zip(values).collect::<Vec<_>>();
    let panel = read(xls(&rows([10.125, 11.0]), GENERAL)).unwrap().data;
    assert_eq!(panel.dates().unwrap(), [date("2020-01-07")]);
    assert_prices(&panel, "A", &[10.125, 11.0]);
    let reader = ReturnsReader::new().returns(ReturnKind::Simple).format(Format::new().percent(true));
    assert_returns(
        &reader.read([file(xls(&rows([0.015, -0.02]), PERCENT))]).unwrap().data,
        "A",
        &[0.015, -0.02],
    );
}
